"""Selectwin's lists and its batch reply."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import msgspec

from dialects.kit import moment, paging
from dialects.selectwin import wire

_TICK = timedelta(milliseconds=1)
_BATCH_KEYS = (
    *("id", "name", "enabled", "description", "sku", "pricing"),
    *("images", "metadata", "externalReference", "attributes"),
)
_BATCH_PRICING_KEYS = (
    *("oldPrice", "unitPrice", "currency", "daysTrial", "billingType", "billingFrequency"),
    *("billingFrequencyCount", "billingExactDay", "cycles", "trialInterval", "trialIntervalCount"),
    "costPerItem",
)


def schema_of(item: type) -> dict[str, Any]:
    counts = dict.fromkeys(("offset", "limit", "total"), int)
    return counts | {"hasMore": bool, "data": list[item], "page": wire.Page}  # type: ignore[valid-type]


def page(data: Sequence[Any], total: int, offset: int, limit: int) -> dict[str, Any]:
    pages, more = paging.last_page(total, limit), offset + limit < total
    offsets = wire.Offsets(
        prev=max(offset - limit, 0),
        next=offset + limit if more else offset,
        last=max(pages - 1, 0) * limit,
    )
    return {
        "offset": offset,
        "limit": limit,
        "total": total,
        "hasMore": more,
        "data": list(data),
        "page": wire.Page(offset // limit + 1, pages, offsets),
    }


def batch(variants: Sequence[wire.Variant]) -> wire.Updated:
    results = []
    for variant in msgspec.to_builtins(variants):
        pricing = {key: variant["pricing"][key] for key in _BATCH_PRICING_KEYS}
        results.append({key: variant[key] for key in _BATCH_KEYS} | {"pricing": pricing})
    return wire.Updated(updated=len(results), results=results)


def created_between(query: wire.Listing) -> dict[str, Any]:
    """The `daterange` parameters as conditions of a core filter. The bare one is a whole day."""
    day = moment(query.daterange)
    start = day and day.replace(hour=0, minute=0, second=0, microsecond=0)
    end = day and day.replace(hour=23, minute=59, second=59, microsecond=999_000)
    lows = (start, moment(query.daterangegte), _shifted(moment(query.daterangegt), _TICK))
    highs = (end, moment(query.daterangelte), _shifted(moment(query.daterangelt), -_TICK))
    return {
        "created_min": max(filter(None, lows), default=None),
        "created_max": min(filter(None, highs), default=None),
    }


def _shifted(at: datetime | None, by: timedelta) -> datetime | None:
    return at + by if at and 1 < at.year < 9999 else at
