"""Paging and filter parameters that several platforms share."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, TypeVar

import msgspec

from core.categories import Category
from core.model import MAX_ID, Variant
from core.queries import Window
from dialects.fields import Wire
from dialects.kinds import Integer, Timestamp, moment

T = TypeVar("T")
D = TypeVar("D", Variant, Category)


class Fields(Wire):
    fields: str | None = None


class Since(Wire):
    since_id: Annotated[int | None, Integer(max=MAX_ID)] = None
    created_at_min: Annotated[str | None, Timestamp()] = None
    created_at_max: Annotated[str | None, Timestamp()] = None
    updated_at_min: Annotated[str | None, Timestamp()] = None
    updated_at_max: Annotated[str | None, Timestamp()] = None

    def conditions(self) -> dict[str, Any]:
        """Keyword arguments for a core filter."""
        return {
            "since_id": self.since_id,
            "created_min": moment(self.created_at_min),
            "created_max": _end_of_second(moment(self.created_at_max)),
            "updated_min": moment(self.updated_at_min),
            "updated_max": _end_of_second(moment(self.updated_at_max)),
        }

    def select(self, variants: Iterable[D]) -> list[D]:
        """The same conditions, on records that are already loaded."""
        since, *limits = self.conditions().values()
        return [
            variant
            for variant in variants
            if variant.id > (since or 0)
            and _between(variant.created_at, *limits[:2])
            and _between(variant.updated_at, *limits[2:])
        ]


def _end_of_second(limit: datetime | None) -> datetime | None:
    """These platforms show whole seconds, and a record matches the time that it shows."""
    return limit and limit.replace(microsecond=0) + timedelta(milliseconds=999)


def _between(at: datetime | None, low: datetime | None, high: datetime | None) -> bool:
    return at is not None and (low or at) <= at <= (high or at)


def window(page: int, size: int) -> Window:
    return Window(size, (page - 1) * size)


def cut(items: Sequence[T], part: Window) -> Sequence[T]:
    return items[part.offset :][: part.limit]


def last_page(total: int, size: int) -> int:
    return -(-total // size)


def only(fields: str | None, payload: Any) -> Any:
    """The payload, or each in a list of them, cut down to these comma-separated keys."""
    if not fields:
        return payload
    if isinstance(payload, list):
        return [only(fields, each) for each in payload]
    wanted = {name.strip() for name in fields.split(",")}
    return {key: value for key, value in msgspec.to_builtins(payload).items() if key in wanted}
