"""Asking the database whether anything has changed."""

import asyncio

from core.storage.reader import Fetch


class Revisions:
    """Callers share a query, but only one that starts after they asked."""

    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._waiting: list[tuple[str, asyncio.Future[int]]] = []
        self._poller: asyncio.Task[None] | None = None

    def of(self, catalog: str) -> asyncio.Future[int]:
        answer: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._waiting.append((catalog, answer))
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        return answer

    async def _poll(self) -> None:
        while self._waiting:
            waiting, self._waiting = self._waiting, []
            try:
                found = await self._fetch("SELECT name, revision FROM vg_catalogs", ())
            except Exception as error:
                for _, answer in waiting:
                    if not answer.done():
                        answer.set_exception(error)
                continue
            revisions = {row[0]: row[1] for row in found}
            for catalog, answer in waiting:
                if not answer.done():
                    answer.set_result(revisions.get(catalog, 0))
