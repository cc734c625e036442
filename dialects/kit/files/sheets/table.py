"""A table as people save it: any encoding and delimiter, or a workbook, maybe under a title."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from core.errors import Malformed, Unparsable
from core.text import likeness
from dialects.kit.files.sheets.cells import Cell, text_of
from dialects.kit.files.sheets.signatures import ZIP, refuse_by_signature
from dialects.kit.files.textfiles import as_text

__all__ = [
    "Cell",
    "Table",
    "header_key",
    "header_row",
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
    worksheet: str | None = None
    other_worksheets: Mapping[str, bool] = field(default_factory=dict)
    """Each says whether it looks like a table of products too, and was not ruled out."""
    kept: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """By row: what a converted table has for the format's slot."""

    def filled(self, place: int, most: int | None = None) -> list[str]:
        texts = (text_of(cells[place]) for _, cells in self.rows if place < len(cells))
        return [*islice(filter(None, texts), most)]

    def samples(self, place: int) -> list[str]:
        return [cell[:40] for cell in self.filled(place, 3)]


class Worksheet(bytes):
    """A workbook's bytes, with the name of the one sheet that is to be read."""

    name = ""


Knows = Callable[[Cell], bool] | Collection[str]
"""Tells a format's headers from other cells, or else has their keys."""


class _Reading(NamedTuple):
    known_headers: int = 0
    rows_above: int = 0
    rows: Callable[[], Iterator[Sequence[Cell]]] = partial(iter, ())
    delimiter: str | None = None
    worksheet: str | None = None


@lru_cache(maxsize=4096, typed=True)
def header_key(header: Cell) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", str(header)).casefold())


def read_table(data: bytes, knows: Knows, needs_known: bool = True) -> Table:
    """The header is the row with most known cells, in whichever reading has most."""
    found, above, read, delimiter, worksheet = _best_reading(data, knows)
    others = {
        each.worksheet: not isinstance(data, Worksheet) and _with_header(each, knows)[0][0] > 1
        for each in _all_readings(data)
        if each.worksheet and each.worksheet != worksheet
    }
    rows = read()
    _all_readings.cache_clear()
    if not (found or ((delimiter or worksheet) and not needs_known)):
        raise Malformed("no row of the file has a known column header")
    header = next(islice(rows, above, None))
    shared: dict[Cell, Cell] = {}  # A text that many cells have is held once.
    filled: list[tuple[int, Sequence[Cell]]] = [
        (number, tuple(map(shared.setdefault, row, row)) if delimiter else row)
        for number, row in enumerate(rows, above + 2)
        if row != header and any(map(str.strip, map(str, row)))
    ]
    return Table(
        [" ".join(str(name).split()) for name in header], filled, delimiter, worksheet, others
    )


def known_headers(data: bytes, knows: Knows) -> int:
    return _best_reading(data, knows).known_headers


def header_row(data: bytes, knows: Knows) -> list[Cell]:
    """The filled cells of the row that `read_table` would take as the header."""
    reading = _best_reading(data, knows)
    return [*filter(text_of, next(islice(reading.rows(), reading.rows_above, None), ()))]


def first_rows(data: bytes) -> Iterator[list[Sequence[Cell]]]:
    """The start of the table, in each way that the file can be read."""
    return map(_first_rows, _readings(data))


def _first_rows(reading: _Reading) -> list[Sequence[Cell]]:
    rows: list[Sequence[Cell]] = []
    with suppress(Unparsable):
        for row in islice(reading.rows(), _ROWS_ABOVE_HEADER):
            rows.append(row)
    return rows


def written(rows: Iterable[Sequence[str]], delimiter: str) -> str:
    """Quotes more than the csv module would: for a reader that takes another delimiter, too."""

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in rows)


def _readings(data: bytes) -> list[_Reading]:
    readings = _all_readings(data)
    if not isinstance(data, Worksheet):
        return readings
    if not (names := [each.worksheet for each in readings if each.worksheet]):
        raise Malformed(f"the file is no workbook, so it has no sheet {data.name!r}")
    if chosen := [r for r in readings if likeness(r.worksheet) == likeness(data.name)]:
        return chosen
    raise Malformed(f"the workbook has no sheet {data.name!r}; choose from {', '.join(names)}")


@lru_cache(maxsize=1)
def _all_readings(data: bytes) -> list[_Reading]:
    """Remembered, because detection asks once for each format, and a workbook is slow to open."""
    refuse_by_signature(data)
    if data.startswith(ZIP):
        from dialects.kit.files.sheets.workbook import worksheets

        return [_Reading(0, 0, partial(iter, rows), None, rows.name) for rows in worksheets(data)]
    text = _with_plain_line_ends(as_text(data)).encode()
    return [
        _Reading(0, 0, partial(_delimited, _without_padding(text, each), each), each)
        for each in _DELIMITERS
    ]


def _best_reading(data: bytes, knows: Knows) -> _Reading:
    ranked = (_with_header(reading, knows) for reading in _readings(data))
    return max(ranked, key=itemgetter(0), default=((), _Reading()))[1]


def _with_header(reading: _Reading, knows: Knows) -> tuple[tuple[int, int], _Reading]:
    """With its rank. Where little is known, the header is likelier a wide row than a title."""
    best: tuple[tuple[int, int], _Reading] = (0, 0), _Reading()
    for above, row in enumerate(_first_rows(reading)):
        found = sum(knows(c) if callable(knows) else header_key(c) in knows for c in row)
        if (rank := (found, sum(map(bool, row)) if found < 2 else 0)) > best[0]:
            best = rank, reading._replace(known_headers=found, rows_above=above)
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
            number += 1
            if any(map(str.strip, row)):
                width, last = last, len(row)
            else:
                width = last
            yield row
    except csv.Error as error:
        raise Unparsable(f"row {number + 1} has a stray or unclosed quote: {error}") from None
    if last < width and not text.endswith(b"\n"):
        raise Unparsable(f"the file ends in the middle of row {number}")
