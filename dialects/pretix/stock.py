"""A real event's stock. It is in quotas, whose size includes all that was ever sold from them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from core.model import Product, Variant
from dialects.pretix import mapping, wire

Member = tuple[int, int | None]
"""An item's id, with a variation's unless it has none."""


@dataclass
class Holding:
    """The quotas that a variant is in: those of its `own`, and those that it shares."""

    own: list[wire.Quota] = field(default_factory=list)
    shared: list[wire.Quota] = field(default_factory=list)
    sources: Collection[str] = ()
    left: Mapping[int | None, int] = field(default_factory=dict)
    """By id: the units that a closed quota has left, which its availability hides."""

    @property
    def quota(self) -> wire.Quota | None:
        """The one that is its stock: as before, or else the one of its own with least available."""
        known = (each for each in self.own if str(each.id) in self.sources)
        return next(known, None) or _tightest(self.own) or next(iter(self.own), None)

    @property
    def is_paused(self) -> bool:
        """Whether a person has closed its quota. One that closed itself has no units left."""
        quota = self.quota
        if not (quota and quota.closed):
            return False
        return not quota.close_when_sold_out or self.left.get(quota.id) != 0

    def cap(self, stock: int | None) -> str | None:
        """Says which other quota lets fewer than `stock` be sold."""
        other = _tightest(each for each in (*self.own, *self.shared) if each is not self.quota)
        if other and (stock is None or (other.available_number or 0) < stock):
            return f"the quota {other.name!r} caps it at {other.available_number}"
        return None

    def stocked(self, variant: Variant) -> tuple[Variant, str | None]:
        """The variant with its stock, and what that does not tell. No count is never no limit."""
        quota, uncounted = self.quota, replace(variant, stock=0, uncounted=True)
        if quota and self.is_paused:
            return uncounted, f"its quota {quota.name!r} is closed"
        if quota and isinstance(left := quota.available_number, int):
            return replace(variant, stock=left), self.cap(left)
        if not (quota or self.shared):
            return uncounted, "it is in no quota, so it cannot be bought"
        if cap := self.cap(None):
            return uncounted, f"it has no count of its own: {cap}, which others share"
        return variant, None


def holds_one(quota: wire.Quota) -> bool:
    return len(quota.items) == 1 and len(quota.variations) <= 1


def members_of(product: Product) -> Iterator[tuple[Member, Variant]]:
    has_variations = mapping.has_variations(product)
    return (((product.id, v.id if has_variations else None), v) for v in product.variants)


class Holdings:
    """Quotas as they were last read, by item."""

    def __init__(self, sources: Collection[str]) -> None:
        self._sources = sources
        self.left: dict[int | None, int] = {}
        self._by_item: dict[int, list[wire.Quota]] = {}

    def learn(self, quotas: Iterable[wire.Quota], only: int | None = None) -> None:
        found = defaultdict(list)
        for quota in quotas:
            for item in quota.items:
                found[item].append(quota)
        self._by_item = self._by_item | {only: found[only]} if only else dict(found)

    def add(self, quota: wire.Quota) -> None:
        for item in quota.items:
            self._by_item.setdefault(item, []).append(quota)

    def of(self, member: Member) -> Holding:
        (item, variation), holding = member, Holding(sources=self._sources, left=self.left)
        for quota in self._by_item.get(item, ()):
            if variation is None or variation in quota.variations:
                (holding.own if holds_one(quota) else holding.shared).append(quota)
        return holding


def taken(parts: Any) -> int:
    """From a quota's availability. Its `waiting_list` repeats `pending_orders`, so is left out."""
    held = ("paid_orders", "pending_orders", "blocking_vouchers", "cart_positions")
    return int(sum(parts.get(part) or 0 for part in held) - (parts.get("exited_orders") or 0))


def _tightest(quotas: Iterable[wire.Quota]) -> wire.Quota | None:
    limited = (each for each in quotas if isinstance(each.available_number, int))
    return min(limited, key=lambda each: each.available_number or 0, default=None)
