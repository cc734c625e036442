"""A table's cells as typed rows, with every bad cell found in one pass."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from core.errors import Invalid, Malformed, Problem
from dialects.kit.files.sheets import numbers
from dialects.kit.files.sheets.columns import Column, Ruined
from dialects.kit.files.sheets.table import Cell, Table, header_key
from dialects.kit.payloads.jsontext import text_fault

UNNAMED_COLUMN = "column "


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
        decimal_mark: str | None,
        fit: bool = False,
    ) -> None:
        self._fit = fit
        self._table, self._columns, self._given_mark = table, columns, decimal_mark
        self.places = _places(table.header, columns)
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
        width, taken = len(self._table.header), set(self.places.values())
        unread = [place for place in range(width) if place not in taken]
        for (number, cells), *values in zip(self._table.rows, *columns.values(), strict=True):
            row = ReadRow(number, dict(zip(columns, values, strict=True)), {}, {}, [])
            for name in with_odd:
                if type(odd := row.values[name]) is _Odd:
                    self._note(row, name, odd)
            if unread or len(cells) > width:
                for place in (*unread, *range(width, len(cells))):
                    self._keep(row, place, _text(_at(cells, place)))
            yield row

    def _column(self, name: str) -> list[Any]:
        column, cells = self._columns[name], self._cells[self.places[name]][1:]
        if self._table.delimiter is None:  # A workbook's cells can be equal and yet differ in kind.
            return [self._read(column, cell) for cell in cells]
        values = {cell: self._read(column, cell) for cell in set(cells)}
        return [*map(values.__getitem__, cells)]

    def _read(self, column: Column, cell: Cell) -> Any:
        try:
            value = self._value(column, cell)
        except ValueError as error:
            is_ruined_code = isinstance(error, Ruined) and column.code
            if is_ruined_code and self._fit:
                return _Odd(None, ruined=str(cell))
            advice = ", or let --fit drop it" if is_ruined_code else ""
            problem = f"{str(cell)[:60]!r}: {error}{advice}"
            return _Odd("?" if column.kind is str else None, problem=problem)
        text = _text(cell)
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

    def _keep(self, row: ReadRow, place: int, text: str) -> None:
        """A cell of a column that is not read."""
        header = self._table.header
        if not text:
            return
        if place >= len(header):
            message = "is beyond the last column; an unquoted delimiter may have shifted it"
            self.complain(row.number, str(place + 1), f"{text[:60]!r} {message}")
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

    def _value(self, column: Column, cell: Cell) -> Any:
        if column.numeric and type(cell) is str and cell:
            ways = numbers.readings(numbers.digits_of(cell, column.money))
            cell = self._chosen(ways, column.money) if ways else cell
        return column.read(cell)

    def _chosen(self, ways: dict[str, Decimal], money: bool) -> Decimal:
        """Prices settle prices, and measures measures. Failing that, each settles the other."""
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
        raise ValueError(f"it could be {low} or {high}; --decimal-mark settles it")

    def numbers(self, money: bool) -> Iterator[tuple[int, str, str]]:
        """The row, header and text of each price, or of each measure."""
        for name, place in self.places.items():
            if self._columns[name].numeric and self._columns[name].money == money:
                for number, cells in self._table.rows:
                    if isinstance(cell := _at(cells, place), str):
                        yield number, self.headers[name], cell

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
            numbers.digits_of(text, money) for text in self.distinct_numbers(money)
        )


def _text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:f}"


def _at(cells: Sequence[Cell], place: int) -> Cell:
    return cells[place] if place < len(cells) else ""


def _places(header: Sequence[str], columns: Mapping[str, Column]) -> dict[str, int]:
    names = {
        header_key(text): name for name, column in columns.items() for text in column.spellings
    }
    places: dict[str, int] = {}
    for place, text in enumerate(header):
        if (name := names.get(header_key(text))) and places.setdefault(name, place) != place:
            raise Malformed(f"the columns {header[places[name]]!r} and {text!r} mean the same")
    return places
