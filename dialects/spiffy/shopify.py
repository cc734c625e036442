"""Shopify's Admin and storefront JSON, which looks like Spiffy's but can hide a product."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from core import model
from core.errors import Malformed
from core.money import EXPONENTS
from dialects.kit import (
    COMPUTED,
    REQUIRED,
    Choice,
    Contents,
    Document,
    Identifier,
    Integer,
    Loss,
    Many,
    Names,
    Number,
    Said,
    Scope,
    Slot,
    String,
    Wire,
    as_utf8,
    jsontext,
    read_document,
    units,
)
from dialects.spiffy import graphql, wire
from dialects.spiffy import mapping as spiffy
from dialects.spiffy.rooted import NAMES, Rooted

NAME = "shopify-json"
TRACKER = "shopify"

_BEYOND_DOUBT = 1000, 0
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
_DRAFT = {"status": "draft", "published": False}
_TELLING_KEYS = {
    *("status", "published", "published_at", "published_scope", "template_suffix", "price_min"),
    *("admin_graphql_api_id", "available", "featured_image", "fulfillment_service"),
    *("weight_unit", "inventory_item_id", "inventory_levels"),
}


class Variant(Wire):
    id: wire.Id = None
    product_id: wire.Id = None
    title: Annotated[str, COMPUTED] = ""
    price: wire.Money = None
    compare_at_price: wire.Money = None
    position: Annotated[int | None, Integer(min=1)] = None
    option1: wire.OptionValue = UNSET
    option2: wire.OptionValue = UNSET
    option3: wire.OptionValue = UNSET
    sku: wire.Code = ""
    barcode: wire.Code = ""
    grams: wire.Measure = 0.0
    weight: Annotated[Decimal | UnsetType, Number(as_string=False)] = UNSET
    weight_unit: Annotated[str | UnsetType, Choice(*units.GRAMS, closed=True)] = UNSET
    inventory_management: str | None = None
    inventory_policy: Annotated[str, Choice("deny", "continue", closed=True)] = "deny"
    inventory_quantity: wire.Quantity = None
    old_inventory_quantity: Annotated[int | UnsetType, COMPUTED] = UNSET
    available: bool | UnsetType = UNSET
    fulfillment_service: str = "manual"
    taxable: bool = True
    requires_shipping: bool = True
    image_id: Annotated[int | UnsetType | None, Identifier()] = UNSET
    created_at: wire.Stamp = None
    updated_at: wire.Stamp = None

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        raw = _with_plain_numbers(wire.Variation.prepare(raw))
        if isinstance(image := raw.get("featured_image"), dict):
            rest = {key: value for key, value in raw.items() if key != "featured_image"}
            return {"image_id": image.get("id")} | rest
        return raw


def _with_plain_numbers(raw: dict[str, Any]) -> dict[str, Any]:
    """The count may be given by location, and a weight with its unit. JSON's mark is the point."""
    plain, levels = dict(raw), raw.get("inventory_levels")
    if levels and isinstance(levels, list) and all(isinstance(level, dict) for level in levels):
        counts = [level.get("available") for level in levels]
        if all(type(count) is int for count in counts):
            del plain["inventory_levels"]
            if raw.get("inventory_quantity") is None:
                plain["inventory_quantity"] = sum(filter(None, counts))
    if isinstance(count := raw.get("inventory_quantity"), str) and _THOUSANDS.fullmatch(count):
        plain["inventory_quantity"] = count.replace(",", "")
    if isinstance(weight := raw.get("weight"), str) and (split := units.split_unit(weight))[1]:
        plain["weight"], plain["weight_unit"] = split
    if isinstance(unit := plain.get("weight_unit"), str):
        plain["weight_unit"] = units.unit_named(unit) or unit
    return plain


class Option(Wire):
    name: Annotated[str, String(min=1, max=255), REQUIRED] = ""
    position: Annotated[int | UnsetType, COMPUTED] = UNSET
    product_id: Annotated[int | UnsetType, COMPUTED] = UNSET
    values: Annotated[list[str] | UnsetType, COMPUTED] = UNSET


class Image(Wire):
    id: wire.Id = None
    product_id: Annotated[int | None, COMPUTED] = None
    position: Annotated[int | None, COMPUTED] = None
    src: Annotated[str, String(min=1), REQUIRED] = ""
    alt: str | None = None
    variant_ids: Annotated[list[int] | UnsetType, COMPUTED] = UNSET


class Product(Wire):
    id: wire.Id = None
    title: Annotated[str, String(min=1, max=255), REQUIRED] = ""
    handle: str = ""
    body_html: str | None = ""
    vendor: wire.Code = ""
    product_type: wire.Code = ""
    tags: str | None = ""
    status: str = "active"
    published: bool = True
    options: Annotated[list[Option], Many(max=wire.MAX_OPTIONS)] = []
    images: list[Image] = []
    image: Annotated[Image | UnsetType, COMPUTED] = UNSET
    variants: list[Variant] = []
    created_at: wire.Stamp = None
    updated_at: wire.Stamp = None

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """The storefront lists tags, and a product that was never published has no time for it."""
        if "price_min" in raw:
            raise Malformed("this is Shopify's product.js, with prices in cents; use products.json")
        if isinstance(tags := raw.get("tags"), list):
            raw = raw | {"tags": ", ".join(map(str, tags))}
        if "published_at" in raw:
            raw = {"published": raw["published_at"] is not None} | raw
        return raw


