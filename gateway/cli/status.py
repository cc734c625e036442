"""status and resolve: see what waits for a person, and settle it."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from gateway.blocking import OpenCatalog
from gateway.cli.common import config_option, database_option, option, options, printable, say
from gateway.cli.database import Place
from gateway.cli.output import print_json
from gateway.cli.plans import waiting_lines
from gateway.cli.sync import connecting, new_round
from gateway.config import DEFAULT_CATALOG, GROUPS, ShopConfig
from gateway.shops.identity import never_linked
from gateway.shops.member import ShopLocked
from gateway.shops.overview import rows_of, unlinked_in
from gateway.shops.resolving import Resolution, status_of
from gateway.translation.report import counted

_TIME = "%Y-%m-%d %H:%M:%S"


@click.command()
@option("--unlinked", is_flag=True, help="List what each side has that the other lacks.")
@option("--json", "as_json", is_flag=True)
@options(config_option, database_option)
def status(unlinked: bool, as_json: bool, config: Path | None, database: str | None) -> None:
    """Show each shop's last round, and what waits for a person."""
    place = Place(config, database, DEFAULT_CATALOG)
    shops: dict[str, dict[str, Any]] = {shop.name: {} for shop in place.config.shops()}
    for catalog in dict.fromkeys(shop.catalog for shop in place.config.shop):
        entries = place.config.shops_of(catalog)
        with place.at(catalog).opened() as local:
            rows = local.run(partial(rows_of, local.catalog, entries)) if unlinked else None
            for shop in entries:
                shops[shop.name] = local.run(partial(status_of, local.catalog, shop, entries))
                if rows is not None:
                    shops[shop.name]["unlinked"] = unlinked_in(shop.name, rows).described()
    if as_json:
        return print_json({"shops": [*shops.values()]})
    for each in shops.values():
        for line in (_headline(each), *(_unlinked_lines if unlinked else _status_lines)(each)):
            click.echo(printable(line))
    return None


def _headline(shop: dict[str, Any]) -> str:
    name = f"{shop['name']} ({shop['dialect']})"
    last, good, waiting = shop["last_round"], shop["last_good_round"], len(shop["waiting"])
    waits = f"{counted(waiting, 'item')} waiting" if waiting else "nothing waits"
    if not last:
        return f"{name}: not synced yet" + f", {waits}" * bool(waiting)
    if shop["error"]:
        since = f"last good at {good:{_TIME}}" if good else "never good"
        return f"{name}: failed at {last:{_TIME}} UTC, {since}: {shop['error']}"
    return f"{name}: synced at {last:{_TIME}} UTC, {waits}"


def _status_lines(shop: dict[str, Any]) -> Iterator[str]:
    if shop["notify"]:
        last = shop["last_delivery"]
        yield "  webhooks  " + (
            f"last delivery at {last:{_TIME}} UTC" if last else "no delivery yet"
        )
    yield from (f"  warning   {warning}" for warning in shop["warnings"])
    yield from waiting_lines(shop["name"], shop["waiting"])


def _unlinked_lines(shop: dict[str, Any]) -> Iterator[str]:
    def named(variant: dict[str, Any]) -> str:
        return (
            f"{variant['name']} ("
            + f"{variant['sku']}, " * bool(variant["sku"])
            + f"id {variant['id']})"
        )

    unlinked = shop["unlinked"]
    if not (shop["last_round"] or shop["waiting"]):
        return
    yield from (f"  only here   {named(each)}" for each in unlinked["only_in_catalog"])
    yield from (f"  only there  {named(each)}" for each in unlinked["only_in_shop"])
    for pair in unlinked["likely_pairs"]:
        ours, theirs = pair["catalog"], pair["shop"]
        keys = [shop["name"], *(each["sku"] or f"id:{each['id']}" for each in (ours, theirs))]
        command = f"variant-gateway link {shlex.join(keys)}"
        yield f"  likely      {named(ours)} is {named(theirs)}: {pair['reason']}  [{command}]"
    if not any(unlinked.values()):
        yield "  everything is linked"


@click.command()
@click.argument("what")
@click.argument("how")
@option("--field", type=click.Choice(GROUPS[:-1]), help="Only the conflicts of this group.")
@option("--shop", help="Only this shop's. [default: all]")
@options(config_option, database_option)
def resolve(
    what: str,
    how: str,
    field: str | None,
    shop: str | None,
    config: Path | None,
    database: str | None,
) -> None:
    """Settle what waits. WHAT is an id from status, or a kind for all of that kind.

    \b
    kind        HOW
    conflicts   catalog or shop: whose value wins; keep: both keep theirs; lower: the lower count
    doubts      dismiss, or restore to add the units back
    deletions   dismiss, or recreate
    oversold    zero, or dismiss
    refusals    retry, or dismiss
    mismatches  keep the link, or relink by the new SKU
    stops       dismiss

    \b
    Examples:
      variant-gateway resolve 3f2a91c4 shop
      variant-gateway resolve conflicts lower --field stock
      variant-gateway resolve conflicts keep --field price --shop tienda
    """
    place, resolution = Place(config, database, DEFAULT_CATALOG), Resolution(what, how, field)
    shops = place.config.shops([shop] if shop else ())
    for catalog in dict.fromkeys(each.catalog for each in shops):
        chosen = [each for each in shops if each.catalog == catalog]
        with place.at(catalog).opened() as local:
            if resolution.kind == "conflict":
                _link_new_shops(place, local, chosen)
            entries = place.config.shops_of(catalog)
            local.write(partial(resolution.apply, chosen, entries), "resolve")
    resolution.check_found()
    unfit = f", and left {resolution.unfit} that {how} does not apply to" * bool(resolution.unfit)
    then = "The next round of sync carries it out."
    if not (resolution.settled or resolution.unfit):
        then = "What a plan has shown waits only after sync --apply."
    say(f"Settled {counted(resolution.settled, 'item')}{unfit}. {then}")


def _link_new_shops(place: Place, local: OpenCatalog, chosen: Sequence[ShopConfig]) -> None:
    """So that a first plan's conflicts can be settled before anything is written to a shop."""
    new = local.run(partial(never_linked, local.catalog, place.config.shops_of(local.catalog.name)))
    if not any(shop in new for shop in chosen):
        return None
    with ExitStack() as stack:
        try:
            connectors = [connecting(place, writes=True)(shop, local, stack) for shop in new]
            round_, reports = new_round(local, connectors)
        except ShopLocked as error:
            return say(f"warning: {error}")
        round_.link()
    for name, report in (reports | {m.name: r for m, r in round_.reports.items()}).items():
        if report.error:
            say(f"warning: {name} has not been synced yet, and cannot be read: {report.error}")
        else:
            say(f"Linked {name}, and took {counted(len(report.taken), 'product')} from it.")
    return None
