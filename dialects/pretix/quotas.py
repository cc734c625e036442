"""Quotas. One that holds a single variant is that variant's stock; any other is just a record.

A tracked variant that was given no quota shows one all the same, under the variant's own id.
"""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from core.categories import Tree
from core.changes import BESIDE
from core.errors import Invalid, NotFound, Problem
from core.model import Product, Variant
from core.storage.shelves import Shelf
from core.text import JOINER, label, pick
from dialects.kit import Reply, Request, category_tree, paging
from dialects.pretix import listing, mapping, wire
from dialects.pretix.listing import PretixResource

_STRAY_VARIATION = "All variations must belong to an item contained in the items list."
_BARE_ITEM = "One or more items has variations but none of these are in the variations list."


class Held(Struct, frozen=True):
    """`variant` is the one whose stock the quota is. The stored size counts once that is gone."""

    quota: wire.Quota
    variant: int | None = None

    @property
    def id(self) -> int:
        return self.quota.id or 0

    @property
    def size(self) -> int | None:
        return self.quota.size


QUOTA_REF = f"{BESIDE}pretix.quota"
QUOTAS = Shelf("pretix.quotas", Held)
WITHDRAWN = Shelf("pretix.variants without a quota", bool)
"""Those whose quota was deleted. They show none for as long as their stock stays 0."""


