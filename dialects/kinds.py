"""The kinds of value a field can hold. Each reads one, bounds it, and describes it."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, ClassVar

from core import money
from core.model import MAX_COUNT, MAX_ID, Text
from dialects.jsontext import MAX_DEPTH, is_too_deep

Schema = dict[str, Any]

MAX_PRICE = Decimal("99999999999.99")
MAX_MEASURE = 10**9
UNSAID_LANGUAGE = ""

_ZERO = Decimal(0)
_FINEST = Decimal(1).scaleb(-money.MAX_PLACES)


class Refused(Exception):
    """A value that does not fit. The decoder knows which field it was in."""

    def __init__(self, code: str, limit: object = None) -> None:
        self.code, self.limit = code, limit


class Kind(ABC):
    """`parse` applies to all input. `check` applies only to what a request changes."""

    native: ClassVar[tuple[type, ...]] = (object,)
    mistyped: ClassVar[str] = "invalid"

    @abstractmethod
    def parse(self, raw: Any) -> Any: ...

    def check(self, value: Any) -> None:
        return

    @abstractmethod
    def schema(self, request: bool) -> Schema: ...


def _within(size: Any, low: Any, high: Any, too_low: str, too_high: str) -> None:
    if low is not None and size < low:
        raise Refused(too_low, low)
    if high is not None and size > high:
        raise Refused(too_high, high)


def bounds(request: bool, **limits: Any) -> Schema:
    """Replies have none: they also show what was written through other dialects."""
    given = {name: limit for name, limit in limits.items() if limit is not None and request}
    return {name: float(n) if isinstance(n, Decimal) else n for name, n in given.items()}


def to_decimal(raw: Any, code: str = "number") -> Decimal:
    """Bounded before any arithmetic, and without the noise that floats leave."""
    try:
        if type(raw) not in (str, int, Decimal):
            raise Refused(code)
        number = Decimal(raw)
        if not number.is_finite():
            raise Refused(code)
    except ArithmeticError:
        raise Refused(code) from None
    if not money.is_bounded(number):
        raise Refused("max", MAX_PRICE) if number > 0 else Refused("min", -MAX_PRICE)
    if number.quantize(_FINEST) == number:
        return number or _ZERO
    if number := money.trimmed(number):
        return number
    raise Refused("places", money.MAX_PLACES)


@dataclass(frozen=True)
class Number(Kind):
    """A Decimal, written as a string unless `as_string` is off. "" is null."""

    min: Decimal | int | None = 0
    max: Decimal | int | None = MAX_PRICE
    as_string: bool = True
    native = (int, Decimal)
    mistyped = "number"

    def parse(self, raw: Any) -> Any:
        return None if raw == "" else to_decimal(raw)

    def check(self, value: Any) -> None:
        _within(value, self.min, self.max, "min", "max")

    def schema(self, request: bool) -> Schema:
        if not self.as_string:
            return {"type": "number", **bounds(request, minimum=self.min, maximum=self.max)}
        text = {"type": "string", "pattern": r"^-?[0-9]{1,16}(\.[0-9]{1,8})?$"}
        number = {"type": "number", **bounds(request, minimum=self.min, maximum=self.max)}
        return {"anyOf": [text, number]} if request else text


@dataclass(frozen=True)
class Integer(Kind):
    min: int | None = 0
    max: int | None = MAX_COUNT
    native = (int, Decimal)
    mistyped = "integer"

    def parse(self, raw: Any) -> Any:
        if type(raw) is int and -MAX_ID <= raw <= MAX_ID:
            return raw
        if raw == "":
            return None
        try:
            number = Decimal(raw) if type(raw) in (str, int, Decimal) else None
            if number is None or not number.is_finite():
                raise Refused("integer")
            if not -MAX_ID <= number <= MAX_ID:
                self.check(number)
                raise Refused("max", MAX_ID) if number > 0 else Refused("min", -MAX_ID)
            if number != int(number):
                raise Refused("integer")
        except ArithmeticError:
            raise Refused("integer") from None
        return int(number)

    def check(self, value: Any) -> None:
        _within(value, self.min, self.max, "min", "max")

    def schema(self, request: bool) -> Schema:
        return {"type": "integer", **bounds(request, minimum=self.min, maximum=self.max)}


class Identifier(Integer):
    def __init__(self) -> None:
        super().__init__(1, MAX_ID)

    def parse(self, raw: Any) -> Any:
        value = super().parse(raw)
        if value is not None and value < 0:
            raise Refused("min", 1)
        return value


@dataclass(frozen=True)
class Clamped(Integer):
    """A page size: too large a one is cut down, not refused."""

    def parse(self, raw: Any) -> Any:
        if isinstance(raw, str) and raw.isascii() and raw.isdigit() and len(raw) > 15:
            return self.max
        value = super().parse(raw)
        return value if value is None or self.max is None else min(value, self.max)


class Boolean(Kind):
    native = (bool,)
    mistyped = "boolean"
    spellings: ClassVar[dict[object, bool]] = {
        **dict.fromkeys((1, "1", "true"), True),
        **dict.fromkeys((0, "0", "false"), False),
    }

    def parse(self, raw: Any) -> Any:
        spelling = raw.lower() if isinstance(raw, str) else raw
        if isinstance(spelling, list | dict) or spelling not in self.spellings:
            raise Refused("boolean")
        return self.spellings[spelling]

    def schema(self, request: bool) -> Schema:
        return {"type": "boolean"}


@dataclass(frozen=True)
class String(Kind):
    """A number is taken as its digits: codes and sizes often arrive that way."""

    min: int | None = None
    max: int | None = None
    pattern: str | None = None
    described: str | None = None
    native = (str,)
    mistyped = "text"

    def parse(self, raw: Any) -> Any:
        if type(raw) is str:
            return raw
        if type(raw) is int or (type(raw) is Decimal and money.is_bounded(raw)):
            return str(raw)
        raise Refused("text")

    def check(self, value: Any) -> None:
        _within(len(value.strip()), self.min, None, "too_short", "too_long")
        _within(len(value), None, self.max, "too_short", "too_long")
        if self.pattern and not re.fullmatch(self.pattern, value):
            raise Refused("format", self.described)

    def schema(self, request: bool) -> Schema:
        pattern = self.pattern and f"^{self.pattern}$"
        limits = bounds(request, minLength=self.min, maxLength=self.max, pattern=pattern)
        return {"type": "string", **limits}


class Choice(Kind):
    native = (str,)
    mistyped = "text"

    def __init__(self, *choices: str, closed: bool = False) -> None:
        """A `closed` choice is checked in documents too, as the core depends on it."""
        self.choices, self.closed = choices, closed

    def parse(self, raw: Any) -> Any:
        if type(raw) is not str or self.closed:
            self.check(raw)
        return raw

    def check(self, value: Any) -> None:
        if value not in self.choices:
            raise Refused("choice", ", ".join(filter(None, self.choices)))

    def schema(self, request: bool) -> Schema:
        return {"type": "string", **bounds(request or self.closed, enum=list(self.choices))}


class CurrencyCode(Kind):
    def parse(self, raw: Any) -> Any:
        if type(raw) is not str or raw.upper() not in money.EXPONENTS:
            raise Refused("format", "an ISO 4217 currency code")
        return raw.upper()

    def schema(self, request: bool) -> Schema:
        return {"type": "string", "pattern": "^[A-Z]{3}$", "examples": ["BRL", "EUR"]}


def moment(text: str | None) -> datetime | None:
    """In UTC, which is also assumed where the text names no zone."""
    if not text:
        return None
    parsed = datetime.fromisoformat(text)
    return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)


@lru_cache(maxsize=4096)
def clock_text(at: datetime) -> str:
    """A moment in UTC, to the millisecond and without its zone: 2026-01-31T09:30:00.000."""
    return at.astimezone(UTC).isoformat("T", "milliseconds")[:23]


class Timestamp(Kind):
    """Stays the string it was; `moment` reads it."""

    _UNESCAPED_PLUS = re.compile(r"(?<=:\d\d)(\.\d+)? (\d\d:?\d\d)$")

    def parse(self, raw: Any) -> Any:
        try:
            text = self._UNESCAPED_PLUS.sub(r"\1+\2", raw) if " " in raw and "T" in raw else raw
            if type(text) is not str:
                raise Refused("datetime")
            return text if moment(text) else None
        except (TypeError, ValueError, OverflowError):
            raise Refused("datetime") from None

    def schema(self, request: bool) -> Schema:
        return {"type": "string", **bounds(request, format="date-time")}


@dataclass(frozen=True)
class Localized(Kind):
    """Text by language. A plain string is filed under no language, for `spoken` to settle."""

    languages: Collection[str] | None = None
    max: int | None = None

    def parse(self, raw: Any) -> Any:
        if type(raw) is str:
            return {UNSAID_LANGUAGE: raw}
        if type(raw) is not dict:
            raise Refused("localized")
        if UNSAID_LANGUAGE in raw:
            raise Refused("language")
        for words in raw.values():
            if type(words) is not str:
                self.check(raw)
                raise Refused("localized_entry")
        return raw

    def check(self, value: Any) -> None:
        if self.languages is not None and value.keys() - {UNSAID_LANGUAGE, *self.languages}:
            raise Refused("language")
        if self.max and any(
            len(words) > self.max for words in value.values() if type(words) is str
        ):
            raise Refused("too_long", self.max)

    def schema(self, request: bool) -> Schema:
        texts: Schema = {"type": "object", "additionalProperties": {"type": "string"}}
        if request and self.languages:
            texts["propertyNames"] = {"enum": sorted(self.languages)}
        return {"anyOf": [texts, {"type": "string"}]} if request else texts


def spoken(text: Text, language: str) -> Text:
    return {language: text[UNSAID_LANGUAGE]} if UNSAID_LANGUAGE in text else text


@dataclass(frozen=True)
class Opaque(Kind):
    """A JSON object or list that is kept as it was given."""

    container: type = dict
    max: int | None = None

    def parse(self, raw: Any) -> Any:
        if type(raw) is not self.container:
            raise Refused("object" if self.container is dict else "list")
        if raw and is_too_deep(raw):
            raise Refused("format", f"nested at most {MAX_DEPTH} levels deep")
        return _plain(raw)

    def check(self, value: Any) -> None:
        _within(len(value), None, self.max, "too_few", "too_many")

    def schema(self, request: bool) -> Schema:
        if self.container is dict:
            return {"type": "object", **bounds(request, maxProperties=self.max)}
        return {"type": "array", **bounds(request, maxItems=self.max)}


def _plain(raw: Any) -> Any:
    if isinstance(raw, dict):
        return {key: _plain(item) for key, item in raw.items()}
    if isinstance(raw, list):
        return [_plain(item) for item in raw]
    if isinstance(raw, Decimal):
        raw = float(raw)
    if (isinstance(raw, float) and not math.isfinite(raw)) or (type(raw) is int and abs(raw) >> 63):
        raise Refused("format", "free of numbers too large to store")
    return raw


class IdList(Kind):
    """Comma-separated, in a query. An id that no record can have matches nothing."""

    def parse(self, raw: Any) -> Any:
        parts = [part.strip() for part in raw.split(",") if part.strip()]
        if not all(part.isascii() and part.isdigit() for part in parts):
            raise Refused("format", "a comma-separated list of ids")
        return [int(part) for part in parts if len(part) <= len(str(MAX_ID))]

    def schema(self, request: bool) -> Schema:
        return {"type": "string", "pattern": "^[0-9]+(,[0-9]+)*$"}


@dataclass(frozen=True)
class Unsupported(Kind):
    """A documented parameter that is refused by name, since ignoring it would give a wrong list."""

    reason: str

    def parse(self, raw: Any) -> Any:
        raise Refused("unsupported", self.reason)

    def schema(self, request: bool) -> Schema:
        return {"type": "string", "description": f"Refused: {self.reason}."}
