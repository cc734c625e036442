"""Reading the change log. A reader's place is the `seq` of the last entry that it has seen."""

from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple

from core.changes import Change
from core.errors import CatalogError
from core.storage.engines import Row
from core.storage.rows import change_from

Fetch = Callable[[str, Row], Awaitable[Sequence[Row]]]


class PlaceLost(CatalogError):
    """`start` is the place from which the log is whole."""

    def __init__(self, after: int, start: int) -> None:
        super().__init__(
            f"the changes after {after} are gone, as the log was pruned or the catalog reset; "
            f"read the catalog afresh, and go on after {start}"
        )
        self.start = start


class Page(NamedTuple):
    """`last` is the place to go on from."""

    changes: list[Change]
    last: int


class Log:
    def __init__(self, catalog: str, fetch: Fetch) -> None:
        self._catalog, self._fetch = catalog, fetch

    async def bounds(self) -> tuple[int, int]:
        """The lowest place from which the log can still be read, and its last entry's number."""
        sql = "SELECT pruned_seq, last_seq FROM vg_catalogs WHERE name = ?"
        found = await self._fetch(sql, (self._catalog,))
        return (found[0][0], found[0][1]) if found else (0, 0)

    async def latest(self, variant: int, limit: int) -> list[Change]:
        """A variant's entries, newest first."""
        sql = "SELECT document FROM vg_changes WHERE catalog = ? AND variant_id = ?"
        found = await self._fetch(
            f"{sql} ORDER BY seq DESC LIMIT ?", (self._catalog, variant, limit)
        )
        return [change_from(row[0]) for row in found]

    async def records_after(self, place: int) -> list[tuple[int, int | None]]:
        """The product and the variant of each later entry that is about a product."""
        sql = "SELECT product_id, variant_id FROM vg_changes WHERE catalog = ? AND seq > ?"
        return [
            (row[0], row[1]) for row in await self._fetch(sql, (self._catalog, place)) if row[0]
        ]

    async def after(
        self,
        place: int | None,
        limit: int = 100,
        product: int | None = None,
        variant: int | None = None,
    ) -> Page:
        """Without a place, from the oldest entry that is kept."""
        _, end = await self.bounds()
        tests = {
            "seq > ?": place or 0,
            "seq <= ?": end,
            "product_id = ?": product,
            "variant_id = ?": variant,
        }
        given = {sql: value for sql, value in tests.items() if value is not None}
        sql = f"SELECT document FROM vg_changes WHERE catalog = ? AND {' AND '.join(given)}"
        found = await self._fetch(
            f"{sql} ORDER BY seq LIMIT ?", (self._catalog, *given.values(), limit)
        )
        # Asked again afterwards, since pruning may have run in between.
        start, _ = await self.bounds()
        if place is not None and not start <= place <= end:
            raise PlaceLost(place, start)
        changes = [change_from(row[0]) for row in found]
        return Page(changes, changes[-1].seq if len(changes) == limit else end)
