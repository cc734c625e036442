"""status and resolve."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
import msgspec

from gateway.cli.common import config_option, database_option, option, options, printable, say
from gateway.cli.database import Place
from gateway.config import DEFAULT_CATALOG
from gateway.shops.resolving import Resolution, status_of
from gateway.translation.report import counted


def waiting_lines(items: Iterable[dict[str, Any]]) -> Iterator[str]:
    for item in items:
        command = f"variant-gateway resolve {item['id']} {'|'.join(item['choices'])}"
        yield f"  {item['kind']:<10}{item['name']}: {item['text']}  [{command}]"


@click.command()
@option("--json", "as_json", is_flag=True)
@options(config_option, database_option)
def status(as_json: bool, config: Path | None, database: str | None) -> None:
    """Show each shop's last round, and what waits for a person."""
    place, shops = Place(config, database, DEFAULT_CATALOG), []
    for shop in place.config.shops():
        with place.at(shop.catalog).opened() as local:
            shops.append(
                local.run(
                    partial(status_of, local.catalog, shop, place.config.shops_of(shop.catalog))
                )
            )
    if as_json:
        click.echo(msgspec.json.format(msgspec.json.encode({"shops": shops})))
        return
    for each in shops:
        for line in (
            _headline(each),
            *(f"  warning   {w}" for w in each["warnings"]),
            *waiting_lines(each["waiting"]),
        ):
            click.echo(printable(line))


def _headline(shop: dict[str, Any]) -> str:
    name, last, good = (
        f"{shop['name']} ({shop['dialect']})",
        shop["last_round"],
        shop["last_good_round"],
    )
    if not last:
        return f"{name}: not synced yet"
    if shop["error"]:
        since = f"last good at {good:%Y-%m-%d %H:%M:%S}" if good else "never good"
        return f"{name}: failed at {last:%Y-%m-%d %H:%M:%S} UTC, {since}: {shop['error']}"
    waits = (
        f"{counted(len(shop['waiting']), 'item')} waiting" if shop["waiting"] else "nothing waits"
    )
    return f"{name}: synced at {last:%Y-%m-%d %H:%M:%S} UTC, {waits}"


@click.command()
@click.argument("what")
@click.argument("how")
@option("--shop", help="Only this shop's. [default: all]")
@options(config_option, database_option)
def resolve(
    what: str, how: str, shop: str | None, config: Path | None, database: str | None
) -> None:
    """Settle what waits. WHAT is an id from status, or a kind for all of that kind.

    \b
    kind        HOW
    conflicts   catalog or shop: whose value is kept
    doubts      dismiss, or restore to add the units back
    deletions   dismiss, or recreate
    oversold    zero, or dismiss
    refusals    retry, or dismiss
    stops       dismiss

    \b
    Examples:
      variant-gateway resolve 3f2a91c4 shop
      variant-gateway resolve conflicts catalog --shop tienda
    """
    place, resolution = Place(config, database, DEFAULT_CATALOG), Resolution(what, how)
    shops = place.config.shops([shop] if shop else ())
    for catalog in dict.fromkeys(each.catalog for each in shops):
        chosen = [each for each in shops if each.catalog == catalog]
        with place.at(catalog).opened() as local:
            local.write(
                partial(resolution.apply, chosen, place.config.shops_of(catalog)), "resolve"
            )
    resolution.check_found()
    unfit = f", and left {resolution.unfit} that {how} does not apply to" * bool(resolution.unfit)
    say(
        f"Settled {counted(resolution.settled, 'item')}{unfit}. "
        "The next round of sync carries it out."
    )
