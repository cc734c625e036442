"""Named locks, for work that only one process may do. One ends with the process that holds it."""

import sqlite3
from abc import ABC, abstractmethod
from hashlib import blake2b
from pathlib import Path

from core.storage.connection import Connection
from core.storage.engines import Engine


class Lock(ABC):
    @abstractmethod
    async def hold(self) -> bool:
        """Takes it if it is free, or checks that it is still held. Never waits for it."""

    @abstractmethod
    async def release(self) -> None: ...


class _FileLock(Lock):
    """An empty database beside the real one: SQLite's own locking works on every system."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._held: sqlite3.Connection | None = None

    async def hold(self) -> bool:
        if self._held is None:
            connection = sqlite3.connect(self._path, timeout=0, isolation_level=None)
            try:
                connection.execute("PRAGMA journal_mode = OFF")
                connection.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                connection.close()
                return False
            self._held = connection
        return True

    async def release(self) -> None:
        if self._held:
            self._held.close()
        self._held = None


class _AdvisoryLock(Lock):
    """Held by a session of its own, which no time-out for idle transactions can end."""

    _NEVER_IDLE = (
        "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout'"
    )

    def __init__(self, engine: Engine, number: int) -> None:
        self._connection, self._number = Connection(engine), number

    async def hold(self) -> bool:
        """Raises once if the session was lost, as another process may have had the lock since."""
        take = "SELECT pg_try_advisory_lock(?)", (self._number,)
        return bool((await self._connection.run([(self._NEVER_IDLE, ()), take]))[0][0])

    async def release(self) -> None:
        await self._connection.close()


def lock_for(engine: Engine, name: str) -> Lock:
    digest = blake2b(name.encode(), digest_size=7)
    if engine.path:
        return _FileLock(Path(f"{engine.path.resolve()}-{digest.hexdigest()}.lock"))
    return _AdvisoryLock(engine, int.from_bytes(digest.digest()))
