"""Rows that only head a section of a list, or sum it."""

import re
from collections.abc import Mapping, Sequence

from core.text import likeness
from dialects.kit.files.sheets import numbers
from dialects.kit.files.sheets.cells import Cell, text_of
from dialects.kit.files.sheets.layout import VALUES
from dialects.kit.files.sheets.table import Table

_SUM = re.compile(r"(sub.?|grand )?(tota(l|ls|les|is)|suma|soma|sum)\b(?P<of>.*)")
_OF_ALL = ("", "general", "geral")


def headings_and_sums(table: Table, places: Mapping[str, int], numeric: Sequence[int]) -> set[int]:
    """By their numbers. `numeric` has the places of the columns that hold numbers."""
    options = [places[name] for name in VALUES if name in places]
    naming = [places[name] for name in ("sku", "name", "handle") if name in places]

    def is_one(cells: Sequence[Cell], is_last: bool) -> bool:
        filled = {place: text for place, cell in enumerate(cells) if (text := text_of(cell))}
        if any(place in filled for place in options):
            return False
        if len(filled) == 1 and not any(numbers.readings(filled.get(p, "")) for p in numeric):
            return True
        sums = {p: found for p, text in filled.items() if (found := _SUM.match(likeness(text)))}
        if any(place in filled and place not in sums for place in naming):
            return False
        # "Total repair shampoo" is a product, where no missing code says otherwise.
        lacks_a_code = "sku" in places and not re.search(r"\d", filled.get(places["sku"], ""))
        is_sum = any(lacks_a_code or each["of"].strip(" :") in _OF_ALL for each in sums.values())
        return is_sum or (is_last and not sums)

    last = table.rows[-1][0] if len(table.rows) > 1 else None
    return {number for number, cells in table.rows if numeric and is_one(cells, number == last)}
