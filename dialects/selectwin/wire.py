from typing import Annotated, Any

from msgspec import UNSET, UnsetType

from core.model import MAX_ID
from dialects.kit import (
    COMPUTED,
    NOT_NULL,
    PLAIN_TEXT,
    REQUIRED,
    SERVER,
    Choice,
    Clamped,
    CurrencyCode,
    Integer,
    Kind,
    Many,
    Opaque,
    Refused,
    Schema,
    String,
    Timestamp,
    Wire,
)

MAX_AMOUNT = 200_000_000
MAX_INLINE_VARIANTS = 100
NO_CATEGORY = "General"


class ImageAddress(Kind):
    def parse(self, raw: Any) -> Any:
        address = raw.get("url") if isinstance(raw, dict) else raw
        if not isinstance(address, str) or not address:
            raise Refused("format", "a list of image URLs")
        return address

    def schema(self, request: bool) -> Schema:
        return {"type": "string", "minLength": 1}


class Tier(Wire, rename="camel"):
    up_to: Annotated[int | None, Integer(min=1)] = None
    unit_price: Annotated[int, Integer(max=MAX_AMOUNT), REQUIRED] = 0
    flat_price: Annotated[int | None, Integer(max=MAX_AMOUNT)] = None


class TransformQuantity(Wire, rename="camel"):
    divide_by: Annotated[int, Integer(min=1), REQUIRED] = 1
    round: Annotated[str, Choice("up", "down")] = "up"


Id = Annotated[str | None, SERVER]
Stamp = Annotated[str | None, Timestamp(), SERVER]
Amount = Annotated[int | None, Integer(1, MAX_AMOUNT)]
Days = Annotated[int | None, Integer(1, 365)]
Times = Annotated[int | None, Integer(1, 999)]
Short = Annotated[str | None, String(max=255)]
Frequency = Choice("daily", "weekly", "monthly", "yearly", closed=True)


class Pricing(Wire, rename="camel"):
    old_price: Amount = None
    unit_price: Annotated[Amount, NOT_NULL] = None
    cost_per_item: Annotated[int | None, Integer(0, MAX_AMOUNT)] = None
    currency: Annotated[str, CurrencyCode()] = ""
    schema: Annotated[str, Choice("unit", "tiered", "package")] = "unit"
    type: Annotated[str, Choice("oneTime", "recurring", closed=True)] = "oneTime"
    days_trial: Days = None
    billing_type: Annotated[str | None, Choice("prepaid", "postpaid", "exactday")] = None
    billing_frequency: Annotated[str | None, Frequency] = None
    billing_frequency_count: Times = None
    billing_exact_day: Annotated[int | None, Integer(1, 31)] = None
    cycles: Times = None
    trial_interval: Annotated[str | None, Choice("day", "week", "month", "year")] = None
    trial_interval_count: Days = None
    tiers_mode: Annotated[str | None, Choice("graduated", "volume")] = None
    usage_type: Annotated[str, Choice("licensed", "metered")] = "licensed"
    usage_aggregation: Annotated[
        str | None, Choice("sum", "max", "lastDuringPeriod", "lastEver")
    ] = None
    meter_event_name: Short = None
    tiers: list[Tier] | UnsetType | None = UNSET
    transform_quantity: TransformQuantity | UnsetType | None = UNSET


class Variant(Wire, rename="camel"):
    id: Id = None
    product_id: Id = None
    name: Annotated[str, String(1, 255), REQUIRED] = ""
    slug: Annotated[str | None, SERVER] = None
    description: Annotated[Short, PLAIN_TEXT] = None
    sku: Annotated[str | None, String(max=50)] = None
    primary: Annotated[bool | None, SERVER] = None
    enabled: bool = True
    pricing: Annotated[Pricing | None, REQUIRED] = None
    images: Annotated[list[str] | None, Many(ImageAddress(), max=1)] = []
    metadata: Annotated[dict[str, Any] | None, Opaque(max=50)] = {}
    attributes: dict[str, Any] | None = {}
    external_reference: Short = None
    checkout_url: Annotated[str | None, SERVER] = None
    created_at: Stamp = None
    updated_at: Stamp = None


class Product(Wire, rename="camel"):
    id: Id = None
    name: Annotated[str, String(1, 40), REQUIRED] = ""
    slug: Annotated[str | None, SERVER] = None
    sales_page: str | None = None
    description: Annotated[str | None, String(max=400), PLAIN_TEXT] = None
    language: Annotated[str, String(1, 35)] = "pt-BR"
    enabled: bool = True
    sales_qty: Annotated[int | None, SERVER] = 0
    type: Annotated[str, Choice("physical", "digital", "other"), REQUIRED] = "other"
    category: Annotated[str, String(1, 100), REQUIRED] = NO_CATEGORY
    external_reference: Short = None
    warranty_days: Annotated[int, Integer(7, 3650), REQUIRED] = 7
    images: Annotated[list[str] | None, Many(ImageAddress(), max=10)] = []
    created_at: Stamp = None
    updated_at: Stamp = None
    variants: Annotated[list[Variant], Many(min=1, max=MAX_INLINE_VARIANTS), REQUIRED] = []


class Target(Wire):
    """The key that says which variant an entry of a batch is for."""

    id: Annotated[str, String(min=1), REQUIRED] = ""


class Updated(Wire):
    status: str = "success"
    updated: int = 0
    results: Annotated[list[dict[str, Any]], COMPUTED] = []


class Deleted(Wire):
    id: str = ""
    resource: str = ""
    deleted: bool = True


class Offsets(Wire):
    first: int = 0
    prev: int = 0
    next: int = 0
    last: int = 0


class Page(Wire):
    current: int = 1
    total: int = 0
    offset: Offsets | None = None


class Listing(Wire):
    offset: Annotated[int, Integer(max=MAX_ID)] = 0
    limit: Annotated[int, Integer(1, 100)] = 20
    sort: str = ""
    id: str | None = None
    enabled: bool | None = None
    daterange: Annotated[str | None, Timestamp()] = None
    daterangegt: Annotated[str | None, Timestamp()] = None
    daterangegte: Annotated[str | None, Timestamp()] = None
    daterangelt: Annotated[str | None, Timestamp()] = None
    daterangelte: Annotated[str | None, Timestamp()] = None


class ProductListing(Listing):
    slug: str | None = None
    name: str | None = None
    category: str | None = None
    language: str | None = None
    externalreference: str | None = None


class VariantListing(Listing, rename="camel"):
    sku: str | None = None
    currency: Annotated[str | None, CurrencyCode()] = None
    product_id: str | None = None


class StoreListing(VariantListing):
    limit: Annotated[int, Clamped(1, 2000)] = 2000
