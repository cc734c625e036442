from decimal import Decimal
from typing import Annotated, Any

from msgspec import UNSET, UnsetType

from core.model import AGE_GROUPS, GENDERS, MAX_COUNT, MAX_ID, Text
from dialects.kit import (
    COMPUTED,
    LOCAL,
    MAX_MEASURE,
    REQUIRED,
    SERVER,
    Choice,
    Clamped,
    Identifier,
    IdList,
    Integer,
    Kind,
    Live,
    Localized,
    Many,
    Number,
    Opaque,
    Refused,
    Schema,
    Since,
    String,
    Timestamp,
    Wire,
    refuse_upload,
)

MAX_VARIANTS = 1000
MAX_ATTRIBUTES = 3
MAX_INLINE_IMAGES = 9
MAX_IMAGES = 250
MAX_IDS = 30
MOST_STOCK_PRICE_VARIANTS = 50


class Translated(Localized):
    """The platform's PHP shows through: a missing text is null, and no texts at all are []."""

    def parse(self, raw: Any) -> Any:
        if type(raw) is dict and None in raw.values():
            raw = {language: "" if words is None else words for language, words in raw.items()}
        return {} if raw == [] else super().parse(raw)


class Category(Kind):
    """An id in requests, and an object in replies."""

    def parse(self, raw: Any) -> Any:
        return Opaque().parse(raw) if isinstance(raw, dict) else {"id": Identifier().parse(raw)}

    def schema(self, request: bool) -> Schema:
        return {"type": ["object", "integer"] if request else "object"}


class Alt(Kind):
    def parse(self, raw: Any) -> Any:
        if isinstance(raw, str):
            return [raw]
        if isinstance(raw, list | dict):
            return Opaque(type(raw)).parse(raw)
        raise Refused("localized")

    def schema(self, request: bool) -> Schema:
        return {"type": ["array", "object"]}


Id = Annotated[int | None, Identifier(), SERVER]
Money = Annotated[Decimal | None, Number()]
Measure = Annotated[Decimal | None, Number(max=MAX_MEASURE)]
Code = Annotated[str | None, String(max=255)]
Stamp = Annotated[str | None, Timestamp(), SERVER]
Words = Annotated[Text | None, Translated()]


class InventoryLevel(Wire):
    id: Id = None
    variant_id: Annotated[int | None, COMPUTED] = None
    location_id: Annotated[str | None, SERVER] = None
    stock: int | None = None


class Variant(Wire):
    id: Id = None
    image_id: Annotated[int | None, Identifier()] = None
    product_id: Id = None
    position: Annotated[int | None, Integer(min=1)] = None
    price: Money = None
    compare_at_price: Annotated[Money, COMPUTED] = None
    promotional_price: Money = None
    stock_management: Annotated[bool, SERVER] = False
    stock: int | None = None
    weight: Measure = None
    width: Measure = None
    height: Measure = None
    depth: Measure = None
    sku: Code = None
    values: Annotated[list[Text], Many(Translated())] = []
    barcode: Code = None
    mpn: Code = None
    age_group: Annotated[str | None, Choice(*AGE_GROUPS, "")] = None
    gender: Annotated[str | None, Choice(*GENDERS, "")] = None
    created_at: Stamp = None
    updated_at: Stamp = None
    cost: Annotated[Money, Live(Number(min=Decimal("0.01")))] = None
    visible: bool = True
    inventory_levels: Annotated[list[InventoryLevel], SERVER] = []

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """`stock` decides; without it, it is the total of the levels."""
        if "stock" in raw or not raw.get("inventory_levels"):
            return raw
        try:
            counts = [
                Integer().parse(_or_blank(level["stock"])) for level in raw["inventory_levels"]
            ]
        except (Refused, KeyError, TypeError):
            return raw | {"stock": raw["inventory_levels"]}
        return raw | {"stock": None if None in counts else sum(counts)}


def _or_blank(raw: object) -> object:
    return "" if raw is None else raw


class Image(Wire):
    id: Id = None
    product_id: Annotated[int | None, COMPUTED] = None
    src: Annotated[str, String(min=1), REQUIRED] = ""
    position: Annotated[int | None, COMPUTED] = None
    alt: Annotated[list[Any] | dict[str, Any], Alt()] = []
    height: Annotated[int | UnsetType, SERVER] = UNSET
    width: Annotated[int | UnsetType, SERVER] = UNSET
    thumbnails_generated: Annotated[int | UnsetType, SERVER] = UNSET
    created_at: Annotated[str | UnsetType, SERVER] = UNSET
    updated_at: Annotated[str | UnsetType, SERVER] = UNSET

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        return refuse_upload(raw)


