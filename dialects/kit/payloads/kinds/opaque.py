"""JSON that the gateway keeps without understanding it."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from dialects.kit.payloads.jsontext import MAX_DEPTH, is_too_deep
from dialects.kit.payloads.kinds.base import Kind, Refused, Schema, bounds, within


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
        within(len(value), None, self.max, "too_few", "too_many")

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
