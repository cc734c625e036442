"""The little that differs between SQLite and PostgreSQL."""

import json
import re
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import quote, urlsplit

from databases import Database

Row = Sequence[Any]
LOCK_WAIT_SECONDS = 30


class StorageError(Exception):
    """A database that cannot be used as it is configured."""


class Engine(ABC):
    """Statements are written with `?`, and run on the driver's own connection.

    `databases` opens and closes connections. Its query layer costs five times the driver's.
    """

    begin: ClassVar[str]
    begin_snapshot: ClassVar[str]
    for_update: ClassVar[str]
    concat: ClassVar[str]
    among: ClassVar[str]
    table_exists: ClassVar[str]
    stock_in_document: ClassVar[str]
    clustered: ClassVar[str] = ""
    on_connect: ClassVar[tuple[str, ...]] = ()
    before_migration: ClassVar[tuple[str, ...]] = ()
    migration_lock: ClassVar[tuple[str, ...]] = ()

    path: Path | None = None
    label: str
    outages: tuple[type[BaseException], ...]

    @abstractmethod
    def database(self) -> Database: ...

    @abstractmethod
    def pack(self, values: Sequence[int] | Sequence[str]) -> object:
        """A list as the one parameter of `among`."""

    @abstractmethod
    async def fetch(self, raw: Any, sql: str, args: Row) -> Sequence[Row]: ...

    @abstractmethod
    async def insert(self, raw: Any, head: str, rows: Sequence[Row], tail: str) -> None:
        """Runs `head VALUES rows tail`."""


class Sqlite(Engine):
    begin = "BEGIN IMMEDIATE"
    begin_snapshot = "BEGIN"
    for_update = ""
    concat = "group_concat"
    among = "IN (SELECT value FROM json_each(?))"
    table_exists = "SELECT 1 FROM sqlite_master WHERE name = ?"
    stock_in_document = "json_extract(document, '$.stock')"
    clustered = " WITHOUT ROWID"
    on_connect = (
        "PRAGMA synchronous = FULL",
        "PRAGMA fullfsync = ON",
        "PRAGMA cache_size = -16000",
        "PRAGMA wal_autocheckpoint = 8000",
    )
    before_migration = ("PRAGMA journal_mode = WAL",)
    _ROWS_PER_STATEMENT = 64

    def __init__(self, path: str) -> None:
        if path in ("", ":memory:"):
            raise StorageError("SQLite needs a file, as in sqlite:///catalog.db")
        self.path = Path(path).expanduser().absolute()
        self.label = str(self.path)
        self.outages = (sqlite3.DatabaseError, OSError)

    def database(self) -> Database:
        # Tried here first: when aiosqlite fails to open a file, its thread outlives the loop.
        sqlite3.connect(self.label).close()
        url = f"sqlite+aiosqlite:///{quote(self.label)}"
        return Database(url, timeout=LOCK_WAIT_SECONDS, cached_statements=512)

    def pack(self, values: Sequence[int] | Sequence[str]) -> object:
        return json.dumps(values)

    async def fetch(self, raw: Any, sql: str, args: Row) -> Sequence[Row]:
        rows: Sequence[Row] = await raw.execute_fetchall(sql, args)
        return rows

    async def insert(self, raw: Any, head: str, rows: Sequence[Row], tail: str) -> None:
        # One statement for many rows: executemany waits for the GIL again after each row.
        marks = f"({','.join('?' * len(rows[0]))})"
        for start in range(0, len(rows), self._ROWS_PER_STATEMENT):
            some = rows[start : start + self._ROWS_PER_STATEMENT]
            sql = f"{head} VALUES {','.join([marks] * len(some))} {tail}"
            await raw.execute_fetchall(sql, [value for row in some for value in row])


class Postgres(Engine):
    begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
    begin_snapshot = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    for_update = " FOR UPDATE"
    concat = "string_agg"
    among = "= ANY(?)"
    table_exists = "SELECT 1 WHERE to_regclass(?) IS NOT NULL"
    stock_in_document = "(document::json ->> 'stock')"
    on_connect = ("SET synchronous_commit = on", "SET plan_cache_mode = force_custom_plan")
    migration_lock = ("SELECT pg_advisory_xact_lock(hashtext('variant-gateway'))",)

    def __init__(self, url: str) -> None:
        try:
            import asyncpg
        except ImportError:
            raise StorageError("PostgreSQL needs the extra: install '.[postgres]'") from None
        parts = urlsplit(url)
        self._url = url
        self.label = f"postgresql://{parts.netloc.rpartition('@')[2]}{parts.path}"
        self.outages = (asyncpg.PostgresError, asyncpg.InterfaceError, OSError, EOFError)
        self.outages += (asyncpg.InternalClientError,)

    def database(self) -> Database:
        # asyncpg reads the whole URL (sslmode, a socket's folder); `databases` only a part.
        return Database(
            "postgresql://",
            dsn=self._url,
            database=None,
            min_size=1,
            max_size=1,
            timeout=5,
            command_timeout=LOCK_WAIT_SECONDS,
        )

    def pack(self, values: Sequence[int] | Sequence[str]) -> object:
        return list(values)

    async def fetch(self, raw: Any, sql: str, args: Row) -> Sequence[Row]:
        rows: Sequence[Row] = await raw.fetch(_numbered(sql), *args)
        return rows

    async def insert(self, raw: Any, head: str, rows: Sequence[Row], tail: str) -> None:
        sql = f"{head} VALUES ({','.join('?' * len(rows[0]))}) {tail}"
        await raw.executemany(_numbered(sql), rows)


@lru_cache(maxsize=512)
def _numbered(sql: str) -> str:
    numbers = count(1)
    return re.sub(r"\?", lambda _: f"${next(numbers)}", sql)


def engine_for(url: str) -> Engine:
    scheme, _, rest = url.partition("://")
    driver = scheme.partition("+")[0]
    if driver == "sqlite" and rest.startswith("/"):
        return Sqlite(rest[1:])
    if driver in ("postgresql", "postgres"):
        return Postgres(f"postgresql://{rest}")
    raise StorageError("the database must be sqlite:///PATH or postgresql://...")
