"""The variant-gateway command. Data goes to stdout, and messages to stderr."""

import click

from gateway.cli import connect, contract, files, history, linking, serve, shops, status, sync
from gateway.cli.common import Group


@click.group(
    cls=Group,
    commands=[
        serve.serve,
        files.translate,
        files.import_,
        files.export,
        shops.pull,
        shops.push,
        connect.connect,
        sync.sync,
        status.status,
        status.resolve,
        linking.link,
        linking.unlink,
        history.history,
        contract.contract,
        serve.dialects,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="variant-gateway", message="%(prog)s %(version)s")
def cli() -> None:
    """One catalog of product variants, spoken in six commerce platforms' own APIs.

    \b
    Examples:
      variant-gateway serve --demo
      variant-gateway translate products.json --to core
      variant-gateway import products.csv

    Every option can also be set as VARIANT_GATEWAY_<OPTION>. The exit status is 0 for success,
    1 for a refusal or a failed check, and 2 for wrong usage.
    """
