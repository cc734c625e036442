"""A file of a sheet format: its rows by product, and what is lost in reading them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from core.errors import Invalid, Malformed, Problem
from core.model import PRIVATE
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets import numbers
from dialects.kit.files.sheets.keeping import respelled
from dialects.kit.files.sheets.layout import OPTIONS, Layout, first_filled
from dialects.kit.files.sheets.rows import UNNAMED_COLUMN, ReadRow, RowReader
from dialects.kit.files.sheets.strangers import refuse_strangers
from dialects.kit.files.sheets.table import header_key, likeness, read_table

__all__ = ["OPTIONS", "Line", "ParsedSheet", "first_filled"]

_NEEDS_A_NAME = "a product's first row must have one"


class Line(NamedTuple):
    number: int
    row: Any


class ParsedSheet:
    """A row without a handle is a product of its own, unless it has just further option values.

    `needs_catalog` is set if a product has no name, so that its rows can only update one.
    """

    def __init__(self, sheet: Layout[Any], data: bytes, scope: Scope) -> None:
        refuse_strangers(data)
        self._sheet, table = sheet, read_table(data, sheet.known_headers)
        self.table, self.losses = sheet.converted(table)
        self.only_updates = self.table is not table
        self.reader = reader = RowReader(self.table, sheet.columns, scope.decimal_mark, scope.fit)
        self.needs_catalog: Invalid | None = None
        if not reader.headers.keys() & {"handle", "name"}:
            wanted = " or ".join(repr(sheet.header(name)) for name in ("handle", "name"))
            self.needs_catalog = Malformed(f"the sheet needs the column {wanted}")
            if "sku" not in reader.headers:
                raise self.needs_catalog
        self.currency = self._currency(scope.settings.currency)
        self._shared = [
            (name, header)
            for name, header in reader.headers.items()
            if sheet.columns[name].of == "product" or name in OPTIONS
        ]
        self.ruined: set[tuple[int, str]] = set()
        groups: dict[object, list[Line]] = {}
        key: object = None
        for read in reader.rows():
            values = read.values
            goes_on = values.get("value1") and groups and not self.needs_catalog
            if values.get("handle") or values.get("name") or not goes_on:
                key = likeness(values.get("handle") or "") or read.number
            groups.setdefault(key, []).append(self._line(read))
        self.products = [self._tidied(lines) for lines in groups.values()]
        self._check_names()
        reader.raise_problems()

    def _line(self, read: ReadRow) -> Line:
        sheet, record = self._sheet, f"row {read.number}"
        kept: dict[str, Any] = {}
        for header, text in read.others.items():
            if header.startswith((UNNAMED_COLUMN, PRIVATE)):
                reason = "the column has no header that it could be kept under"
                self.losses.append(Loss(record, header, "dropped", text, reason))
            else:
                is_usual = header_key(text) in sheet.known_headers.get(header_key(header), ())
                kept[PRIVATE * is_usual + header] = text
        for name, text in read.typed.items():
            kept |= respelled(name, sheet.written(name, read.values[name]), text)
        for name, text in read.ruined:
            self.ruined.add((read.number, name))
            reason = "a spreadsheet has ruined this code, so it is left out"
            self.losses.append(Loss(record, self.reader.headers[name], "fitted", text, reason))
        return Line(read.number, sheet.row(**read.values, kept=kept))

    def _tidied(self, lines: Sequence[Line]) -> list[Line]:
        """Each row with its values as the core means them, and a note of how they were typed."""
        sheet, tidy = self._sheet, []
        self.losses += self._contradictions(lines)
        for (number, row), changes in zip(
            lines, sheet.tidied([row for _, row in lines]), strict=True
        ):
            for name, value in changes.items():
                ours, theirs = (sheet.written(name, each) for each in (value, getattr(row, name)))
                row.kept |= respelled(name, ours, theirs)
            for name, kind, value, reason in sheet.reading_losses(row):
                header = self.reader.headers.get(name) or sheet.header(name)
                self.losses.append(Loss(f"row {number}", header, kind, value, reason))
            tidy.append(Line(number, replace(row, **changes) if changes else row))
        return tidy

    def _check_names(self) -> None:
        headers, nameless = self.reader.headers, []
        column = headers.get("name") or headers.get("handle") or headers["sku"]
        for lines in self.products:
            rows = [line.row for line in lines]
            if first_filled(rows, "name") or ("name" not in headers and rows[0].handle):
                continue
            says_more = self._sheet.filled_variant_rows(rows) and rows[0].handle
            if says_more or first_filled(rows, "sku"):
                nameless.append(f"row {lines[0].number}, column {column}: {_NEEDS_A_NAME}")
            else:
                self.reader.complain(lines[0].number, column, _NEEDS_A_NAME)
        if nameless and not self.needs_catalog:
            problems = [Problem((), message=message) for message in nameless]
            self.needs_catalog = Invalid(problems, "\n".join(nameless))

    def _currency(self, known: str | None) -> str | None:
        """The one that is known, or else that the prices' own signs name. No cell may differ."""
        if not any(map(numbers.currency_in, self.reader.distinct_numbers(money=True))):
            return known
        for number, header, cell in self.reader.numbers(money=True):
            named = numbers.currency_in(cell)
            if named not in (None, known := known or named):
                message = f"{cell!r} is in {named}, but the sheet is read as {known}"
                self.reader.complain(number, header, message)
        return known

    def _contradictions(self, lines: Sequence[Line]) -> Iterator[Loss]:
        for name, header in self._shared if len(lines) > 1 else ():
            values = [getattr(row, name) for _, row in lines]
            if len(said := {*values} - {None, ""}) < 2:
                continue
            first = next(value for value in values if value in said)
            for (number, _), value in zip(lines, values, strict=True):
                if value in said and value != first:
                    reason = "an earlier row of the product says otherwise"
                    if name in self._sheet.gates:
                        self.reader.complain(number, header, reason)
                    yield Loss(f"row {number}", header, "dropped", value, reason)
