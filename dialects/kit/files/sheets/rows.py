"""A table's cells as typed rows, with every bad cell found in one pass."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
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
        self._marks = {money: self._proven_marks(money) for money in (True, False)}
        self._problems: list[tuple[int, Problem]] = []

    def rows(self) -> Iterator[ReadRow]:
        header, taken = self._table.header, set(self.places.values())
        for number, cells in self._table.rows:
            row = ReadRow(number, {}, {}, {}, [])
            for name, place in self.places.items():
                self._read(row, name, _at(cells, place))
            for place, cell in enumerate(cells):
                if place in taken or not (text := _text(cell)):
                    continue
                if place >= len(header):
                    message = "is beyond the last column; an unquoted delimiter may have shifted it"
                    self.complain(number, str(place + 1), f"{text[:60]!r} {message}")
                elif fault := text_fault(header[place] + text):
                    self.complain(number, str(place + 1), Problem(("it",), fault).worded())
                elif not header[place] or header[place] in row.others:
                    row.others[f"{UNNAMED_COLUMN}{place + 1}"] = text
                else:
                    row.others[header[place]] = text
            yield row

    def _read(self, row: ReadRow, name: str, cell: Cell) -> None:
        column = self._columns[name]
        try:
            row.values[name] = self._value(column, cell)
        except ValueError as error:
            is_ruined_code = isinstance(error, Ruined) and column.code
            if is_ruined_code and self._fit:
                row.ruined.append((name, str(cell)))
                return
            if column.kind is str:
                row.values[name] = "?"
            advice = ", or let --fit drop it" if is_ruined_code else ""
            self.complain(row.number, self.headers[name], f"{str(cell)[:60]!r}: {error}{advice}")
            return
        if cell and (column.code or column.nothing):
            text = _text(cell)
            if text.upper() in column.nothing or (column.code and text.startswith("'")):
                row.typed[name] = text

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

    @property
    def decimal_mark(self) -> str:
        """The one to write with."""
        return self._given_mark or max(self._marks[True] or self._marks[False] or ".")

    def _proven_marks(self, money: bool) -> set[str]:
        return numbers.proven_marks(
            numbers.digits_of(text, money) for *_, text in self.numbers(money)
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
