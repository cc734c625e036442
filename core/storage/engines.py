"""The little that differs between SQLite and PostgreSQL."""

import json
import os
import re
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple
from urllib.parse import quote

from core.storage.urls import LOCK_WAIT_SECONDS, StorageError, postgres_url, sqlite_url

if TYPE_CHECKING:
    from databases import Database

Row = Sequence[Any]
Statement = tuple[str, Row]
__all__ = ["Engine", "Insert", "Row", "Statement", "StorageError", "engine_for"]


def _database(url: str, **options: Any) -> "Database":
    # Imported late: it brings SQLAlchemy, a quarter of the start of a command that may not need it.
    from databases import Database

    return Database(url, **options)


class Insert(NamedTuple):
    head: str
    rows: Sequence[Row]
    tail: str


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
    on_start: ClassVar[tuple[str, ...]] = ()
    migration_lock: ClassVar[tuple[str, ...]] = ()

    path: Path | None = None
    label: str
    outages: tuple[type[BaseException], ...]

    @abstractmethod
    def database(self) -> "Database": ...

    @abstractmethod
    def pack(self, values: Sequence[int] | Sequence[str]) -> object:
        """A list as the one parameter of `among`."""

    @abstractmethod
    async def fetch(self, raw: Any, sql: str, args: Row) -> Sequence[Row]: ...

    @abstractmethod
    async def insert(self, raw: Any, head: str, rows: Sequence[Row], tail: str) -> None:
        """Runs `head VALUES rows tail`."""

    async def run(self, raw: Any, script: Sequence["Statement | Insert"]) -> Sequence[Row]:
        """Several statements, with as few trips as can be. Gives the rows of the last."""
        found: Sequence[Row] = ()
        for step in script:
            if isinstance(step, Insert):
                await self.insert(raw, *step)
            else:
                found = await self.fetch(raw, *step)
        return found

    def peek(self, sql: str, args: Row) -> Sequence[Row] | None:
        """The rows of a tiny query, if they can be had without waiting."""
        return None

    def abandon(self, raw: Any) -> None:
        """Called before a connection is closed, which may be in the middle of a transaction."""

    def close(self) -> None:
        """Lets go of what `peek` holds."""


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
        "PRAGMA temp_store = MEMORY",
        "PRAGMA cache_size = -16000",
        "PRAGMA wal_autocheckpoint = 8000",
    )
    on_start = ("PRAGMA journal_mode = WAL",)
    _ROWS_PER_STATEMENT = 64

    def __init__(self, path: str) -> None:
        self.path, self._lock_wait = sqlite_url(path)
        self.label = str(self.path)
        self.outages = (sqlite3.DatabaseError, OSError)
        self._file: tuple[int, int] | None = None
        self._peeker: sqlite3.Connection | None = None

    def database(self) -> "Database":
        # Tried here first: when aiosqlite fails to open a file, its thread outlives the loop.
        if self._file is None:
            sqlite3.connect(self.label).close()
        self._check_file()
        url = f"sqlite+aiosqlite:///{quote(self.label)}"
        return _database(url, timeout=self._lock_wait, cached_statements=512)

    def pack(self, values: Sequence[int] | Sequence[str]) -> object:
        return json.dumps(values)

    async def fetch(self, raw: Any, sql: str, args: Row) -> Sequence[Row]:
        return await self.run(raw, [(sql, args)])

    async def insert(self, raw: Any, head: str, rows: Sequence[Row], tail: str) -> None:
        await self.run(raw, [Insert(head, rows, tail)])

    async def run(self, raw: Any, script: Sequence[Statement | Insert]) -> Sequence[Row]:
        def run_all(connection: sqlite3.Connection) -> Sequence[Row]:
            found: Sequence[Row] = ()
            for step in script:
                for sql, args in self._statements(step) if isinstance(step, Insert) else [step]:
                    found = connection.execute(sql, args).fetchall()
            return found

        self._check_file()
        # aiosqlite has no public way to run a function on its thread, and each trip there costs
        # more than these statements do.
        rows: Sequence[Row] = await raw._execute(run_all, raw._conn)
        self._check_file()
        return rows

    def peek(self, sql: str, args: Row) -> Sequence[Row] | None:
        """On the caller's own thread: with a write-ahead log, a reader never waits for a writer."""
        try:
            self._check_file()
            if self._peeker is None:
                self._peeker = sqlite3.connect(self.label, timeout=0, check_same_thread=False)
            return self._peeker.execute(sql, args).fetchall()
        except self.outages:
            return None

    def close(self) -> None:
        if self._peeker:
            self._peeker.close()
        self._peeker = None

    def _statements(self, insert: Insert) -> Iterator[Statement]:
        """One statement for many rows: executemany waits for the GIL again after each row."""
        head, rows, tail = insert
        marks = f"({','.join('?' * len(rows[0]))})"
        for start in range(0, len(rows), self._ROWS_PER_STATEMENT):
            some = rows[start : start + self._ROWS_PER_STATEMENT]
            yield f"{head} VALUES {','.join([marks] * len(some))} {tail}", [*chain(*some)]

    def _check_file(self) -> None:
        """An open connection would go on writing to a file that has lost its name."""
        try:
            status = os.stat(self.label)
        except FileNotFoundError:
            raise OSError("its file has been removed; put it back, or start again") from None
        self._file = self._file or (status.st_dev, status.st_ino)
        if self._file != (status.st_dev, status.st_ino):
            raise OSError("its file has been replaced; start again to use the new one")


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
        self._url, self.label, self._connect_timeout = postgres_url(url)
        self.outages = (asyncpg.PostgresError, asyncpg.InterfaceError, OSError, EOFError)
        self.outages += (asyncpg.InternalClientError,)

    def database(self) -> "Database":
        # asyncpg reads the whole URL (sslmode, a socket's folder); `databases` only a part.
        return _database(
            "postgresql://",
            dsn=self._url,
            database=None,
            min_size=1,
            max_size=1,
            timeout=self._connect_timeout,
            command_timeout=LOCK_WAIT_SECONDS,
        )

    def abandon(self, raw: Any) -> None:
        """The pool would complain of an open transaction. The server rolls it back."""
        with suppress(*self.outages):
            if raw.is_in_transaction():
                raw.terminate()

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
        return Postgres(rest)
    raise StorageError("the database must be sqlite:///PATH or postgresql://...")
