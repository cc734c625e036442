"""A file of a sheet format: its rows by product, and what is lost in reading them."""

import dataclasses
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from msgspec.structs import replace

from core.errors import Invalid, Malformed, Problem
from core.model import PRIVATE
from dialects.kit.files.headers import OPTION, places_of
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets.keeping import respelled
from dialects.kit.files.sheets.layout import OPTIONS, UNNAMED_COLUMN, VALUES, Layout, first_filled
from dialects.kit.files.sheets.rows import ReadRow, RowReader
from dialects.kit.files.sheets.sections import headings_and_sums
from dialects.kit.files.sheets.strangers import refuse_strangers
from dialects.kit.files.sheets.table import Table, header_key, read_table
from dialects.kit.files.sheets.vocabulary import currency_named

_MOST_NAMED = 12
_NEEDS_A_NAME = "a product's first row must have one"


def table_for(sheet: Layout[Any], data: bytes, chosen: Collection[str]) -> Table:
    """The headers that a person has `chosen` help to find the row that they are in."""
    if not sheet.has_free_headers:
        refuse_strangers(data, getattr(sheet, "name", ""))
    keys = {*map(header_key, chosen)} - {""}
    return read_table(
        data, lambda cell: sheet.knows(cell) or header_key(cell) in keys, not sheet.has_free_headers
    )


class Line(NamedTuple):
    number: int
    row: Any


class ParsedSheet:
    """A row without a handle is a product of its own, unless it has just further option values.

    `needs_catalog` is set if a product has no name, so that its rows can only update one.
    """

    def __init__(self, sheet: Layout[Any], data: bytes, scope: Scope) -> None:
        self._sheet, table = sheet, table_for(sheet, data, scope.columns)
        read, self.losses = sheet.converted(table)
        self.only_updates = read is not table
        if self.only_updates and scope.columns:
            raise Malformed("an inventory export's columns cannot be given other meanings")
        self.headers = sheet.headers_of(read, scope.columns)
        places = places_of(self.headers, VALUES)
        sheet.check_headers(self.headers, places)
        numeric = [place for name, place in places.items() if sheet.columns[name].numeric]
        skipped = set() if "handle" in places else headings_and_sums(read, places, numeric)
        self.table = dataclasses.replace(
            read, rows=[row for row in read.rows if row[0] not in skipped]
        )
        self.headers = [
            replace(header, samples=self.table.samples(place))
            for place, header in enumerate(self.headers)
        ]
        self.notes = list(self._notes(table, sorted(skipped)))
        self.losses += [*self._left_out(table), *sheet.assumptions(self.table, places)]
        kept = [p for p, h in enumerate(self.headers) if not (h.field or sheet.has_free_headers)]
        self.reader = reader = RowReader(self.table, sheet.columns, places, kept, scope)
        self._options = {
            option: (value, self.headers[places[value]].text)
            for option, value in zip(OPTIONS, VALUES, strict=True)
            if value in places and self.headers[places[value]].field == OPTION
        }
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
        self.cleared: set[tuple[int, str]] = set()
        groups: dict[object, list[Line]] = {}
        key: object = None
        for row in reader.rows():
            values = row.values
            has_values = values.get("value1") or values.get("value2") or values.get("value3")
            goes_on = has_values and groups and not self.needs_catalog
            if values.get("handle") or values.get("name") or not goes_on:
                key = sheet.product_key(values) or row.number
            groups.setdefault(key, []).append(self._line(row))
        self.products = [self._tidied(lines) for lines in groups.values()]
        self._check_names()
        reader.raise_problems()

    def _notes(self, table: Table, skipped: Sequence[int]) -> Iterator[str]:
        if table.other_worksheets:
            others = ", ".join(map(repr, table.other_worksheets))
            yield f"The sheet {table.worksheet!r} was read, and not {others}; --sheet chooses."
        if skipped:
            rows = ", ".join(map(str, skipped[:_MOST_NAMED])) + ", ..." * (
                len(skipped) > _MOST_NAMED
            )
            count = (
                f"{len(skipped)} rows that only head" if skipped[1:] else "1 row that only heads"
            )
            yield f"Skipped {count} a section or {'sum' if skipped[1:] else 'sums'} it: {rows}."

    def _left_out(self, table: Table) -> Iterator[Loss]:
        reason = "this sheet of the workbook looks like products too; --sheet chooses one"
        for name in (name for name, has_products in table.other_worksheets.items() if has_products):
            yield Loss("document", name, "dropped", None, reason)
        if self._sheet.has_free_headers:
            yield from (header.loss() for header in self.headers if header.is_unknown)

    def _line(self, read: ReadRow) -> Line:
        sheet, record = self._sheet, f"row {read.number}"
        kept: dict[str, Any] = {**self.table.kept.get(read.number, {})}
        for option, (value, header) in self._options.items():
            read.values[option] = header if read.values[value] else None
        for header, text in read.others.items():
            if header.startswith((UNNAMED_COLUMN, PRIVATE)):
                reason = "the column has no header that it could be kept under"
                self.losses.append(Loss(record, header, "dropped", text, reason))
            else:
                is_usual = header_key(text) in sheet.known_headers.get(header_key(header), ())
                kept[PRIVATE * is_usual + header] = text
        for name, text in read.typed.items():
            kept |= respelled(name, sheet.written(name, read.values[name]), text)
            if text.upper() in sheet.columns[name].clearing:
                self.cleared.add((read.number, name))
        for name, text in read.ruined:
            self.ruined.add((read.number, name))
            reason = "a spreadsheet has ruined this code, so it is left out"
            self.losses.append(Loss(record, self.reader.headers[name], "fitted", text, reason))
        return Line(read.number, sheet.row(**read.values, kept=kept))

    def _tidied(self, lines: Sequence[Line]) -> list[Line]:
        """Each row with its values as the core means them, and a note of how they were typed."""
        sheet, tidy = self._sheet, []
        self.losses += self._contradictions(lines)
        if any(row.kept for _, row in lines[1:]):
            self.losses += self._homeless(lines)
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

    def _homeless(self, lines: Sequence[Line]) -> Iterator[Loss]:
        """Cells are kept with a product, a variant or an image."""
        variants = {*map(id, self._sheet.variant_rows([row for _, row in lines]))}
        for number, row in lines[1:]:
            if id(row) not in variants and not getattr(row, "images", None):
                for header in (each for each in row.kept if not each.startswith(PRIVATE)):
                    reason = "its row has no variant that it could be kept with"
                    yield Loss(f"row {number}", header, "dropped", row.kept[header], reason)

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
        reader, columns = self.reader, self._sheet.columns
        headers = (header for name, header in reader.headers.items() if columns[name].money)
        above = ((1, each, each, named) for each in headers if (named := currency_named(each)))
        for number, header, text, named in chain(above, reader.currency_signs()):
            if named != (known := known or named):
                message = f"{text!r} is in {named}, but the sheet is read as {known}"
                reader.complain(number, header, message)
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
