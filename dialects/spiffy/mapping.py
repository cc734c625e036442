from datetime import datetime
from decimal import Decimal

from msgspec import UNSET

from core import model
from core.groups import gallery, image_of
from core.model import UNPLACED, provisional_id, single_price
from core.money import exponent, trimmed
from core.text import (
    UNNAMED_OPTION,
    UNNAMED_VALUE,
    folded,
    join_tags,
    labels,
    option_names,
    pick,
    split_tags,
    text_in,
)
from dialects.kit import Scope, Slot, clock_text, moment
from dialects.spiffy import wire

NAME = "spiffy"
TRACKED = "spiffy"

SLOT = Slot(
    NAME,
    wire.Variation,
    (
        *("location_code", "wholesale_price", "discount", "taxable", "instalments"),
        *("fulfilment_service", "shipping_code", "free_shipping", "ship_separately"),
    ),
)


def show_variant(product: model.Product, variant: model.Variant, scope: Scope) -> wire.Variation:
    price, stock, image = variant.price, variant.stock, image_of(product, variant)
    places = max(2, exponent(price.currency))
    words = labels(variant.values, scope.language) if any(variant.values) else (UNNAMED_VALUE,)
    options = words
    if len(words) > wire.MAX_OPTIONS:
        options = labels(folded(variant.values, wire.MAX_OPTIONS), scope.language)
    own = SLOT.show(variant.slots)
    for name in ("wholesale_price", "discount") if own else ():
        own[name] = trimmed(own.get(name) or wire.NONE, 1)
    for name in ("location_code", "shipping_code") if own else ():
        own[name] = own.get(name) or ""
    policy = "continue" if variant.backorder else SLOT.get(variant.slots, "inventory_policy")
    return wire.Variation(
        id=variant.id,
        product_id=product.id,
        title="/".join(words),
        position=product.ranks[variant.id],
        sku=variant.sku or "",
        barcode=variant.barcode or "",
        price=None if price.amount is None else trimmed(price.amount, 1, places),
        compare_at_price=trimmed(price.compare_at, 1, places) if price.compare_at else wire.NONE,
        grams=float(variant.grams or 0),
        length=float(variant.length or 0),
        width=float(variant.width or 0),
        height=float(variant.height or 0),
        inventory_quantity=stock or 0,
        old_inventory_quantity=stock or 0,
        inventory_policy=policy or "deny",
        inventory_management="" if stock is None else TRACKED,
        created_at=_stamp(variant.created_at),
        updated_at=_stamp(variant.updated_at),
        option1=options[0],
        option2=options[1] if len(options) > 1 else UNSET,
        option3=options[2] if len(options) > 2 else UNSET,
        image_id=image.id if image else UNSET,
        requires_shipping=variant.requires_shipping,
        **own,
    )


def option_values(payload: wire.Variation) -> list[str]:
    words = [payload.option1 or "", payload.option2 or "", payload.option3 or ""]
    while words and not words[-1]:
        words.pop()
    return words


def read_variant(payload: wire.Variation, scope: Scope) -> model.Variant:
    quantity, management = payload.inventory_quantity, payload.inventory_management
    tracked = quantity is not None if management is None else bool(management)
    archived = payload.inventory_policy == "archive"
    return model.Variant(
        id=payload.id or provisional_id(),
        values=tuple([text_in(scope.language, words) for words in option_values(payload)]),
        position=payload.position - 1 if payload.position and payload.position > 0 else UNPLACED,
        prices=single_price(scope.currency, payload.price, payload.compare_at_price or None),
        stock=(quantity or 0) if tracked else None,
        backorder=payload.inventory_policy == "continue",
        sku=payload.sku or None,
        barcode=payload.barcode or None,
        grams=_measure(payload.grams),
        length=_measure(payload.length),
        width=_measure(payload.width),
        height=_measure(payload.height),
        image=model.Image(payload.image_id) if payload.image_id else None,
        slots=SLOT.keep(payload, inventory_policy="archive") if archived else SLOT.keep(payload),
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
        uncounted=tracked and quantity is None,
        requires_shipping=payload.requires_shipping,
    )


def show_product(product: model.Product, scope: Scope) -> wire.Product:
    names = folded(option_names(product.options, scope.language), wire.MAX_OPTIONS)
    return wire.Product(
        id=product.id,
        title=pick(product.name, scope.language),
        handle=product.handle,
        body_html=pick(product.description, scope.language),
        vendor=product.brand or "",
        product_type=product.category or "",
        tags=join_tags(product.tags),
        options=[wire.Option(name) for name in labels(names, scope.language) or [UNNAMED_OPTION]],
        images=[_show_image(product, i, n, scope) for n, i in enumerate(gallery(product), 1)],
        variations=[show_variant(product, variant, scope) for variant in product.variants],
        created_at=_stamp(product.created_at),
        updated_at=_stamp(product.updated_at),
    )


def read_product(payload: wire.Product, scope: Scope) -> model.Product:
    return model.Product(
        id=payload.id or provisional_id(),
        name=text_in(scope.language, payload.title),
        handle=payload.handle,
        description=text_in(scope.language, payload.body_html) or None,
        brand=payload.vendor or None,
        category=payload.product_type or None,
        tags=split_tags(payload.tags),
        images=tuple(read_image(image, scope) for image in payload.images if image.src),
        options=tuple(model.Option(text_in(scope.language, o.name)) for o in payload.options),
        variants=tuple([read_variant(variation, scope) for variation in payload.variations]),
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
    )


def _show_image(product: model.Product, image: model.Image, place: int, scope: Scope) -> wire.Image:
    src, alt = image.src or "", pick(image.alt, scope.language) or None
    return wire.Image(
        image.id, src, place, alt, src.partition("?")[0].rpartition("/")[2], product.id
    )


def read_image(payload: wire.Image, scope: Scope) -> model.Image:
    alt = text_in(scope.language, payload.alt)
    return model.Image(payload.id or provisional_id(), payload.src, alt=alt)


def _measure(number: float | None) -> Decimal | None:
    return Decimal(repr(number)) if number else None


def _stamp(at: datetime | None) -> str | None:
    return None if at is None else f"{clock_text(at)[:19]}Z"
