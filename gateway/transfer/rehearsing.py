"""How an import or a pull gets into the catalog: all or nothing, and with a short lock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from core.catalog import Catalog, Operation, Store
from core.identity import images_in
from core.model import Product
from core.rehearsal import Overtaken, rehearse
from core.transaction import MAX_CLAIMED_ID, Transaction

T = TypeVar("T")

MOST_VARIANTS_UNDER_LOCK = 2000
"""More than this are worked out on a copy of the catalog, so that other writers need not wait."""


@dataclass
class Intake:
    """`source` is who writes, for the change log. `products` are those that come in."""

    store: Store
    catalog: Catalog
    source: str
    products: Sequence[Product]
    say: Callable[[str], None] = lambda line: None
    is_committing: bool = False

    async def preview(self, operation: Operation[T]) -> T:
        """Does all that `write` does and then undoes it, so the two cannot differ."""

        async def undone(transaction: Transaction) -> T:
            result = await operation(transaction)
            await transaction.undo()
            return result

        if self._is_large:
            return (await rehearse(self.store, self.catalog, operation, self.source, None)).result
        return await self.catalog.write(undone, source=self.source)

    async def write(self, operation: Operation[T]) -> T:
        if self._is_large:
            try:
                ids = self._ids()
                rehearsal = await rehearse(self.store, self.catalog, operation, self.source, ids)
                return await self._commit(rehearsal.perform)
            except Overtaken as overtaken:
                self.say(f"{overtaken}, so this starts again.")
        return await self._commit(operation)

    async def _commit(self, operation: Operation[T]) -> T:
        async def finishing(transaction: Transaction) -> T:
            result = await operation(transaction)
            self.is_committing = True
            return result

        return await self.catalog.write(finishing, source=self.source)

    @property
    def _is_large(self) -> bool:
        return sum(len(each.variants) for each in self.products) > MOST_VARIANTS_UNDER_LOCK

    def _ids(self) -> tuple[int, int]:
        """The highest id that the products bring along, and how many records they have."""
        ids = [r.id for p in self.products for r in (p, *p.variants, *images_in(p))]
        groups = sum(len(product.groups) for product in self.products)
        return max((each for each in ids if each <= MAX_CLAIMED_ID), default=0), len(ids) + groups