class Product(Wire):
    id: Id = None
    name: Annotated[Text, Translated(), REQUIRED] = {}
    description: Words = None
    handle: Words = None
    attributes: Annotated[list[Text], Many(Translated(), max=MAX_ATTRIBUTES)] = []
    published: bool = True
    visibility: str = "visible"
    free_shipping: bool = False
    requires_shipping: bool = True
    canonical_url: Annotated[str | None, SERVER] = None
    video_url: str | None = None
    seo_title: Annotated[Words, Live(Translated(max=70))] = None
    seo_description: Annotated[Words, Live(Translated(max=320))] = None
    brand: str | None = None
    created_at: Stamp = None
    updated_at: Stamp = None
    variants: list[Variant] = []
    tags: str | None = None
    images: Annotated[list[Image], Live(Many(max=MAX_IMAGES))] = []
    categories: Annotated[list[dict[str, Any]], Many(Category()), LOCAL] = []

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """`visibility` is a newer spelling of `published`. Either one hides the product."""
        if not (visibility := raw.get("visibility")):
            return raw
        return {"published": True} | raw if visibility == "visible" else raw | {"published": False}


class StockChange(Wire):
    action: Annotated[str, Choice("replace", "variation"), REQUIRED] = ""
    value: Annotated[int | None, Integer(min=-(2**31))] = None
    id: Annotated[int | None, Identifier()] = None
    location_id: str | None = None


class SentLevel(Wire):
    location_id: str | None = None
    stock: Annotated[int | None, Integer(min=-MAX_COUNT)] = None


class VariantStockPrice(Wire):
    id: Annotated[int, Identifier(), REQUIRED] = 0
    price: Money = None
    stock: int | None = None
    inventory_levels: list[InventoryLevel] = []


class ProductStockPrice(Wire):
    id: Annotated[int, Identifier(), REQUIRED] = 0
    variants: Annotated[list[VariantStockPrice], REQUIRED] = []


class VariantUpdated(Wire):
    id: int = 0
    success: bool = True


class ProductUpdated(Wire):
    id: int = 0
    variants: list[VariantUpdated] = []


class Store(Wire):
    id: int = 0
    main_language: str = ""
    main_currency: str = ""
    name: Words = None
    description: Words = None
    email: str = "shop@example.com"
    country: str = "BR"
    original_domain: str = ""
    domains: list[str] = []
    languages: dict[str, Any] = {}
    admin_language: str = ""
    plan_name: str = "gateway"
    features: list[str] = []
    created_at: str = "2020-01-01T00:00:00+0000"


class Listing(Since):
    page: Annotated[int | None, Integer(min=1)] = None
    per_page: Annotated[int | None, Clamped(min=1, max=200)] = None
    fields: str | None = None


class ProductListing(Listing):
    ids: Annotated[list[int] | None, IdList()] = None
    q: str | None = None
    handle: str | None = None
    published: bool | None = None
    category_id: Annotated[int | None, Identifier()] = None
    free_shipping: bool | None = None
    min_stock: Annotated[int | None, Integer(min=-MAX_COUNT)] = None
    max_stock: Annotated[int | None, Integer(min=-MAX_COUNT)] = None
    has_promotional_price: bool | None = None
    has_weight: bool | None = None
    has_all_dimensions: bool | None = None
    language: str | None = None
    sort_by: str | None = None


class CategoryRecord(Wire):
    id: Id = None
    name: Annotated[Text, Translated()] = {}
    description: Annotated[Words, Translated(max=65_535)] = None
    handle: Words = None
    parent: Annotated[int | None, Integer(max=MAX_ID)] = None
    subcategories: Annotated[list[int], Many(Identifier()), SERVER] = []
    seo_title: Words = None
    seo_description: Words = None
    google_shopping_category: str | None = ""
    created_at: Stamp = None
    updated_at: Stamp = None
    visibility: Annotated[str, Choice("visible", "hidden", "soft-hidden")] = "visible"
    visibility_updated_at: Stamp = None


class CategoryListing(Listing):
    parent_id: Annotated[int | None, Integer(max=MAX_ID)] = None
    handle: str | None = None
    language: str | None = None


class ImageListing(Wire):
    since_id: Annotated[int, Integer(max=MAX_ID)] = 0
    src: str | None = None
    position: int | None = None
    page: Annotated[int | None, Integer(min=1)] = None
    per_page: Annotated[int | None, Clamped(min=1, max=200)] = None
    fields: str | None = None


class Location(Wire):
    id: Annotated[str | None, SERVER] = None
    name: Annotated[Text, Translated(), REQUIRED] = {}
    store_id: Annotated[str, SERVER] = ""
    priority: Annotated[int, SERVER] = 0
    address: Annotated[dict[str, Any], REQUIRED] = {}
    is_default: Annotated[bool, SERVER] = False
    allows_pickup: bool = False
    created_at: Stamp = None
    updated_at: Stamp = None


class Priority(Wire):
    id: Annotated[str, REQUIRED] = ""
    priority: Annotated[int, REQUIRED] = 0


class LevelListing(Wire):
    variant_id: Annotated[int | None, Identifier()] = None
    page: Annotated[int, Integer(min=1)] = 1
    per_page: Annotated[int, Clamped(min=1, max=200)] = 1


class Webhook(Wire):
    id: Id = None
    event: str = ""
    url: str = ""
    created_at: Stamp = None
    updated_at: Stamp = None
    headers: dict[str, Any] | UnsetType | None = UNSET


class WebhookListing(Listing):
    url: str | None = None
    event: str | None = None
