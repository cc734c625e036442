"""gateway.toml, and what holds without one."""

import os
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from ipaddress import ip_network
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from core.errors import Invalid
from core.model import Settings
from core.money import EXPONENTS
from dialects.kit.dialect import Dialect
from dialects.kit.files.scope import Follow
from dialects.kit.files.textfiles import as_text
from dialects.kit.http.access import Allowance
from dialects.kit.registry import UnknownFormat, dialect_named, dialects

ADMIN_PREFIX = "/_gateway"
DEFAULT_CATALOG = "default"
DEFAULT_DATABASE = "sqlite:///variant-gateway.db"
DEFAULT_FILE = Path("gateway.toml")

GROUPS = ("stock", "price", "visibility", "content", "details", "new")
"""What a shop's `take` and `send` can name."""

_SELECTORS = ("sku", "category", "tag")
_SHOP_NAME = re.compile(r"[^\W_][\w.-]{0,39}")
_PRICE_ENDING = re.compile(r"[0-9]{1,9}(\.[0-9]{1,4})?")
_PREFIX = re.compile(r"/|(/[A-Za-z0-9._~-]+)+/?")
_NAME = re.compile(r"[A-Za-z0-9._-]{1,100}")
_API_VERSION = re.compile(r"v[0-9]+|[0-9]{4}-[0-9]{2}")
_KEY = re.compile(r"[!-~]+")


class ConfigError(Exception):
    pass


class ShopConfig(Struct, frozen=True, forbid_unknown_fields=True):
    """A [[shop]] table. `key_env` names the variable that holds its key."""

    name: str
    dialect: str
    url: Annotated[str, Meta(pattern=r"^https?://[^@\s]+$")]
    key_env: str = "VARIANT_GATEWAY_SHOP_KEY"
    interval: Annotated[float, Meta(gt=0, le=10**6)] = 60
    catalog: str = DEFAULT_CATALOG
    currency: str | None = None
    language: str | None = None
    fit: bool = False
    contact: str | None = None
    take: list[str] | None = None
    send: list[str] | None = None
    only: dict[str, list[str]] = {}
    skip: dict[str, list[str]] = {}
    reserve: Annotated[int, Meta(ge=0, le=10**9)] = 0
    price_factor: Decimal | None = None
    price_ending: str | None = None
    notify: bool = False

    @property
    def has_price_rule(self) -> bool:
        return self.price_factor is not None or self.price_ending is not None

    def key(self) -> str:
        if key := os.environ.get(self.key_env):
            return key
        raise ConfigError(f"its key is not set: put it in the variable {self.key_env}")


class Config(Struct, frozen=True, forbid_unknown_fields=True):
    database: str = DEFAULT_DATABASE
    host: str = "127.0.0.1"
    port: Annotated[int, Meta(ge=0, le=65535)] = 8000
    workers: Annotated[int, Meta(ge=1, le=256)] = 1
    key: str | None = None
    follow: Follow = "docs"
    demo: bool = False
    sandbox: bool = False
    console: bool = True
    access_log: Literal["off", "text", "json"] = "off"
    public_url: Annotated[str, Meta(pattern=r"^https?://[!-~]+$")] | None = None
    cache_megabytes: Annotated[int, Meta(ge=0)] = 64
    catalog: dict[str, Settings] = {}
    mount: list[dict[str, Any]] = []
    history_days: Annotated[float, Meta(ge=0, le=36500)] = 30
    webhook_networks: list[str] = []
    shop: list[ShopConfig] = []

    def __post_init__(self) -> None:
        for network in self.webhook_networks:
            try:
                ip_network(network)
            except ValueError as error:
                raise ValueError(f"webhook_networks: {error}") from None

    def __repr__(self) -> str:
        return "Config(...)"

    def shops(self, names: Sequence[str] = ()) -> list[ShopConfig]:
        """Those with these names, or all."""
        known = {shop.name: shop for shop in self.shop}
        if not known:
            raise ConfigError(f"no shop is configured: add a [[shop]] table to {DEFAULT_FILE}")
        if unknown := [name for name in names if name not in known]:
            raise ConfigError(f"there is no shop {unknown[0]!r}; choose from {', '.join(known)}")
        return [known[name] for name in dict.fromkeys(names or known)]

    def shops_of(self, catalog: str) -> list[ShopConfig]:
        return [shop for shop in self.shop if shop.catalog == catalog]

    def overridden(self, **given: Any) -> "Config":
        """With these values in place of the file's, unless they are None."""
        values = msgspec.to_builtins(self) | {k: v for k, v in given.items() if v is not None}
        config: Config = _converted(values, Config, "")
        return config


