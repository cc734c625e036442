"""Changing a sheet as little as possible, so that its spelling and its other columns survive."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from core.errors import Malformed
from core.model import Product
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets.columns import defused
from dialects.kit.files.sheets.numbers import unmistakable
from dialects.kit.files.sheets.parsed import Line, ParsedSheet
from dialects.kit.files.sheets.sheet import Sheet, unique_handles
from dialects.kit.files.sheets.table import Cell, written

Cells = dict[int, str]
"""A row of the file, by the place of each column."""


def patched_sheet(
    sheet: Sheet[Any],
    original: bytes,
    before: Sequence[Product],
    after: Sequence[Product],
    scope: Scope,
) -> bytes:
    """`before` is the original as it was read; it changes only where `after` shows otherwise."""
    parsed = ParsedSheet(sheet, original, scope)
    if parsed.only_updates:
        raise Malformed("an inventory export cannot be the original of --onto")
    patch = _Patch(sheet, parsed, scope)
    known = {p.id: (p, lines) for p, lines in zip(before, parsed.products, strict=True)}
    shown = [sheet.show(product, True, scope)[0] for product in after]
    rows: list[Cells] = []
    for product, new, handle in zip(after, shown, unique_handles(shown), strict=True):
        old, lines = known.get(product.id, (Product(), []))
        if old.by_id.keys() == product.by_id.keys() and old.images == product.images and lines:
            rows += patch.edited(old, product, lines, new)
        else:
            rows += patch.rearranged(old, product, lines, new, handle)
    cells = ([row.get(place, "") for place in range(len(patch.header))] for row in rows)
    return written([patch.header, *cells], parsed.table.delimiter or sheet.delimiter).encode(
        sheet.encoding
    )


class _Patch:
    def __init__(self, sheet: Sheet[Any], parsed: ParsedSheet, scope: Scope) -> None:
        self._sheet, self._scope, self._mark = sheet, scope, parsed.reader.decimal_mark
        self.header, self._places = list(parsed.table.header), dict(parsed.reader.places)
        self._cells = {n: dict(enumerate(map(self._spelled, row))) for n, row in parsed.table.rows}

    def edited(
        self, old: Product, product: Product, lines: Sequence[Line], new: Sequence[Any]
    ) -> Iterator[Cells]:
        [was] = self._sheet.show(old, True, self._scope)
        rows = dict(zip(product.by_id, new, strict=False))
        homes = self._homes(old, lines)
        for index, (variant_id, number) in enumerate(homes.items()):
            self._set(self._cells[number], was[index], rows[variant_id], ("variant",))
        shared = (name for name, column in self._sheet.columns.items() if column.of != "variant")
        changed = [name for name in shared if getattr(new[0], name) != getattr(was[0], name)]
        for line in lines:
            for name in changed:
                if line is lines[0] or getattr(line.row, name) not in (None, ""):
                    self._put(self._cells[line.number], name, getattr(new[0], name))
            yield self._cells[line.number]

    def rearranged(
        self, old: Product, product: Product, lines: Sequence[Line], new: Sequence[Any], handle: str
    ) -> Iterator[Cells]:
        """Each variant keeps its row, and the product's own columns are written afresh."""
        homes = self._homes(old, lines)
        was = dict(zip(old.by_id, self._sheet.show(old, True, self._scope)[0], strict=False))
        spare = iter([line.number for line in lines if line.number not in homes.values()])
        for row, variant_id in zip_longest(new, product.by_id):
            number = next(spare, None) if variant_id is None else homes.get(variant_id)
            cells = self._cells[number] if number else {}
            self._set(cells, was.get(variant_id), row, ("variant",))
            self._set(cells, None, row, ("product", "row"))
            self._put(cells, "handle", handle)
            yield cells

    def _homes(self, product: Product, lines: Sequence[Line]) -> dict[int, int]:
        """The number of each variant's row."""
        numbers = {id(line.row): line.number for line in lines}
        rows = self._sheet.variant_rows([line.row for line in lines]) if lines else []
        return {v.id: numbers[id(row)] for v, row in zip(product.variants, rows, strict=True)}

    def _set(self, cells: Cells, old: Any, new: Any, kinds: Sequence[str]) -> None:
        for name, column in self._sheet.columns.items():
            value = getattr(new, name)
            if column.of in kinds and (old is None or value != getattr(old, name)):
                self._put(cells, name, value)

    def _put(self, cells: Cells, name: str, value: Any) -> None:
        column = self._sheet.columns[name]
        text = column.write(value, self._sheet.edition(self._scope)[1])
        if name not in self._places and text:
            self._places[name] = len(self.header)
            self.header.append(self._sheet.header(name))
        if name in self._places:
            cells[self._places[name]] = text.replace(".", self._mark) if column.numeric else text

    def _spelled(self, cell: Cell) -> str:
        return defused(cell) if isinstance(cell, str) else unmistakable(cell)
