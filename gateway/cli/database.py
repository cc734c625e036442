"""Which catalog a command works on."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

from core.catalog import Operation, Store, all_products, explained_outages
from core.errors import NotFound
from core.model import Product, Settings
from core.storage.engines import StorageError
from dialects.registry import upgraded
from gateway.cli.common import config_option, configured, database_option, option, options
from gateway.config import DEFAULT_CATALOG, check_catalog_name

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


class Place:
    def __init__(self, config: Path | None, database: str | None, catalog: str) -> None:
        self._config = configured(config, database=database)
        self._name = check_catalog_name(catalog)

    @contextmanager
    def opened(self, must_exist: bool = False) -> Iterator[OpenCatalog]:
        store = Store(self._config.database, upgrade=upgraded)
        if must_exist and store.engine.path and not store.engine.path.exists():
            raise StorageError(f"there is no database at {store.engine.label}")
        with asyncio.Runner() as runner, explained_outages(store):
            try:
                local = OpenCatalog(runner, store, self._name, self._config.catalog.get(self._name))
                if must_exist and local.run(local.catalog.stored_last_id) is None:
                    raise NotFound(detail=f"{store.engine.label} has no catalog {self._name!r}")
                yield local
            finally:
                runner.run(store.close())


def catalog_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command a `place`."""

    @options(config_option, database_option)
    @option("--catalog", default=DEFAULT_CATALOG, show_default=True)
    @wraps(command)
    def placed(config: Path | None, database: str | None, catalog: str, **others: Any) -> None:
        command(place=Place(config, database, catalog), **others)

    return placed