class Quotas(PretixResource[Held]):
    noun = "quota"
    path = "/quotas/"
    item_path = "/quotas/{quota}/"
    query = wire.QuotaListing
    wire = wire.Quota
    example = {"name": "Hall", "size": 40}

    async def records(self) -> Sequence[Held]:
        stored = [*(await self.catalog.shelved(QUOTAS)).values()]
        withdrawn, tracked = (
            await self.catalog.shelved(WITHDRAWN),
            await self.catalog.tracked_variants(),
        )
        alive = await self.catalog.owners([held.variant for held in stored if held.variant])
        quotas = [
            _sized(held, tracked.pop(held.variant or 0, (0, None))[1])
            if held.variant in alive
            else Held(held.quota)
            for held in stored
        ]
        quotas += [
            _implied(product, variant, stock)
            for variant, (product, stock) in tracked.items()
            if stock or str(variant) not in withdrawn
        ]
        return sorted(quotas, key=lambda held: held.id)

    async def find(self) -> Held:
        """As in `records`, without reading every variant of the catalog."""
        number = self.call.dialect.ids.number("variant", self.call.params[self.noun]) or 0
        held = await self.catalog.from_shelf(QUOTAS, number)
        owner = (held.variant or 0) if held else number
        product = await self.catalog.product_of(owner)
        if held:
            return _sized(held, product.by_id[owner].stock) if product else Held(held.quota)
        if product and (stock := product.by_id[owner].stock) is not None:
            is_withdrawn = not stock and await self.catalog.from_shelf(WITHDRAWN, owner)
            if not (is_withdrawn or await self._stored_for(product.by_id[owner])):
                return _implied(product.id, owner, stock)
        raise NotFound(self.noun)

    async def select(self, records: Sequence[Held], query: Any) -> Sequence[Held]:
        """The event is no series, so no subevent is a valid choice."""
        items = [each.strip() for each in query.items__in.split(",") if each.strip()]
        problems = [
            listing.unknown_choice(n) for n in ("subevent", "subevent__in") if getattr(query, n)
        ]
        if not all(re.fullmatch(r"[-+]?[0-9]{1,30}", each) for each in items):
            problems.append(Problem(("items__in",), message="Enter a number."))
        if problems:
            raise Invalid(problems)
        if items:
            records = [held for held in records if {*held.quota.items} & {*map(int, items)}]
        return listing.ordered(records, [*listing.ordering(query, "id", "size"), "id"])

    async def show(self, records: Sequence[Held]) -> list[Any]:
        """Without the members that have been deleted, and with the others in pretix's order."""
        products = await self._products([item for held in records for item in held.quota.items])
        asked = self.call.request.query.get("with_availability") == "true"
        in_order = partial(_item_order, await category_tree(self.call, [*products.values()]))
        shown = []
        for held in records:
            items = sorted(filter(None, map(products.get, {*held.quota.items})), key=in_order)
            variants = [v for _, v in _members(items, held.quota.variations)]
            listed = [
                v for p, v in _members(items, held.quota.variations) if mapping.has_variations(p)
            ]
            quota = replace(
                held.quota,
                name=held.quota.name or self._name(items, variants),
                items=[product.id for product in items],
                variations=[v.id for v in sorted(listed, key=lambda v: (v.position, v.id))],
            )
            if asked and "quota" not in self.call.params and self.call.request.method == "GET":
                now = _availability(quota)
                quota = replace(
                    quota, available=now.available, available_number=now.available_number
                )
            shown.append(quota)
        return shown

    async def create(self, sent: Any, raw: dict[str, Any]) -> Held:
        catalog = self.call.transaction
        catalog.retire("variant", [number := catalog.next_id()])
        return await self._stored(replace(sent, id=number), None)

    async def update(self, record: Held, shown: Any, sent: Any, raw: dict[str, Any]) -> Held:
        if sent == shown:
            await self._checked_members(sent)
            return record
        return await self._stored(sent, record, keeps_name=sent.name == shown.name)

    async def delete(self, record: Held) -> None:
        """What is in no quota cannot be bought, so a stock that it stood for becomes 0."""
        catalog = self.call.transaction
        catalog.unshelve(QUOTAS, record.id)
        catalog.note(self.noun, "deleted", record.id, name=record.quota.name)
        if record.variant:
            catalog.shelve(WITHDRAWN, record.variant, True)
            await self._link(record.variant, None, stock=None if record.size is None else 0)

    async def page(self, records: Sequence[Held], query: Any) -> Reply:
        if self.list_writes(self.call.request):
            listed = paging.cut(records, listing.page_of(self.call, query, len(records))[0])
            closed = {held.id: await self._closed_if_sold_out(held) for held in listed}
            records = [closed.get(held.id, held) for held in records]
        return await super().page(records, query)

    @staticmethod
    def list_writes(request: Request) -> bool:
        return request.query.get("with_availability") == "true"

    async def on_availability(self) -> Reply:
        held = await self._closed_if_sold_out(await self.find())
        return self.call.reply(_availability(held.quota))

    async def _closed_if_sold_out(self, held: Held) -> Held:
        """As on the real server, asking for its availability is what closes it."""
        if held.quota.close_when_sold_out and held.size == 0 and not held.quota.closed:
            held = replace(held, quota=replace(held.quota, closed=True))
            self.call.transaction.shelve(QUOTAS, held.id, held)
            closing = {"closed": (False, True)}
            self.call.transaction.note(
                self.noun, "updated", held.id, facts=closing, cause="availability"
            )
        return held

    async def _stored(self, quota: Any, old: Held | None, keeps_name: bool = False) -> Held:
        quota = replace(
            quota,
            items=[*dict.fromkeys(quota.items)],
            variations=[*dict.fromkeys(quota.variations)],
        )
        catalog, members = self.call.transaction, await self._checked_members(quota)
        only = members[0].id if len(members) == 1 else None
        is_taken = only and await self._stored_for(members[0]) not in (None, quota.id)
        name = old.quota.name if old and keeps_name and old.variant == only else quota.name
        held = Held(replace(quota, name=name), None if is_taken else only)
        catalog.shelve(QUOTAS, held.id, held)
        closing = (
            {"closed": (not quota.closed, quota.closed)}
            if old and old.quota.closed != quota.closed
            else {}
        )
        catalog.note(
            self.noun, "updated" if old else "created", held.id, name=quota.name, facts=closing
        )
        if old and old.variant and old.variant != held.variant:
            is_shared = old.variant in {member.id for member in members}
            catalog.shelve(WITHDRAWN, old.variant, True)
            await self._link(old.variant, None, stock=None if is_shared else 0)
        if held.variant and old and (old.variant, old.size) == (held.variant, held.size):
            await self._link(held.variant, held.id)
        elif held.variant:
            await self._link(held.variant, held.id, stock=held.size, uncounted=False)
        return held

    async def _stored_for(self, variant: Variant) -> int | None:
        """The id of the stored quota that is this variant's stock."""
        held = await self.catalog.from_shelf(QUOTAS, variant.refs.get(QUOTA_REF))
        return held.id if held and held.variant == variant.id else None

    async def problems_of(self, quota: Any) -> list[Problem]:
        products = await self._products(quota.items)
        owners = await self.catalog.owners(quota.variations)
        return [
            *[listing.unknown_id("items", n) for n in quota.items if n not in products][:1],
            *[listing.unknown_id("variations", n) for n in quota.variations if n not in owners][:1],
            *([listing.unknown_id("subevent", quota.subevent)] if quota.subevent else []),
        ]

    async def _checked_members(self, quota: Any) -> list[Variant]:
        if problems := await self.problems_of(quota):
            raise Invalid(problems)
        products, owners = (
            await self._products(quota.items),
            await self.catalog.owners(quota.variations),
        )
        members = _members(list(products.values()), quota.variations)
        if not {*owners.values()} <= products.keys():
            raise Invalid([Problem((), message=_STRAY_VARIATION)])
        if products.keys() - {product.id for product, _ in members}:
            raise Invalid([Problem((), message=_BARE_ITEM)])
        return [variant for _, variant in members]

    async def _link(self, variant_id: int, quota: int | None, **facts: Any) -> None:
        """Notes on the variant which quota it has, so that its changes can name that."""
        if product := await self.catalog.product_of(variant_id):
            variant = product.by_id[variant_id]
            refs = {space: name for space, name in variant.refs.items() if space != QUOTA_REF}
            refs |= {QUOTA_REF: str(quota)} if quota else {}
            self.call.transaction.cause = self.noun
            await self.call.save(product.with_variants([replace(variant, refs=refs, **facts)]))

    async def _products(self, ids: Sequence[int]) -> dict[int, Product]:
        found = await self.catalog.products_by_id(sorted({*ids})) if ids else []
        return {product.id: product for product in found}

    def _name(self, items: Sequence[Product], variants: Sequence[Variant]) -> str:
        language = self.call.scope.language
        words = [pick(p.name, language) for p in items] + [
            label(v.values, language) for v in variants
        ]
        return JOINER.join(filter(None, words))[:200] or "Stock"


def _sized(held: Held, stock: int | None) -> Held:
    return replace(held, quota=replace(held.quota, size=stock and max(stock, 0)))


def _implied(product: int, variant: int, stock: int) -> Held:
    quota = wire.Quota(variant, size=max(stock, 0), items=[product], variations=[variant])
    return Held(quota, variant)


def _members(items: Sequence[Product], variations: Sequence[int]) -> list[tuple[Product, Variant]]:
    """An item without variations stands for its one variant."""
    listed = set(variations)
    return [
        (product, variant)
        for product in items
        for variant in product.variants
        if variant.id in listed or not mapping.has_variations(product)
    ]


def _item_order(tree: Tree, product: Product) -> tuple[object, ...]:
    return [(each.position, each.id) for each in tree.of(product)[:1]], product.position, product.id


def _availability(quota: wire.Quota) -> wire.Availability:
    """The gateway takes no orders, so all of an open quota is available."""
    left = 0 if quota.closed else quota.size
    return wire.Availability(available_number=left, available=left != 0, total_size=quota.size)
