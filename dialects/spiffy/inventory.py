"""Shopify's inventory export, in its three layouts, rewritten as a product sheet of counts.

Location, Available, On hand                       a row for each location
the same "(not editable)", with On hand (new)      a new count moves Available by as much
HS Code, COO, and then a column for each location
"""

import re
from collections.abc import Sequence

from msgspec.structs import replace

from core.errors import Invalid, Malformed, Problem
from core.model import Level, Variant
from core.stock import spread
from dialects.kit import Cell, Loss, Table, header_key, keeping, likeness, numbers

_PARTS = ("Incoming", "Unavailable", "Committed", "Available", "On hand")
HEADERS = (
    *("Location", "Bin name", "HS Code", "COO", "On hand (current)", "On hand (new)"),
    *(part + mark for part in _PARTS for mark in ("", " (not editable)")),
)
_NAMING = re.compile(r"handle|title|sku|option\d(name|value)")
_OF_PRODUCT_SHEETS = re.compile(r"variant\w+|price|inventory\w+|vendor|status|published")
_LOCATIONS = "_locations"
_NO_COUNT = ("", "not stocked")


def as_product_sheet(table: Table) -> tuple[Table, list[Loss]]:
    """Any other table comes back as it is."""
    keys = [header_key(header).removesuffix("noteditable") for header in table.header]
    by_row = "location" in keys and not {"available", "onhand", "onhandnew"}.isdisjoint(keys)
    if not (by_row or "coo" in keys) or any(map(_OF_PRODUCT_SHEETS.fullmatch, keys)):
        return table, []
    return _Inventory(table, keys, by_row).converted()


def with_other_locations(owner: str, seen: Variant, sent: Variant) -> Variant:
    """The locations that a file leaves out keep their counts, less what has been sold since."""
    held, named = (each.slots.get(owner, {}).get(_LOCATIONS) for each in (seen, sent))
    if not (held and named and seen.stock is not None):
        return sent
    levels = spread([Level(*each) for each in held.items()], seen.stock)
    spelled = {likeness(level.location): level.location for level in levels}
    counts = {level.location: level.stock or 0 for level in levels}
    counts |= {spelled.get(likeness(place), place): count for place, count in named.items()}
    return keeping.with_kept(replace(sent, stock=sum(counts.values())), owner, {_LOCATIONS: counts})


class _Inventory:
    def __init__(self, table: Table, keys: Sequence[str], by_row: bool) -> None:
        self._table, self._keys, self._by_row = table, keys, by_row
        self._naming = [place for place, key in enumerate(keys) if _NAMING.fullmatch(key)]
        self._problems: list[str] = []
        counts = (c for _, row in table.rows for p, c in enumerate(row) if p not in self._naming)
        self._marks = numbers.marks_of_counts({str(cell).strip() for cell in counts})

    def converted(self) -> tuple[Table, list[Loss]]:
        variants: dict[tuple[Cell, ...], tuple[int, list[Cell], dict[str, int]]] = {}
        for number, row in self._table.rows:
            cells = [*row, *[""] * (len(self._keys) - len(row))]
            identity = tuple(
                likeness(cells[p]) for p in self._naming if not self._is_label(self._keys[p])
            )
            named = [cells[place] for place in self._naming]
            levels = variants.setdefault(identity, (number, named, {}))[2]
            for location, count in self._levels(number, cells).items():
                if count is not None and levels.setdefault(location, count) != count:
                    self._problems.append(f"row {number}: an earlier row has another count there")
        if self._problems:
            raise Invalid(
                [Problem((), message=p) for p in self._problems], "\n".join(self._problems)
            )
        header = [*(self._table.header[place] for place in self._naming), "Inventory quantity"]
        rows: list[tuple[int, Sequence[Cell]]] = [
            (number, [*named, str(sum(levels.values())) if levels else ""])
            for number, named, levels in variants.values()
        ]
        reason = "the stock of several locations is summed"
        losses = [
            Loss(f"row {number}", "Location", "joined", levels, reason, "buyer")
            for number, _, levels in variants.values()
            if len(levels) > 1
        ]
        kept = {number: {_LOCATIONS: levels} for number, _, levels in variants.values() if levels}
        return Table(header, rows, self._table.delimiter, kept=kept), losses + self._unread()

    @staticmethod
    def _is_label(key: str) -> bool:
        """A later row of the same variant may leave these empty."""
        return key == "title" or key.endswith("name")

    def _levels(self, number: int, cells: Sequence[Cell]) -> dict[str, int | None]:
        if not self._by_row:
            places = range(self._keys.index("coo") + 1, len(self._keys))
            if not places:
                raise Malformed("the inventory export has no column for a location")
            return {self._table.header[p]: self._count(number, cells, p) for p in places}

        def count(key: str) -> int | None:
            return self._count(number, cells, self._keys.index(key)) if key in self._keys else None

        available, new = count("available"), count("onhandnew")
        current = count("onhandcurrent" if "onhandcurrent" in self._keys else "onhand")
        if available is not None and current is not None:
            held = current - available
        else:
            held = (count("committed") or 0) + (count("unavailable") or 0)
        if new is not None:
            available = new - held
        elif available is None and current is not None:
            available = current - held
        return {str(cells[self._keys.index("location")]).strip(): available}

    def _count(self, number: int, cells: Sequence[Cell], place: int) -> int | None:
        text = str(cells[place]).strip()
        if whole := re.fullmatch(r"(-?[0-9]{1,15})(?:[.,]0{1,2})?", text):
            return int(whole[1])
        if re.fullmatch(r"[0-9]E\+0[0-9]", text):
            return int(float(text))
        ways = numbers.readings(text) if len(self._marks) == 1 else {}
        if (count := ways.get(min(self._marks, default=""))) and count == count.to_integral():
            return int(count)
        if text.lower() not in _NO_COUNT:
            where = f"row {number}, column {self._table.header[place]}"
            self._problems.append(f"{where}: {text[:60]!r}: it must be an integer")
        return None

    def _unread(self) -> list[Loss]:
        reason = "only the stock is read from an inventory export"
        return [
            Loss(f"row {number}", self._table.header[place], "dropped", str(row[place]), reason)
            for place, key in enumerate(self._keys)
            if key in ("hscode", "coo", "binname")
            for number, row in self._table.rows
            if place < len(row) and str(row[place]).strip()
        ]
