"""Which fields a sheet's rows speak of. What they do not speak of, an import leaves alone."""

from collections.abc import Sequence
from itertools import compress
from operator import attrgetter
from typing import Any

from core.model import PRIVATE, Product, Variant
from dialects.kit.files.format import Names, kind_of
from dialects.kit.files.sheets.layout import OPTIONS, VALUES, Layout
from dialects.kit.files.sheets.parsed import Line, ParsedSheet

_BLANK = frozenset((None, ""))
_TEXTS = {
    *("handle", "name", "description", "brand", "category", "tags", "images"),
    *OPTIONS,
    *VALUES,
}


class Sources:
    """`rows` has the number of each record's row, by the record's id."""

    def __init__(self, sheet: Layout[Any], names: Names, parsed: ParsedSheet) -> None:
        self._sheet, self._names = sheet, names
        self._only_updates, self._ruined = parsed.only_updates, parsed.ruined
        self._places, self._cleared = parsed.reader.places, parsed.cleared
        self._headers = {each.text for each in parsed.headers if not each.field}
        guesses = {n for n, place in self._places.items() if parsed.headers[place].how == "guessed"}
        self._guessed = guesses & _TEXTS
        """These fill a new record, and overwrite nothing."""
        self._blanks: dict[int, tuple[frozenset[str], frozenset[str]]] = {}
        """By record: the columns that are empty in its own rows, and in all of its product's."""
        self._patterns: dict[tuple[bool, ...], frozenset[str]] = {}
        self._distinct: dict[frozenset[str], frozenset[str]] = {}
        self._cells = attrgetter("name", *self._places)
        self.rows: dict[int, int] = {}

    def add(self, product: Product, lines: Sequence[Line]) -> None:
        rows = [line.row for line in lines]
        numbers = {id(line.row): line.number for line in lines}
        blanks = {id(row): self._blanks_of(row) for row in rows}
        shared = frozenset.intersection(*blanks.values())
        shared = self._distinct.setdefault(shared, shared)
        pairs = {each: (each, shared) for each in (shared, *blanks.values())}
        self._blanks[product.id], self.rows[product.id] = pairs[shared], lines[0].number
        for variant, row in zip(product.variants, self._sheet.variant_rows(rows), strict=True):
            self._blanks[variant.id] = pairs[blanks[id(row)]]
            self.rows[variant.id] = numbers[id(row)]

    def _blanks_of(self, row: object) -> frozenset[str]:
        pattern = tuple(map(_BLANK.__contains__, self._cells(row)))
        if pattern not in self._patterns:
            self._patterns[pattern] = frozenset(compress(("name", *self._places), pattern))
        return self._patterns[pattern]

    def mentions(self, record: Product | Variant, fact: str) -> bool:
        if self._only_updates and fact != "stock":
            return False
        for name in self._names.all_for(kind_of(record), fact):
            if fact.startswith("slots."):
                name = name.removeprefix(PRIVATE)
                if name in self._headers:
                    return not self._is_continuation(record)
            if name in self._places and name not in self._guessed and self._speaks(record, name):
                return True
        return False

    def _speaks(self, record: Product | Variant, name: str) -> bool:
        column, (own, of_product) = self._sheet.columns[name], self._blanks[record.id]
        if name not in (of_product if column.of == "product" else own):
            return True
        if (self.rows[record.id], name) in self._cleared:
            return True
        is_ruined = (self.rows[record.id], name) in self._ruined
        return not (column.blank_is_silent or is_ruined or self._is_continuation(record))

    def _is_continuation(self, record: Product | Variant) -> bool:
        """A product's later rows leave its columns empty, and the first may not be in the file."""
        return (
            isinstance(record, Product)
            and "name" in self._places
            and "name" in self._blanks[record.id][0]
        )
