"""Paging and filter parameters that several platforms share."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, TypeVar

import msgspec

from core.categories import Category
from core.model import MAX_ID, Variant
from core.queries import Window
from dialects.kit.payloads.fields import Wire
from dialects.kit.payloads.kinds import Integer, Timestamp, moment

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
        if not any(self.conditions().values()):
            return list(variants)
        return [each for each in variants if self.admits(each.id, each.created_at, each.updated_at)]

    def admits(self, number: int, created: datetime | None, updated: datetime | None) -> bool:
        since, *limits = self.conditions().values()
        is_in_time = _between(created, *limits[:2]) and _between(updated, *limits[2:])
        return number > (since or 0) and is_in_time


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
