"""What can be asked of a catalog."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal

from msgspec import Struct

from core.model import Product, Variant


class Window(Struct, frozen=True):
    limit: int | None = None
    offset: int = 0
    order: Literal["id", "position"] = "id"
    descending: bool = False


class Filter(Struct, frozen=True, kw_only=True):
    """Times are inclusive. A condition that is None holds for every record."""

    ids: Sequence[int] | None = None
    since_id: int | None = None
    active: bool | None = None
    created_min: datetime | None = None
    created_max: datetime | None = None
    updated_min: datetime | None = None
    updated_max: datetime | None = None


class VariantFilter(Filter, frozen=True, kw_only=True):
    product_id: int | None = None
    sku: str | None = None
    currency: str | None = None
    sku_in_any_case: str | None = None
    barcode: str | None = None
    """These two have no index."""


class ProductFilter(Filter, frozen=True, kw_only=True):
    """`name` and `search` match a part, in any case; `search` also tries tags and SKUs.

    `facts` are values in slots, by "owner.key". None asks for a slot without that key.
    """

    handle: str | None = None
    category: str | None = None
    on_sale: bool | None = None
    name: str | None = None
    search: str | None = None
    facts: Mapping[str, str | None] = {}
    filed_under: Sequence[str] | None = None
    """Any of these terms, which `Tree.terms` gives for a category."""


class Placed(Struct, frozen=True):
    """A variant with its product, without which no platform can show it."""

    product: Product
    variant: Variant
