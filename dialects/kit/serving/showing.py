"""Payloads of variants that were shown before, so that a page after a write renders only one."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from core.model import Product, Variant

_MOST_VARIANTS = 20_000


class ShownVariants:
    """For one mount. Bounded; the products that were shown longest ago go first."""

    def __init__(self) -> None:
        self._products: OrderedDict[int, tuple[object, dict[int, tuple[Variant, Any]]]] = (
            OrderedDict()
        )
        self._size = 0

    def of(
        self,
        product: Product,
        variants: Sequence[Variant],
        show: Callable[[Sequence[Variant]], Sequence[Any]],
    ) -> list[Any]:
        frame = _frame(product)
        known_frame, shown = self._products.pop(product.id, (None, {}))
        self._size -= len(shown)
        shown = shown if known_frame == frame else {}
        missing = [
            v
            for v in variants
            if (old := shown.get(v.id)) is None or (old[0] is not v and old[0] != v)
        ]
        if missing:
            shown |= {v.id: (v, payload) for v, payload in zip(missing, show(missing), strict=True)}
        self._products[product.id] = frame, shown
        self._size += len(shown)
        while self._size > _MOST_VARIANTS:
            self._size -= len(self._products.popitem(last=False)[1][1])
        return [shown[variant.id][1] for variant in variants]


def _frame(product: Product) -> object:
    """All that one variant's payload may depend on, besides that variant."""
    others = [(v.id, v.position, v.values, v.group, v.slots) for v in product.variants]
    has_gap = any(v.price.amount is None for v in product.variants)
    return replace(product, variants=(), updated_at=None), others, has_gap and product.lowest_price
