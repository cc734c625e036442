"""Files that are no table at all, told by their first bytes."""

import io
import zipfile
from contextlib import suppress

from core.errors import Malformed

ZIP = b"PK\x03\x04"

_OTHERS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook cannot be read; save it as .xlsx",
    b"\x1f\x8b": "the file is a gzip archive; unpack it first",
    b"7z\xbc\xaf": "the file is a 7z archive; unpack it first",
    b"Rar!\x1a": "the file is a RAR archive; unpack it first",
    b"%PDF-": "the file is a PDF document, not a sheet",
    b"SQLite format 3": "the file is an SQLite database, not a sheet",
    b"<?xml": "the file is XML; save it as CSV or .xlsx",
    b"<!DOCTYPE": "the file is a web page, not a sheet",
    b"<html": "the file is a web page, not a sheet",
}


def refuse_by_signature(data: bytes) -> None:
    for signature, message in _OTHERS.items():
        if data.startswith(signature):
            raise Malformed(message)
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        names = zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(ZIP) else []
        if "content.xml" in names:
            raise Malformed("the file is an OpenDocument file; save it as CSV or .xlsx")
        if names and not any(name.startswith("xl/") for name in names):
            raise Malformed(f"the file is a zip archive that holds {names[0]!r}; unpack it first")
