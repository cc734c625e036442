"""Held connections that open on first use and again after an outage."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from core.errors import Unavailable
from core.storage.engines import Engine, Insert, Row, Statement

_BEHIND_A_POOLER = (
    "; a pooler such as PgBouncer is sharing connections between transactions, so use its "
    "session mode"
)


class Outage(Unavailable):
    """The cause is for the operator; clients are told only that the database is away."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__("The database is unavailable")
        self.reason = " ".join(str(cause).split()) or type(cause).__name__
        if "prepared statement" in self.reason:
            self.reason += _BEHIND_A_POOLER


class Connection:
    """For one user at a time. A task holds it, so it closes when its event loop ends."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._raw: Any = None
        self._holder: asyncio.Task[None] | None = None

    async def fetch(self, sql: str, args: Row = ()) -> Sequence[Row]:
        return await self.run([(sql, args)])

    async def run(self, script: Sequence[Statement | Insert]) -> Sequence[Row]:
        """Gives the rows of the last statement."""
        try:
            return await self.engine.run(self._raw or await self._open(), script)
        except self.engine.outages as cause:
            await self.close()
            raise Outage(cause) from cause

    async def fetch_afresh(self, sql: str, args: Row = ()) -> Sequence[Row]:
        return await self.run_afresh([(sql, args)])

    async def run_afresh(self, script: Sequence[Statement]) -> Sequence[Row]:
        """Outside a transaction: tries again if the connection died while it was idle."""
        was_open = self._raw is not None
        try:
            return await self.run(script)
        except Outage as outage:
            has_waited = isinstance(outage.__cause__, TimeoutError) or "locked" in outage.reason
            if has_waited or not was_open:
                raise
            return await self.run(script)

    async def insert(self, head: str, rows: Sequence[Row], tail: str) -> None:
        await self.run([Insert(head, rows, tail)])

    async def close(self) -> None:
        holder, self._holder, self._raw = self._holder, None, None
        if holder and not holder.done():
            holder.cancel()
            await asyncio.wait([holder], timeout=5)

    async def _open(self) -> Any:
        await self.close()
        opened: asyncio.Future[Any] = asyncio.get_running_loop().create_future()
        self._holder = asyncio.create_task(self._hold(opened))
        self._raw = await opened
        return self._raw

    async def _hold(self, opened: asyncio.Future[Any]) -> None:
        try:
            async with self.engine.database() as database, database.connection() as held:
                for statement in self.engine.on_connect:
                    await self.engine.fetch(held.raw_connection, statement, ())
                opened.set_result(held.raw_connection)
                try:
                    await asyncio.Future()
                finally:
                    self.engine.abandon(held.raw_connection)
        except Exception as error:
            with suppress(asyncio.InvalidStateError):
                opened.set_exception(
                    error if isinstance(error, self.engine.outages) else OSError(error)
                )
        finally:
            if self._holder is asyncio.current_task():
                self._raw = None


class Readers:
    """A few connections for reads. Each statement is its own snapshot."""

    def __init__(self, engine: Engine, size: int = 4) -> None:
        self._all = [Connection(engine) for _ in range(size)]
        self._idle = list(self._all)
        self._available = asyncio.Semaphore(size)

    async def fetch(self, sql: str, args: Row = ()) -> Sequence[Row]:
        async with self._available:
            connection = self._idle.pop()
            try:
                return await connection.fetch_afresh(sql, args)
            finally:
                self._idle.append(connection)

    async def close(self) -> None:
        for connection in self._all:
            await connection.close()
