"""Kinds of text: free, from a list, a currency code, or by language."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from core import money
from core.model import Text
from dialects.kit.payloads.kinds.base import Kind, Refused, Schema, bounds, within

UNSAID_LANGUAGE = ""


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
        within(len(value.strip()), self.min, None, "too_short", "too_long")
        within(len(value), None, self.max, "too_short", "too_long")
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
