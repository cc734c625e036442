"""A table as people save it: any encoding and delimiter, or a workbook, maybe under a title."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from core.errors import Malformed, Unparsable
from core.text import likeness
from dialects.kit.files.sheets.cells import Cell
from dialects.kit.files.sheets.signatures import ZIP, refuse_by_signature
from dialects.kit.files.textfiles import as_text

__all__ = [
    "Cell",
    "Table",
    "first_rows",
    "header_key",
    "header_keys",
    "known_headers",
    "likeness",
    "read_table",
    "written",
]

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


@lru_cache(maxsize=4096, typed=True)
def header_key(header: Cell) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", str(header)).casefold())


def read_table(data: bytes, known: Collection[str]) -> Table:
    """The header is the row with most of the `known` keys, in whichever reading has most."""
    found, above, read, delimiter = _best_reading(data, known)
    rows = read()
    _readings.cache_clear()
    if not found:
        raise Malformed("no row of the file has a known column header")
    header = next(islice(rows, above, None))
    shared: dict[Cell, Cell] = {}  # A text that many cells have is held once.
    filled: list[tuple[int, Sequence[Cell]]] = [
        (number, tuple(map(shared.setdefault, row, row)) if delimiter else row)
        for number, row in enumerate(rows, above + 2)
        if row != header and any(map(str.strip, map(str, row)))
    ]
    return Table([" ".join(str(name).split()) for name in header], filled, delimiter)


def known_headers(data: bytes, known: Collection[str]) -> int:
    return _best_reading(data, known).known_headers


def header_keys(data: bytes, known: Collection[str]) -> set[str]:
    """Those of the row that `read_table` would take as the header."""
    reading = _best_reading(data, known)
    header = next(islice(reading.rows(), reading.rows_above, None), ())
    return {header_key(cell) for cell in header} - {""}


def first_rows(data: bytes) -> Iterator[list[Sequence[Cell]]]:
    """The start of the table, in each way that the file can be read."""
    for reading in _readings(data):
        rows: list[Sequence[Cell]] = []
        with suppress(Unparsable):
            for row in islice(reading.rows(), _ROWS_ABOVE_HEADER):
                rows.append(row)
        yield rows


def written(rows: Iterable[Sequence[str]], delimiter: str) -> str:
    """Quotes more than the csv module would: for a reader that takes another delimiter, too."""

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in rows)


@lru_cache(maxsize=1)
def _readings(data: bytes) -> list[_Reading]:
    """Remembered, because detection asks once for each format, and a workbook is slow to open."""
    refuse_by_signature(data)
    if data.startswith(ZIP):
        from dialects.kit.files.sheets.workbook import worksheets

        return [_Reading(rows=partial(iter, sheet)) for sheet in worksheets(data)]
    text = _with_plain_line_ends(as_text(data)).encode()
    return [
        _Reading(0, 0, partial(_delimited, _without_padding(text, each), each), each)
        for each in _DELIMITERS
    ]


def _best_reading(data: bytes, known: Collection[str]) -> _Reading:
    best = _Reading()
    for reading, rows in zip(_readings(data), first_rows(data), strict=True):
        for above, row in enumerate(rows):
            if (found := sum(header_key(cell) in known for cell in row)) > best.known_headers:
                best = reading._replace(known_headers=found, rows_above=above)
    return best


def _with_plain_line_ends(text: str) -> str:
    """Where every line end was converted, so were those inside cells."""
    if text.count("\n") != text.count("\r\n"):
        return text
    return text.replace("\r\n" if "\n" in text else "\r", "\n")


def _without_padding(text: bytes, delimiter: str) -> bytes:
    """Takes out the spaces after a closing quote, with which people align columns."""
    mark = re.escape(delimiter)
    if not re.search(rf'" +(?:{mark}|[\r\n]|$)'.encode(), text):
        return text
    quoted_cell = rf'((?:^|(?<=[{mark}\r\n])) *"[^"]*+(?:""[^"]*+)*+") *'
    return re.sub(quoted_cell.encode(), rb"\1", text)


def _delimited(text: bytes, delimiter: str) -> Iterator[Sequence[Cell]]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")
    number, width, last = 0, 0, 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            number, width, last = number + 1, last, len(row)
            yield row
    except csv.Error as error:
        raise Unparsable(f"row {number + 1} has a stray or unclosed quote: {error}") from None
    if last < width and not text.endswith(b"\n"):
        raise Unparsable(f"the file ends in the middle of row {number}")
