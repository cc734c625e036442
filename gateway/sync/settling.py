"""status and resolve. Settling changes only what is stored here; the next round carries it out."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from core.catalog import Catalog, Store
from core.errors import Invalid, NotFound
from core.transaction import Transaction
from gateway.config import ShopConfig
from gateway.sync.intents import move_stock
from gateway.sync.waiting import CHOICES, ROUNDS, Waiting, notebook, waiting_at
from gateway.transfer.bases import bases_of
from gateway.transfer.linking import unlinked
from gateway.transfer.planning import settled_for


def described(items: Iterable[Waiting]) -> list[dict[str, Any]]:
    return [
        {
            "id": item.id,
            **{key: getattr(item, key) for key in ("kind", "name", "text", "product", "variant")},
            **(
                {"field": item.fact, "catalog": item.ours, "shop": item.theirs} if item.fact else {}
            ),
            **({"units": item.units} if item.units else {}),
            "choices": CHOICES[item.kind],
        }
        for item in sorted(items, key=lambda item: ([*CHOICES].index(item.kind), item.name))
        if not item.is_dismissed
    ]


async def status_of(store: Store, catalog: Catalog, shop: ShopConfig) -> dict[str, Any]:
    last = await notebook(store, catalog).from_shelf(ROUNDS, shop.name)
    return {
        **{key: getattr(shop, key) for key in ("name", "dialect", "url", "catalog")},
        "last_round": last and last.at,
        "last_good_round": last and last.last_good,
        "error": last and last.error,
        "warnings": last.warnings if last else (),
        "waiting": described((await catalog.shelved(waiting_at(shop.name))).values()),
    }


async def settle(shops: Sequence[str], what: str, how: str, catalog: Transaction) -> int:
    """`what` is an item's id, or a kind for all of that kind. Says how many there were."""
    kind = what.removesuffix("s") if what.removesuffix("s") in CHOICES else None
    items = [
        item
        for shop in shops
        for item in (await catalog.shelved(waiting_at(shop))).values()
        if item.id == what or (item.kind == kind and not item.is_dismissed)
    ]
    for item in items:
        if how not in CHOICES[item.kind]:
            raise Invalid(detail=f"for a {item.kind}, say {' or '.join(CHOICES[item.kind])}")
        await _settle(item, how, catalog)
    return len({item.id for item in items})


def check_found(what: str, count: int) -> None:
    if not count and what.removesuffix("s") not in CHOICES:
        raise NotFound(detail=f"nothing with the id {what} is waiting; status lists what is")


async def _settle(item: Waiting, how: str, catalog: Transaction) -> None:
    shelf, bases = waiting_at(item.shop), bases_of(item.origin)
    if how == "dismiss" and item.kind != "doubt":
        catalog.shelve(shelf, item.id, replace(item, is_dismissed=True))
        return
    catalog.unshelve(shelf, item.id)
    if item.product:
        catalog.note_settled(item.product, item.variant, item.name, f"{item.kind} settled: {how}")
    base = await catalog.from_shelf(bases, item.link)
    product = await catalog.product(item.product) if item.product else None
    variant = product.by_id.get(item.variant or 0) if product else None
    if item.kind == "conflict" and base:
        agreed = settled_for(
            "shop" if how == "shop" else "catalog", item.fact, item.ours, item.theirs
        )
        catalog.shelve(bases, item.link, base.with_agreed(item.key, item.fact, agreed))
    elif how == "restore" and variant:
        await move_stock(catalog, variant.id, item.units)
    elif how == "zero" and variant:
        await move_stock(catalog, variant.id, max(-(variant.stock or 0), 0))
    elif how == "recreate" and product and variant:
        refs = {space: name for space, name in variant.refs.items() if space != item.origin}
        await catalog.save(product.with_variants([replace(variant, refs=refs)]))
    elif how == "recreate" and base and item.key:
        variants = {key: held for key, held in base.variants.items() if key != item.key}
        catalog.shelve(bases, item.link, replace(base, variants=variants))
    elif how == "recreate":
        catalog.unshelve(bases, item.link)
        if product:
            await catalog.save(unlinked(product, item.origin))
