"""Stock by location in a request. `stock` reads as the total, and writes the first level only."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from core.errors import Invalid, Problem
from core.model import Level, Variant
from core.stock import total_of
from dialects.kit import Call
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.locations import locations_of


async def restocked(call: Call, before: Variant | None, after: Variant, raw: Any) -> Variant:
    """`after` has the request's total. If the request changes any level, the levels count."""
    held = mapping.levels_of(before) if before else ()
    sent = _sent_levels(call, raw.get("inventory_levels") or [])
    counts = {level.location: level.stock for level in held}
    first = next(iter(counts), mapping.LOCATION)
    asked = {each.location_id or first: each.stock for each in sent}
    if changed := {k: count for k, count in asked.items() if counts.get(k, ...) != count}:
        total = total_of([Level(place, count) for place, count in asked.items()])
        return await with_levels(call, replace(after, levels=held), changed, total)
    if not before or len(held) < 2:
        return after
    if "stock" not in raw or after.stock is None or after.stock == before.stock:
        return after if "stock" in raw else replace(after, stock=before.stock)
    return await with_levels(call, replace(after, levels=held), {first: after.stock}, after.stock)


async def with_levels(
    call: Call, variant: Variant, counts: dict[str, int | None], otherwise: int | None
) -> Variant:
    """Levels that are not named stay. With an unknown location, the stock is `otherwise`."""
    if any(count and count < 0 for count in counts.values()):
        raise Invalid([Problem(("stock",), "min", 0)])
    levels = {level.location: level for level in variant.levels}
    if counts.keys() - levels.keys() - {mapping.LOCATION}:
        known = [each.id for each in await locations_of(call.catalog)]
        if counts.keys() - levels.keys() - {*known}:
            if call.scope.follow == "live":
                raise Invalid([Problem(("location_id",), "choice")])
            return replace(
                variant, stock=otherwise, levels=variant.levels if _is_own(variant.levels) else ()
            )
        wanted = [place for place in known if place and (place in counts or place in levels)]
        levels = {
            place: levels.get(place) or Level(place, None, call.transaction.next_id())
            for place in wanted
        } | levels
    levels |= {k: replace(levels.get(k) or Level(k), stock=count) for k, count in counts.items()}
    merged = list(levels.values())
    if any(level.stock is not None for level in merged) and None not in counts.values():
        merged = [replace(level, stock=level.stock or 0) for level in merged]
    return replace(variant, stock=total_of(merged), levels=tuple(merged) if _is_own(merged) else ())


def _is_own(levels: Sequence[Level]) -> bool:
    """Whether they say more than that all the stock is at the gateway's first location."""
    return any(level.location != mapping.LOCATION for level in levels)


def _sent_levels(call: Call, raw: Any) -> list[wire.SentLevel]:
    if not isinstance(raw, list) or not all(isinstance(e, dict) and "stock" in e for e in raw):
        return []
    return [call.decode(wire.SentLevel, each, path=("inventory_levels",)) for each in raw]
