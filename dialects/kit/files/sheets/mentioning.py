"""Which fields a sheet's rows speak of. What they do not speak of, an import leaves alone."""

from collections.abc import Sequence
from typing import Any

from core.model import PRIVATE, Product, Variant
from dialects.kit.files.format import Names, kind_of
from dialects.kit.files.sheets.layout import Layout, first_filled
from dialects.kit.files.sheets.parsed import Line, ParsedSheet


class Sources:
    """`rows` has the number of each record's row, by the record's id."""

    def __init__(self, sheet: Layout[Any], names: Names, parsed: ParsedSheet) -> None:
        self._sheet, self._names, self._parsed = sheet, names, parsed
        self._places, self._headers = parsed.reader.places, {*parsed.table.header}
        self._lines: dict[int, tuple[Sequence[Any], Sequence[Any]]] = {}
        self.rows: dict[int, int] = {}

    def add(self, product: Product, lines: Sequence[Line]) -> None:
        rows = [line.row for line in lines]
        numbers = {id(line.row): line.number for line in lines}
        self._lines[product.id], self.rows[product.id] = (rows, rows), lines[0].number
        for variant, row in zip(product.variants, self._sheet.variant_rows(rows), strict=True):
            self._lines[variant.id], self.rows[variant.id] = ([row], rows), numbers[id(row)]

    def mentions(self, record: Product | Variant, fact: str) -> bool:
        if self._parsed.only_updates and fact != "stock":
            return False
        for name in self._names.all_for(kind_of(record), fact):
            if fact.startswith("slots."):
                name = name.removeprefix(PRIVATE)
                if name in self._headers:
                    return not self._is_continuation(record)
            if name in self._places and self._speaks(record, name):
                return True
        return False

    def _speaks(self, record: Product | Variant, name: str) -> bool:
        column, (own, of_product) = self._sheet.columns[name], self._lines[record.id]
        if first_filled(of_product if column.of == "product" else own, name) not in (None, ""):
            return True
        is_ruined = (self.rows[record.id], name) in self._parsed.ruined
        return not (column.blank_is_silent or is_ruined or self._is_continuation(record))

    def _is_continuation(self, record: Product | Variant) -> bool:
        """A product's later rows leave its columns empty, and the first may not be in the file."""
        return (
            isinstance(record, Product)
            and "name" in self._places
            and not first_filled(self._lines[record.id][0], "name")
        )
