from decimal import Decimal
from typing import Any

from core import model
from core.categories import Category
from core.model import Slots, Text, now, provisional_id, single_price
from core.money import rounded
from core.text import UNNAMED_VALUE, joined, pick
from dialects.kit import Scope, Slot, moment, spoken
from dialects.pretix import wire
from dialects.pretix.kinds import LANGUAGES

NAME = "pretix"

_IN_THE_CORE = {
    *("id", "name", "value", "active", "description", "position", "default_price", "price"),
    *("original_price", "meta_data", "has_variations", "variations", "sales_channels"),
}
VARIATION_SLOT = Slot(NAME, wire.Variation, {*wire.Variation.__struct_fields__} - _IN_THE_CORE)
ITEM_SLOT = Slot(NAME, wire.Item, {*wire.Item.__struct_fields__} - _IN_THE_CORE)
_CATEGORY_SLOT = Slot(NAME, wire.Category, {*wire.Category.__struct_fields__} - _IN_THE_CORE)
_ONLY_FOR_SOME = (
    "hide_without_voucher",
    "require_voucher",
    "require_bundling",
    "require_membership",
)
_FREE = Decimal("0.00")


def show_variant(product: model.Product, variant: model.Variant, scope: Scope) -> wire.Variation:
    """One without a price is shown as inactive, since it would sell at the item's price."""
    amount = _money(variant.price.amount)
    value = joined(variant.values) if variant.values else {scope.language: UNNAMED_VALUE}
    own = VARIATION_SLOT.show(variant.slots)
    return wire.Variation(
        id=variant.id,
        value=_shown(value),
        active=variant.active and amount is not None,
        description=None if variant.description is None else _shown(variant.description),
        position=variant.position,
        default_price=None if variant.inherits_price else amount,
        price=item_price(product) if amount is None else amount,
        original_price=_money(variant.price.compare_at),
        meta_data=_strings(variant.metadata),
        sales_channels=_channels(own),
        **own,
    )


def read_variant(
    payload: wire.Variation, scope: Scope, base: Decimal | None = None
) -> model.Variant:
    inherited = payload.price if base is None else base
    amount = inherited if payload.default_price is None else payload.default_price
    return model.Variant(
        id=payload.id or provisional_id(),
        values=(_read(payload.value, scope),),
        position=max(payload.position, 0),
        active=payload.active,
        prices=single_price(scope.currency, amount, payload.original_price),
        inherits_price=payload.default_price is None,
        description=None if payload.description is None else _read(payload.description, scope),
        metadata=payload.meta_data,
        slots=VARIATION_SLOT.keep(payload),
    )


def hiding_key(slots: Slots) -> str | None:
    """The setting by which a visitor to the shop cannot buy it now."""
    if not (slot := slots.get(NAME)):
        return None
    start, end = (moment(slot.get(key)) for key in ("available_from", "available_until"))
    hiding = {key: slot.get(key) for key in _ONLY_FOR_SOME} | {
        "available_from": start and start > now(),
        "available_until": end and end < now(),
        "limit_sales_channels": "web" not in _channels(slot),
    }
    return next((key for key, hides in hiding.items() if hides), None)


def has_variations(product: model.Product) -> bool:
    return bool(product.variants) and product.sole_variant is None


def item_price(product: model.Product) -> Decimal:
    """A product from another platform has none of its own, and shows its lowest."""
    if product.base_price is not None and has_variations(product):
        return rounded(product.base_price, 2)
    return _FREE if product.lowest_price is None else rounded(product.lowest_price, 2)


def show_product(product: model.Product, scope: Scope) -> wire.Item:
    sole, own = product.sole_variant, ITEM_SLOT.show(product.slots)
    crossed_out = sole.price.compare_at if sole else ITEM_SLOT.get(product.slots, "original_price")
    variants = product.variants if has_variations(product) else ()
    return wire.Item(
        id=product.id,
        name=_shown(product.name),
        active=product.on_sale,
        description=None if product.description is None else _shown(product.description),
        default_price=item_price(product),
        position=product.position,
        has_variations=bool(variants),
        variations=[show_variant(product, variant, scope) for variant in variants],
        original_price=None if crossed_out is None else _money(Decimal(crossed_out)),
        meta_data=_strings(product.metadata),
        sales_channels=_channels(own),
        **own,
    )


def read_product(payload: wire.Item, scope: Scope) -> model.Product:
    """An item without variations is a product with one variant, which holds its prices."""
    base, crossed_out = payload.default_price, payload.original_price
    variants = tuple([read_variant(variation, scope, base) for variation in payload.variations])
    own_original = str(crossed_out) if variants and crossed_out is not None else None
    return model.Product(
        id=payload.id or provisional_id(),
        name=_read(payload.name, scope),
        description=None if payload.description is None else _read(payload.description, scope),
        active=payload.active,
        position=payload.position,
        base_price=base if variants else None,
        metadata=payload.meta_data,
        options=(model.Option(),) if variants else (),
        variants=variants
        or (model.Variant(prices=single_price(scope.currency, base, crossed_out)),),
        slots=ITEM_SLOT.keep(payload, original_price=own_original),
    )


def show_category(category: Category) -> wire.Category:
    return wire.Category(
        id=category.id,
        name=_shown(category.name),
        description=_shown(category.description) or {"en": ""},
        position=category.position,
        **_CATEGORY_SLOT.show(category.slots),
    )


def read_category(payload: wire.Category, scope: Scope) -> Category:
    described = {k: words for k, words in _read(payload.description or {}, scope).items() if words}
    name, slots = _read(payload.name, scope), _CATEGORY_SLOT.keep(payload)
    return Category(payload.id or 0, name, None, described, payload.position, slots)


def _shown(text: Text) -> Text:
    """Under the nearest language that pretix knows; in English if it knows none of them."""
    if text.keys() <= LANGUAGES:
        return text
    shown = {language: words for language, words in text.items() if language in LANGUAGES}
    for language, words in text.items():
        tag = language.lower().replace("_", "-")
        main = tag.partition("-")[0]
        nearest = next(
            (known for known in (tag, main, f"{main}-{main}") if known in LANGUAGES), None
        )
        if nearest:
            shown.setdefault(nearest, words)
    return shown or {"en": pick(text, "en")}


def _read(text: Text, scope: Scope) -> Text:
    text = spoken(text, scope.language)
    return {"pt" if k == "pt-pt" else k: v for k, v in text.items()} if "pt-pt" in text else text


def _money(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else rounded(amount, 2)


def _strings(metadata: dict[str, Any]) -> dict[str, str]:
    return {k: v for k, v in metadata.items() if isinstance(v, str)} if metadata else metadata


def _channels(own: dict[str, Any]) -> list[str]:
    everywhere = own.get("all_sales_channels", True)
    return wire.ALL_CHANNELS if everywhere else sorted(own.get("limit_sales_channels", ()))
