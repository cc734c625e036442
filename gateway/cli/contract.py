"""contract: run a dialect's cases against any server."""

from contextlib import closing

import click

from dialects.kit.calling.remote import Remote
from dialects.kit.files.scope import Follow
from dialects.kit.registry import dialect_named
from gateway.cli.common import DIALECTS, FOLLOW, option, printable, remote_options
from gateway.contracts.cases import cases_of
from gateway.contracts.runner import run_case


@click.command()
@click.argument("dialect", type=DIALECTS)
@remote_options
@option("--follow", type=FOLLOW, default="docs", help="Whose behaviour to expect. [default: docs]")
@option("--skip-choices", is_flag=True, help="Leave out cases that rest only on our own choice.")
def contract(
    dialect: str, url: str, key: str, timeout: float, follow: Follow, skip_choices: bool
) -> None:
    """Check a server against a dialect's contract.

    It writes only to records that it creates, and removes them.

    \b
    Examples:
      variant-gateway contract DIALECT --url URL --key KEY
      variant-gateway contract DIALECT --url URL --key KEY --follow live --skip-choices
    """
    chosen = dialect_named(dialect)
    cases = [
        case
        for case in cases_of(chosen)
        if case.follow in (None, follow) and not (skip_choices and case.evidence == "choice")
    ]
    if not cases:
        raise click.ClickException(f"{dialect} has no contract cases to run")
    failed = 0
    with closing(Remote(chosen, url, key, timeout)) as remote:
        for case in cases:
            failure = run_case(case, remote)
            failed += bool(failure)
            click.echo(f"{'FAIL' if failure else 'ok':<6}{case.name}  [{case.evidence}]")
            for line in failure:
                click.echo(f"        {printable(remote.masked(line))}")
    click.echo(f"{len(cases) - failed} of {len(cases)} cases hold")
    if failed:
        raise SystemExit(1)
