"""Calling the async catalog from blocking code, such as that which talks to a shop."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from core.catalog import Operation, Store
from core.model import Settings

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
        # Not as the task's result: Python 3.11 builds a repr of that, which is slow for a shelf.
        results: list[T] = []

        async def awaited() -> None:
            results.append(await work())

        self._runner.run(awaited())
        return results.pop()

    def write(self, operation: Operation[T], source: str = "command") -> T:
        return self.run(lambda: self.catalog.write(operation, source=source))
