"""What one running gateway consists of."""

from collections import defaultdict

from msgspec.structs import replace

from core.catalog import Store
from core.model import Settings
from dialects.kit.registry import upgraded
from gateway.config import Config, mounts_of
from gateway.keys import Keyring, stored_key
from gateway.serving.cache import ReplyCache
from gateway.serving.mount import Mount
from gateway.serving.observe import Metrics
from gateway.serving.sandbox import Sandbox


def with_key(config: Config) -> Config:
    return config if config.key is not None else replace(config, key=stored_key(config.database))


class State:
    def __init__(self, config: Config) -> None:
        self.store = Store(config.database, config.cache_megabytes > 0, upgraded)
        self.config = with_key(config)
        self.key = self.config.key or ""
        self.admin = Keyring([self.key])
        self.metrics = Metrics()
        self.pending_hints: defaultdict[str, set[str]] = defaultdict(set)
        """By shop: what its webhooks have said, and this worker has yet to store."""
        mounts = mounts_of(self.config)
        names = dict.fromkeys(mount.catalog for mount in mounts)
        self.catalogs = {
            name: self.store.catalog(name, config.catalog.get(name, Settings())) for name in names
        }
        self.secrets = {
            self.key,
            *(key for mount in mounts for key in (*mount.keys, *mount.read_only_keys)),
            *(secret for mount in mounts for secret in mount.dialect.secrets(mount.options)),
        }
        self.sandboxes = {name: Sandbox(self.secrets) for name in names if config.sandbox}
        cache = ReplyCache(config.cache_megabytes * 2**20)
        self.mounts = [
            Mount(
                mount,
                self.catalogs[mount.catalog],
                cache,
                self.sandboxes.get(mount.catalog),
                config.public_url,
            )
            for mount in mounts
        ]

    @property
    def has_console(self) -> bool:
        return self.config.console and all(mount.prefix for mount in self.mounts)

    def mounts_of(self, catalog: str) -> list[Mount]:
        return [mount for mount in self.mounts if mount.catalog.name == catalog]
