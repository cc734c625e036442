from decimal import Decimal
from typing import Annotated, Any

from msgspec import UNSET, UnsetType

from core.model import MAX_COUNT, MAX_ID
from dialects.kit import (
    COMPUTED,
    MAX_MEASURE,
    REQUIRED,
    SERVER,
    WRITE_ONLY,
    Choice,
    Clamped,
    Identifier,
    IdList,
    Integer,
    Many,
    Number,
    Since,
    String,
    Timestamp,
    Unsupported,
    Wire,
    refuse_upload,
)

MAX_OPTIONS = 3
HANDLE = "[a-z][a-z0-9-]*"


class Float(Number):
    """Measures are floats on the wire. Money never is."""

    def parse(self, raw: Any) -> Any:
        number = super().parse(raw)
        return None if number is None else float(number)


Id = Annotated[int | None, Identifier(), SERVER]
Money = Annotated[Decimal | None, Number()]
Measure = Annotated[float | None, Float(max=MAX_MEASURE, as_string=False)]
Code = Annotated[str | None, String(max=255)]
Stamp = Annotated[str | None, Timestamp(), SERVER]
Quantity = Annotated[int | None, Integer(min=-MAX_COUNT)]
OptionValue = Annotated[str | UnsetType | None, String(max=255)]

NONE = Decimal("0.0")


class Variation(Wire):
    id: Id = None
    product_id: Id = None
    title: Annotated[str, COMPUTED] = ""
    position: Annotated[int | None, Integer(min=1)] = None
    sku: Code = ""
    location_code: Code = ""
    barcode: Code = ""
    price: Money = None
    wholesale_price: Money = NONE
    compare_at_price: Money = NONE
    discount: Money = NONE
    taxable: bool = True
    instalments: Annotated[int, Integer(min=1)] = 1
    grams: Measure = 0.0
    length: Measure = 0.0
    width: Measure = 0.0
    height: Measure = 0.0
    inventory_quantity: Quantity = None
    old_inventory_quantity: Annotated[Quantity, COMPUTED] = None
    inventory_policy: Annotated[str, Choice("deny", "continue", "archive", closed=True)] = "deny"
    inventory_management: Annotated[str | None, Choice("", "spiffy")] = None
    fulfilment_service: Annotated[str, String(max=255)] = "manual"
    shipping_code: Code = ""
    free_shipping: bool = False
    requires_shipping: bool = True
    ship_separately: bool = False
    created_at: Stamp = None
    updated_at: Stamp = None
    option1: OptionValue = UNSET
    option2: OptionValue = UNSET
    option3: OptionValue = UNSET
    image_id: Annotated[int | UnsetType | None, Identifier()] = UNSET
    inventory_quantity_adjustment: Annotated[
        int | UnsetType | None, Integer(min=-MAX_COUNT), WRITE_ONLY
    ] = UNSET

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """Null and "blank" say "not tracked", which is not the same as saying nothing."""
        if raw.get("inventory_management", "") in (None, "blank"):
            return raw | {"inventory_management": ""}
        return raw


class StockGuard(Wire):
    """The keys of an update that are checked against the variation, not written to it."""

    id: Annotated[int | None, Identifier()] = None
    product_id: Annotated[int | None, Identifier()] = None
    old_inventory_quantity: Annotated[int | None, Integer(min=None, max=None)] = None


class Option(Wire):
    name: Annotated[str, String(min=1, max=255), REQUIRED] = ""


class Image(Wire):
    id: Id = None
    src: Annotated[str, String(min=1), REQUIRED] = ""
    position: Annotated[int | None, COMPUTED] = None
    alt: str | None = None
    filename: Annotated[str, COMPUTED] = ""
    product_id: Annotated[int | None, COMPUTED] = None

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        return refuse_upload(raw)


class Product(Wire):
    id: Id = None
    title: Annotated[str, String(min=1, max=255), REQUIRED] = ""
    handle: Annotated[
        str,
        String(
            max=255,
            pattern=f"({HANDLE})?",
            described="lower-case letters, digits and dashes, starting with a letter",
        ),
    ] = ""
    body_html: str | None = ""
    vendor: Code = ""
    product_type: Code = ""
    tags: str | None = ""
    options: Annotated[list[Option], Many(max=MAX_OPTIONS)] = []
    images: list[Image] = []
    variations: list[Variation] = []
    created_at: Stamp = None
    updated_at: Stamp = None

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        if "variants" not in raw:
            return raw
        return {"variations": raw["variants"]} | {k: v for k, v in raw.items() if k != "variants"}


class ServedProduct(Product):
    """The vendor's page says `variations`, and its gem reads `variants`."""

    variants: list[Variation] = []


class Counting(Since):
    ids: Annotated[list[int] | None, IdList()] = None


class Listing(Counting):
    limit: Annotated[int, Clamped(min=1, max=50)] = 30
    page: Annotated[int, Integer(min=1)] = 1
    fields: str | None = None


class ProductCounting(Counting):
    vendor: str | None = None
    product_type: str | None = None
    handle: str | None = None
    collection_id: Annotated[str | None, Unsupported("the gateway has no collections")] = None


class ProductListing(ProductCounting):
    limit: Annotated[int, Clamped(min=1, max=50)] = 30
    page: Annotated[int, Integer(min=1)] = 1
    fields: str | None = None


class ImageListing(Wire):
    limit: Annotated[int, Clamped(min=1, max=50)] = 30
    page: Annotated[int, Integer(min=1)] = 1
    since_id: Annotated[int, Integer(max=MAX_ID)] = 0
    fields: str | None = None


class Store(Wire):
    id: int = 1
    name: str = "variant-gateway"
    email: str = "shop@example.com"
    domain: str = ""
    currency: str = ""