class _MountTable(Struct, frozen=True):
    prefix: str
    dialect: str
    catalog: str = DEFAULT_CATALOG
    keys: list[str] | None = None
    read_only_keys: list[str] = []
    follow: Follow | None = None
    rate_limit: bool | Allowance = False


@dataclass(frozen=True, repr=False)
class MountConfig:
    """`prefix` has no trailing slash, so that of the root is empty."""

    prefix: str
    dialect: Dialect
    catalog: str
    keys: tuple[str, ...]
    read_only_keys: tuple[str, ...]
    follow: Follow
    allowance: Allowance | None
    options: Any


def load_config(path: str | PathLike[str] | None) -> Config:
    if path is None:
        return Config()
    try:
        return parse_config(Path(path).read_bytes(), path)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}") from None


def parse_config(content: bytes, path: str | PathLike[str]) -> Config:
    try:
        table = tomllib.loads(as_text(content))
    except (tomllib.TOMLDecodeError, Invalid, RecursionError) as error:
        raise ConfigError(f"{path} is not valid TOML: {error}") from None
    config: Config = _converted(table, Config, f"{path}: ")
    try:
        mounts_of(replace(config, key=config.key or "unset"))
        check_shops(config)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    return config


def mounts_of(config: Config) -> list[MountConfig]:
    """Without [[mount]] tables, each installed dialect is mounted under its name."""
    tables = config.mount or [{"prefix": f"/{name}", "dialect": name} for name in dialects()]
    _check_key(config.key or "", "key")
    mounts = [_mount(table, config, f"mount {n}: ") for n, table in enumerate(tables, 1)]
    prefixes = [mount.prefix for mount in mounts]
    if repeated := [prefix for prefix in prefixes if prefixes.count(prefix) > 1]:
        raise ConfigError(f"two mounts have the prefix {repeated[0] or '/'}")
    for name, settings in config.catalog.items():
        if name not in {mount.catalog for mount in mounts} | {s.catalog for s in config.shop}:
            raise ConfigError(f"no mount uses the catalog {name!r}")
        check_settings(settings, f"catalog {name}: ")
    return mounts


def address_of(url: str) -> str:
    """What two spellings of one shop's URL share: all but scheme, API version and slashes."""
    host, _, path = url.partition("://")[2].partition("/")
    steps = (step for step in path.split("/") if step and not _API_VERSION.fullmatch(step))
    return "/".join([re.sub(r":(80|443)$", "", host.lower()), *steps])


def check_settings(settings: Settings, where: str = "") -> Settings:
    if settings.currency is not None and settings.currency not in EXPONENTS:
        raise ConfigError(
            f"{where}currency {settings.currency!r} is not an ISO 4217 code, such as EUR"
        )
    if not re.fullmatch(r"[a-zA-Z]{2,3}([-_]\w{2,10})*", settings.language, re.ASCII):
        raise ConfigError(
            f"{where}language {settings.language!r} is not a language code, such as es"
        )
    return settings


def check_catalog_name(name: str, where: str = "") -> str:
    if not _NAME.fullmatch(name):
        raise ConfigError(f"{where}catalog {name!r} may hold only letters, digits and . _ -")
    return name


