"""A database of catalogs: reads from a pool, writes through one writer."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from core.model import Settings
from core.storage import schema
from core.storage.batch import Batch
from core.storage.connection import Connection, Outage, Readers
from core.storage.engines import Row, StorageError, engine_for
from core.storage.freshness import Freshness
from core.storage.locks import Lock, lock_for
from core.storage.reader import Reader, all_products
from core.storage.recent import Recent
from core.storage.revisions import Revisions
from core.transaction import Transaction
from core.upgrading import Upgrade, pending_catalogs, upgrade_catalog

__all__ = ["Catalog", "Operation", "Store", "all_products", "explained_outages"]

T = TypeVar("T")
Operation = Callable[[Transaction], Awaitable[T]]

_MOST_WRITES_IN_A_COMMIT = 256
_POLL_SECONDS = 0.1
"""How soon a wait for changes learns of those that another process has made."""


@dataclass(slots=True)
class _Write(Generic[T]):
    catalog: "Catalog"
    operation: Operation[T]
    product_id: int | None
    variant_id: int | None
    done: "asyncio.Future[T]"
    source: str = ""


class Store:
    """Connects and migrates on first use, so it also works where no start-up hook runs.

    With `caching`, the writer remembers products from one commit to the next.
    """

    def __init__(self, url: str, caching: bool = True, upgrade: Upgrade | None = None) -> None:
        self.engine, self._upgrade = engine_for(url), upgrade
        self.revisions = Revisions(self._fetch_quickly)
        self._readers = Readers(self.engine)
        self._connection = Connection(self.engine)
        self._recent, self._caching = Recent(), caching
        self._waiting: list[_Write[Any]] = []
        self._writer: asyncio.Task[None] | None = None
        self._migration = asyncio.Lock()
        self._migrated = False
        self._next_commit: asyncio.Future[None] | None = None

    def catalog(self, name: str, settings: Settings | None = None) -> "Catalog":
        return Catalog(self, name, settings or Settings())

    async def fetch(self, sql: str, args: Row = ()) -> Sequence[Row]:
        if not self._migrated:
            await self._migrate()
        return await self._readers.fetch(sql, args)

    async def _fetch_quickly(self, sql: str, args: Row) -> Sequence[Row]:
        found = self.engine.peek(sql, args) if self._migrated else None
        return await self.fetch(sql, args) if found is None else found

    @asynccontextmanager
    async def snapshot(self, catalog: str) -> AsyncIterator[Reader]:
        """A catalog as it was at one moment, for reads that take many statements."""
        await self._migrate()
        connection = Connection(self.engine)
        try:
            await connection.fetch(self.engine.begin_snapshot)
            yield Reader(self.engine, catalog, connection.fetch)
            await connection.fetch("COMMIT")
        finally:
            await connection.close()

    async def close(self) -> None:
        """Finishes the writes that are waiting, then lets go of the database."""
        if self._writer and not self._writer.done():
            await self._writer
        self.engine.close()
        await self._readers.close()
        await self._connection.close()

    def abandon(self) -> None:
        """Stops the writer where it is. What it has not committed is undone by `close`."""
        self._waiting.clear()
        if writer := self._writer:
            writer.add_done_callback(lambda task: task.cancelled() or task.exception())
            writer.cancel()
        self._writer = None

    def next_commit(self) -> "asyncio.Future[None]":
        """Of this process."""
        if self._next_commit is None:
            self._next_commit = asyncio.get_running_loop().create_future()
        return self._next_commit

    def lock(self, name: str) -> Lock:
        return lock_for(self.engine, name)

    def submit(self, write: _Write[Any]) -> None:
        self._waiting.append(write)
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._drain())

    async def _migrate(self) -> None:
        async with self._migration:
            if not self._migrated:
                try:
                    await schema.migrate(self._connection)
                    if self._upgrade:
                        await self._upgrade_catalogs(self._upgrade)
                except BaseException:
                    await self._connection.close()
                    raise
                self._migrated = True

    async def _upgrade_catalogs(self, upgrade: Upgrade) -> None:
        for name in await pending_catalogs(self._connection):
            batch = Batch(self._connection, name)
            await batch.begin()
            settings = await Reader(self.engine, name, batch.fetch).stored_settings()
            transaction = Transaction(batch, Recent(), settings)
            await upgrade_catalog(transaction, upgrade)
            await transaction.accept()
            await batch.commit()

    async def _drain(self) -> None:
        """Runs apart from the callers, so a cancelled one cannot leave a transaction open."""
        while self._waiting:
            catalog = self._waiting[0].catalog
            writes: list[_Write[Any]] = []
            try:
                if not self._migrated:
                    await self._migrate()
                batch = Batch(self._connection, catalog.name)
                await batch.begin()
                writes = self._take(catalog)
                batch.is_shared = len(writes) > 1
                self._recent.check(catalog.name, batch.revision)
                outcomes = await _run(writes, Transaction(batch, self._recent, catalog.settings))
                await catalog.freshness.commit(batch, self._recent)
                self._recent.state = (catalog.name, batch.revision) if self._caching else None
                if self._next_commit:
                    self._next_commit.set_result(None)
                    self._next_commit = None
            except Exception as error:
                await self._connection.close()
                writes = writes or self._take(catalog)
                outcomes = [(None, error)] * len(writes)
            for write, (result, failure) in zip(writes, outcomes, strict=True):
                if write.done.done():
                    continue
                if failure:
                    write.done.set_exception(failure)
                else:
                    write.done.set_result(result)

    def _take(self, catalog: "Catalog") -> list[_Write[Any]]:
        taken: list[_Write[Any]] = []
        left: list[_Write[Any]] = []
        for write in self._waiting:
            fits = write.catalog is catalog and len(taken) < _MOST_WRITES_IN_A_COMMIT
            (taken if fits else left).append(write)
        self._waiting = left
        return taken


async def _run(
    writes: Sequence[_Write[Any]], transaction: Transaction
) -> list[tuple[Any, Exception | None]]:
    await transaction.preload(
        [write.product_id for write in writes if write.product_id],
        [write.variant_id for write in writes if write.variant_id and not write.product_id],
    )
    outcomes: list[tuple[Any, Exception | None]] = []
    for write in writes:
        transaction.source, transaction.cause = write.source, None
        try:
            result = await write.operation(transaction)
        except Outage:
            raise
        except Exception as error:
            await transaction.undo()
            outcomes.append((None, error))
        else:
            await transaction.accept()
            outcomes.append((result, None))
    return outcomes


class Catalog(Reader):
    def __init__(self, store: Store, name: str, settings: Settings) -> None:
        super().__init__(store.engine, name, store.fetch)
        self.name, self.settings, self._store = name, settings, store
        self.freshness = Freshness(store.engine, name, store.fetch, store.revisions)

    def write(
        self,
        operation: Operation[T],
        product_id: int | None = None,
        variant_id: int | None = None,
        source: str = "library",
    ) -> Awaitable[T]:
        """Runs the operation atomically, and answers once its changes are durable.

        The ids say what it is likely to load, so that a whole batch needs one query. `source`
        is who writes, for the change log.
        """
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._store.submit(_Write(self, operation, product_id, variant_id, done, source))
        return done

    def beside(self, purpose: str) -> "Catalog":
        """For notes about this catalog that must not raise its revision."""
        return self._store.catalog(f"{self.name}~{purpose}")

    def snapshot(self) -> AbstractAsyncContextManager[Reader]:
        return self._store.snapshot(self.name)

    def revision(self) -> Awaitable[int]:
        """A number that changes with every committed write, by any process."""
        return self._store.revisions.of(self.name)

    async def changed_since(self, revision: int, seconds: float) -> int:
        """The revision, as soon as it is another than this, or else when the time is up."""
        deadline = time.monotonic() + seconds
        while True:
            committed = self._store.next_commit()
            left = deadline - time.monotonic()
            if (current := await self.revision()) != revision or left <= 0:
                return current
            await asyncio.wait([committed], timeout=min(left, _POLL_SECONDS))


@contextmanager
def explained_outages(store: Store) -> Iterator[None]:
    """For commands, whose user is the operator: names the database and the cause."""
    try:
        yield
    except Outage as outage:
        raise StorageError(f"cannot use {store.engine.label}: {outage.reason}") from outage
