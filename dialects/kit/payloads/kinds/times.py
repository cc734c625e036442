"""Points in time, as payloads spell them."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from dialects.kit.payloads.kinds.base import Kind, Refused, Schema, bounds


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
