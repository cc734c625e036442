"""Carrying out a plan on the catalog's side: what is taken from a shop, in one transaction."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from core.catalog import all_products
from core.draft import Draft
from core.model import Product
from core.snapshot import Snapshot
from core.transaction import Transaction
from gateway.differences import Entry, entry_for
from gateway.imports.merging import Intake
from gateway.imports.plan import Imported, naming
from gateway.imports.products import keys_of
from gateway.origins import origin, pulled_from
from gateway.transfer.bases import Base, bases_of
from gateway.transfer.linking import Link, Linker
from gateway.transfer.pairing import Pairing, Row
from gateway.transfer.planning import Action, Add, Policy, Take
from gateway.transfer.remembering import forget, named
from gateway.transfer.shop import Shop
from gateway.transfer.steps import deleted_products, deletions
from gateway.transfer.taking import as_taken


class Puller:
    def __init__(self, catalog: Transaction, shop: Shop, policy: Policy = Policy.PULL) -> None:
        self._catalog, self._shop, self._policy = catalog, shop, policy
        self._origin, self._language = shop.origin, shop.scope.language
        self.result = Imported()

    async def _saved(
        self, found: Product, own: Product | None, make: Callable[[Intake], Product]
    ) -> Product:
        shop = self._shop
        keys = keys_of([found], shop.dialect, self._language)
        keys.products.update([own.id] if own else [])
        await (snapshot := Snapshot(self._catalog.settings, keys)).catch_up(self._catalog)
        intake = Intake(
            Draft(snapshot), shop.dialect, shop.scope, shop.origin, shop.scope.settings.currency
        )
        saved = await self._catalog.save(make(intake))
        self.result.note(intake.losses)
        return saved

    async def run(self, found: Sequence[Product], relink: bool = False) -> Imported:
        own = [product async for product in all_products(self._catalog)]
        bases = await self._catalog.shelved(bases_of(self._origin))
        linker = Linker(self._shop.carrier, self._belongs_elsewhere)
        if relink or linker.reuses_ids(found, bases):
            links = linker.relinked(own, found)
            await forget(self._origin, self._catalog)
        else:
            links = linker.links(own, found, bases)
        self.reserve_ids(found)
        for link in links:
            if link.found and (link.own or not link.was_linked):
                with naming(self._shop.dialect, link.found):
                    await self._pull(link, link.found)
        self.result.entries += deleted_products(links, self._language)
        return self.result

    def reserve_ids(self, found: Sequence[Product]) -> None:
        self._catalog.reserve_ids(r.id for each in found for r in (each, *each.variants))

    async def create(self, found: Product) -> tuple[Product, Base]:
        home = {pulled_from(self._origin): found.refs[self._origin]}
        saved = await self._saved(
            found, None, lambda i: i.created(replace(found, refs=found.refs | home))
        )
        return saved, await self._remember(saved, found, None, {})

    async def update(
        self, pairing: Pairing, actions: Sequence[tuple[Row | None, Action]]
    ) -> tuple[Product, Base]:
        """The product as it is saved, and its new base."""
        own, found = pairing.carried.own, pairing.found
        is_home = self._shop.carrier.is_home(own) or not self._has_another_home(own)
        taken: defaultdict[str, set[str]] = defaultdict(set)
        for row, action in actions:
            kind = "variant" if row else "product"
            if isinstance(action, Take) and (
                is_home or not self._shop.carrier.is_local(kind, action.fact)
            ):
                taken[pairing.key(row)].add(action.fact)
        added = [row for row, action in actions if row and action == Add("catalog")]
        rows = [row for row in pairing.rows if row.found and (row.own or row in added)]
        own = named(own, self._origin, found.refs[self._origin], pairing.names())
        if is_home and self._policy is Policy.PULL:
            own = replace(own, refs=own.refs | {pulled_from(self._origin): own.refs[self._origin]})
        has_news = taken or added or not pairing.base or self._learns_currency(own)
        if self._policy is Policy.SYNC and not has_news:
            # A merge would take the shop's grouping, which may only lag behind the catalog's.
            saved = await self._catalog.save(own)
        else:
            saved = await self._saved(
                found,
                own,
                lambda i: i.updated(
                    own,
                    as_taken(pairing, rows, taken),
                    [row.own and own.by_id[row.own.id] for row in rows],
                    seen=pairing.carried.seen,
                ),
            )
        return saved, await self._remember(saved, pairing.as_in_shop(found), pairing, taken)

    async def _pull(self, link: Link, found: Product) -> None:
        if link.own is None:
            saved, _ = await self.create(found)
            entry = entry_for(None, saved, self._language)
        else:
            pairing = Pairing(self._shop.carrier, link.own, found, link.base)
            actions = pairing.plan(self._policy)
            saved, _ = await self.update(pairing, actions)
            entry = self.entry(link.own, saved, actions)
        self.result.count(len(found.variants), link.own, saved)
        self.result.entries.append(entry)

    def entry(
        self, before: Product, saved: Product, actions: Sequence[tuple[Row | None, Action]]
    ) -> Entry:
        overwritten = defaultdict(set)
        for row, action in actions:
            if isinstance(action, Take) and action.overwrites:
                overwritten[row.own.id if row and row.own else None].add(action.fact)
        entry = entry_for(before, saved, self._language, overwritten)
        entry.alerts += deletions(actions, self._language)
        return entry

    def _learns_currency(self, own: Product) -> bool:
        return bool(self._shop.scope.settings.currency) and any(
            v.price.has_assumed_currency for v in own.variants
        )

    async def _remember(
        self, saved: Product, found: Product, before: Pairing | None, taken: dict[str, set[str]]
    ) -> Base:
        after = Pairing(self._shop.carrier, saved, found, before.valid_base() if before else None)
        known = before.records() if before else {}
        crossed = {
            key: taken.get(key, set()) if key in known else set(sides.facts())
            for key, sides in after.records().items()
        }
        base = after.next_base(self._policy, crossed)
        if base != (before and before.base):
            self._catalog.shelve(bases_of(self._origin), found.refs[self._origin], base)
        return base

    def _has_another_home(self, own: Product) -> bool:
        """Whether it was pulled from another shop of this platform."""
        shops = f"{origin(self._shop.dialect.name)}@"
        homes = (space for space in own.refs if space.endswith(pulled_from("")))
        return any(s.startswith(shops) and s != pulled_from(self._origin) for s in homes)

    def _belongs_elsewhere(self, own: Product, has_a_variant_alike: bool) -> bool:
        """Two shops both have a "Ticket". The second's must not overwrite the first's."""
        is_pulled = any(space.endswith(pulled_from("")) for space in own.refs)
        return self._has_another_home(own) or (is_pulled and not has_a_variant_alike)
