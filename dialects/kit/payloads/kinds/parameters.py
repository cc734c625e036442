"""Kinds that occur only in a query string."""

from dataclasses import dataclass
from typing import Any

from core.model import MAX_ID
from dialects.kit.payloads.kinds.base import Kind, Refused, Schema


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
