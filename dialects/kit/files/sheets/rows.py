"""A table's cells as typed rows, with every bad cell found in one pass."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from core.errors import Invalid, Problem
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets import numbers
from dialects.kit.files.sheets.cells import Broken, Formatted, text_of
from dialects.kit.files.sheets.columns import Column, Ruined, broken
from dialects.kit.files.sheets.layout import UNNAMED_COLUMN
from dialects.kit.files.sheets.table import Cell, Table
from dialects.kit.files.sheets.vocabulary import unit_in
from dialects.kit.files.units import converted, split_unit, unit_named
from dialects.kit.payloads.jsontext import text_fault


class ReadRow(NamedTuple):
    """`values` and `typed` are by attribute, and `others` by the header of a column that has none.

    `typed` has the cells whose value does not tell how they were written, such as "-" for none.
    `ruined` are the codes that were left out.
    """

    number: int
    values: dict[str, Any]
    typed: dict[str, str]
    others: dict[str, str]
    ruined: list[tuple[str, str]]


class _Odd(NamedTuple):
    """A cell of which there is more to tell than its value."""

    value: Any
    typed: str | None = None
    ruined: str | None = None
    problem: str | None = None


class RowReader:
    """`headers` has the file's own header for each attribute that it has a column for."""

    def __init__(
        self,
        table: Table,
        columns: Mapping[str, Column],
        places: Mapping[str, int],
        kept: Sequence[int],
        scope: Scope,
    ) -> None:
        """`kept` are the places of the other columns whose cells are wanted."""
        self._fit, self._kept, decimal_mark = scope.fit, kept, scope.decimal_mark
        self._table, self._columns, self._given_mark = table, columns, decimal_mark
        self.places = places
        self.headers = {name: table.header[place] for name, place in self.places.items()}
        upright = zip_longest(table.header, *(cells for _, cells in table.rows), fillvalue="")
        self._cells = [*islice(upright, len(table.header))]
        """By column, each under its header."""
        self._marks = {money: self._proven_marks(money) for money in (True, False)}
        self._problems: list[tuple[int, Problem]] = []

    def rows(self) -> Iterator[ReadRow]:
        """Read column by column, as most of a column's cells repeat an earlier one."""
        columns = {name: self._column(name) for name in self.places}
        with_odd = [name for name, values in columns.items() if _Odd in {*map(type, values)}]
        width, unread = len(self._table.header), self._kept
        for (number, cells), *values in zip(self._table.rows, *columns.values(), strict=True):
            row = ReadRow(number, dict(zip(columns, values, strict=True)), {}, {}, [])
            for name in with_odd:
                if type(odd := row.values[name]) is _Odd:
                    self._note(row, name, odd)
            if unread or len(cells) > width:
                for place in (*unread, *range(width, len(cells))):
                    self._keep(row, place, _at(cells, place))
            yield row

    def _column(self, name: str) -> list[Any]:
        column, cells = self._columns[name], self._cells[self.places[name]][1:]
        read = partial(self._read, column, unit_in(self.headers[name]) if column.unit else None)
        if self._table.delimiter is None:  # A workbook's cells can be equal and yet differ in kind.
            return [*map(read, cells)]
        values = {cell: read(cell) for cell in set(cells)}
        return [*map(values.__getitem__, cells)]

    def _read(self, column: Column, unit: str | None, cell: Cell) -> Any:
        try:
            value = self._value(column, unit, cell)
        except ValueError as error:
            is_ruined_code = isinstance(error, Ruined) and column.code
            if is_ruined_code and self._fit:
                return _Odd(None, ruined=str(cell))
            advice = ", or let --fit drop it" if is_ruined_code else ""
            problem = f"{str(cell)[:60]!r}: {error}{advice}"
            return _Odd("?" if column.kind is str else None, problem=problem)
        text = text_of(cell) or column.blank
        if text and (text.upper() in column.nothing or (column.code and text.startswith("'"))):
            return _Odd(value, typed=text)
        return value

    def _note(self, row: ReadRow, name: str, odd: _Odd) -> None:
        row.values[name] = odd.value
        if odd.typed:
            row.typed[name] = odd.typed
        if odd.ruined:
            row.ruined.append((name, odd.ruined))
        if odd.problem:
            self.complain(row.number, self.headers[name], odd.problem)

    def _keep(self, row: ReadRow, place: int, cell: Cell) -> None:
        """A cell of a column that is not read."""
        header, text = self._table.header, text_of(cell)
        if not text:
            return
        if place >= len(header):
            message = "is beyond the last column; an unquoted delimiter may have shifted it"
            self.complain(row.number, str(place + 1), f"{text[:60]!r} {message}")
        elif isinstance(cell, Broken):
            self.complain(row.number, header[place], str(broken(cell)))
        elif fault := text_fault(header[place] + text):
            self.complain(row.number, str(place + 1), Problem(("it",), fault).worded())
        elif not header[place] or header[place] in row.others:
            row.others[f"{UNNAMED_COLUMN}{place + 1}"] = text
        else:
            row.others[header[place]] = text

    def complain(self, row: int, column: str, message: str) -> None:
        problem = Problem((row, column), message=f"row {row}, column {column}: {message}")
        self._problems.append((row, problem))

    def raise_problems(self) -> None:
        if problems := [problem for _, problem in sorted(self._problems, key=lambda each: each[0])]:
            raise Invalid(problems, "\n".join(problem.worded() for problem in problems))

    def _value(self, column: Column, unit: str | None, cell: Cell) -> Any:
        """`unit` is the header's. A cell's own goes before it."""
        if column.unit and isinstance(cell, Formatted):
            unit = unit_named(cell.label) or unit
        if column.numeric and type(cell) is str and cell:
            text, own = split_unit(cell) if column.unit else (cell, None)
            if ways := numbers.readings(numbers.digits_of(text, column.money)):
                cell, unit = self._chosen(ways, column), own or unit
        value = column.read(cell)
        return converted(value, unit, column.unit) if value and unit and column.unit else value

    def _chosen(self, ways: dict[str, Decimal], column: Column) -> Decimal:
        """Prices settle prices, and measures measures. Failing that, each settles the other."""
        money = column.money
        if len(set(ways.values())) == 1:
            return next(iter(ways.values()))
        if self._given_mark:
            return ways[self._given_mark]
        low, high = sorted(ways.values(), key=abs)
        if len(marks := self._marks[money] or self._marks[not money]) == 1:
            number = ways[next(iter(marks))]
            # A weight's point is too little to go on for a price with three decimals.
            if number == high or not money or self._marks[money]:
                return number
        if column.kind is int and not marks and len(marks := self._marks_of_counts) == 1:
            return ways[next(iter(marks))]
        raise ValueError(f"it could be {low} or {high}; --decimal-mark settles it")

    @cached_property
    def _marks_of_counts(self) -> set[str]:
        counts = (place for name, place in self.places.items() if self._columns[name].kind is int)
        return numbers.marks_of_counts(text_of(c) for p in counts for c in {*self._cells[p][1:]})

    def currency_signs(self) -> Iterator[tuple[int, str, str, str]]:
        """The row, header, text and currency of each price, format or cell that names one."""
        for name, place in self.places.items():
            if self._columns[name].money or name == "currency":
                cells = self._cells[place][1:]
                texts = [
                    c.label
                    if isinstance(c, Formatted)
                    else str(c).upper()
                    if name == "currency"
                    else c
                    for c in cells
                ]
                named = {
                    text: numbers.currency_in(text) for text in {*texts} if isinstance(text, str)
                }
                for (number, _), text in (
                    zip(self._table.rows, texts, strict=True) if any(named.values()) else ()
                ):
                    if isinstance(text, str) and (currency := named[text]):
                        yield number, self.headers[name], text, currency

    def distinct_numbers(self, money: bool) -> set[str]:
        numeric = (
            n for n in self.places if self._columns[n].numeric and self._columns[n].money == money
        )
        cells = {cell for name in numeric for cell in self._cells[self.places[name]][1:]}
        return {cell for cell in cells if isinstance(cell, str)}

    @property
    def decimal_mark(self) -> str:
        """The one to write with."""
        return self._given_mark or max(self._marks[True] or self._marks[False] or ".")

    def _proven_marks(self, money: bool) -> set[str]:
        return numbers.proven_marks(
            numbers.digits_of(text if money else split_unit(text)[0], money)
            for text in self.distinct_numbers(money)
        )


def _at(cells: Sequence[Cell], place: int) -> Cell:
    return cells[place] if place < len(cells) else ""
