"""link and unlink: say by hand which variants share a count."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import click

from gateway.blocking import OpenCatalog
from gateway.cli.common import config_option, database_option, options, say, timeout_option
from gateway.cli.database import Place
from gateway.cli.sync import connecting
from gateway.config import DEFAULT_CATALOG, ShopConfig
from gateway.shops import by_hand
from gateway.shops.links import Links
from gateway.shops.overview import Listing, last_seen, listing_of


@click.command()
@click.argument("shop")
@click.argument("sku")
@click.argument("shop_sku")
@options(timeout_option, config_option, database_option)
def link(
    shop: str, sku: str, shop_sku: str, timeout: float, config: Path | None, database: str | None
) -> None:
    """Let a variant of the catalog share its count with one in a shop. An id may stand for a SKU.

    \b
    Example:
      variant-gateway link tienda TS-M REMERA-M
    """
    place = Place(config, database, DEFAULT_CATALOG)
    with _last_seen(place, shop) as (entry, local, links, listing), ExitStack() as stack:
        if not by_hand.named_in(listing, shop_sku):
            member = connecting(place, False, timeout=timeout)(entry, local, stack).member()
            links, listing = member.links, listing_of(member.shop.listing(), member.viewer.language)
        lines = local.write(partial(by_hand.link, links, listing, sku, shop_sku), "link")
    for line in lines:
        say(f"{line}.")
    say("Where the counts differ, the next round of sync asks which is right.")


@click.command()
@click.argument("shop")
@click.argument("sku")
@options(config_option, database_option)
def unlink(shop: str, sku: str, config: Path | None, database: str | None) -> None:
    """Part a variant from its counterpart in a shop. Both stay as they are, and stay apart."""
    with _last_seen(Place(config, database, DEFAULT_CATALOG), shop) as (_, local, links, listing):
        for line in local.write(partial(by_hand.unlink, links, listing, sku), "unlink"):
            say(f"{line}.")


@contextmanager
def _last_seen(place: Place, name: str) -> Iterator[tuple[ShopConfig, OpenCatalog, Links, Listing]]:
    [shop] = place.config.shops([name])
    with place.at(shop.catalog).opened() as local:
        entries = place.config.shops_of(shop.catalog)
        yield shop, local, *local.run(partial(last_seen, local.catalog, shop, entries))
