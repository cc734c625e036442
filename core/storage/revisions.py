"""Asking the database whether anything has changed."""

import asyncio
from typing import NamedTuple

from core.storage.log import Fetch

HEADS = "SELECT name, revision, last_seq, unlogged FROM vg_catalogs"


class Head(NamedTuple):
    """How far a catalog has got: its revision, and the number of its last log entry.

    `unlogged` is the last revision that changed something which the log does not name.
    """

    revision: int = 0
    seq: int = 0
    unlogged: int = 0

    def continues(self, earlier: "Head") -> bool:
        """Whether the log names all that has changed since then."""
        return self.unlogged == earlier.unlogged >= 0 and self.seq >= earlier.seq


class Revisions:
    """Reads the catalogs' revisions, with one query for all who are waiting.

    Nobody is given the result of a query that began before they asked, since that could miss a
    write that was acknowledged in between.
    """

    def __init__(self, fetch: Fetch) -> None:
        self.fetch = fetch
        self._waiting: list[tuple[str, asyncio.Future[Head]]] = []
        self._poller: asyncio.Task[None] | None = None

    async def of(self, catalog: str) -> int:
        return (await self.head(catalog)).revision

    def head(self, catalog: str) -> asyncio.Future[Head]:
        answer: asyncio.Future[Head] = asyncio.get_running_loop().create_future()
        self._waiting.append((catalog, answer))
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        return answer

    async def _poll(self) -> None:
        while self._waiting:
            waiting, self._waiting = self._waiting, []
            try:
                found = await self.fetch(HEADS, ())
            except Exception as error:
                for _, answer in waiting:
                    if not answer.done():
                        answer.set_exception(error)
                continue
            heads = {name: Head(*rest) for name, *rest in found}
            for catalog, answer in waiting:
                if not answer.done():
                    answer.set_result(heads.get(catalog) or Head())
