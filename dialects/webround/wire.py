from decimal import Decimal
from typing import Annotated, Any

from core.model import MAX_COUNT
from dialects.kit import (
    COMPUTED,
    CREATE_ONLY,
    REQUIRED,
    SERVER,
    Choice,
    Clamped,
    CurrencyCode,
    Integer,
    Kind,
    Many,
    Number,
    Opaque,
    Refused,
    Schema,
    String,
    Wire,
)


class Selection(Kind):
    """A SKU's options: for each option's id, the id of one of its values."""

    def parse(self, raw: Any) -> Any:
        if type(raw) is not dict or not all(k and v and type(v) is str for k, v in raw.items()):
            raise Refused("format", "an object of option value ids by option id")
        return raw

    def schema(self, request: bool) -> Schema:
        return {"type": "object", "additionalProperties": {"type": "string"}}


_UUID = String(pattern="[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}", described="a UUID")
Uuid = Annotated[str | None, _UUID, CREATE_ONLY]
Key = Annotated[str | None, String(1, 255), CREATE_ONLY]
Amount = Annotated[Decimal | None, Number(as_string=False)]
Derived = Annotated[Amount, COMPUTED]
Code = Annotated[str | None, String(max=255)]
Objects = Annotated[list[dict[str, Any]], Many(Opaque())]
Cadence = Annotated[str, Choice("once", "daily", "weekly", "monthly", "yearly", closed=True)]

ZERO = Decimal(0)


class Price(Wire, rename="camel"):
    amount: Annotated[Amount, REQUIRED] = None
    is_default: bool = False
    compare_price: Amount = ZERO
    quantity_table: Annotated[list[Any] | None, Opaque(list)] = None
    external_id: Code = ""
    id: Key = None
    currency_code: Annotated[str, CurrencyCode()] = ""
    cadence: Cadence = "once"
    net_amount: Derived = None
    gross_amount: Annotated[Amount, SERVER] = None
    rate: Annotated[Decimal, Number(max=100, as_string=False)] = ZERO
    net_compare: Derived = None
    gross_compare: Annotated[Amount, SERVER] = None

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """`netAmount` and `netCompare` are copies, and count only where they stand alone."""
        if "amount" in raw and "comparePrice" in raw:
            return raw
        copies = {"amount": "netAmount", "comparePrice": "netCompare"}
        return {name: raw[copy] for name, copy in copies.items() if copy in raw} | raw


class PriceRange(Wire, rename="camel"):
    currency_code: str = ""
    cadence: str = "once"
    net_min: Amount = None
    net_max: Amount = None
    gross_min: Amount = None
    gross_max: Amount = None
    compare_net_min: Amount = None
    compare_net_max: Amount = None
    compare_gross_min: Amount = None
    compare_gross_max: Amount = None
    rate: Amount = None


class Sku(Wire, rename="camel"):
    allow_free_shipping: bool = False
    backorder_days: int = 0
    quantity: Annotated[int, Integer(min=-MAX_COUNT)] = 0
    allow_backorder: bool = False
    mpn: Code = ""
    ean: Code = ""
    force_free_shipping: bool = False
    options: Annotated[dict[str, str], Selection()] = {}
    purchase_restock: bool = False
    sku: Code = ""
    prices: list[Price] = []
    is_favourite: bool = False
    max_order_quantity: int | None = None
    id: Uuid = None


class Asset(Wire, rename="camel"):
    id: Key = None
    url: Annotated[str, String(min=1), REQUIRED] = ""
    type: str = "image"
    position: int | None = None
    thumbnail: str | None = ""
    inherited: bool = False


class Variant(Wire, rename="camel"):
    id: Uuid = None
    name: Annotated[str, String(1, 255), REQUIRED] = ""
    slug: Annotated[str | None, String(max=255, pattern="[^/]*", described="free of slashes")] = (
        None
    )
    metadata: dict[str, Any] = {}
    is_favourite: bool = False
    product_id: Annotated[str | None, SERVER] = None
    availability: Annotated[str, COMPUTED] = ""
    inherit_assets: bool = True
    inherit_attributes: bool = True
    inherit_tag_values: bool = True
    tags: Objects = []
    assets: list[Asset] = []
    attributes: Objects = []
    price_ranges: Annotated[list[PriceRange], COMPUTED] = []
    skus: list[Sku] = []


class OptionValue(Wire, rename="camel"):
    option_id: Annotated[str | None, COMPUTED] = None
    option_value_id: Key = None
    tag_value_id: Key = None
    tag_value: Annotated[str, String(1, 255), REQUIRED] = ""
    position: Annotated[int | None, COMPUTED] = None


class Option(Wire, rename="camel"):
    id: Key = None
    name: Annotated[str, String(1, 255), REQUIRED] = ""
    type: Annotated[str, COMPUTED] = "tagValue"
    position: Annotated[int | None, COMPUTED] = None
    values: list[OptionValue] = []


class Product(Wire, rename="camel"):
    id: Uuid = None
    name: Annotated[str, String(1, 255), REQUIRED] = ""
    description: str | None = ""
    metadata: dict[str, Any] = {}
    assets: list[Asset] = []
    tags: Objects = []
    attributes: Objects = []
    options: list[Option] = []
    variants: list[Variant] = []


class Listing(Wire):
    page: Annotated[int, Integer(min=1)] = 1
    limit: Annotated[int, Clamped(1, 200)] = 50
