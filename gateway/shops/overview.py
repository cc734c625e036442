"""What each shop was last seen to list, for people to look at. No plan rests on it."""

from collections.abc import Mapping

from msgspec import Struct

from core.model import Variant
from core.money import trimmed
from core.storage.shelves import Shelf
from core.text import JOINER, label, pick
from core.transaction import Transaction
from gateway.shops.shop import Found


class Listed(Struct, frozen=True, array_like=True):
    """One variant of a shop."""

    key: str
    name: str
    sku: str | None
    barcode: str | None
    stock: int | None
    price: str | None


def listing_at(origin: str) -> Shelf[list[Listed]]:
    """By the product's remote id."""
    return Shelf(f"_listing{origin}", list[Listed])


def price_of(variant: Variant) -> str | None:
    amount = variant.price.amount
    return None if amount is None else f"{trimmed(amount, 2):f}"


def listed(found: Found, language: str) -> list[Listed]:
    name = pick(found.product.name, language)
    return [
        Listed(
            key,
            JOINER.join(filter(None, (name, label(v.values, language)))),
            v.sku,
            v.barcode,
            v.stock,
            price_of(v),
        )
        for key, v in found.variants.items()
    ]


async def note_listing(
    origin: str, found: Mapping[str, Found], language: str, is_whole: bool, notes: Transaction
) -> None:
    shelf = listing_at(origin)
    before = await (notes.shelved(shelf) if is_whole else notes.from_shelf_by_keys(shelf, [*found]))
    for remote in before.keys() - found.keys():
        notes.unshelve(shelf, remote)
    for remote, each in found.items():
        if (rows := listed(each, language)) != before.get(remote):
            notes.shelve(shelf, remote, rows)
