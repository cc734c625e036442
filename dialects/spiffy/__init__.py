"""Spiffy Stores."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

from msgspec.structs import replace

from core.model import Product, now
from core.rules import Rules
from dialects.kit import (
    Allowance,
    Document,
    KeyHeader,
    Loss,
    Names,
    Scope,
    Usage,
    Wire,
    as_utf8,
    jsontext,
    read_document,
    taken_out,
)
from dialects.spiffy import mapping, routes, wire
from dialects.spiffy.client import SpiffyClient
from dialects.spiffy.rooted import NAMES, Rooted
from dialects.spiffy.shopify import ShopifyJson, is_shopifys


class Spiffy(Rooted):
    name = mapping.NAME
    title = "Spiffy"
    noun = "variation"
    product_wire = wire.Product
    variant_wire = wire.Variation
    mapping = mapping
    api = routes.api
    shows_variants_apart = True
    client = SpiffyClient
    key_headers = (KeyHeader("Authorization", "Bearer"), KeyHeader("Authorization", "Basic"))
    rules = Rules(unique_values=True, keeps_last_variant=True)
    allowance = Allowance(requests=500, seconds=300)
    takes_handles = True
    of_buyers = "wholesale_price|discount|taxable|free_shipping|inventory_policy"
    names = Names({**NAMES.product, "variants": "variations"}, NAMES.variant)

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

    def resemblance(self, payload: Any) -> tuple[int, int] | None:
        return None if is_shopifys(self.unwrap(payload)) else super().resemblance(payload)

    def read(self, data: bytes, scope: Scope) -> Document:
        """Shopify's JSON is read as what it is, or a draft would come out published."""
        payload = jsontext.parse(as_utf8(data))
        reader = ShopifyJson() if is_shopifys(self.unwrap(payload)) else self
        return read_document(reader, payload, scope)

    def upgraded(self, product: Product) -> Product:
        taken = (taken_out(variant, self.name, "requires_shipping") for variant in product.variants)
        return product.with_variants(replace(variant, **old) for variant, old in taken if old)

    def variant_losses(self, payload: wire.Variation, record: str) -> Iterator[Loss]:
        if change := payload.inventory_quantity_adjustment:
            field, reason = "inventory_quantity_adjustment", "an instruction, not a count"
            yield Loss(record, field, "dropped", change, reason, "buyer")

    def creation(self, shown: Wire) -> dict[str, Any]:
        record = super().creation(shown)
        if not re.fullmatch(wire.HANDLE, record.get("handle", "")):
            record.pop("handle", None)
        for variation in record.get("variations", [record]):
            variation.pop("image_id", None)
        return record
