"""Text files as people save them."""

import codecs
import re
from contextlib import suppress

from core.errors import Unparsable

_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]{2,}")
_SIGN_IN_A_WORD = re.compile(r"[A-Za-z][\u201aƒ„†‡\u02c6‰¡¢£¤¥¹³¿][a-z]|[\u201aƒ\u02c6‰]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away: by a byte-order mark, or by their NULs."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[1] == head[3] == 0 != head[0]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 != head[1]:
        return "utf-16-be"
    return None


def as_text(data: bytes) -> str:
    """Unmarked text is UTF-8 if it can be, and otherwise Windows-1252."""
    encoding = marked_encoding(data[:4])
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise Unparsable(f"line {line} is not {encoding}, as the file's start says") from None
        if not data.decode(errors="ignore").isascii() and _mostly_utf8(data):
            raise Unparsable(f"line {line} is not UTF-8, as the rest of the file is") from None
    with suppress(UnicodeDecodeError):
        if _is_western(text := data.decode("cp1252")):
            return text
    raise Unparsable(f"line {line} is neither UTF-8 nor Windows-1252; save the file as UTF-8")


def _is_western(text: str) -> bool:
    """Another code page, read as Windows-1252, gives words of accents alone, or signs in words."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    alien = [w for w in words if not w.encode("ascii", "ignore") and sum(map(str.isalpha, w)) > 1]
    odd = sum(bool(_SIGN_IN_A_WORD.search(word)) for word in words)
    return not any(len(set(word)) > 3 for word in alien) and 4 * (len(alien) + odd) <= len(words)


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def as_utf8(data: bytes) -> bytes:
    return data if data.isascii() and not marked_encoding(data[:4]) else as_text(data).encode()


def looks_like_json(data: bytes) -> bool:
    head = data[:4096].decode(marked_encoding(data[:4]) or "latin-1", errors="ignore")
    return head.lstrip("\ufeff \t\r\n").startswith(("{", "["))
