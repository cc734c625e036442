"""Webround: Product > Variant > SKU. In the core these are product, group and variant."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from msgspec import Meta, Struct

from core.model import Product, Variant
from core.rules import Rules
from dialects.kit import (
    Contents,
    Dialect,
    KeyHeader,
    Loss,
    Names,
    Scope,
    Shape,
    Wire,
    fit,
    jsontext,
)
from dialects.webround import errors, ids, mapping, routes, skus, wire
from dialects.webround.client import WebroundClient
from dialects.webround.options import ShownOptions


class Options(Struct, frozen=True, forbid_unknown_fields=True):
    low_availability: Annotated[int, Meta(ge=0)] = 5


class Webround(Dialect):
    name = ids.NAME
    title = "Webround"
    product_wire = wire.Product
    variant_wire = wire.Sku
    mapping = mapping
    errors = errors
    api = routes.api
    shows_variants_apart = True
    client = WebroundClient
    options = Options
    ids = ids.IDS
    key_headers = (KeyHeader("Authorization", "Bearer"),)
    rules = Rules(unique_skus=True)
    parent_field = "product_id"
    coerces = False
    has_currency = True
    lists_prices = True
    nests_variants = True
    of_buyers = r"quantityTable|maxOrderQuantity|\w+FreeShipping"
    names = Names(
        product={"images": "assets", "groups": "variants", "product_id": "productId"},
        variant={
            "values": "options",
            "amount": ("prices.amount", "prices.grossAmount"),
            "compare_at": ("prices.comparePrice", "prices.grossCompare"),
            "currency": "prices.currencyCode",
            "cadence": "prices.cadence",
            "tax_rate": "prices.rate",
            "stock": "quantity",
            "backorder": "allowBackorder",
            "barcode": "ean",
            "image": "assets",
        },
    )

    def encode(self, payload: object) -> bytes:
        return jsontext.encode_numbers(payload)

    def unwrap(self, payload: Any) -> Contents:
        held = payload.get("data") if isinstance(payload, dict) else None
        if isinstance(held, list):
            total = payload.get("total")
            more = type(total) is int and total > len(held)
            return Contents(held, False, rest={"total": total} if more else {})
        return super().unwrap(held if isinstance(held, dict) else payload)

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        if shape.single:
            return shown[0]
        return routes.page(
            shown, wire.Listing(limit=max(len(shown), wire.Listing().limit)), len(shown)
        )

    def lone_wire(self, raw: Mapping[str, Any]) -> type[Wire]:
        return wire.Sku if fit(wire.Sku, raw) > fit(wire.Variant, raw) else wire.Variant

    def variant_records(self, raw: Mapping[str, Any], whole: bool) -> Sequence[Any]:
        if not whole and self.lone_wire(raw) is wire.Sku:
            return [raw]
        groups = raw.get("variants") or () if whole else [raw]
        return [sku for group in groups for sku in group.get("skus") or ()]

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[Any]:
        if whole:
            return super().show(product, whole, scope)
        return mapping.show_groups(product, scope, ShownOptions(product, scope.language))

    def show_variants(
        self, product: Product, variants: Sequence[Variant], scope: Scope
    ) -> list[Any]:
        options = ShownOptions(product, scope.language)
        return [skus.show_sku(variant, options.selection(variant)) for variant in variants]

    def read_lone(self, shown: Sequence[Any], scope: Scope) -> Product:
        return mapping.read_product(mapping.stand_in(shown), scope)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        """The core's amounts include tax, and a loss is named for the field that it is equal to."""
        if (
            isinstance(record, Variant)
            and record.price.tax_rate
            and fact in ("amount", "compare_at")
        ):
            return self.names.all_for("variant", fact)[1]
        return super().field_name(record, fact)

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        tree = shown[0] if isinstance(shown[0], wire.Product) else mapping.stand_in(shown)
        options = mapping.read_options(tree, "")
        held = (sku for group in tree.variants for sku in group.skus)
        for sku, variant in zip(held, product.variants, strict=True):
            if unknown := options.unexplained(sku):
                reason = "only the product says what these ids mean, so the SKU's code is the label"
                yield Loss(self.describe(variant), "options", "unresolved", unknown, reason)

    def creation(self, shown: Wire) -> dict[str, Any]:
        """SKUs point at option values by id, so those ids go along."""
        record = super().creation(shown)
        declared = shown.options if isinstance(shown, wire.Product) else []
        for option, body in zip(
            declared, record.get("options", []) if declared else [], strict=True
        ):
            body["id"] = option.id
            for value, inner in zip(option.values, body.get("values", []), strict=True):
                inner["optionValueId"] = value.option_value_id
        for group in record.get("variants", [record]):
            group.pop("slug", None)
        return record
