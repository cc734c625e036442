"""The cells of an .xlsx file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from core.errors import Malformed, Unparsable
from dialects.kit.files.sheets.cells import Broken, Cell, Converted, Date
from dialects.kit.files.sheets.number_formats import formatted

_MOST_DIGITS = 15
MOST_MEBIBYTES = 128
MOST_CELLS = 3_000_000
"""In the rectangles that hold each sheet's filled cells. Empty cells beyond those cost nothing."""

_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
"""A spreadsheet escapes only control characters, and the "_" of what would look like an escape."""
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})")
_FILLED_CELL = re.compile(
    rb"<(?:\w+:)?c\b(?:[^>]{0,200}?\sr=[\"']([A-Z]{1,3})([0-9]{1,7})[\"'])?[^>]{0,200}(?<!/)>\s*<(?!/)"
)


class Rows(list[list[Cell]]):
    def __init__(self, name: str, rows: Iterable[list[Cell]]) -> None:
        super().__init__(rows)
        self.name = name


def worksheets(data: bytes) -> list[Rows]:
    """The visible ones."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.filelist) > MOST_MEBIBYTES * 2**20:
            raise Malformed(
                f"the workbook unpacks to more than {MOST_MEBIBYTES} MiB; save it as CSV"
            )
        with warnings.catch_warnings(action="ignore"):
            shown, typed = (_sheets(data, archive, results) for results in (True, False))
            return [
                _unmerged(
                    Rows(
                        name,
                        ([*map(_cell, *both)] for both in zip(rows, typed[name][0], strict=True)),
                    ),
                    xml,
                )
                for name, (rows, xml) in shown.items()
            ]
    except Malformed:
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise Unparsable(f"the file is not a readable .xlsx workbook: {error}") from None


def _sheets(
    data: bytes, archive: zipfile.ZipFile, results: bool
) -> dict[str, tuple[Iterable[Any], bytes]]:
    """Each with its rows, and its XML."""
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    parts = [archive.read(sheet._worksheet_path) for sheet in visible]
    sizes = [*map(_size, parts)]
    if sum(cells for *_, cells in sizes) > MOST_CELLS:
        raise Malformed(f"the workbook spans more than {MOST_CELLS:,} cells; save it as CSV")
    for sheet in visible:
        sheet.reset_dimensions()
    return {
        sheet.title: (sheet.iter_rows(max_row=height, max_col=width) if cells else (), xml)
        for sheet, xml, (height, width, cells) in zip(visible, parts, sizes, strict=True)
    }


def _unmerged(rows: Rows, xml: bytes) -> Rows:
    """A cell that is merged over several rows holds for each of them."""
    left = MOST_CELLS
    for letters, top, bottom in _MERGED.findall(xml):
        column, first = column_index_from_string(letters.decode()) - 1, int(top) - 1
        if first < len(rows) and column < len(rows[first]) and left > 0:
            for row in (below := rows[first + 1 : int(bottom)]):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first][column]
            left -= len(below)
    return rows


def _size(xml: bytes) -> tuple[int | None, int | None, int]:
    """The rows, columns and cells up to the last filled ones. Cells need not say where they are."""
    places = _FILLED_CELL.findall(xml)
    columns = {column for column, _ in places}
    if b"" in columns or not places:
        return None, None, len(places)
    width = max(column_index_from_string(column.decode()) for column in columns)
    height = max(int(row) for _, row in places)
    return height, width, height * width


def _cell(shown: Any, typed: Any) -> Cell:
    value = shown.value
    is_uncalculated = value is None and typed.data_type == "f" and shown.data_type == "n"
    if is_uncalculated or (value is not None and shown.data_type == "e"):
        broken = Broken(value or getattr(typed.value, "text", typed.value))
        broken.address = typed.coordinate
        return broken
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return Date(value)
    if type(value) not in (int, float):
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value))
    if abs(value) >= 10**_MOST_DIGITS:
        return Converted(f"{value:.0f}")
    number = Decimal(value if type(value) is int else f"{value:.15g}")
    return formatted(number, shown.number_format or "")
