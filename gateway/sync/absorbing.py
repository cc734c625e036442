"""The catalog's half of a round: what the shop has changed is taken in, in one transaction."""

from collections.abc import Sequence

from msgspec.structs import replace

from core.errors import CatalogError, Unavailable
from core.model import Product
from core.transaction import Transaction
from gateway.differences import Entry, entry_for, product_name
from gateway.sync.reading import Reading
from gateway.sync.waiting import Waiting
from gateway.transfer.bases import Agreed, Base, bases_of
from gateway.transfer.linking import Link, Linker
from gateway.transfer.pairing import Pairing
from gateway.transfer.planning import Dispute, Move, Policy, Side, Sides, settled_for
from gateway.transfer.pulling import Puller
from gateway.transfer.remembering import forget
from gateway.transfer.shop import Shop


class Absorber:
    """`entries` say what changed in the catalog, and `refused` what it could not take."""

    def __init__(self, catalog: Transaction, shop: Shop, prefer: Side | None) -> None:
        self._catalog, self._shop, self._prefer = catalog, shop, prefer
        self._puller, self._language = Puller(catalog, shop, Policy.SYNC), shop.scope.language
        self.entries: list[Entry] = []
        self.refused: list[Waiting] = []

    async def run(self, reading: Reading, relink: bool) -> None:
        own, found = reading.astir(await reading.own(self._catalog))
        linker = Linker(self._shop.carrier)
        if relink:
            links = linker.relinked(own, found)
            await forget(self._shop.origin, self._catalog)
        else:
            links = linker.links(own, found, await reading.bases(self._catalog, found))
        self._puller.reserve_ids(
            [link.found for link in links if link.found and not (link.own or link.was_linked)]
        )
        for link in links:
            if link.found and (link.own or not link.was_linked):
                try:
                    await self._absorb(link, link.found)
                except Unavailable:
                    raise
                except CatalogError as error:
                    self._refuse(link, link.found, error)

    async def _absorb(self, link: Link, found: Product) -> None:
        if link.own is None:
            saved, _ = await self._puller.create(found)
        else:
            pairing = self._preferring(Pairing(self._shop.carrier, link.own, found, link.base))
            saved, base = await self._take(pairing)
            if self._prefer and self._conflicts(pairing):
                # Records that were linked just now have a base only now.
                pairing = self._preferring(Pairing(self._shop.carrier, saved, found, base))
                saved, _ = await self._take(pairing)
        if (entry := entry_for(link.own, saved, self._language)).outcome != "unchanged":
            self.entries.append(entry)

    async def _take(self, pairing: Pairing) -> tuple[Product, Base]:
        """Takes the shop's changes into the catalog.

        Stock moves by as much as it moved in the shop: if the base has 10 and the shop now has 8,
        the catalog's count goes down by 2 and the base becomes 8.
        """
        actions, moved = pairing.plan(Policy.SYNC), []
        product, base = await self._puller.update(pairing, actions)
        for row, action in actions:
            if isinstance(action, Move) and action.by and row and row.own and row.found:
                variant = product.by_id[row.own.id]
                moved.append(replace(variant, stock=(variant.stock or 0) + action.by))
                base = base.with_agreed(pairing.key(row), "stock", Agreed(*[row.found.stock] * 2))
        if moved or self._prefer:
            self._catalog.shelve(bases_of(self._shop.origin), product.refs[self._shop.origin], base)
        return await self._catalog.save(product.with_variants(moved)), base

    def _preferring(self, pairing: Pairing) -> Pairing:
        """With each conflict settled, once there is a base to note that in."""
        if not (
            self._prefer and (base := pairing.base) and (conflicts := self._conflicts(pairing))
        ):
            return pairing
        for key, fact, sides in conflicts:
            agreed = settled_for(self._prefer, fact, sides.ours.get(fact), sides.theirs.get(fact))
            base = base.with_agreed(key, fact, agreed)
        return Pairing(
            self._shop.carrier, pairing.carried.own, pairing.as_in_shop(pairing.found), base
        )

    @staticmethod
    def _conflicts(pairing: Pairing) -> Sequence[tuple[str, str, Sides]]:
        records = pairing.records()
        return [
            (pairing.key(row), action.fact, records[pairing.key(row)])
            for row, action in pairing.plan(Policy.SYNC)
            if isinstance(action, Dispute)
        ]

    def _refuse(self, link: Link, found: Product, error: CatalogError) -> None:
        name, text = (
            product_name(link.own or found, self._language),
            f"the catalog refuses it: {error}",
        )
        product = link.own.id if link.own else None
        self.refused.append(
            Waiting("refusal", name, text, product, link=found.refs[self._shop.origin])
        )
