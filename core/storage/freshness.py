"""What a process may still believe of a catalog: a write drops only what the change log names."""

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence

from core.model import Product
from core.storage.engines import Engine, Row
from core.storage.reader import Fetch, Reader
from core.storage.recent import Recent
from core.storage.revisions import Head, Revisions

_HEAD = "SELECT revision, last_seq, unlogged FROM vg_catalogs WHERE name = ?"
_TOUCHED = "SELECT product_id, seq FROM vg_changes WHERE catalog = ? AND seq > ? AND seq <= ?"
_MOST_FOLLOWED = 2_000
"""After more changes at once than this, starting afresh is cheaper than reading them."""
_MOST_REMEMBERED = 50_000


class Freshness:
    """Whatever is cached carries the `head` from before it was read, and `holds` judges it."""

    def __init__(self, engine: Engine, catalog: str, fetch: Fetch, revisions: Revisions) -> None:
        self.engine, self.catalog, self.fetch, self._revisions = engine, catalog, fetch, revisions
        self.head = Head(-1, 0, -1)
        self._changed: dict[int, int] = {}
        self._known_since = 0
        self._products = Recent()

    def is_current(self) -> bool:
        """Catches up if that can be done without waiting. If not, `catch_up` must be called."""
        found = self.engine.peek(_HEAD, (self.catalog,)) if self.head.revision >= 0 else None
        if not found:
            return False
        if found[0] == self.head:
            return True
        head = Head(*found[0])
        touched = self.engine.peek(*self._query(head)) if self._can_follow(head) else ()
        if touched is not None:
            self._advance(head, touched)
        return touched is not None

    async def catch_up(self) -> None:
        """Afterwards `head` includes every write that any process had acknowledged before."""
        head = await self._revisions.head(self.catalog)
        while self.head.revision < head.revision:
            before = self.head
            needs_log = self._can_follow(head) and head.seq > before.seq
            touched = await self.fetch(*self._query(head)) if needs_log else ()
            if self.head == before:
                self._advance(head, touched)

    def committed(
        self, before: Head, head: Head, touched: Mapping[int, int], saved: Recent
    ) -> None:
        """Learns this process's own commit without asking the database."""
        if self.head == before:
            self._advance(head, list(touched.items()))
        for product in filter(None, map(saved.product, touched)):
            self._products.keep(product, head)

    def holds(self, since: Head, products: Collection[int] | None) -> bool:
        """For what was made of these products alone or, if that is None, of anything."""
        if since.revision == self.head.revision:
            return True
        if products is None or since.unlogged != self.head.unlogged:
            return False
        for product in products:
            if self._changed.get(product, self._known_since) > since.seq:
                return False
        return True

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
        return (
            head.unlogged == self.head.unlogged and 0 <= head.seq - self.head.seq <= _MOST_FOLLOWED
        )

    def _query(self, head: Head) -> tuple[str, Row]:
        return f"{_TOUCHED} ORDER BY seq", (self.catalog, self.head.seq, head.seq)

    def _advance(self, head: Head, touched: Sequence[Row]) -> None:
        if self._can_follow(head) and len(self._changed) < _MOST_REMEMBERED:
            self._changed.update((row[0], row[1]) for row in touched)
        else:
            self._changed, self._known_since = {}, head.seq
        self.head = head


class Tracked(Reader):
    """A reader for one request, which notes what its answers were made of.

    `used` becomes None as soon as it asks the database for anything but a product by id.
    """

    def __init__(self, freshness: Freshness) -> None:
        super().__init__(freshness.engine, freshness.catalog, self._anything)
        self._freshness = freshness
        self.used: list[int] | None = []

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
