"""Spiffy Stores."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from msgspec.structs import replace

from core.model import Product, Variant, now
from core.rules import Rules
from dialects.access import Allowance, KeyHeader, Usage
from dialects.dialect import Contents, Dialect
from dialects.fields import Wire
from dialects.format import Loss, Names, Said, Scope, Shape
from dialects.spiffy import errors, mapping, routes, wire
from dialects.spiffy.client import SpiffyClient

_ROOTS = {
    "variation": Shape.VARIANT,
    "variations": Shape.VARIANTS,
    "product": Shape.PRODUCT,
    "products": Shape.PRODUCTS,
    "variant": Shape.VARIANT,
    "variants": Shape.VARIANTS,
}


class Spiffy(Dialect):
    name = mapping.NAME
    title = "Spiffy"
    product_wire = wire.Product
    variant_wire = wire.Variation
    mapping = mapping
    errors = errors
    api = routes.api
    client = SpiffyClient
    key_headers = (KeyHeader("Authorization", "Bearer"), KeyHeader("Authorization", "Basic"))
    rules = Rules(unique_values=True, keeps_last_variant=True)
    allowance = Allowance(requests=500, seconds=300)
    parent_field = "product_id"
    takes_handles = True
    may_default_price = True
    shows_placeholder = True
    names = Names(
        product={
            "name": "title",
            "description": "body_html",
            "brand": "vendor",
            "category": "product_type",
            "variants": "variations",
        },
        variant={
            "values": ("option1", "option2", "option3"),
            "amount": "price",
            "compare_at": "compare_at_price",
            "stock": ("inventory_quantity", "inventory_management"),
            "backorder": "inventory_policy",
            "image": "image_id",
        },
    )

    def rate_headers(self, usage: Usage) -> Mapping[str, str]:
        until = now() + timedelta(seconds=usage.reset + 0.999)
        state = {
            "name": "API",
            "period": round(usage.allowance.seconds),
            "limit": usage.allowance.requests,
            "remaining": usage.remaining,
            "until": f"{until:%Y-%m-%dT%H:%M:%SZ}",
        }
        return {"X-Ratelimit": json.dumps(state, separators=(",", ":"))}

    def unwrap(self, payload: Any) -> Contents:
        if isinstance(payload, dict) and len(payload) == 1:
            [(root, held)] = payload.items()
            if (shape := _ROOTS.get(root)) and isinstance(held, dict if shape.single else list):
                return super().unwrap(held)._replace(shape=shape)
        return super().unwrap(payload)

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        root = next((root for root in _ROOTS if _ROOTS[root] is shape), "variations")
        return {root: super().wrap(shown, shape)}

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        """That stock is tracked does not say that there is none."""
        if sent.stock is None or said("slots.inventory_quantity"):
            return sent
        return replace(sent, stock=seen.stock or 0)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return "continue" if fact == "backorder" else value

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        payloads = shown[0].variations if isinstance(shown[0], wire.Product) else shown
        for payload, variant in zip(payloads, product.variants, strict=True):
            if payload.inventory_quantity and variant.stock is None:
                count, reason = payload.inventory_quantity, "the stock is not tracked"
                yield Loss(self.describe(variant), "inventory_quantity", "dropped", count, reason)
            if change := payload.inventory_quantity_adjustment:
                field, reason = "inventory_quantity_adjustment", "an instruction, not a count"
                yield Loss(self.describe(variant), field, "dropped", change, reason)

    def creation(self, shown: Wire) -> dict[str, Any]:
        record = super().creation(shown)
        if not re.fullmatch(wire.HANDLE, record.get("handle", "")):
            record.pop("handle", None)
        for variation in record.get("variations", [record]):
            variation.pop("image_id", None)
        return record

    def request(self, record: dict[str, Any], whole: bool) -> object:
        return {"product" if whole else "variation": record}
