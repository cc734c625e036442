from datetime import datetime
from typing import cast

from core import model
from core.groups import image_of
from core.model import Cadence
from core.money import from_minor, to_minor
from core.text import UNNAMED_VALUE, label, pick, text_in
from dialects.kit import PrefixedIds, Scope, Slot, clock_text, moment
from dialects.selectwin import wire

NAME = "selectwin"
IDS = PrefixedIds(NAME, {"product": "prd_", "variant": "var_"})

_IN_THE_CORE = {"old_price", "unit_price", "cost_per_item", "currency", "type", "billing_frequency"}
PRICING_SLOT = Slot(NAME, wire.Pricing, {*wire.Pricing.__struct_fields__} - _IN_THE_CORE)
_VARIANT_SLOT = Slot(NAME, wire.Variant, ("slug", "external_reference", "checkout_url"))
_PRODUCT_SLOT = Slot(
    NAME,
    wire.Product,
    ("sales_page", "language", "sales_qty", "type", "external_reference", "warranty_days"),
)
_NO_PRICING = wire.Pricing()


def named_options(product: model.Product, variant: model.Variant, scope: Scope) -> dict[str, str]:
    pairs = zip(product.options, variant.values, strict=False)
    return {pick(o.name, scope.language): pick(v, scope.language) for o, v in pairs if o.name and v}


def show_variant(product: model.Product, variant: model.Variant, scope: Scope) -> wire.Variant:
    slot, image = variant.slots.get(NAME, {}), image_of(product, variant)
    return wire.Variant(
        id=IDS.of("variant", variant),
        product_id=IDS.of("product", product),
        name=label(variant.values, scope.language) or UNNAMED_VALUE,
        description=pick(variant.description, scope.language) or None,
        sku=variant.sku,
        primary=variant.id == next(iter(product.ranks)),
        enabled=variant.active,
        pricing=_pricing(variant, scope),
        images=[image.src] if image and image.src else [],
        metadata=variant.metadata,
        attributes=slot.get("attributes", {}) | named_options(product, variant, scope),
        created_at=_stamp(variant.created_at),
        updated_at=_stamp(variant.updated_at),
        **_VARIANT_SLOT.show(variant.slots),
    )


def _pricing(variant: model.Variant, scope: Scope) -> wire.Pricing:
    price, slot = variant.price, variant.slots.get(NAME, {})
    currency, recurring = price.currency or scope.currency, price.cadence != "once"
    frequency = price.cadence if recurring else slot.get("billingFrequency")
    return wire.Pricing(
        old_price=to_minor(price.compare_at, currency),
        unit_price=to_minor(price.amount, currency),
        cost_per_item=to_minor(variant.cost, currency),
        currency=currency,
        type="recurring" if recurring else "oneTime",
        billing_frequency=None if frequency == "monthly" and "_no_frequency" in slot else frequency,
        **PRICING_SLOT.show(variant.slots),
    )


def read_variant(payload: wire.Variant, scope: Scope) -> model.Variant:
    pricing = payload.pricing or _NO_PRICING
    currency, recurring = pricing.currency or scope.currency, pricing.type == "recurring"
    price = model.Price(
        currency,
        from_minor(pricing.unit_price, currency),
        from_minor(pricing.old_price, currency),
        cast(Cadence, pricing.billing_frequency or "monthly") if recurring else "once",
        stated=scope.states_fallback(pricing.currency),
    )
    billing = PRICING_SLOT.keep(
        pricing,
        billingFrequency=None if recurring else pricing.billing_frequency,
        _no_frequency=recurring and not pricing.billing_frequency,
    )
    number, refs = IDS.read("variant", payload.id)
    return model.Variant(
        id=number,
        values=(text_in(scope.language, payload.name),),
        active=payload.enabled,
        prices=() if price == model.Price(scope.currency, stated=price.stated) else (price,),
        cost=from_minor(pricing.cost_per_item, currency),
        sku=payload.sku or None,
        image=model.Image(src=payload.images[0]) if payload.images else None,
        description=text_in(scope.language, payload.description) or None,
        metadata=payload.metadata or {},
        slots=_VARIANT_SLOT.keep(payload, attributes=payload.attributes, **billing.get(NAME, {})),
        refs=refs,
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
    )


def show_product(product: model.Product, scope: Scope) -> wire.Product:
    return wire.Product(
        id=IDS.of("product", product),
        name=pick(product.name, scope.language),
        slug=product.handle or None,
        description=pick(product.description, scope.language) or None,
        enabled=product.active,
        category=product.category or wire.NO_CATEGORY,
        images=[image.src for image in product.images if image.src],
        created_at=_stamp(product.created_at),
        updated_at=_stamp(product.updated_at),
        variants=[show_variant(product, variant, scope) for variant in product.variants],
        **_PRODUCT_SLOT.show(product.slots),
    )


def read_product(payload: wire.Product, scope: Scope) -> model.Product:
    number, refs = IDS.read("product", payload.id)
    return model.Product(
        id=number,
        name=text_in(scope.language, payload.name),
        handle=payload.slug or "",
        description=text_in(scope.language, payload.description) or None,
        active=payload.enabled,
        category=payload.category,
        images=tuple(model.Image(src=address) for address in payload.images or ()),
        options=(model.Option(),),
        variants=tuple([read_variant(variant, scope) for variant in payload.variants]),
        slots=_PRODUCT_SLOT.keep(payload),
        refs=refs,
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
    )


def _stamp(at: datetime | None) -> str | None:
    return None if at is None else f"{clock_text(at)}Z"
