"""history: the change log, like a bank statement."""

from collections.abc import Iterator
from functools import partial

import click

from core.changes import Change
from core.queries import VariantFilter
from gateway.blocking import OpenCatalog
from gateway.cli.common import option, printable, say
from gateway.cli.database import Place, catalog_options
from gateway.history import told


@click.command()
@option("--sku", help="Only the variants that have, or had, this SKU.")
@catalog_options
def history(sku: str | None, place: Place) -> None:
    """Print who changed what, oldest first. Times are in UTC.

    \b
    Examples:
      variant-gateway history --sku SHIRT-IND-S
    """
    with place.opened(must_exist=True) as local:
        holders = local.run(partial(local.catalog.variants, VariantFilter(sku=sku))) if sku else []
        ids, count = {placed.variant.id for placed in holders}, 0
        for change in _changes(local):
            if sku is None or change.sku == sku or change.variant in ids:
                click.echo(printable(_line(change)))
                count += 1
    if not count:
        say(f"The log has no change{f' of the SKU {sku}' if sku else ''}.")


def _changes(local: OpenCatalog) -> Iterator[Change]:
    place = None
    while (page := local.run(partial(local.catalog.log.after, place, 1000))).changes:
        yield from page.changes
        place = page.last


def _line(change: Change) -> str:
    name = change.name if change.product else f"{change.kind} {change.name or change.record}"
    code = f" ({change.sku})" if change.sku else ""
    who = f"{change.at:%Y-%m-%d %H:%M:%S}  {change.source:<12}"
    return f"{who} {name}{code}: {told(change)}"
