"""What a process may still believe of a catalog: a write drops only what the change log names."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Literal

from core.changes import Change
from core.model import Product
from core.storage import rows
from core.storage.batch import MOST_FOLLOWED, Batch
from core.storage.engines import Engine, Row
from core.storage.reader import Fetch, Reader
from core.storage.recent import Recent
from core.storage.revisions import Head, Revisions

Part = int | tuple[Literal["frame", "variant"], int]
"""A whole product by its id; or one variant; or a product less its variants' `_OWN_FACTS`."""

_OWN_FACTS = frozenset(("stock", "levels", "uncounted", "backorder", "prices", "cost", "sku"))
_ENTRIES = "SELECT document FROM vg_changes WHERE catalog = ? AND seq > ? AND seq <= ? ORDER BY seq"
_MOST_REMEMBERED = 100_000


class Freshness:
    """Knows which cached products and replies of one catalog are still right.

    A cache notes `head` before it reads something. Later, `holds` tells whether the change log has
    named that thing since.
    """

    def __init__(self, engine: Engine, catalog: str, fetch: Fetch, revisions: Revisions) -> None:
        self.engine, self.catalog, self.fetch, self._revisions = engine, catalog, fetch, revisions
        self.head = Head(-1, 0, -1)
        self._changed: dict[Part, int] = {}
        self._known_since = 0
        self._products = Recent()
        self._committing: tuple[int, asyncio.Event] | None = None

    async def catch_up(self) -> None:
        """Afterwards `head` includes every write that any process had acknowledged before."""
        head = await self._revisions.head(self.catalog)
        if self._committing and self._committing[0] < head.revision:
            await self._committing[1].wait()
        while self.head.revision < head.revision:
            before = self.head
            needs_log = self._can_follow(head) and head.seq > before.seq
            place = (self.catalog, before.seq, head.seq)
            found = await self._revisions.fetch(_ENTRIES, place) if needs_log else ()
            if self.head == before:
                self._advance(head, [rows.change_from(row[0]) for row in found])

    async def commit(self, batch: Batch, saved: Recent) -> None:
        """Commits, and learns what was changed without asking the database."""
        before, changes = batch.head, batch.logged
        numbers = {change.product or 0 for change in changes[:MOST_FOLLOWED]}
        products = list(filter(None, map(saved.product, numbers)))
        self._committing = batch.revision, (learnt := asyncio.Event())
        try:
            await batch.commit()
        finally:
            self._committing = None
            learnt.set()
        if self.head == before:
            self._advance(batch.head, changes)
        for product in products if self.head.revision >= 0 else ():
            self._products.keep(product, batch.head)

    def holds(self, since: Head, parts: Collection[Part] | None) -> bool:
        """Whether none of these parts has changed since then. None stands for the whole catalog."""
        if since.revision == self.head.revision:
            return True
        if parts is None or since.unlogged != self.head.unlogged:
            return False
        changed, unknown = self._changed, self._known_since
        return all(changed.get(part, unknown) <= since.seq for part in parts)

    def product(self, product_id: int) -> Product | None:
        return self._if_fresh(self._products.product(product_id))

    def product_of(self, variant_id: int) -> Product | None:
        return self._if_fresh(self._products.product_of(variant_id))

    def keep(self, product: Product, since: Head) -> None:
        self._products.keep(product, since)

    def _if_fresh(self, product: Product | None) -> Product | None:
        is_fresh = product and self.holds(self._products.stamp(product.id), (product.id,))
        return product if is_fresh else None

    def _can_follow(self, head: Head) -> bool:
        return head.continues(self.head) and head.seq - self.head.seq <= MOST_FOLLOWED

    def _advance(self, head: Head, changes: Sequence[Change]) -> None:
        if self._can_follow(head) and len(self._changed) < _MOST_REMEMBERED:
            self._changed.update((part, c.seq) for c in changes for part in _parts(c))
        else:
            self._changed, self._known_since = {}, head.seq
        self.head = head


def _parts(change: Change) -> tuple[Part, ...]:
    if change.product is None:
        return ()
    if change.variant and change.action == "updated" and _OWN_FACTS.issuperset(change.fields):
        return change.product, ("variant", change.variant)
    return change.product, ("frame", change.product)


class Tracked(Reader):
    """A reader for one request, which notes what its answers were made of.

    `used` becomes None as soon as it asks the database for anything but a product by id.
    `lasts` is False for an answer that also rests on the time of day.
    """

    def __init__(self, freshness: Freshness) -> None:
        super().__init__(freshness.engine, freshness.catalog, self._anything)
        self._freshness = freshness
        self.used: list[Part] | None = []
        self.lasts = True

    def narrow(self, product_id: int, variant_id: int) -> None:
        """Says that the answer shows one variant, and no stock, price or SKU of the others."""
        if self.used == [product_id]:
            self.used = [("frame", product_id), ("variant", variant_id)]

    async def product(self, product_id: int) -> Product | None:
        found = self._freshness.product(product_id)
        return self._noted(found or await self._loaded(Reader.product, product_id))

    async def product_of(self, variant_id: int) -> Product | None:
        found = self._freshness.product_of(variant_id)
        return self._noted(found or await self._loaded(Reader.product_of, variant_id))

    async def _loaded(
        self, load: Callable[[Reader, int], Awaitable[Product | None]], key: int
    ) -> Product | None:
        freshness = self._freshness
        since, plain = freshness.head, Reader(freshness.engine, freshness.catalog, freshness.fetch)
        if product := await load(plain, key):
            freshness.keep(product, since)
        return product

    def _noted(self, product: Product | None) -> Product | None:
        if product is None:
            self.used = None
        elif self.used is not None:
            self.used.append(product.id)
        return product

    def _anything(self, sql: str, args: Row) -> Awaitable[Sequence[Row]]:
        self.used = None
        return self._freshness.fetch(sql, args)