_SLOT = Slot(NAME, Variant, ("weight_unit", "fulfillment_service"))


def _copied(payload: Wire, into: type[Wire], **changes: Any) -> Any:
    shared = {*payload.__struct_fields__} & {*into.__struct_fields__}
    return into(**{name: getattr(payload, name) for name in shared} | changes)


class _Mapping:
    """By way of Spiffy's payloads, which have most fields under the same names."""

    def show_variant(self, product: model.Product, variant: model.Variant, scope: Scope) -> Any:
        shown = spiffy.show_variant(product, variant, scope)
        tracker = _SLOT.get(variant.slots, "inventory_management") or TRACKER
        return _copied(
            shown,
            Variant,
            title=shown.title.replace("/", " / "),
            compare_at_price=shown.compare_at_price or None,
            inventory_management=None if variant.stock is None else tracker,
            inventory_policy="continue" if variant.backorder else "deny",
            inventory_quantity=None if variant.uncounted else variant.stock,
            old_inventory_quantity=UNSET,
            **_SLOT.show(variant.slots),
        )

    def read_variant(self, payload: Variant, scope: Scope) -> model.Variant:
        variant = spiffy.read_variant(_copied(payload, wire.Variation), scope)
        if payload.available is False and payload.inventory_quantity is None:
            variant = replace(variant, stock=0, uncounted=False, backorder=False)
        if payload.weight and payload.weight_unit and not variant.grams:
            variant = replace(variant, grams=payload.weight * units.GRAMS[payload.weight_unit])
        app = None if payload.inventory_management == TRACKER else payload.inventory_management
        return replace(variant, slots=variant.slots | _SLOT.keep(payload, inventory_management=app))

    def show_product(self, product: model.Product, scope: Scope) -> Any:
        shown = spiffy.show_product(product, scope)
        hidden = _DRAFT | _SLOT.get(product.slots, "_hidden", {})
        return _copied(
            shown,
            Product,
            options=[Option(option.name) for option in shown.options],
            images=[_copied(image, Image) for image in shown.images],
            variants=[self.show_variant(product, variant, scope) for variant in product.variants],
            **{} if product.is_offered else hidden,
        )

    def read_product(self, payload: Product, scope: Scope) -> model.Product:
        product = spiffy.read_product(_copied(payload, wire.Product), scope)
        active = payload.published and payload.status.lower() in ("active", "")
        hidden = {"status": payload.status, "published": payload.published}
        return replace(
            product,
            active=active,
            variants=tuple(self.read_variant(variant, scope) for variant in payload.variants),
            slots={} if active or hidden == _DRAFT else {NAME: {"_hidden": hidden}},
        )


class ShopifyJson(Rooted):
    """A file format only: it has no routes, and is never mounted."""

    name = NAME
    title = "Shopify's JSON"
    noun = "variant"
    product_wire = Product
    variant_wire = Variant
    mapping = _Mapping()
    names = Names(
        product={**NAMES.product, "active": ("status", "published")},
        variant={
            **NAMES.variant,
            "stock": ("inventory_quantity", "inventory_management", "available"),
            "grams": ("grams", "weight"),
        },
    )

    def resemblance(self, payload: Any) -> tuple[int, int] | None:
        if graphql.as_rest(payload):
            return _BEYOND_DOUBT
        return super().resemblance(payload) if is_shopifys(self.unwrap(payload)) else None

    def spans_lines(self, first: bytes) -> bool:
        return bool(graphql.kind_of(jsontext.parse(as_utf8(first))))

    def read(self, data: bytes, scope: Scope) -> Document:
        text = as_utf8(data)
        first, *more = filter(bytes.strip, text.splitlines()) if b"gid:" in text else [text]
        is_bulk = more and first.rstrip().endswith(b"}") and self.spans_lines(first)
        payload = [*map(jsontext.parse, [first, *more])] if is_bulk else jsontext.parse(text)
        if (records := graphql.as_rest(payload)) is None:
            return read_document(self, payload, scope)
        named = {*graphql.currencies_in(payload), *filter(None, [scope.settings.currency])}
        if len(named) > 1 or named - EXPONENTS.keys():
            raise Malformed(f"the prices cannot be in {' and '.join(sorted(named))}")
        settings = replace(scope.settings, currency=min(named, default=None))
        document = read_document(self, records, self.scope(settings, scope.follow))
        document.currency, document.is_rewritten = settings.currency, True
        return document

    def completed(
        self, scope: Scope, said: Said, seen: model.Variant, sent: model.Variant
    ) -> model.Variant:
        """That a variant is available says nothing of its count."""
        if sent.stock is None and not said("slots.inventory_management"):
            return replace(sent, stock=seen.stock, uncounted=seen.uncounted)
        return sent

    def variant_losses(self, payload: Variant, record: str) -> Iterator[Loss]:
        counts = payload.inventory_management, payload.inventory_quantity
        if payload.available is True and counts == (None, None):
            reason = "the storefront gives no count, so a new variant sells without limit"
            yield Loss(record, "available", "assumed", True, reason, "buyer")


def is_shopifys(contents: Contents) -> bool:
    """Whether any record has something that Spiffy's never do."""

    def tells(record: Any) -> bool:
        return isinstance(record, dict) and (
            not _TELLING_KEYS.isdisjoint(record)
            or isinstance(record.get("tags"), list)
            or record.get("inventory_management") == TRACKER
            or (isinstance(record.get("variants"), list) and any(map(tells, record["variants"])))
        )

    return any(map(tells, contents.records))
