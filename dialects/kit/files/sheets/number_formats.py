"""A workbook's number as its format shows it."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from dialects.kit.files.sheets.cells import Cell, Formatted

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|.)', re.I)
_DIGITS = ("0", "#", "?")


def formatted(number: Decimal, number_format: str) -> Cell:
    """A percentage is text, as 70% is neither a price of 0.7 nor one of 70."""
    tokens, label, places = _parsed(number_format)
    codes = [text for text, is_code in tokens if is_code]
    if "%" in codes:
        return f"{(number * 100).quantize(Decimal(10) ** -places, ROUND_HALF_UP):f}%"
    if not (label or places or codes.count("0") > 1):
        return number
    cell = Formatted(number)
    cell.label, cell.places = label, places
    if number >= 0 and number == int(number) and "," not in codes and not places:
        cell.shown = _filled(tokens, str(int(number)))
    return cell


@lru_cache(maxsize=256)
def _parsed(number_format: str) -> tuple[list[tuple[str, bool]], str, int]:
    """The first section's codes and texts, its texts alone, and its decimal places."""
    tokens = []
    for *texts, code in _TOKEN.findall(number_format):
        if code == ";":
            break
        if code.lower() in ("general", "@"):
            tokens.append(("#", True))
        elif text := code or "".join(texts):
            tokens.append((text, bool(code) and code in (*_DIGITS, ".", ",", "%")))
    codes = "".join(text for text, is_code in tokens if is_code)
    label = "".join(text for text, is_code in tokens if not is_code).strip()
    return tokens, label, sum(map(codes.partition(".")[2].count, _DIGITS))


def _filled(tokens: list[tuple[str, bool]], digits: str) -> str:
    """Digits go in from the right, and the leftmost place takes all that remain."""
    left, shown = sum(is_code and text in _DIGITS for text, is_code in tokens), []
    for text, is_code in reversed(tokens):
        if is_code and text in _DIGITS:
            left -= 1
            digits, taken = (digits[:-1], digits[-1:]) if left else ("", digits)
            shown.append(taken or "0" * (text == "0"))
        else:
            shown.append(text)
    return "".join(reversed(shown)).strip()
