"""What waits for a person, and how each shop's last round went."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from hashlib import blake2b
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from core.catalog import Catalog
from core.model import Product, Variant
from core.storage.shelves import Shelf
from core.transaction import Transaction
from gateway.differences import fact_name, product_name, shown, variant_name
from gateway.shops.links import Agreed, Intent, Known
from gateway.shops.plan.actions import Deleted, Dispute, Doubt, Mismatch, Withhold
from gateway.shops.plan.product import Plan, Step

Kind = Literal["conflict", "doubt", "deletion", "oversold", "refusal", "mismatch", "stop"]

CHOICES: Mapping[Kind, Mapping[str, str]] = {
    "conflict": {
        "catalog": "keep the catalog's value",
        "shop": "take the shop's",
        "keep": "let both keep theirs",
        "lower": "take the lower count",
    },
    "doubt": {"dismiss": "the count is right as it is", "restore": "add the units back"},
    "deletion": {"dismiss": "leave it deleted on that side", "recreate": "create it again"},
    "oversold": {"zero": "set the count to 0", "dismiss": "take it off the next restock"},
    "refusal": {"retry": "send it again", "dismiss": "leave it unsent"},
    "mismatch": {"keep": "it is still the same item", "relink": "link it by its new SKU"},
    "stop": {"dismiss": "it is right, so go on"},
}
SHELVES = "_waiting:"
ECHO = "echo"
"""The `fact` of a stop that no later round can find again, so it stays until it is settled."""


class Waiting(Struct, frozen=True, omit_defaults=True):
    """`product` and `variant` are the catalog's ids, and `link` and `key` the shop's.

    `fingerprint` is that of writes which the shop has refused for good. They are not tried again
    until they or the shop's product change. `values` are those of `Dispute`.
    """

    kind: Kind
    name: str
    text: str
    product: int | None = None
    variant: int | None = None
    link: str = ""
    key: str = ""
    fact: str = ""
    ours: Any = None
    theirs: Any = None
    units: int = 0
    fingerprint: str = ""
    shop: str = ""
    origin: str = ""
    is_dismissed: bool = False
    values: dict[str, Agreed] = {}

    @property
    def choices(self) -> dict[str, str]:
        unfit = ("keep" if self.fact == "stock" else "lower") if self.kind == "conflict" else None
        return {how: meaning for how, meaning in CHOICES[self.kind].items() if how != unfit}

    @property
    def id(self) -> str:
        """The same for as long as the matter is. A variant is oversold once, for all shops."""
        shop = ("", "", "") if self.kind == "oversold" else (self.shop, self.link, self.key)
        text = self.text if self.kind in ("refusal", "stop") else ""
        identity = (self.kind, *shop, self.product, self.variant, self.fact, text)
        return blake2b(repr(identity).encode(), digest_size=4).hexdigest()


class Round(Struct, frozen=True):
    at: datetime
    last_good: datetime | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


ROUNDS = Shelf("_rounds", Round)


def waiting_at(label: str) -> Shelf[Waiting]:
    return Shelf(f"{SHELVES}{label}", Waiting)


def notebook(catalog: Catalog) -> Catalog:
    """Where rounds and listings are noted: apart, so that a quiet round changes no catalog."""
    return catalog.beside("sync")


def name_of(product: Product, variant: Variant | None, language: str, is_ours: bool = True) -> str:
    name = product_name(product if is_ours else Product(name=product.name), language)
    return f"{name}, {variant_name(variant, language)}" if variant else name


def refusal(
    product: Product,
    language: str,
    text: str,
    link: str = "",
    fingerprint: str = "",
    is_ours: bool = True,
) -> Waiting:
    name, number = name_of(product, None, language, is_ours), product.id if is_ours else None
    return Waiting("refusal", name, text, number, link=link, fingerprint=fingerprint)


def left_by(plan: Plan, origin: str, language: str) -> Iterator[Waiting]:
    """What a plan leaves to a person."""
    found, own = plan.match.found, plan.match.own
    link = found.id if found else own.refs.get(origin, "") if own else ""
    for step in plan.steps:
        if isinstance(step.action, Withhold) and step.own:
            about = f"{fact_name(step.action.fact)}: " if step.action.fact else ""
            yield refusal(step.own, language, about + step.action.reason)
        elif isinstance(step.action, Dispute | Deleted | Mismatch):
            product = step.own or (found.product if found else Product())
            name = name_of(product, step.variant or step.found, language, bool(step.own))
            ids = (step.own.id if step.own else None, step.variant.id if step.variant else None)
            yield _about(step, Waiting("deletion", name, "", *ids, link, step.key))
    counts = {(own.id, v.id): (own, v) for v in own.variants} if own and found else {}
    counts |= {
        (s.owner.id, s.variant): (s.owner, s.owner.by_id[s.variant])
        for s in plan.match.shared
        if s.owner
    }
    for ids, (product, variant) in counts.items():
        if (units := -(variant.stock or 0)) > 0 and not variant.backorder:
            text = f"{units} more sold than there were"
            yield Waiting("oversold", name_of(product, variant, language), text, *ids, units=units)


def _about(step: Step, item: Waiting) -> Waiting:
    action = step.action
    if isinstance(action, Deleted):
        return replace(item, text=f"it was deleted in the {action.by}")
    if isinstance(action, Mismatch):
        text = f"the shop has given it the SKU {action.sku}, which is another variant's here"
        return replace(item, kind="mismatch", text=text, theirs=action.sku)
    assert isinstance(action, Dispute)
    fact, (ours, theirs) = action.fact, action.values[action.fact]
    crossed_out = action.values.get("compare_at", Agreed())
    here, there = (
        shown(fact, value) + (f" (crossed out {was})" if was else "")
        for value, was in zip((ours, theirs), crossed_out, strict=True)
    )
    text = f"{fact_name(fact)} is {here} in the catalog, and {there} in the shop"
    if sold := action.sold_elsewhere:
        text += f", which has not been told of {sold} sold elsewhere"
    return replace(
        item, kind="conflict", text=text, fact=fact, ours=ours, theirs=theirs, values=action.values
    )


def signed(item: Waiting, known: Known) -> Waiting:
    return replace(item, shop=known.label, origin=known.origin)


def renewed(
    before: Mapping[str, Waiting],
    items: Iterable[Waiting],
    looked_at: Collection[int] | None,
    unread: Collection[int | None] = (),
) -> dict[str, Waiting]:
    """What waits after a round that looked at these products (None for all) and found `items`.

    What it did not find again is dropped, unless only a person can settle it.
    """
    kept = {
        key: old
        for key, old in before.items()
        if old.kind == "doubt"
        or (old.fact == ECHO and not old.is_dismissed)
        or old.product in unread
        or (looked_at is not None and old.product not in looked_at)
    }
    for item in items:
        kept[item.id] = replace(
            item, is_dismissed=item.id in before and before[item.id].is_dismissed
        )
    return kept


async def store(
    known: Known, before: Mapping[str, Waiting], after: Mapping[str, Waiting], catalog: Transaction
) -> None:
    """Only the differences, so that what a person has settled during the round stays settled."""
    for key in before.keys() - after.keys():
        catalog.unshelve(waiting_at(known.label), key)
    for key, item in after.items():
        if before.get(key) != item:
            catalog.shelve(waiting_at(known.label), key, item)


def doubted(known: Known, intent: Intent, doubt: Doubt, earlier: Mapping[str, Waiting]) -> Waiting:
    """A variant has one doubt. It grows only by units that may have been wrongly booked."""
    place = (intent.product, intent.variant, intent.link, intent.key)
    item = signed(Waiting("doubt", intent.name, "", *place), known)
    had = earlier[item.id].units if item.id in earlier else 0
    units = max(had, doubt.units) if doubt.is_retry else had + doubt.units
    return replace(
        item,
        text=f"a write got no reply, so the true stock may be up to {units} higher",
        units=units,
    )


async def note_doubt(known: Known, intent: Intent, doubt: Doubt, catalog: Transaction) -> None:
    item = doubted(known, intent, doubt, await catalog.shelved(waiting_at(known.label)))
    catalog.shelve(waiting_at(known.label), item.id, item)
