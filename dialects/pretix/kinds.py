"""How pretix reads a value: by the rules of Django REST framework, which it is built on."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

from core.model import MAX_ID
from core.money import rounded
from dialects.kit import Refused, Schema, kinds, moment

LANGUAGES = frozenset(
    {"ar", "ca", "cs", "da", "de", "de-informal", "el", "en", "es", "es-419", "eu", "fi", "fr"}
    | {"he", "hr", "hu", "id", "it", "ja", "lv", "nb-no", "nl", "nl-informal", "pl", "pt-pt"}
    | {"ro", "ru", "sk", "sv", "th", "tr", "uk", "zh-hans", "zh-hant"}
)
_DIGITS, _PLACES = 13, 2
_LONGEST_NUMBER = 1000


def as_python(raw: Any) -> str:
    """A JSON value as the server's own str() spells it. A fraction is a float there."""
    return str(float(raw) if isinstance(raw, Decimal) else raw)


def _spelled(raw: Any) -> str:
    text = as_python(raw).strip()
    if len(text) > _LONGEST_NUMBER:
        raise Refused("huge")
    return text


class Money(kinds.Number):
    """Digits are counted as they were written, so "1.500" has too many."""

    def __init__(self) -> None:
        super().__init__(min=-kinds.MAX_PRICE)

    def parse(self, raw: Any) -> Any:
        if not (text := _spelled(raw)):
            return None
        try:
            number = Decimal(text)
        except ArithmeticError:
            raise Refused("number") from None
        _, digits, exponent = number.as_tuple()
        if not isinstance(exponent, int):
            raise Refused("number")
        places = max(-exponent, 0)
        total = max(len(digits) + max(exponent, 0), places)
        if total > _DIGITS:
            raise Refused("digits", _DIGITS)
        if places > _PLACES:
            raise Refused("places", _PLACES)
        if total - places > _DIGITS - _PLACES:
            raise Refused("whole_digits", _DIGITS - _PLACES)
        return rounded(number or Decimal(0), _PLACES)


class Integer(kinds.Integer):
    def parse(self, raw: Any) -> Any:
        try:
            number = raw if type(raw) is int else int(re.sub(r"\.0*$", "", _spelled(raw)))
        except ValueError:
            raise Refused("integer") from None
        return super().parse(number)


class Key(kinds.Integer):
    """Another record's id."""

    def parse(self, raw: Any) -> Any:
        try:
            number = int(raw) if type(raw) in (int, str, Decimal) else None
        except ValueError:
            number = None
        if number is None:
            raise Refused("key", "float" if type(raw) is Decimal else type(raw).__name__)
        if not 0 < number <= MAX_ID:
            raise Refused("unknown_key", number)
        return number


class Boolean(kinds.Boolean):
    spellings: ClassVar[dict[object, bool]] = {
        **dict.fromkeys((1, "1", "t", "true", "y", "yes", "on"), True),
        **dict.fromkeys((0, "0", "f", "false", "n", "no", "off"), False),
    }


class OptionalBoolean(Boolean):
    def parse(self, raw: Any) -> Any:
        return None if isinstance(raw, str) and raw.lower() in ("", "null") else super().parse(raw)


class Chars(kinds.String):
    def parse(self, raw: Any) -> Any:
        if type(raw) not in (str, int, Decimal):
            raise Refused("text")
        return as_python(raw).strip()


class DateTime(kinds.Timestamp):
    """Shown in UTC, with microseconds only if there are any."""

    def parse(self, raw: Any) -> Any:
        at: datetime | None = moment(super().parse(raw))
        if at is None:
            raise Refused("datetime")
        return at.isoformat().replace("+00:00", "Z")


class MetaData(kinds.Kind):
    def parse(self, raw: Any) -> Any:
        if type(raw) is not dict or any(type(value) is not str for value in raw.values()):
            raise Refused("meta_data")
        return raw

    def schema(self, request: bool) -> Schema:
        return {"type": "object", "additionalProperties": {"type": "string"}}
