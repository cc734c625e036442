"""The cells of an .xlsx file."""

import io
import re
import warnings
import zipfile
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from core.errors import Unparsable
from dialects.sheets.cells import Converted, Date

_MOST_DIGITS = 15
_MOST_UNPACKED = 256 * 2**20


def worksheets(data: bytes) -> list[list[list[str | Decimal]]]:
    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist)
            > _MOST_UNPACKED
        ):
            raise ValueError(f"it unpacks to more than {_MOST_UNPACKED // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):
            shown, typed = _sheets(data, results=True), _sheets(data, results=False)
    except Exception as error:  # openpyxl has no error type of its own
        raise Unparsable(f"the file is not a readable .xlsx workbook: {error}") from None
    return [
        [list(map(_cell, *rows)) for rows in zip(*sheets, strict=True)]
        for sheets in zip(shown, typed, strict=True)
    ]


def _sheets(data: bytes, results: bool) -> list[list[Any]]:
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    return [list(sheet.rows) for sheet in book.worksheets if sheet.sheet_state == "visible"]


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
