"""Database URLs as people write them. No message here repeats a password."""

import logging
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

LOCK_WAIT_SECONDS = 30
_CONNECT_SECONDS = 5
_AT_IN_THE_QUERY = re.compile(r"[^@?]*\?(\w+=[^&]*&)*\w+=[^&]*@")
_HOSTS = re.compile(r"((\[[^]]*\]|[^:,\[\]]*)(:[0-9]{1,5})?(,|$))+")
_ONLY_OF_LIBPQ = re.compile(
    r"keepalives\w*|tcp_user_timeout|channel_binding|gssencmode|load_balance_hosts"
    r"|fallback_application_name|sslcompression|sslsni"
)
"""The driver would pass these on to the server, which refuses them."""


class StorageError(Exception):
    """A database that cannot be used as it is configured."""


class SqliteUrl(NamedTuple):
    path: Path
    lock_wait: float


class PostgresUrl(NamedTuple):
    dsn: str
    label: str
    connect_timeout: float


def sqlite_url(text: str) -> SqliteUrl:
    """`text` follows sqlite:///. A file whose name holds the whole of it is taken as it is."""
    name, _, query = (text, "", "") if Path(text).expanduser().is_file() else text.partition("?")
    if name in ("", ":memory:"):
        raise StorageError("SQLite needs a file, as in sqlite:///catalog.db")
    options = dict(parse_qsl(query, keep_blank_values=True))
    wait = _seconds("timeout", options.pop("timeout", None), LOCK_WAIT_SECONDS)
    if options:
        raise StorageError(f"an SQLite URL takes only the option timeout, and not {min(options)}")
    return SqliteUrl(Path(name).expanduser().absolute(), wait)


def postgres_url(text: str) -> PostgresUrl:
    """`text` follows postgresql://. The password need not be percent-encoded."""
    user, at, rest = ("", "", text) if _AT_IN_THE_QUERY.match(text) else text.rpartition("@")
    place, _, query = rest.partition("?")
    if not _HOSTS.fullmatch(place.partition("/")[0]):
        raise StorageError("the database must be as in postgresql://USER:PASSWORD@HOST:PORT/NAME")
    options = dict(parse_qsl(query))
    timeout = _seconds("connect_timeout", options.pop("connect_timeout", None), _CONNECT_SECONDS)
    for name in list(filter(_ONLY_OF_LIBPQ.fullmatch, options)):
        if options.pop(name) == "require":
            logging.getLogger("variant_gateway").warning(
                "%s=require is not enforced; sslmode=verify-full checks the server instead", name
            )
    dsn = f"postgresql://{quote(user, safe=':%')}{at}{place}?{urlencode(options)}"
    return PostgresUrl(dsn.removesuffix("?"), f"postgresql://{place}", timeout)


def _seconds(name: str, given: str | None, default: float) -> float:
    if given is not None and not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", given):
        raise StorageError(f"{name} in the database URL must be a number of seconds")
    return float(given or 0) or default