def _mount(table: dict[str, Any], config: Config, where: str) -> MountConfig:
    common: _MountTable = _converted(table, _MountTable, where)
    try:
        dialect = dialect_named(common.dialect)
    except UnknownFormat as error:
        raise ConfigError(f"{where}{error}") from None
    if not _PREFIX.fullmatch(common.prefix) or f"{common.prefix}/".startswith(f"{ADMIN_PREFIX}/"):
        raise ConfigError(
            f"{where}prefix {common.prefix!r} must be a path such as /shop, outside {ADMIN_PREFIX}"
        )
    keys = [config.key or ""] if common.keys is None else common.keys
    for key in (*keys, *common.read_only_keys):
        _check_key(key, f"{where}each key")
    if not keys and not common.read_only_keys:
        raise ConfigError(f"{where}it has no key at all")
    own = {key: value for key, value in table.items() if key not in _MountTable.__struct_fields__}
    limit = common.rate_limit
    if isinstance(limit, Allowance) and "leaky" not in table["rate_limit"]:
        limit = replace(limit, leaky=dialect.allowance.leaky)
    return MountConfig(
        prefix=common.prefix.rstrip("/"),
        dialect=dialect,
        catalog=check_catalog_name(common.catalog, where),
        keys=tuple(keys),
        read_only_keys=tuple(common.read_only_keys),
        follow=common.follow or config.follow,
        allowance=dialect.allowance if limit is True else limit or None,
        options=_converted(own, dialect.options, where),
    )


def check_shops(config: Config) -> None:
    shops = config.shop
    for place, shop in enumerate(shops):
        where = f"shop {shop.name}: "
        try:
            dialect_named(shop.dialect)
        except UnknownFormat as error:
            raise ConfigError(f"{where}{error}") from None
        if not _SHOP_NAME.fullmatch(shop.name):
            raise ConfigError(
                f"the shop's name {shop.name!r} must be at most 40 letters, digits and . _ -, "
                "and start with a letter or digit"
            )
        _check_rules(shop, where)
        check_catalog_name(shop.catalog, where)
        check_settings(Settings(shop.language or "en", shop.currency), where)
        for other in shops[:place]:
            if other.name == shop.name or address_of(other.url) == address_of(shop.url):
                raise ConfigError(f"{where}it has the name or the URL of the shop {other.name}")


def _check_rules(shop: ShopConfig, where: str) -> None:
    named = {"take": shop.take, "send": shop.send, "only": shop.only, "skip": shop.skip}
    for key, given in named.items():
        allowed = GROUPS if key in ("take", "send") else _SELECTORS
        if unknown := [each for each in given or () if each not in allowed]:
            raise ConfigError(f"{where}{key} has {unknown[0]!r}; choose from {', '.join(allowed)}")
    if (factor := shop.price_factor) is not None and not (
        factor.is_finite() and 0 < factor <= 10**6
    ):
        raise ConfigError(f'{where}price_factor must be a number above 0, such as "1.15"')
    if shop.price_ending is not None and not _PRICE_ENDING.fullmatch(shop.price_ending):
        raise ConfigError(f'{where}price_ending must be digits, such as "0.90" or "990"')
    if shop.has_price_rule and "price" in (shop.take or ()):
        raise ConfigError(
            f"{where}take cannot have 'price' beside a price rule, as the markup would compound"
        )
    if shop.has_price_rule and shop.send is not None and not {"price", "new"} & {*shop.send}:
        raise ConfigError(f"{where}a price rule does nothing unless send has 'price' or 'new'")
    if shop.reserve and shop.send is not None and "stock" not in shop.send:
        raise ConfigError(f"{where}reserve does nothing unless send has 'stock'")


def _check_key(key: str, what: str) -> None:
    if not _KEY.fullmatch(key):
        raise ConfigError(f"{what} must be printable ASCII without spaces, and not empty")


def _converted(table: Any, kind: type[Any], where: str) -> Any:
    try:
        return msgspec.convert(table, kind, strict=False)
    except msgspec.ValidationError as error:
        raise ConfigError(f"{where}{str(error).replace('$.', '').replace('`', '')}") from None
