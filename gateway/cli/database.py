"""Which catalog a command works on."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import wraps
from pathlib import Path
from typing import Any

from core.catalog import Store, explained_outages
from core.errors import NotFound
from core.storage.engines import StorageError
from dialects.kit.registry import upgraded
from gateway.blocking import OpenCatalog
from gateway.cli.common import config_option, configured, database_option, option, options
from gateway.config import DEFAULT_CATALOG, Config, check_catalog_name


class Place:
    def __init__(self, config: Config | Path | None, database: str | None, catalog: str) -> None:
        loaded = config if isinstance(config, Config) else configured(config)
        self.config = loaded.overridden(database=database)
        self._name = check_catalog_name(catalog)

    def at(self, catalog: str) -> "Place":
        """The same database, and another of its catalogs."""
        other = copy(self)
        other._name = catalog
        return other

    @contextmanager
    def opened(self, must_exist: bool = False) -> Iterator[OpenCatalog]:
        store = Store(self.config.database, upgrade=upgraded)
        if must_exist and store.engine.path and not store.engine.path.exists():
            raise StorageError(f"there is no database at {store.engine.label}")
        with asyncio.Runner() as runner, explained_outages(store):
            try:
                local = OpenCatalog(runner, store, self._name, self.config.catalog.get(self._name))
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
