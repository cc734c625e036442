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
from openpyxl.utils.escape import unescape

from core.errors import Malformed, Unparsable
from dialects.kit.files.sheets.cells import Converted, Date

_MOST_DIGITS = 15
MOST_MEBIBYTES = 128
MOST_CELLS = 3_000_000
"""In the rectangles that hold each sheet's filled cells. Empty cells beyond those cost nothing."""

_FILLED_CELL = re.compile(
    rb"<(?:\w+:)?c\b(?:[^>]{0,200}?\sr=[\"']([A-Z]{1,3})([0-9]{1,7})[\"'])?[^>]{0,200}(?<!/)>\s*<(?!/)"
)


def worksheets(data: bytes) -> list[list[list[str | Decimal]]]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.filelist) > MOST_MEBIBYTES * 2**20:
            raise Malformed(
                f"the workbook unpacks to more than {MOST_MEBIBYTES} MiB; save it as CSV"
            )
        with warnings.catch_warnings(action="ignore"):
            shown, typed = (_sheets(data, archive, results) for results in (True, False))
            return [
                [list(map(_cell, *rows)) for rows in zip(*sheets, strict=True)]
                for sheets in zip(shown, typed, strict=True)
            ]
    except Malformed:
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise Unparsable(f"the file is not a readable .xlsx workbook: {error}") from None


def _sheets(data: bytes, archive: zipfile.ZipFile, results: bool) -> list[Iterable[Any]]:
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sizes = [_size(archive.read(sheet._worksheet_path)) for sheet in visible]
    if sum(cells for *_, cells in sizes) > MOST_CELLS:
        raise Malformed(f"the workbook spans more than {MOST_CELLS:,} cells; save it as CSV")
    for sheet in visible:
        sheet.reset_dimensions()
    return [
        sheet.iter_rows(max_row=height, max_col=width) if cells else ()
        for sheet, (height, width, cells) in zip(visible, sizes, strict=True)
    ]


def _size(xml: bytes) -> tuple[int | None, int | None, int]:
    """The rows, columns and cells up to the last filled ones. Cells need not say where they are."""
    places = _FILLED_CELL.findall(xml)
    columns = {column for column, _ in places}
    if b"" in columns or not places:
        return None, None, len(places)
    width = max(column_index_from_string(column.decode()) for column in columns)
    height = max(int(row) for _, row in places)
    return height, width, height * width


def _cell(shown: Any, typed: Any) -> str | Decimal:
    value = shown.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return str(typed.value) if typed.data_type == "f" and shown.data_type == "n" else ""
    if isinstance(value, date | time | timedelta):
        return Date(value)
    if type(value) not in (int, float):
        return unescape(str(value))
    if abs(value) >= 10**_MOST_DIGITS:
        return Converted(f"{value:.0f}")
    if value == int(value) and re.fullmatch("0{2,}", shown.number_format or ""):
        return str(int(value)).zfill(len(shown.number_format))
    return Decimal(value if type(value) is int else f"{value:.15g}")
