"""A table's cells as typed rows, with every bad cell found in one pass."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from core.errors import Invalid, Malformed, Problem
from dialects.sheets import numbers
from dialects.sheets.columns import Column
from dialects.sheets.table import Cell, Table, header_key


class RowReader:
    """`headers` has the file's own header for each attribute that it has a column for."""

    def __init__(
        self, table: Table, columns: Mapping[str, Column], decimal_mark: str | None
    ) -> None:
        self._table, self._columns, self._given_mark = table, columns, decimal_mark
        self.places = _places(table.header, columns)
        self.headers = {name: table.header[place] for name, place in self.places.items()}
        self._marks = {money: self._proven_marks(money) for money in (True, False)}
        self._problems: list[tuple[int, Problem]] = []

    def rows(self) -> Iterator[tuple[int, dict[str, Any], dict[str, Cell]]]:
        """Each row's number, its values by attribute, and its other filled cells by header."""
        header, taken = self._table.header, set(self.places.values())
        for number, cells in self._table.rows:
            values, others = {}, {}
            for name, place in self.places.items():
                cell = _at(cells, place)
                try:
                    values[name] = self._value(self._columns[name], cell)
                except ValueError as error:
                    if self._columns[name].kind is str:
                        values[name] = "?"
                    self.complain(number, header[place], f"{str(cell)[:60]!r}: {error}")
            for place, cell in enumerate(cells):
                if place in taken or not str(cell).strip():
                    continue
                if place < len(header):
                    others[header[place] or f"column {place + 1}"] = cell
                else:
                    message = "is beyond the last column; an unquoted delimiter may have shifted it"
                    self.complain(number, str(place + 1), f"{str(cell)[:60]!r} {message}")
            yield number, values, others

    def complain(self, row: int, column: str, message: str) -> None:
        problem = Problem((row, column), message=f"row {row}, column {column}: {message}")
        self._problems.append((row, problem))

    def raise_problems(self) -> None:
        if problems := [problem for _, problem in sorted(self._problems, key=lambda each: each[0])]:
            raise Invalid(problems, "\n".join(problem.worded() for problem in problems))

    def _value(self, column: Column, cell: Cell) -> Any:
        if column.numeric and isinstance(cell, str) and cell:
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


def _at(cells: Sequence[Cell], place: int) -> Cell:
    return cells[place] if place < len(cells) else ""


def _places(header: Sequence[str], columns: Mapping[str, Column]) -> dict[str, int]:
    names = {header_key(text): name for name, column in columns.items() for text in column.headers}
    places: dict[str, int] = {}
    for place, text in enumerate(header):
        if (name := names.get(header_key(text))) and places.setdefault(name, place) != place:
            raise Malformed(f"the columns {header[places[name]]!r} and {text!r} mean the same")
    return places
