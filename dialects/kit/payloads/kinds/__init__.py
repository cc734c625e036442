"""The kinds of value that a field can hold."""

from dialects.kit.payloads.kinds.base import Kind, Refused, Schema, bounds
from dialects.kit.payloads.kinds.numbers import (
    MAX_MEASURE,
    MAX_PRICE,
    Boolean,
    Clamped,
    Identifier,
    Integer,
    Number,
    to_decimal,
)
from dialects.kit.payloads.kinds.opaque import Opaque
from dialects.kit.payloads.kinds.parameters import IdList, Unsupported
from dialects.kit.payloads.kinds.texts import (
    UNSAID_LANGUAGE,
    Choice,
    CurrencyCode,
    Localized,
    String,
    spoken,
)
from dialects.kit.payloads.kinds.times import Timestamp, clock_text, moment

__all__ = [
    "MAX_MEASURE",
    "MAX_PRICE",
    "UNSAID_LANGUAGE",
    "Boolean",
    "Choice",
    "Clamped",
    "CurrencyCode",
    "IdList",
    "Identifier",
    "Integer",
    "Kind",
    "Localized",
    "Number",
    "Opaque",
    "Refused",
    "Schema",
    "String",
    "Timestamp",
    "Unsupported",
    "bounds",
    "clock_text",
    "moment",
    "spoken",
    "to_decimal",
]
