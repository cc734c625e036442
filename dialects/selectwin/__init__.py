"""Selectwin."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from core.errors import Problem
from core.model import Product, Variant
from core.money import from_minor, to_minor
from core.rules import Rules
from dialects.kit import (
    Contents,
    Dialect,
    Idempotency,
    KeyHeader,
    Loss,
    Names,
    Said,
    Scope,
    Shape,
    Wire,
)
from dialects.selectwin import errors, listing, mapping, routes, wire
from dialects.selectwin.client import SelectwinClient

MINIMUM_UNIT_PRICE = 500


class Selectwin(Dialect):
    name = mapping.NAME
    title = "Selectwin"
    product_wire = wire.Product
    variant_wire = wire.Variant
    mapping = mapping
    errors = errors
    api = routes.api
    shows_variants_apart = True
    client = SelectwinClient
    ids = mapping.IDS
    key_headers = (KeyHeader("selectkey"),)
    rules = Rules(keeps_last_variant=True)
    idempotency = Idempotency(same_request_only=True)
    parent_field = "product_id"
    coerces = False
    has_currency = True
    shows_placeholder = True
    of_buyers = r"schema|tiers\w*|transformQuantity|daysTrial|trial\w+|billing\w+|cycles|usage\w+"
    names = Names(
        product={
            "product_id": "productId",
            "handle": "slug",
            "active": "enabled",
            "created_at": "createdAt",
            "updated_at": "updatedAt",
        },
        variant={
            "values": "name",
            "active": "enabled",
            "amount": "pricing.unitPrice",
            "compare_at": "pricing.oldPrice",
            "cost": "pricing.costPerItem",
            "currency": "pricing.currency",
            "cadence": ("pricing.billingFrequency", "pricing.type"),
            "image": "images",
            "created_at": "createdAt",
            "updated_at": "updatedAt",
            **{
                f"slots.{key}": f"pricing.{key}"
                for key in (*mapping.PRICING_SLOT.names, "billingFrequency")
            },
        },
    )

    def unwrap(self, payload: Any) -> Contents:
        if (
            isinstance(payload, dict)
            and isinstance(payload.get("results"), list)
            and "updated" in payload
        ):
            return Contents(payload["results"], False, Shape.BATCH)
        if isinstance(payload, dict) and isinstance(payload.get("data"), list):
            return Contents(payload["data"], False, rest={"hasMore": payload.get("hasMore")})
        return super().unwrap(payload)

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        if shape is Shape.BATCH:
            return listing.batch(shown)
        return shown[0] if shape.single else listing.page(shown, len(shown), 0, max(len(shown), 20))

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        """Minor units that name no currency are those of the variant's own."""
        own = seen.price.currency
        if said("currency") or own in ("", scope.currency):
            return sent
        return _rescaled(sent, scope.currency, own)

    def in_currency(self, variant: Variant, currency: str) -> Variant:
        return super().in_currency(_rescaled(variant, variant.price.currency, currency), currency)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        if isinstance(record, Variant) and fact in ("amount", "compare_at", "cost"):
            return to_minor(value, record.price.currency)
        return value

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        payloads = shown[0].variants if isinstance(shown[0], wire.Product) else shown
        for index, (payload, variant) in enumerate(zip(payloads, product.variants, strict=True)):
            pricing, record = payload.pricing or wire.Pricing(), self.describe(variant)
            if pricing.type == "recurring" and not pricing.billing_frequency:
                reason = "the price is recurring, and no frequency is given"
                yield Loss(
                    record, "pricing.billingFrequency", "assumed", "monthly", reason, "buyer"
                )
            if len(payload.images or ()) > 1:
                yield Loss(
                    record, "images", "dropped", payload.images[1:], "a variant has one image"
                )
            if payload.primary and index:
                yield Loss(
                    record, "primary", "dropped", True, "the primary variant is the first one"
                )

    def cautions(self, shown: Wire) -> Iterator[Problem]:
        pricing = shown.pricing if isinstance(shown, wire.Variant) else None
        if pricing is None or pricing.schema != "unit":
            return
        if pricing.unit_price is None:
            yield Problem(("pricing", "unitPrice"), "required")
        elif 0 < pricing.unit_price < MINIMUM_UNIT_PRICE:
            yield Problem(("pricing", "unitPrice"), "min", MINIMUM_UNIT_PRICE, pricing.unit_price)


def _rescaled(variant: Variant, read_as: str, currency: str) -> Variant:
    """Minor units that were read as one currency's, read again as another's."""

    def rescaled(amount: Decimal | None) -> Decimal | None:
        return from_minor(to_minor(amount, read_as), currency)

    prices = (
        replace(price, amount=rescaled(price.amount), compare_at=rescaled(price.compare_at))
        for price in variant.prices
    )
    return replace(variant, prices=tuple(prices), cost=rescaled(variant.cost))
