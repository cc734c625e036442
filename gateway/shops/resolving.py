"""status and resolve. Settling changes only what is stored here; the next round carries it out."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from msgspec.structs import replace

from core.catalog import Catalog
from core.errors import Invalid, NotFound
from core.model import Variant
from core.queries import VariantFilter
from core.transaction import Transaction
from gateway.config import GROUPS, ShopConfig
from gateway.shops.by_hand import share
from gateway.shops.hints import LAST_DELIVERY
from gateway.shops.identity import links_of
from gateway.shops.links import Agreed, Base, Links, SharedCount, with_entry
from gateway.shops.plan.stock import agreed_count
from gateway.shops.rules import Rules, group_of
from gateway.shops.to_shop import move_stock
from gateway.shops.waiting import CHOICES, ROUNDS, Kind, Waiting, notebook, waiting_at


def described(items: Iterable[Waiting]) -> list[dict[str, Any]]:
    return [
        {
            "id": item.id,
            **{key: getattr(item, key) for key in ("kind", "name", "text", "product", "variant")},
            **(
                {
                    "field": item.fact,
                    "group": group_of(item.fact),
                    "catalog": item.ours,
                    "shop": item.theirs,
                }
                if item.kind == "conflict"
                else {}
            ),
            **({"units": item.units} if item.units else {}),
            "choices": item.choices,
        }
        for item in sorted(items, key=lambda item: ([*CHOICES].index(item.kind), item.name))
        if not item.is_dismissed
    ]


async def status_of(
    catalog: Catalog, shop: ShopConfig, entries: Sequence[ShopConfig]
) -> dict[str, Any]:
    last = await notebook(catalog).from_shelf(ROUNDS, shop.name)
    links = await links_of(catalog, shop, entries)
    return {
        **{key: getattr(shop, key) for key in ("name", "dialect", "url", "catalog", "notify")},
        "rules": asdict(Rules.of(shop)),
        "last_delivery": await notebook(catalog).from_shelf(LAST_DELIVERY, links.origin),
        "last_round": last and last.at,
        "last_good_round": last and last.last_good,
        "error": last and last.error,
        "warnings": last.warnings if last else (),
        "waiting": described((await catalog.shelved(waiting_at(links.known.label))).values()),
    }


@dataclass
class Resolution:
    """`what` is an item's id, or a whole kind. `field` narrows conflicts to one group."""

    what: str
    how: str
    field: str | None = None
    settled: int = 0
    unfit: int = 0
    """How many of that kind `how` does not apply to."""

    def __post_init__(self) -> None:
        if self.field not in (None, *GROUPS):
            raise Invalid(detail=f"the field is one of {', '.join(GROUPS)}")
        if self.kind and self.how not in CHOICES[self.kind]:
            raise _not_a_choice(self.kind, CHOICES[self.kind])

    @property
    def kind(self) -> Kind | None:
        return next((k for k in CHOICES if self.what in (k, f"{k}s", f"{k}es")), None)

    async def apply(
        self, shops: Sequence[ShopConfig], entries: Sequence[ShopConfig], catalog: Transaction
    ) -> None:
        everyone = {each.name: await links_of(catalog, each, entries) for each in entries}
        items = [
            (links, item)
            for links in (everyone[shop.name] for shop in shops)
            for item in (await catalog.shelved(waiting_at(links.known.label))).values()
            if item.id == self.what or (item.kind == self.kind and not item.is_dismissed)
            if self.field is None or (item.kind == "conflict" and group_of(item.fact) == self.field)
        ]
        fit = [(links, item) for links, item in items if self.how in item.choices]
        if items and not fit:
            raise _not_a_choice(items[0][1].kind, items[0][1].choices)
        for links, item in fit:
            await _Settler(links, [*everyone.values()], catalog).settle(item, self.how)
        for links in {links for links, _ in fit}:
            await links.register(catalog, is_edited=True)
        self.settled += len({item.id for _, item in fit})
        self.unfit += len(items) - len(fit)

    def check_found(self) -> None:
        if not (self.settled or self.kind):
            raise NotFound(
                detail=f"nothing with the id {self.what} is waiting; status lists what is"
            )


