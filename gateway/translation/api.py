"""`translate`, and the streaming form of it that the command uses."""

import io
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

from core.errors import Malformed
from dialects.kit.files.document import Shape
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Follow
from dialects.kit.files.textfiles import as_utf8
from dialects.kit.payloads import jsontext
from dialects.kit.registry import format_named
from gateway.config import check_settings
from gateway.translation.inputs import Input
from gateway.translation.onto import onto as merged_onto
from gateway.translation.translator import Assumptions, Mode, Translator

JSON = "application/json"
JSON_LINES = "application/jsonl"


@dataclass(frozen=True)
class Translation:
    """`data` is the result as a file would hold it, and `source` the format it came from."""

    data: bytes
    losses: list[Loss]
    source: str
    media_type: str

    @cached_property
    def payload(self) -> Any:
        """Plain JSON values; a list of them for JSON Lines; text for a sheet."""
        if self.media_type == JSON_LINES:
            return [json.loads(line) for line in self.data.splitlines()]
        return json.loads(self.data) if self.media_type == JSON else self.data.decode("utf-8-sig")


def translate(
    payload: Any,
    source: str | None = None,
    target: str = "core",
    *,
    mode: Mode = "read",
    onto: Any = None,
    language: str | None = None,
    currency: str | None = None,
    follow: Follow = "docs",
    decimal_mark: str | None = None,
    fit: bool = False,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> Translation:
    """Translates parsed JSON, or the text or bytes of a file. Without `source`, detects it.

    With `mode="create"` the result is the requests that create the same thing. With `onto`, it
    is that original with the payload's edits. With `fit`, it is made acceptable to the target.
    `columns` has the field for some of a sheet's headers, and `sheet` chooses one of a workbook's.
    Bad input raises a `CatalogError`.
    """
    assumed = Assumptions(language, currency, follow, decimal_mark, fit, columns, sheet)
    original = None if onto is None else _as_bytes(onto)
    job = Job(io.BytesIO(_as_bytes(payload)), source, target, mode, assumed, original)
    parts = list(job.parts())
    losses = parts[0][1] if len(parts) == 1 else [loss for _, some in parts for loss in some]
    return Translation(b"".join(data for data, _ in parts), losses, job.source.name, job.media_type)


def _as_bytes(payload: Any) -> bytes:
    try:
        if isinstance(payload, bytes | bytearray):
            return bytes(payload)
        return payload.encode() if isinstance(payload, str) else jsontext.encode_numbers(payload)
    except (TypeError, ValueError, RecursionError) as error:
        raise Malformed(f"the payload is not JSON: {error}") from None


class Job:
    def __init__(
        self,
        stream: IO[bytes],
        source: str | None,
        target: str,
        mode: Mode,
        assumed: Assumptions,
        original: bytes | None = None,
    ) -> None:
        if mode not in ("read", "create") or (mode == "create" and original is not None):
            raise Malformed("the mode is read or create, and only read goes with onto")
        check_settings(assumed.settings())
        self.target: Format = format_named(target)
        self.input = Input(stream, source, assumed)
        self.source = self.input.format
        self._assumed, self._original = assumed, original
        self._translator = Translator(self.source, self.target, mode, assumed)
        self.is_lines = self.input.is_lines and self.target.media_type == JSON
        self.media_type = JSON_LINES if self.is_lines else self.target.media_type

    def parts(self) -> Iterator[tuple[bytes, list[Loss]]]:
        """The output in pieces, each with its losses."""
        translator = self._translator
        documents = self.input.documents(translator.source_scope)
        end = b"\n" if self.is_lines else b""
        if self._original is not None:
            originals = [self._original]
            if self.input.is_lines:
                originals = [line for line in as_utf8(self._original).splitlines() if line.strip()]
            edited = list(documents)
            if len(edited) != len(originals):
                raise Malformed("JSON Lines go onto an original that has the same number of lines")
            for document, original in zip(edited, originals, strict=True):
                data, losses = merged_onto(
                    document, self.source, original, self.target, self._assumed
                )
                yield data + end, losses
        elif self.is_lines or not self.input.is_lines:
            for document in documents:
                data, losses = translator.write(document)
                yield data + end, losses
        else:
            rows = []
            for document in documents:
                if document.error:
                    self.target.dump_error(document.error)
                converted = translator.convert(document)
                rows += converted.records
                yield b"", converted.losses
            yield translator.dump(rows, Shape.PRODUCTS), []
