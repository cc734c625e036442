"""JSON from outside: numbers as Decimal, bounded depth, and only text that can be stored."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NoReturn

import msgspec

from core.errors import Invalid, Path, Problem, Unparsable

MAX_DEPTH = 64
_SURROGATE = re.compile("[\ud800-\udfff]")
_TOO_DEEP = f"JSON is nested more than {MAX_DEPTH} levels deep"


class BrokenJson(Unparsable):
    def __init__(self, cause: json.JSONDecodeError) -> None:
        super().__init__(str(cause))
        self.reason, self.line, self.column = cause.msg, cause.lineno, cause.colno


def _decimal(digits: str) -> Decimal:
    try:
        return Decimal(digits)
    except ArithmeticError:
        return Decimal("NaN")


def _integer(digits: str) -> int | Decimal:
    return int(digits) if len(digits) < 100 else Decimal(digits)


_decode = msgspec.json.Decoder(float_hook=_decimal).decode
encode_strings = msgspec.json.Encoder().encode
encode_numbers = msgspec.json.Encoder(decimal_format="number").encode


def parse(data: bytes) -> Any:
    try:
        if b"\\u0000" not in data:
            return _decode(data)
    except (msgspec.DecodeError, ValueError, RecursionError):
        pass
    return _parse_with_diagnosis(data)


def parse_request(data: bytes) -> Any:
    value = parse(data)
    if data.count(b"[") + data.count(b"{") > MAX_DEPTH and is_too_deep(value):
        raise Unparsable(_TOO_DEEP)
    return value


def is_too_deep(value: object) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [
            item
            for held in level
            if isinstance(held, dict | list)
            for item in (held.values() if isinstance(held, dict) else held)
            if isinstance(item, dict | list)
        ]
        if not level:
            return False
    return True


def _parse_with_diagnosis(data: bytes) -> Any:
    """The standard library is slower, but says where, and reads far enough to name a field."""
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        raise Unparsable(f"JSON must be UTF-8, but byte {error.start} is not") from None

    def refuse(constant: str) -> NoReturn:
        outside_strings = re.finditer(rf'"(?:[^"\\]|\\.)*"|({constant})', text)
        at = next((match.start() for match in outside_strings if match[1]), 0)
        raise json.JSONDecodeError(f"{constant} is not a JSON number", text, at)

    try:
        value = json.loads(text, parse_float=_decimal, parse_int=_integer, parse_constant=refuse)
    except json.JSONDecodeError as error:
        raise BrokenJson(error) from None
    except RecursionError:
        raise Unparsable(_TOO_DEEP) from None
    if is_too_deep(value):
        raise Unparsable(_TOO_DEEP)
    if problems := list(_unstorable(value, ())):
        raise Invalid(problems)
    return value


def text_fault(text: str) -> str | None:
    """The code of the problem with text that no database or reply could hold."""
    return "nul" if "\0" in text else "surrogate" if _SURROGATE.search(text) else None


def _unstorable(value: object, path: Path) -> Iterator[Problem]:
    if isinstance(value, str) and (fault := text_fault(value)):
        yield Problem(path, fault)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _unstorable(item, (*path, index))
    elif isinstance(value, dict):
        for key, item in value.items():
            if fault := text_fault(key):
                yield Problem(path, fault)
            else:
                yield from _unstorable(item, (*path, key))
