"""serve, which runs the gateway, and dialects, which lists what it can mount."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from dialects.kit import registry
from gateway.cli.common import FOLLOW, config_option, configured, database_option, option
from gateway.cli.database import Place
from gateway.cli.sync import syncing_beside
from gateway.config import DEFAULT_CATALOG


@click.command()
@config_option
@database_option
@option("--host", help="[default: 127.0.0.1]")
@option("--port", type=click.IntRange(0, 65535), help="0 takes a free one. [default: 8000]")
@option("--workers", type=click.IntRange(1, 256), help="Processes to run. [default: 1]")
@option(
    "--key", help="The admin key, and that of mounts without their own. [default: generated once]"
)
@option(
    "--follow", type=FOLLOW, help="Whom to believe where a vendor's page and its service differ."
)
@option("--demo", is_flag=True, default=None, help="Fill empty catalogs with a small shop.")
@option("--sandbox", is_flag=True, default=None, help="Add reset, load, journal and fault routes.")
@option("--console/--no-console", default=None, help="Serve the console at /. [default: on]")
@option("--access-log", type=click.Choice(["off", "text", "json"]), help="[default: off]")
@option("--public-url", metavar="URL", help="The address that paging links start with.")
@option("--sync", "syncs", is_flag=True, help="Also keep the shops in line: sync --apply --watch.")
def serve(config: Path | None, syncs: bool, **given: Any) -> None:
    """Serve the catalog in every mounted dialect.

    \b
    Examples:
      variant-gateway serve --demo
      variant-gateway serve --sync
      variant-gateway serve --database postgresql://shop@localhost/shop --workers 4
    """
    from gateway import server

    place = Place(configured(config, **given), None, DEFAULT_CATALOG)
    server.serve(place.config, syncing_beside(place) if syncs else nullcontext())


@click.command()
def dialects() -> None:
    """List the installed dialects and file formats."""
    for name, each in registry.formats().items():
        dialect = registry.dialects().get(name)
        header = dialect and dialect.key_headers[0].described("KEY")
        click.echo(f"{name:<16}{each.title:<28}{header or 'files only'}")
