"""Tiendanube, also called Nuvemshop."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from core.categories import Category, Tree
from core.errors import Malformed, Problem, Unauthorized
from core.model import Product, Variant
from core.rules import Rules
from core.storage.reader import Reader
from core.transaction import Transaction
from dialects.kit import Allowance, Dialect, KeyHeader, Names, Request, Said, Scope, Usage, Wire
from dialects.tiendanube import categories, errors, mapping, oauth, routes, upgrading, wire
from dialects.tiendanube.client import TiendanubeClient
from dialects.tiendanube.locations import LOCATIONS
from dialects.tiendanube.store import Options
from dialects.tiendanube.webhooks import WEBHOOKS


class Tiendanube(Dialect):
    name = mapping.NAME
    title = "Tiendanube"
    product_wire = wire.Product
    variant_wire = wire.Variant
    mapping = mapping
    errors = errors
    api = routes.api
    shows_variants_apart = True
    client = TiendanubeClient
    options = Options
    key_headers = (KeyHeader("Authentication", "bearer"), KeyHeader("Authorization", "Bearer"))
    rules = Rules(unique_values=True, keeps_last_variant=True, max_variants=wire.MAX_VARIANTS)
    allowance = Allowance(requests=40, seconds=20, leaky=True)
    parent_field = "product_id"
    webhooks = WEBHOOKS
    shelves = (LOCATIONS,)
    multilingual = True
    names = Names(
        product={
            "active": "published",
            "options": "attributes",
            "category": "categories",
            "alt": "images.*.alt",
        },
        variant={
            "amount": ("price", "promotional_price"),
            "compare_at": ("price", "promotional_price"),
            "active": "visible",
            "grams": "weight",
            "length": "depth",
            "image": "image_id",
            "levels": "inventory_levels",
            "stock": ("stock", "stock_management"),
        },
        shared=("requires_shipping",),
    )
    remarks = {
        "compare_at": "Tiendanube shows one only above a price that is not 0",
        "category": "a category is a record of its own there; push creates it",
    }
    of_buyers = "free_shipping|promotional_price"

    def base_path(self, options: Options) -> str:
        return f"/v1/{options.store_id or 1}"

    def admit(self, request: Request, params: Mapping[str, str], scope: Scope) -> None:
        store_id = scope.options.store_id
        if store_id and params.get("store_id", str(store_id)) != str(store_id):
            raise Unauthorized
        if scope.follow == "live":
            if not request.headers.get("user-agent"):
                raise Malformed("The User-Agent header is required")
            request.require_json()

    async def has_issued(self, key: str, catalog: Reader, request: Request, scope: Scope) -> bool:
        options = scope.options
        return bool(options.client_id) and await oauth.is_token(
            key, catalog, request.mount, options
        )

    async def on_start(self, catalog: Transaction, mount: str, scope: Scope) -> None:
        await oauth.bind_token(catalog, mount, scope.options)

    def secrets(self, options: Options) -> list[str]:
        return [options.client_secret] if options.client_secret else []

    def reply_headers(self, scope: Scope) -> Mapping[str, str]:
        return {"x-main-language": scope.language}

    def rate_headers(self, usage: Usage) -> Mapping[str, str]:
        return {
            "x-rate-limit-limit": str(usage.allowance.requests),
            "x-rate-limit-remaining": str(usage.remaining),
            "x-rate-limit-reset": str(math.ceil(usage.reset * 1000)),
        }

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        return mapping.with_both_prices(scope, said, seen, sent)

    def hides_category(self, category: Category, tree: Tree) -> bool:
        return categories.hides(category, tree)

    def upgraded(self, product: Product) -> Product:
        return upgrading.upgraded(product)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        if fact == "amount" and isinstance(record, Variant) and record.price.compare_at is not None:
            return "promotional_price"
        return super().field_name(record, fact)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return mapping.kilograms(value) if fact == "grams" else value

    def cautions(self, shown: Wire) -> Iterator[Problem]:
        if isinstance(shown, wire.Variant) and len(shown.values) > wire.MAX_ATTRIBUTES:
            yield Problem(("values",), "too_many", wire.MAX_ATTRIBUTES, shown.values)

    def creation(self, shown: Wire) -> dict[str, Any]:
        """Images and categories get new ids in another shop, so nothing may point at them."""
        record = mapping.with_one_switch(super().creation(shown))
        record.pop("categories", None)
        for variant in record.get("variants", [record]):
            variant.pop("image_id", None)
        texts = ("description", "handle", "seo_title", "seo_description")
        return {k: v for k, v in record.items() if k not in texts or any(v.values())}
