"""Plan on a snapshot, and commit what still holds.

Planning takes no lock. Under the lock the snapshot catches up, and if anything has changed, the
plan is made again. That is quick, since a draft decides anew only what the changes bear on.
So the result is always that of making the whole plan at the moment of the commit.
"""

from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from core.catalog import Catalog
from core.draft import Decisions, Draft
from core.snapshot import Keys, Snapshot
from core.storage.reader import Reader
from core.transaction import Transaction

T = TypeVar("T")


class Planning(Generic[T]):
    """`planner` must be a pure function of the draft. `plan` is its latest result.

    If it also rests on other records, `catch_up` reads those, and says whether they have changed.
    """

    plan: T
    draft: Draft

    def __init__(
        self,
        catalog: Catalog,
        planner: Callable[[Draft], T],
        keys: Keys | None = None,
        catch_up: Callable[[Reader], Awaitable[bool]] | None = None,
    ) -> None:
        self._catalog, self._planner, self._others = catalog, planner, catch_up
        self.snapshot = Snapshot(catalog.settings, keys)
        self._decisions: Decisions = {}

    async def read(self) -> bool:
        """Takes no lock. False if the snapshot was up to date."""
        async with self._catalog.snapshot() as reader:
            return await self._catch_up(reader)

    def make(self) -> T:
        """Does no I/O, so it may run in another thread."""
        self.draft = Draft(self.snapshot, self._decisions)
        self.plan = self._planner(self.draft)
        return self.plan

    async def refresh(self) -> T:
        """Deals with what others have changed during a long `make`, so the lock need not wait."""
        return self.make() if await self.read() else self.plan

    async def confirm(self, catalog: Transaction) -> T:
        """The plan that holds under the lock. `draft.write` then stores its products."""
        catalog.expect_bulk()
        return self.make() if await self._catch_up(catalog) else self.plan

    async def _catch_up(self, reader: Reader) -> bool:
        have_others_changed = self._others is not None and await self._others(reader)
        return await self.snapshot.catch_up(reader) or have_others_changed
