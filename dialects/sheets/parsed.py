"""A file of a sheet format: its rows by product, and what is lost in reading them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from core.errors import Malformed
from dialects.format import Loss, Scope
from dialects.sheets import numbers
from dialects.sheets.rows import RowReader
from dialects.sheets.table import Cell, header_key, read_table

if TYPE_CHECKING:
    from dialects.sheets.sheet import Sheet

OPTIONS = ("option1", "option2", "option3")


class Line(NamedTuple):
    number: int
    row: Any


def first_filled(rows: Sequence[Any], attribute: str) -> Any:
    values = [getattr(row, attribute) for row in rows]
    return next((value for value in values if value not in (None, "")), values[0] if rows else None)


class ParsedSheet:
    """A row without a handle is a product of its own if it has a name, and else goes on."""

    def __init__(self, sheet: "Sheet[Any]", data: bytes, scope: Scope) -> None:
        self._sheet, self.table = sheet, read_table(data, sheet.known_headers)
        self.reader = reader = RowReader(self.table, sheet.columns, scope.decimal_mark)
        if not reader.headers.keys() & {"handle", "name"}:
            wanted = " or ".join(repr(sheet.header(name)) for name in ("handle", "name"))
            raise Malformed(f"the sheet needs the column {wanted}")
        self.losses: list[Loss] = []
        self.currency = self._currency(scope.settings.currency)
        groups: dict[object, list[Line]] = {}
        key: object = None
        for number, values, others in reader.rows():
            if values.get("handle") or values.get("name") or not values.get("value1") or not groups:
                key = values.get("handle") or number
            line = Line(number, sheet.row(**values))
            groups.setdefault(key, []).append(line)
            self.losses += self._left_out(line, others)
        self.products = list(groups.values())
        for lines in self.products:
            self._check_name(lines)
            self.losses += self._contradictions(lines)
        reader.raise_problems()

    def _check_name(self, lines: Sequence[Line]) -> None:
        headers, rows = self.reader.headers, [line.row for line in lines]
        if not first_filled(rows, "name") and ("name" in headers or not rows[0].handle):
            column = headers.get("name") or headers["handle"]
            self.reader.complain(lines[0].number, column, "a product's first row must have one")

    def _currency(self, known: str | None) -> str | None:
        """The one that is known, or else that the prices' own signs name. No cell may differ."""
        for number, header, cell in self.reader.numbers(money=True):
            named = numbers.currency_in(cell)
            if named not in (None, known := known or named):
                message = f"{cell!r} is in {named}, but the sheet is read as {known}"
                self.reader.complain(number, header, message)
        return known

    def _left_out(self, line: Line, others: Mapping[str, Cell]) -> Iterator[Loss]:
        sheet, record = self._sheet, f"row {line.number}"
        for header, cell in others.items():
            if header_key(cell) not in sheet.known_headers.get(header_key(header), ()):
                reason = "the column has no place in the catalog"
                yield Loss(record, header, "dropped", str(cell).strip(), reason)
        for name, *rest in sheet.reading_losses(line.row):
            yield Loss(record, self.reader.headers.get(name) or sheet.header(name), *rest)

    def _contradictions(self, lines: Sequence[Line]) -> Iterator[Loss]:
        for name, header in self.reader.headers.items():
            if self._sheet.columns[name].of == "product" or name in OPTIONS:
                first = first_filled([line.row for line in lines], name)
                for number, row in lines:
                    if (value := getattr(row, name)) not in (None, "", first):
                        reason = "an earlier row of the product says otherwise"
                        yield Loss(f"row {number}", header, "dropped", value, reason)
