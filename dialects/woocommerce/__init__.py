"""WooCommerce. It is written with `dialects.kit` alone, as a plug-in would be."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dialects.kit import (
    PRIVATE,
    Dialect,
    Document,
    Loss,
    Names,
    NotFound,
    Product,
    Reply,
    Request,
    Rules,
    Said,
    Scope,
    Variant,
    Wire,
    as_utf8,
    jsontext,
    promotions,
)
from dialects.woocommerce import documents, errors, keys, mapping, routes, schedule, wire
from dialects.woocommerce.client import WooCommerceClient
from dialects.woocommerce.selling import NAME, own
from dialects.woocommerce.shop_attributes import ATTRIBUTES, TERMS
from dialects.woocommerce.terms import TAGS
from dialects.woocommerce.webhooks import WEBHOOKS

_TELLING_KEYS = {
    "regular_price",
    "sale_price",
    "manage_stock",
    "stock_quantity",
    "meta_data",
    "stock_status",
}


class WooCommerce(schedule.WithDatedSales, Dialect):
    name = NAME
    title = "WooCommerce"
    product_wire = wire.Product
    variant_wire = wire.Variation
    mapping = mapping
    errors = errors
    api = routes.api
    client = WooCommerceClient
    options = wire.Options
    key_headers = (keys.BASIC,)
    rules = Rules(unique_skus=True, unique_barcodes=True)
    parent_field = "parent_id"
    coerces = False
    ties_positions = True
    shows_variants_apart = True
    webhooks = WEBHOOKS
    shelves = (TAGS, ATTRIBUTES, TERMS)
    names = Names(
        product={
            "product_id": "parent_id",
            "handle": "slug",
            "active": "status",
            "position": "menu_order",
            "category": "categories",
            "options": "attributes",
            "variants": "variations",
            "metadata": "meta_data",
            "slots.grams": "weight",
            "alt": "images.*.alt",
            "created_at": "date_created_gmt",
            "updated_at": "date_modified_gmt",
        },
        variant={
            "values": "attributes",
            "amount": ("regular_price", "sale_price"),
            "compare_at": ("regular_price", "sale_price"),
            "stock": ("stock_quantity", "manage_stock"),
            "backorder": "backorders",
            "barcode": "global_unique_id",
            "grams": "weight",
            **{size: f"dimensions.{size}" for size in ("length", "width", "height")},
            "requires_shipping": "virtual",
            "active": "status",
            "position": "menu_order",
            "metadata": "meta_data",
            "created_at": "date_created_gmt",
            "updated_at": "date_modified_gmt",
        },
    )
    remarks = {
        "compare_at": "WooCommerce shows one only above the price",
        "category": "a category is a record of its own there; push creates it",
        "barcode": "WooCommerce takes only digits, dashes and X",
    }
    of_buyers = "type|sale_price|date_on_sale_.*|stock_quantity|sold_individually|post_password"
    assumed_units = "WooCommerce's records name no units, and these are in kg and cm"

    def shows_variant(self, product: Product) -> bool:
        return mapping.type_of(product) == "variable"

    def show_variants(
        self, product: Product, variants: Sequence[Variant], scope: Scope
    ) -> list[Any]:
        return mapping.show_variants(product, variants, scope)

    def as_of_now(self, product: Product) -> Product:
        return schedule.as_of_now(product)

    def hides(self, record: Product | Variant) -> str | None:
        """A grouped or external product has nothing of its own to sell."""
        return next((key for key in ("type", "post_password") if own(record).get(key)), None)

    def presented_key(self, request: Request, accepted: Sequence[str]) -> str:
        return keys.presented(request, accepted)

    def intercept(self, request: Request) -> Reply | None:
        keys.take_credentials(request)
        return self.refuse(NotFound())

    def normalize(self, request: Request) -> None:
        """`_method` stands for the method, and "include[]" or "include[0]" for a part of a list."""
        if not re.search(r"_method|\[|%5[bB]", request.query_string):
            return
        lists = defaultdict(list)
        for name, value in dict.fromkeys(parse_qsl(request.query_string)):
            lists[name.partition("[")[0]].append(value)
        request.method = lists.pop("_method", [request.method])[-1].upper()
        request.query_string = urlencode({name: ",".join(values) for name, values in lists.items()})

    def resemblance(self, payload: Any) -> tuple[int, int] | None:
        records = documents.nested(payload) or payload
        first = next(iter(self.unwrap(records).records), None)
        is_telling = isinstance(first, dict) and not _TELLING_KEYS.isdisjoint(first)
        return super().resemblance(records) if is_telling or errors.parse(payload, None) else None

    def read(self, data: bytes, scope: Scope) -> Document:
        return documents.read(self, jsontext.parse(as_utf8(data)), scope)

    def variant_records(self, raw: Mapping[str, Any], whole: bool) -> Sequence[Any]:
        is_own_variant = not whole or raw.get("type", "simple") == "simple"
        return (raw,) if is_own_variant else super().variant_records(raw, whole)

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        for variant in product.variants:
            record = self.describe(variant, product)
            if not all(variant.values):
                reason = "it stands for any value of an attribute, and that value is left blank"
                yield Loss(record, "attributes", "unresolved", None, reason, "buyer")
            if mapping.shares_stock(product, variant):
                reason = "its product holds one count for all, so elsewhere it is sold out"
                count = own(product).get("stock_quantity")
                yield Loss(record, "manage_stock", "warning", count, reason, "buyer")

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        has_regular, has_sale = said("slots.regular_price"), said("slots.sale_price")
        if has_sale and not has_regular:
            sent = mapping.with_waiting_sale(sent, scope)
        return promotions.completed(scope.currency, has_regular, has_sale, seen, sent)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        if fact == "amount" and isinstance(record, Variant) and record.price.compare_at is not None:
            return "sale_price"
        return super().field_name(record, fact)

    def creation(self, shown: Wire) -> dict[str, Any]:
        """Without the ids of categories, tags and images, which are another shop's."""
        record = super().creation(shown)
        record.pop("categories", None)
        for each in (record, *record.get("variations", ())):
            for named in (*each.get("tags", ()), *each.get("images", ()), each.get("image", {})):
                named.pop("id", None)
            if meta := [m for m in each.pop("meta_data", ()) if not m["key"].startswith(PRIVATE)]:
                each["meta_data"] = meta
            if each.get("manage_stock") == wire.PARENT:
                for name in ("manage_stock", "stock_quantity", "backorders"):
                    each.pop(name, None)
            if each.get("manage_stock") or each.get("type") == "variable":
                each.pop("stock_status", None)
            if each is not record and each.get("sku") == record.get("sku"):
                each.pop("sku", None)
        return record
