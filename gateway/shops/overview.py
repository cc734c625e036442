"""Each variant as the catalog holds it and as each shop was last seen to. No plan rests on it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from core.catalog import Catalog
from core.model import Product, Variant
from core.money import trimmed
from core.storage.reader import all_products
from core.storage.shelves import Shelf
from core.text import JOINER, label, pick, slug
from core.transaction import Transaction
from gateway.config import ShopConfig
from gateway.shops.identity import links_of
from gateway.shops.links import Links
from gateway.shops.rules import Rules
from gateway.shops.shop import Found
from gateway.shops.waiting import notebook

_MOST_COMPARISONS = 250_000
"""Beyond these, only keys that are equal but for case and punctuation suggest a pair."""
_NEARNESS = 0.85


class Listed(Struct, frozen=True, array_like=True):
    """One variant of a shop or of the catalog. `key` is its id there."""

    key: str
    name: str
    sku: str | None
    barcode: str | None
    stock: int | None
    price: str | None

    def described(self) -> dict[str, Any]:
        return {"id": self.key} | {name: getattr(self, name) for name in self.__struct_fields__[1:]}


Listing = dict[str, list[Listed]]
"""By the product's remote id."""


def listing_at(origin: str) -> Shelf[list[Listed]]:
    return Shelf(f"_listing{origin}", list[Listed])


def listed(key: str, product: Product, variant: Variant, language: str) -> Listed:
    words = pick(product.name, language), label(variant.values, language)
    name, stock = JOINER.join(filter(None, words)), None if variant.uncounted else variant.stock
    return Listed(key, name, variant.sku, variant.barcode, stock, price_of(variant))


def price_of(variant: Variant) -> str | None:
    amount = variant.price.amount
    return None if amount is None else f"{trimmed(amount, 2):f}"


def listing_of(
    found: Iterable[Found], language: str, written: Mapping[str, Mapping[str, Any]] | None = None
) -> Listing:
    """`written` has, by a variant's remote id, the fields that the shop has accepted since."""
    return {
        each.id: [
            replace(listed(key, each.product, variant, language), **(written or {}).get(key, {}))
            for key, variant in each.variants.items()
        ]
        for each in found
    }


async def note_listing(origin: str, seen: Listing, is_whole: bool, notes: Transaction) -> None:
    shelf = listing_at(origin)
    before = await (notes.shelved(shelf) if is_whole else notes.from_shelf_by_keys(shelf, [*seen]))
    for remote in before.keys() - seen.keys():
        notes.unshelve(shelf, remote)
    for remote, rows in seen.items():
        if rows != before.get(remote):
            notes.shelve(shelf, remote, rows)


async def last_seen(
    catalog: Catalog, shop: ShopConfig, entries: Sequence[ShopConfig]
) -> tuple[Links, Listing]:
    links = await links_of(catalog, shop, entries)
    return links, await notebook(catalog).shelved(listing_at(links.origin))


@dataclass
class Row:
    """A variant of the catalog's, or without `own` one that only a shop has.

    The mappings are by shop: what is linked there, and which of its fields are not as expected.
    The list is empty for a link whose variant was not in the last listing, such as a new one.
    """

    own: Listed | None
    shops: dict[str, list[Listed]] = field(default_factory=dict)
    differs: dict[str, list[str]] = field(default_factory=dict)

    def variants(self) -> Iterator[Listed]:
        yield from filter(None, [self.own])
        yield from (each for some in self.shops.values() for each in some)

    def mentions(self, text: str) -> bool:
        words = (word for each in self.variants() for word in (each.name, each.sku, each.barcode))
        return any(text.casefold() in word.casefold() for word in words if word)


async def rows_of(catalog: Catalog, shops: Sequence[ShopConfig]) -> list[Row]:
    language = catalog.settings.language
    products = [product async for product in all_products(catalog)]
    rows = {v.id: Row(listed(str(v.id), p, v, language)) for p in products for v in p.variants}
    strays = []
    for shop in shops:
        (links, listing), rules = await last_seen(catalog, shop, shops), Rules.of(shop)
        variants = [v for p in products for v in rules.applied(p, "").variants]
        expected = {variant.id: variant for variant in variants}
        owners = {v.refs[links.origin]: v.id for v in variants if links.origin in v.refs}
        counts = await catalog.shelved(links.shared)
        owners |= {key: count.variant for key, count in counts.items() if not count.is_apart}
        seen = {each.key: each for some in listing.values() for each in some}
        for key, number in owners.items():
            if key not in seen and number in rows:
                rows[number].shops.setdefault(shop.name, [])
        for theirs in seen.values():
            if (own := expected.get(owners.get(theirs.key, 0))) is None:
                strays.append(Row(None, {shop.name: [theirs]}))
                continue
            rows[own.id].shops.setdefault(shop.name, []).append(theirs)
            rows[own.id].differs.setdefault(shop.name, []).extend(_differences(own, theirs))
    return [*rows.values(), *strays]


def _differences(own: Variant, theirs: Listed) -> Iterator[str]:
    if theirs.stock not in (own.stock, own.stock and max(own.stock, 0)) and not own.uncounted:
        yield "stock"
    if theirs.price != price_of(own):
        yield "price"


@dataclass
class Unlinked:
    """What one shop and the catalog have that the other lacks, and what may be the same item."""

    only_here: list[Listed]
    only_there: list[Listed]
    likely: list[tuple[Listed, Listed, str]]

    def described(self) -> dict[str, Any]:
        return {
            "only_in_catalog": [each.described() for each in self.only_here],
            "only_in_shop": [each.described() for each in self.only_there],
            "likely_pairs": [
                {"catalog": ours.described(), "shop": theirs.described(), "reason": reason}
                for ours, theirs, reason in self.likely
            ],
        }


def unlinked_in(shop: str, rows: Sequence[Row]) -> Unlinked:
    """What the catalog has from this shop alone may be another shop's item under another SKU."""
    only_here = [row.own for row in rows if row.own and shop not in row.shops]
    only_there = [each for row in rows if not row.own for each in row.shops.get(shop, ())]
    alone = [each for row in rows if row.shops.keys() == {shop} for each in row.shops[shop]]
    return Unlinked(only_here, only_there, list(_likely_pairs(only_here, alone)))


def _likely_pairs(
    ours: Sequence[Listed], theirs: Sequence[Listed]
) -> Iterator[tuple[Listed, Listed, str]]:
    """The best evidence goes first, and each variant is suggested once."""
    mine, others = {each.key: each for each in ours}, {each.key: each for each in theirs}
    for name, noun, must_be_equal in (
        ("barcode", "the same barcode", True),
        ("sku", "a near SKU", True),
        ("name", "the same name", True),
        ("sku", "a near SKU", False),
        ("name", "a near name", False),
    ):
        if not must_be_equal and len(mine) * len(others) > _MOST_COMPARISONS:
            return
        holders = defaultdict(list)
        for each in mine.values():
            holders[_bare(getattr(each, name))].append(each)
        for other in [*others.values()]:
            if not (key := _bare(getattr(other, name))):
                continue
            near = [key] if must_be_equal else get_close_matches(key, holders, 1, _NEARNESS)
            if near and len(holders.get(near[0], ())) == 1:
                [own] = holders.pop(near[0])
                yield mine.pop(own.key), others.pop(other.key), noun


def _bare(text: str | None) -> str:
    """Without case, accents, punctuation and the zeros that pad a number."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\W_]", "", slug(text or "") or (text or "").casefold())
