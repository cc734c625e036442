"""Which catalog a command works on."""

from pathlib import Path

from core.catalog import Catalog, Store
from core.storage.engines import StorageError
from gateway.cli.common import config_option, configured, database_option, option, options
from gateway.config import DEFAULT_CATALOG, check_catalog_name

catalog_options = options(
    config_option, database_option, option("--catalog", default=DEFAULT_CATALOG, show_default=True)
)


class Place:
    def __init__(self, config: Path | None, database: str | None, catalog: str) -> None:
        self._config, self._name = (
            configured(config, database=database),
            check_catalog_name(catalog),
        )
        self.database = self._config.database

    def existing_store(self) -> Store:
        store = Store(self.database)
        if store.engine.path and not store.engine.path.exists():
            raise StorageError(f"there is no database at {store.engine.label}")
        return store

    async def open(self, store: Store) -> Catalog:
        """With the config file's settings for it, or else those that it was last served with."""
        settings = (
            self._config.catalog.get(self._name)
            or await store.catalog(self._name).stored_settings()
        )
        return store.catalog(self._name, settings)
