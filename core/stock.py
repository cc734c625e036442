"""Stock is one total. Levels by location are kept beside it, and follow it."""

from collections.abc import Sequence

from msgspec.structs import replace

from core.model import Level


def total_of(levels: Sequence[Level]) -> int | None:
    counts = [level.stock for level in levels]
    return None if None in counts else sum(filter(None, counts))


def spread(levels: Sequence[Level], total: int | None) -> tuple[Level, ...]:
    """The levels, adding up to `total`: more goes to the first, and less comes off each in turn."""
    if total is None:
        return tuple(replace(level, stock=None) for level in levels)
    counts = [level.stock or 0 for level in levels]
    surplus = sum(counts) - total
    for index, count in enumerate(counts):
        taken = max(min(count, surplus), 0)
        counts[index], surplus = count - taken, surplus - taken
    if counts:
        counts[0] -= surplus
    return tuple(replace(level, stock=count) for level, count in zip(levels, counts, strict=True))
