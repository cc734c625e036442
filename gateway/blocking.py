"""The catalog's side of a transfer, for code that blocks while it talks to a shop."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from core.catalog import Operation, Store, all_products
from core.errors import Conflict
from core.model import Product, Settings
from core.storage.locks import Lock

T = TypeVar("T")


class OpenCatalog:
    """A catalog with a blocking face. Without `settings`, it has those it was last served with."""

    def __init__(
        self, runner: asyncio.Runner, store: Store, name: str, settings: Settings | None
    ) -> None:
        self._runner, self.store = runner, store
        self.catalog = store.catalog(
            name, settings or self.run(store.catalog(name).stored_settings)
        )

    def run(self, work: Callable[[], Awaitable[T]]) -> T:
        async def awaited() -> T:
            return await work()

        return self._runner.run(awaited())

    def write(self, operation: Operation[T], source: str = "command") -> T:
        return self.run(lambda: self.catalog.write(operation, source=source))

    def products(self) -> list[Product]:
        async def listed() -> list[Product]:
            async with self.store.snapshot(self.catalog.name) as reader:
                return [product async for product in all_products(reader)]

        return self.run(listed)

    @contextmanager
    def alone_with(self, origin: str) -> Iterator[Lock]:
        """Two processes that write one shop's base would each undo what the other has learnt."""
        lock = self.store.lock(f"shop {self.catalog.name} {origin}")
        try:
            if not self.run(lock.hold):
                raise Conflict("another sync, pull or push is at work on this shop")
            yield lock
        finally:
            self.run(lock.release)
