"""Kinds of number, and flags."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from core import money
from core.model import MAX_COUNT, MAX_ID
from dialects.kit.payloads.kinds.base import Kind, Refused, Schema, bounds, within

MAX_PRICE = Decimal("99999999999.99")
MAX_MEASURE = 10**9

_ZERO = Decimal(0)
_FINEST = Decimal(1).scaleb(-money.MAX_PLACES)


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
        within(value, self.min, self.max, "min", "max")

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
        within(value, self.min, self.max, "min", "max")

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