@dataclass
class _Settler:
    links: Links
    everyone: Sequence[Links]
    catalog: Transaction

    async def settle(self, item: Waiting, how: str) -> None:
        catalog, shelf = self.catalog, waiting_at(self.links.known.label)
        if how == "dismiss" and item.kind != "doubt":
            catalog.shelve(shelf, item.id, replace(item, is_dismissed=True))
            return
        catalog.unshelve(shelf, item.id)
        if item.product:
            catalog.note_settled(
                item.product, item.variant, item.name, f"{item.kind} settled: {how}"
            )
        product = await catalog.product(item.product) if item.product else None
        variant = product.by_id.get(item.variant or 0) if product else None
        base = await catalog.from_shelf(self.links.bases, item.link)
        if item.kind == "conflict" and base and item.fact != "stock":
            await self.links.rebase(item.link, lambda old: _chosen(old, item, how), catalog)
        elif item.kind == "conflict" and base and variant:
            await self._settle_count(item, how, base, variant)
        elif item.kind == "mismatch":
            await self._settle_mismatch(item, how)
        elif how == "restore" and variant:
            await move_stock(catalog, variant.id, item.units)
        elif how == "zero" and variant:
            await move_stock(catalog, variant.id, max(-(variant.stock or 0), 0))
        elif how == "recreate":
            await self._forget(item, variant)

    async def _settle_count(self, item: Waiting, how: str, base: Base, variant: Variant) -> None:
        """At once, so that other shops' conflicts about this count do not take it for a sale."""
        catalog, ours = self.catalog, None if variant.uncounted else variant.stock
        is_open = item.key in base.sold_elsewhere
        was = (
            (base.of(item.key) or {}).get("stock", Agreed())
            if is_open
            else Agreed(ours, item.theirs)
        )
        fallen = max(was.ours - ours, 0) if None not in (was.ours, ours) else 0
        count, agreed = agreed_count(
            how, ours, was.theirs, base.sold_elsewhere.get(item.key, 0) + fallen
        )
        await self.links.rebase(item.link, lambda old: old.with_count(item.key, agreed), catalog)
        if count == ours or not (product := await catalog.product_of(variant.id)):
            return
        await catalog.save(product.with_variants([replace(variant, stock=count, uncounted=False)]))
        for links in self.everyone if count is not None and ours is not None else ():
            places = [(product.refs.get(links.origin, ""), variant.refs.get(links.origin, ""))]
            places += [
                (c.remote_id, key)
                for key, c in (await catalog.shelved(links.shared)).items()
                if c.variant == variant.id
            ]
            for remote, key in places:
                other = await catalog.from_shelf(links.bases, remote)
                held = (
                    other.variants[key].get("stock", Agreed())
                    if other and key in other.sold_elsewhere
                    else Agreed()
                )
                if other and held.ours is not None:
                    moved = other.with_agreed(
                        key, {"stock": held._replace(ours=held.ours + (count or 0) - (ours or 0))}
                    )
                    await links.rebase(remote, partial(_instead, moved), catalog)

    async def _settle_mismatch(self, item: Waiting, how: str) -> None:
        links, catalog = self.links, self.catalog
        if how == "keep":
            await links.rebase(
                item.link,
                lambda old: replace(old, skus=old.skus | {item.key: item.theirs}),
                catalog,
            )
            return
        holders = await catalog.variants(VariantFilter(sku=item.theirs))
        if len(holders) != 1:
            raise Invalid(
                detail=f"{len(holders)} variants have the SKU {item.theirs}; use link to say which"
            )
        await share(links, item.key, SharedCount(item.link, holders[0].variant.id), catalog)

    async def _forget(self, item: Waiting, variant: Variant | None) -> None:
        """So that the next round takes the record as new."""
        links, catalog = self.links, self.catalog
        product = await catalog.product(item.product) if item.product else None
        counts = await catalog.shelved(links.shared)
        for key, count in counts.items():
            if key == item.key or (variant and count.variant == variant.id and not item.key):
                links.share(key, None, catalog)
        if product and variant:
            await links.unlink(product, [variant.refs.get(links.origin, "")], catalog)
        elif item.key:
            await links.rebase(item.link, lambda old: old.without(item.key), catalog)
        else:
            links.forget_base(item.link, catalog)
            if product:
                await links.unlink(product, None, catalog)


def _not_a_choice(kind: str, choices: Iterable[str]) -> Invalid:
    *most, last = choices
    return Invalid(detail=f"for a {kind}, say {' or '.join(filter(None, (', '.join(most), last)))}")


def _instead(new: Base, old: Base) -> Base:
    return new


def _chosen(base: Base, item: Waiting, how: str) -> Base:
    """The base gets the values that the person saw, so that a later change is noticed."""
    values = item.values or {item.fact: Agreed(item.ours, item.theirs)}
    base = base if item.fact == "options" else base.with_agreed(item.key, values)
    choices = base.choices.get(item.key, {}) | dict.fromkeys(values, how)
    return replace(base, choices=with_entry(base.choices, item.key, choices))
