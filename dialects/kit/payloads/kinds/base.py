"""What every kind of value can do: read one, bound it, and describe it for OpenAPI."""

from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Any, ClassVar

Schema = dict[str, Any]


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


def within(size: Any, low: Any, high: Any, too_low: str, too_high: str) -> None:
    if low is not None and size < low:
        raise Refused(too_low, low)
    if high is not None and size > high:
        raise Refused(too_high, high)


def bounds(request: bool, **limits: Any) -> Schema:
    """Replies have none: they also show what was written through other dialects."""
    given = {name: limit for name, limit in limits.items() if limit is not None and request}
    return {name: float(n) if isinstance(n, Decimal) else n for name, n in given.items()}
