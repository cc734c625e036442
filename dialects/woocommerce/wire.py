"""WooCommerce's payloads. Amounts are text, in the shop's own currency and units."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import UNSET, Struct, UnsetType, field

from dialects.kit import (
    COMPUTED,
    LOCAL,
    MAX_COUNT,
    MAX_ID,
    MAX_MEASURE,
    REQUIRED,
    SERVER,
    WRITE_ONLY,
    Boolean,
    Choice,
    Identifier,
    Integer,
    Kind,
    Many,
    Number,
    Opaque,
    Schema,
    String,
    Timestamp,
    Wire,
)

MOST_IN_A_BATCH = MOST_IN_A_PAGE = 100
STOCK_STATUSES = ("instock", "outofstock", "onbackorder")
STATUSES = ("draft", "pending", "private", "publish")
TYPES = ("simple", "grouped", "external", "variable")
TAX_STATUSES = ("taxable", "shipping", "none")
PARENT = "parent"
STANDARD = "standard"
"""The tax class that a record shows as ""."""


class Options(Struct, frozen=True, forbid_unknown_fields=True):
    weight_unit: Literal["kg", "g", "lbs", "oz"] = "kg"
    dimension_unit: Literal["m", "cm", "mm", "in", "yd"] = "cm"


@dataclass(frozen=True)
class Amount(Kind):
    """A number that is kept as the text that it came as. "" is none."""

    number: Number
    native = (str,)
    mistyped = "text"

    def parse(self, raw: Any) -> Any:
        number = self.number.parse(raw.strip() if isinstance(raw, str) else raw)
        return "" if number is None else f"{number:f}"

    def check(self, value: Any) -> None:
        if value:
            self.number.check(Decimal(value))

    def schema(self, request: bool) -> Schema:
        return {"type": "string", "pattern": r"^(-?[0-9]{1,16}(\.[0-9]{1,8})?)?$"}


class Whole(Integer):
    """WordPress takes digits in quotes too."""

    native = (int, Decimal, str)  # type: ignore[assignment]


class Switch(Boolean):
    native = (bool, int, str)  # type: ignore[assignment]


class Tracking(Switch):
    """A variation whose product holds the count shows "parent"."""

    def parse(self, raw: Any) -> Any:
        return raw if raw == PARENT else super().parse(raw)

    def schema(self, request: bool) -> Schema:
        return {"anyOf": [{"type": "boolean"}, {"const": PARENT}]}


class Anything(Kind):
    def parse(self, raw: Any) -> Any:
        return Opaque(list).parse([raw])[0]

    def schema(self, request: bool) -> Schema:
        return {}


class Words(Kind):
    """Comma-separated, in a query."""

    def parse(self, raw: Any) -> Any:
        return [word.strip() for word in raw.split(",") if word.strip()]

    def schema(self, request: bool) -> Schema:
        return {"type": "string"}


class Ids(Words):
    """What is no id matches nothing."""

    def parse(self, raw: Any) -> Any:
        words = super().parse(raw)
        return [int(w) if w.isascii() and w.isdecimal() and len(w) < 16 else 0 for w in words]


Id = Annotated[int | None, Identifier(), SERVER]
Ref = Annotated[int, Whole(max=MAX_ID)]
Refs = Annotated[list[int], Many(Whole(max=MAX_ID)), LOCAL]
Count = Annotated[int, Whole(min=-MAX_COUNT)]
Flag = Annotated[bool, Switch()]
Money = Annotated[str, Amount(Number())]
Measure = Annotated[str, Amount(Number(max=MAX_MEASURE))]
Stamp = Annotated[str | None, Timestamp(), SERVER]
LocalStamp = Annotated[str | None, Timestamp(), COMPUTED]
Derived = Annotated[str, COMPUTED]
Fact = Annotated[bool, COMPUTED]
Name = Annotated[str, String(min=1, max=200), REQUIRED]


class Dimensions(Wire):
    length: Measure = ""
    width: Measure = ""
    height: Measure = ""


class Meta(Wire):
    id: Annotated[int, COMPUTED] = 0
    key: Annotated[str, String(max=255)] = ""
    value: Annotated[object | None, Anything()] = None


class Term(Wire):
    """A category or a tag, as a product names it."""

    id: Ref = 0
    name: Annotated[str, String(max=200)] = ""
    slug: Derived = ""


class Image(Wire):
    id: Ref = 0
    date_created: LocalStamp = None
    date_created_gmt: LocalStamp = None
    date_modified: LocalStamp = None
    date_modified_gmt: LocalStamp = None
    src: str = ""
    name: Derived = ""
    alt: str = ""
    srcset: Annotated[str | UnsetType, COMPUTED] = UNSET
    sizes: Annotated[str | UnsetType, COMPUTED] = UNSET
    thumbnail: Annotated[str | UnsetType, COMPUTED] = UNSET


class Attribute(Wire):
    """With an `id` it is one of the shop's, and without one the product's own."""

    id: Ref = 0
    name: str = ""
    slug: Annotated[str, SERVER] = ""
    position: Ref = 0
    visible: Flag = False
    variation: Flag = False
    options: list[str] = []


class Value(Wire):
    id: Ref = 0
    name: str = ""
    slug: Annotated[str | UnsetType, COMPUTED] = UNSET
    option: str = ""


class Sellable(Wire):
    """What products and variations have in common."""

    id: Id = None
    permalink: Derived = ""
    date_created: LocalStamp = None
    date_created_gmt: Stamp = None
    date_modified: LocalStamp = None
    date_modified_gmt: Stamp = None
    description: str = ""
    sku: Annotated[str, String(max=100)] = ""
    global_unique_id: str = ""
    price: Derived = ""
    regular_price: Money = ""
    sale_price: Money = ""
    date_on_sale_from: LocalStamp = None
    date_on_sale_from_gmt: Annotated[str | None, Timestamp()] = None
    date_on_sale_to: LocalStamp = None
    date_on_sale_to_gmt: Annotated[str | None, Timestamp()] = None
    on_sale: Fact = False
    purchasable: Fact = False
    virtual: Flag = False
    downloadable: Flag = False
    downloads: Annotated[list[Any], Opaque(list), LOCAL] = []
    download_limit: Count = -1
    download_expiry: Count = -1
    manage_stock: Annotated[bool | str, Tracking()] = False
    stock_quantity: Annotated[int | None, Whole(min=-MAX_COUNT)] = None
    inventory_delta: Annotated[int | UnsetType, Whole(min=-MAX_COUNT), WRITE_ONLY] = UNSET
    stock_status: Annotated[str, Choice(*STOCK_STATUSES)] = "instock"
    backorders: Annotated[str, Choice("no", "notify", "yes")] = "no"
    backorders_allowed: Fact = False
    backordered: Fact = False
    low_stock_amount: Annotated[int | None, Whole()] = None
    weight: Measure = ""
    dimensions: Dimensions = field(default_factory=Dimensions)
    shipping_class: Annotated[str, LOCAL] = ""
    shipping_class_id: Annotated[int, COMPUTED] = 0
    menu_order: Count = 0
    meta_data: list[Meta] = []

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """A count alone must not be read as "not tracked"."""
        if "_links" in raw:
            raw = {key: value for key, value in raw.items() if key != "_links"}
        return raw if raw.get("stock_quantity") is None else {"manage_stock": True} | raw


class Variation(Sellable):
    type: Derived = "variation"
    status: Annotated[str, Choice(*STATUSES)] = "publish"
    tax_status: Derived = "taxable"
    tax_class: Annotated[str, LOCAL] = PARENT
    image: Image | None = None
    gallery_image_ids: Refs = []
    attributes: list[Value] = []
    name: Derived = ""
    parent_id: Id = None


class Listed(Sellable):
    """A product as the API has it."""

    name: str = ""
    slug: Annotated[str, String(max=200)] = ""
    type: Annotated[str, Choice(*TYPES)] = "simple"
    status: Annotated[str, Choice(*STATUSES, "future", "auto-draft", "trash")] = "publish"
    featured: Flag = False
    catalog_visibility: Annotated[str, Choice("visible", "catalog", "search", "hidden")] = "visible"
    short_description: str = ""
    total_sales: Annotated[int, COMPUTED] = 0
    external_url: str = ""
    button_text: str = ""
    tax_status: Annotated[str, Choice(*TAX_STATUSES)] = "taxable"
    tax_class: Annotated[str, LOCAL] = ""
    sold_individually: Flag = False
    shipping_required: Fact = True
    shipping_taxable: Fact = True
    reviews_allowed: Flag = True
    average_rating: Derived = "0"
    rating_count: Annotated[int, COMPUTED] = 0
    upsell_ids: Refs = []
    cross_sell_ids: Refs = []
    parent_id: Annotated[int, COMPUTED] = 0
    purchase_note: str = ""
    categories: list[Term] = []
    brands: Annotated[list[Any], Opaque(list), SERVER, LOCAL] = []
    tags: list[Term] = []
    images: list[Image] = []
    attributes: list[Attribute] = []
    default_attributes: list[Value] = []
    variations: Annotated[list[int], COMPUTED] = []
    grouped_products: Refs = []
    price_html: Derived = ""
    related_ids: Annotated[list[int], COMPUTED] = []
    has_options: Fact = False
    post_password: str = ""
    permalink_template: Annotated[str | UnsetType, COMPUTED] = UNSET
    generated_slug: Annotated[str | UnsetType, SERVER] = UNSET


class Product(Listed):
    """In a file it has its variations themselves, and not just their ids."""

    variations: list[Variation] = []  # type: ignore[assignment]

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """Ids without their records become a key that is reported as unknown."""
        raw, listed = super().prepare(raw), raw.get("variations")
        if not (isinstance(listed, list) and any(type(each) is int for each in listed)):
            return raw
        rest = {key: value for key, value in raw.items() if key != "variations"}
        return rest | {"variations (only their ids)": listed}


class Tag(Wire):
    id: Id = None
    name: Name = ""
    slug: Annotated[str, String(max=200)] = ""
    description: str = ""
    count: Annotated[int, COMPUTED] = 0


class AttributeTerm(Tag):
    menu_order: Count = 0


class Category(AttributeTerm):
    parent: Ref = 0
    display: Annotated[str, Choice("default", "products", "subcategories", "both")] = "default"
    image: dict[str, Any] | None = None


class ShopAttribute(Wire):
    id: Id = None
    name: Name = ""
    slug: Annotated[str, String(max=31)] = ""
    type: Annotated[str, Choice("select")] = "select"
    order_by: Annotated[str, Choice("menu_order", "name", "name_num", "id")] = "menu_order"
    has_archives: Flag = False


class Webhook(Wire):
    id: Id = None
    name: Annotated[str, String(max=200)] = ""
    status: Annotated[str, Choice("active", "paused", "disabled")] = "active"
    topic: Annotated[str, REQUIRED] = ""
    resource: Derived = ""
    event: Derived = ""
    hooks: Annotated[list[str], COMPUTED] = []
    delivery_url: Annotated[str, REQUIRED] = ""
    secret: Annotated[str | UnsetType, String(max=500), WRITE_ONLY] = UNSET
    date_created: LocalStamp = None
    date_created_gmt: LocalStamp = None
    date_modified: LocalStamp = None
    date_modified_gmt: LocalStamp = None


class Showing(Wire):
    context: Annotated[str, Choice("view", "edit")] = "view"
    fields: str | None = field(default=None, name="_fields")


class Deleting(Wire):
    force: bool = False


class Paging(Showing):
    page: Annotated[int, Integer(min=1)] = 1
    per_page: Annotated[int, Integer(min=1, max=MOST_IN_A_PAGE)] = 10
    offset: Annotated[int, Integer(min=-MAX_COUNT)] = 0
    search: str = ""
    include: Annotated[list[int] | None, Ids()] = None
    exclude: Annotated[list[int], Ids()] = []


class TermListing(Paging):
    order: Annotated[str, Choice("asc", "desc")] = "asc"
    orderby: Annotated[
        str, Choice("id", "include", "name", "slug", "term_group", "description", "count")
    ] = "name"
    hide_empty: bool = False
    parent: int | None = None
    product: int | None = None
    slug: str | None = None


class Dated(Paging):
    order: Annotated[str, Choice("asc", "desc")] = "desc"
    after: Annotated[str | None, Timestamp()] = None
    before: Annotated[str | None, Timestamp()] = None


class WebhookListing(Dated):
    orderby: Annotated[str, Choice("date", "id", "title")] = "date"
    status: Annotated[str, Choice("all", "active", "paused", "disabled")] = "all"


_ORDERS = ("date", "id", "include", "title", "slug", "modified", "menu_order")


class VariationListing(Dated):
    orderby: Annotated[str, Choice(*_ORDERS)] = "date"
    modified_after: Annotated[str | None, Timestamp()] = None
    modified_before: Annotated[str | None, Timestamp()] = None
    dates_are_gmt: bool = False
    status: Annotated[str, Choice("any", "future", "trash", *STATUSES)] = "any"
    parent: Annotated[list[int] | None, Ids()] = None
    parent_exclude: Annotated[list[int], Ids()] = []
    sku: Annotated[list[str] | None, Words()] = None
    global_unique_id: Annotated[list[str] | None, Words()] = None
    stock_status: Annotated[str | None, Choice(*STOCK_STATUSES)] = None
    tax_class: str | None = None
    on_sale: bool | None = None
    virtual: bool | None = None
    downloadable: bool | None = None
    min_price: Money = ""
    max_price: Money = ""


class ProductListing(VariationListing):
    orderby: Annotated[str, Choice(*_ORDERS, "price", "popularity", "rating")] = "date"
    slug: str | None = None
    type: Annotated[str | None, Choice(*TYPES)] = None
    featured: bool | None = None
    category: Annotated[list[int] | None, Ids()] = None
    tag: Annotated[list[int] | None, Ids()] = None
    attribute: str | None = None
    attribute_term: Annotated[list[int] | None, Ids()] = None
    search_sku: str | None = None
