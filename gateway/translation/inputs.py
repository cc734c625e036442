"""An input as documents: the whole of it, or one for each line of JSON Lines."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import IO

from core.currency import all_in_currency
from core.errors import CatalogError, Invalid, Malformed, Unparsable
from core.model import FALLBACK_CURRENCY
from dialects.kit.files.document import Document
from dialects.kit.files.format import Format
from dialects.kit.files.headers import Header
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets.layout import Layout
from dialects.kit.files.sheets.table import Worksheet
from dialects.kit.files.textfiles import as_utf8, looks_like_json, marked_encoding
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.jsontext import BrokenJson
from dialects.kit.registry import format_named
from gateway.translation.detect import detected
from gateway.translation.translator import Assumptions


class Input:
    """JSON Lines are read as they are needed, so memory does not grow with their number.

    `notes` and `headers` tell a person how it was read, once it has been.
    """

    def __init__(
        self, stream: IO[bytes], source: str | None = None, assumed: Assumptions | None = None
    ) -> None:
        assumed = assumed or Assumptions()
        self.notes: list[str] = []
        self.headers: list[Header] = []
        head = stream.read(4)
        encoding = marked_encoding(head)
        rest = io.BufferedReader(_Rejoined(head, stream))
        wide = encoding is not None and encoding != "utf-8-sig"
        self._lines = _transcoded(rest, encoding) if wide and encoding else iter(rest)
        self._start: list[bytes] = []
        first, second = self._next_filled(), self._next_filled()
        self.is_lines = bool(second) and looks_like_json(first) and _is_json(first)
        self.whole = b"" if self.is_lines else b"".join(chain(self._start, self._lines))
        if not first:
            raise Malformed("the input is empty")
        if assumed.sheet:
            self.whole = Worksheet(self.whole)
            self.whole.name = assumed.sheet
        try:
            self.format: Format = (
                format_named(source)
                if source
                else detected(self.whole or first, bool(assumed.columns))
            )
            if self.is_lines and self.format.spans_lines(first):
                self.whole, self.is_lines = b"".join(chain(self._start, self._lines)), False
        except Invalid as error:
            raise _located(error, None) from None
        if (assumed.columns or assumed.sheet) and not isinstance(self.format, Layout):
            raise Malformed(f"the input is {self.format.title}, which has no columns or sheets")

    def documents(self, scope: Scope) -> Iterator[Document]:
        if not self.is_lines:
            yield self._read(self.whole, scope, None)
            return
        for number, line in enumerate(chain(self._start, self._lines), 1):
            if line.strip():
                yield self._read(line, scope, number)

    def _read(self, data: bytes, scope: Scope, line: int | None) -> Document:
        try:
            document = with_stated_currency(self.format.read(data, scope), self.format, scope)
        except Invalid as error:
            raise _located(error, line) from None
        self.notes += document.notes
        self.headers += document.headers
        return document

    def _next_filled(self) -> bytes:
        for line in self._lines:
            self._start.append(line)
            if line.removeprefix(b"\xef\xbb\xbf").strip():
                return line
        return b""


def with_stated_currency(document: Document, source: Format, scope: Scope) -> Document:
    """Formats that have no currency leave it to this to note that one was stated."""
    document.currency = document.currency or scope.settings.currency
    if document.currency == FALLBACK_CURRENCY and not source.has_currency:
        document.products = [all_in_currency(p, document.currency) for p in document.products]
    return document


class _Rejoined(io.RawIOBase):
    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data, self._head = self._head or self._rest.read(len(buffer)), b""
        buffer[: len(data)] = data
        return len(data)


def _transcoded(stream: IO[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for line in io.TextIOWrapper(stream, encoding, newline=""):
            yield line.encode()
    except UnicodeError:
        raise Unparsable(f"the input is not {encoding}, as its start says") from None


def _is_json(line: bytes) -> bool:
    try:
        jsontext.parse(as_utf8(line))
    except Invalid as error:
        return not isinstance(error, Unparsable)
    return True


def _located(error: Invalid, line: int | None) -> CatalogError:
    if isinstance(error, BrokenJson):
        return Unparsable(
            f"broken JSON at line {line or error.line}, column {error.column}: {error.reason}"
        )
    return Invalid(error.problems, f"line {line}: {error}") if line else error
