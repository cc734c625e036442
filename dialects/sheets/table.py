"""A table as people save it: any encoding and delimiter, or a workbook, maybe under a title."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import NamedTuple

from core.errors import Malformed, Unparsable
from dialects.textfiles import as_text

Cell = str | Decimal
"""Only a workbook's cells can be numbers already."""

_DELIMITERS = ";,\t|"
_ROWS_ABOVE_HEADER = 30
_NEEDS_QUOTES = re.compile(r'^ |[;,\t"\r\n]')

csv.field_size_limit(2**31 - 1)


@dataclass(frozen=True)
class Table:
    """Rows have the numbers that a spreadsheet shows. Empty ones are left out."""

    header: list[str]
    rows: list[tuple[int, Sequence[Cell]]]
    delimiter: str | None


class _Reading(NamedTuple):
    known_headers: int = 0
    rows_above: int = 0
    rows: Callable[[], Iterator[Sequence[Cell]]] = partial(iter, ())
    delimiter: str | None = None


def header_key(header: Cell) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", str(header)).casefold())


def read_table(data: bytes, known: Collection[str]) -> Table:
    """The header is the row with most of the `known` keys, in whichever reading has most."""
    found, above, read, delimiter = _best_reading(data, known)
    rows = read()
    if not found:
        raise Malformed("no row of the file has a known column header")
    header = next(islice(rows, above, None))
    filled = [
        (number, row)
        for number, row in enumerate(rows, above + 2)
        if row != header and any(str(cell).strip() for cell in row)
    ]
    return Table([" ".join(str(name).split()) for name in header], filled, delimiter)


def known_headers(data: bytes, known: Collection[str]) -> int:
    return _best_reading(data, known).known_headers


def written(rows: Iterable[Sequence[str]], delimiter: str) -> str:
    """Quotes more than the csv module would: for a reader that takes another delimiter, too."""

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in rows)


def _best_reading(data: bytes, known: Collection[str]) -> _Reading:
    if data.startswith(b"PK\x03\x04"):
        from dialects.sheets.workbook import worksheets

        readings = [_Reading(rows=partial(iter, sheet)) for sheet in worksheets(data)]
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Malformed("an old .xls or an encrypted workbook cannot be read; save it as .xlsx")
    else:
        text = _with_plain_line_ends(as_text(data))
        readings = [_Reading(0, 0, partial(_delimited, text, each), each) for each in _DELIMITERS]
    best = _Reading()
    for reading in readings:
        with suppress(Unparsable):
            for above, row in enumerate(islice(reading.rows(), _ROWS_ABOVE_HEADER)):
                if (found := sum(header_key(cell) in known for cell in row)) > best.known_headers:
                    best = reading._replace(known_headers=found, rows_above=above)
    return best


def _with_plain_line_ends(text: str) -> str:
    """Where every line end was converted, so were those inside cells."""
    if text.count("\n") != text.count("\r\n"):
        return text
    return text.replace("\r\n" if "\n" in text else "\r", "\n")


def _delimited(text: str, delimiter: str) -> Iterator[Sequence[Cell]]:
    lines = io.StringIO(text, newline="")
    number, width, last = 0, 0, 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            number, width, last = number + 1, last, len(row)
            yield row
    except csv.Error as error:
        raise Unparsable(f"row {number + 1} has a stray or unclosed quote: {error}") from None
    if last < width and not text.endswith("\n"):
        raise Unparsable(f"the file ends in the middle of row {number}")
