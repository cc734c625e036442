from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from core import model
from core.categories import Category, Tree
from core.groups import gallery, image_of
from core.model import UNPLACED, Text, provisional_id, single_price
from core.money import rounded, trimmed
from core.text import join_tags, option_names, pick, split_tags
from dialects.kit import DocumentDecoder, Said, Scope, Slot, clock_text, moment, spoken
from dialects.tiendanube import wire

NAME = "tiendanube"
LOCATION = "01GATEWAY00000000000000000"

PRODUCT_SLOT = Slot(
    NAME,
    wire.Product,
    ("free_shipping", "canonical_url", "video_url", "categories"),
)
_IMAGE_SLOT = Slot(
    NAME, wire.Image, ("alt", "height", "width", "thumbnails_generated", "created_at", "updated_at")
)
CATEGORY_TEXTS = ("handle", "seo_title", "seo_description")
CATEGORY_SLOT = Slot(NAME, wire.CategoryRecord, ("google_shopping_category", "visibility"))
UNLISTED = "unlisted"
_AS_UNLISTED = {"visibility": UNLISTED, model.WHILE_HIDDEN: ["visibility"]}
"""Reachable by its link alone, which no other platform has. There it is hidden."""
_LISTED = "_alt_in_a_list"
_ZERO = Decimal(0)


def show_variant(product: model.Product, variant: model.Variant, scope: Scope) -> wire.Variant:
    price, promotional = shown_prices(variant)
    image = image_of(product, variant)
    unset = _ZERO if scope.follow == "live" else None
    values = list(variant.values)
    while values and not values[-1]:
        values.pop()
    return wire.Variant(
        id=variant.id,
        image_id=image.id if image else None,
        product_id=product.id,
        position=product.ranks[variant.id],
        price=price,
        compare_at_price=price,
        promotional_price=promotional,
        stock_management=variant.stock is not None,
        stock=variant.stock,
        weight=_weight(variant.grams, scope),
        width=_cents(variant.width, unset),
        height=_cents(variant.height, unset),
        depth=_cents(variant.length, unset),
        sku=variant.sku,
        values=values,
        barcode=variant.barcode,
        mpn=variant.mpn,
        age_group=variant.age_group,
        gender=variant.gender,
        created_at=stamp(variant.created_at),
        updated_at=stamp(variant.updated_at),
        cost=_cents(variant.cost),
        visible=variant.active,
        inventory_levels=[
            wire.InventoryLevel(level.id or variant.id, variant.id, level.location, level.stock)
            for level in levels_of(variant)
        ],
    )


def read_variant(payload: wire.Variant, scope: Scope) -> model.Variant:
    prices, slot = read_prices(payload.price, payload.promotional_price, scope)
    uncounted = payload.stock_management and payload.stock is None
    return model.Variant(
        id=payload.id or provisional_id(),
        values=tuple([spoken(value, scope.language) for value in payload.values]),
        position=payload.position - 1 if payload.position and payload.position > 0 else UNPLACED,
        active=payload.visible,
        prices=prices,
        cost=payload.cost,
        stock=0 if uncounted else payload.stock,
        sku=payload.sku or None,
        barcode=payload.barcode or None,
        mpn=payload.mpn or None,
        grams=None if payload.weight is None else payload.weight * 1000,
        length=payload.depth,
        width=payload.width,
        height=payload.height,
        image=model.Image(payload.image_id) if payload.image_id else None,
        slots={NAME: slot} if slot else {},
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
        levels=_read_levels(payload),
        uncounted=uncounted,
        gender=payload.gender or None,
        age_group=payload.age_group or None,
    )


def levels_of(variant: model.Variant) -> tuple[model.Level, ...]:
    """A variant that names no location is at the gateway's first."""
    return variant.levels or (model.Level(LOCATION, variant.stock),)


def _read_levels(payload: wire.Variant) -> tuple[model.Level, ...]:
    if all(level.location_id in (None, LOCATION) for level in payload.inventory_levels):
        return ()
    return tuple(
        model.Level(
            level.location_id or LOCATION, level.stock, None if level.id == payload.id else level.id
        )
        for level in payload.inventory_levels
    )


def shown_prices(variant: model.Variant) -> tuple[Decimal | None, Decimal | None]:
    """`price` and `promotional_price`. A crossed-out price that is no higher is no promotion."""
    amount, crossed_out = variant.price.amount, variant.price.compare_at
    if amount is None:
        waiting = variant.slots.get(NAME, {}).get("promotional_price")
        return None, waiting and rounded(Decimal(waiting), 2)
    is_promoted = crossed_out is not None and (
        crossed_out > amount or "_promoted" in variant.slots.get(NAME, ())
    )
    if is_promoted and crossed_out is not None and rounded(amount, 2):
        return rounded(crossed_out, 2), rounded(amount, 2)
    return rounded(amount, 2), None


def read_prices(
    price: Decimal | None, promotional: Decimal | None, scope: Scope
) -> tuple[tuple[model.Price, ...], dict[str, object]]:
    """The prices, and what the slot must hold to show this pair again. A promotion at 0 is none."""
    promotional = promotional or None
    if price is None:
        return (), {} if promotional is None else {"promotional_price": str(promotional)}
    if promotional is None:
        return single_price(scope.currency, price), {}
    slot: dict[str, object] = {} if promotional < price else {"_promoted": True}
    return single_price(scope.currency, promotional, price), slot


def with_both_prices(
    scope: Scope, said: Said, seen: model.Variant, sent: model.Variant
) -> model.Variant:
    """Neither of the two prices says alone what the buyer pays."""
    given = said("slots.price"), said("slots.promotional_price")
    if given[0] == given[1]:
        return sent
    price, promotional = (shown_prices(sent if each else seen)[n] for n, each in enumerate(given))
    prices, slot = read_prices(price, promotional, scope)
    slot |= {k: v for k, v in sent.slots.get(NAME, {}).items() if k != "promotional_price"}
    return replace(sent, prices=prices, slots={NAME: slot} if slot else {})


def show_product(product: model.Product, scope: Scope) -> wire.Product:
    languages = list(product.name) or [scope.language]
    blank = dict.fromkeys(languages, "")
    handles = PRODUCT_SLOT.get(product.slots, "handle") or {}
    own = PRODUCT_SLOT.show(product.slots)
    if product.categories:
        own["categories"] = [*_category_objects(product), *own.get("categories", ())]
    return wire.Product(
        id=product.id,
        name=product.name,
        description=product.description or blank,
        handle=dict.fromkeys(languages, product.handle) | handles,
        attributes=option_names(product.options, languages[0]),
        published=product.active,
        visibility="visible"
        if product.active
        else PRODUCT_SLOT.get(product.slots, "visibility", "hidden"),
        requires_shipping=requires_shipping(product),
        seo_title=product.seo_title or blank,
        seo_description=product.seo_description or blank,
        brand=product.brand,
        created_at=stamp(product.created_at),
        updated_at=stamp(product.updated_at),
        variants=[show_variant(product, variant, scope) for variant in product.variants],
        tags=join_tags(product.tags),
        images=[show_image(product, image, n) for n, image in enumerate(gallery(product), 1)],
        **own,
    )


def read_product(payload: wire.Product, scope: Scope) -> model.Product:
    def said(text: Text | None) -> Text:
        return {k: words for k, words in spoken(text or {}, scope.language).items() if words}

    handles = said(payload.handle)
    handle = pick(handles, scope.language)
    variants = tuple([read_variant(variant, scope) for variant in payload.variants])
    if not payload.requires_shipping:
        variants = tuple(replace(variant, requires_shipping=False) for variant in variants)
    filings, unnamed = read_categories(payload.categories, scope.language)
    payload = replace(payload, categories=unnamed) if filings else payload
    return model.Product(
        id=payload.id or provisional_id(),
        name=said(payload.name),
        handle=handle,
        description=said(payload.description) or None,
        active=payload.published,
        brand=payload.brand or None,
        tags=split_tags(payload.tags),
        images=tuple(read_image(image, scope.language) for image in payload.images if image.src),
        options=tuple(model.Option(said(name)) for name in payload.attributes),
        variants=variants,
        slots=PRODUCT_SLOT.keep(
            payload,
            **(_AS_UNLISTED if payload.visibility == UNLISTED and not payload.published else {}),
            handle={language: other for language, other in handles.items() if other != handle},
        ),
        created_at=moment(payload.created_at),
        updated_at=moment(payload.updated_at),
        seo_title=said(payload.seo_title),
        seo_description=said(payload.seo_description),
        category=filings[0].path if filings else None,
        categories=filings,
    )


def with_one_switch(request: dict[str, Any]) -> dict[str, Any]:
    """The platform is said to refuse `published` together with `visibility`."""
    needs_visibility = request.get("visibility") == UNLISTED or "published" not in request
    spare = "published" if needs_visibility else "visibility"
    return {key: value for key, value in request.items() if key != spare}


def read_categories(
    objects: Sequence[dict[str, Any]], language: str
) -> tuple[tuple[model.Filing, ...], list[dict[str, Any]]]:
    """Filings for the objects that name their category, and the others as they are."""
    named, unnamed = {}, []
    for raw in objects:
        decoder = DocumentDecoder()
        payload = decoder.record(wire.CategoryRecord, raw)
        if payload.id and any(payload.name.values()) and not decoder.problems:
            named[payload.id] = read_category(payload, language), raw
        else:
            unnamed.append(raw)
    tree = Tree([category for category, _ in named.values()], language)
    filings = (
        model.Filing(tree.path(each), each.id, each.name, each.parent, {NAME: raw})
        for each, raw in named.values()
    )
    return tuple(filings), unnamed


def read_category(payload: wire.CategoryRecord, language: str) -> Category:
    def said(text: Text | None) -> Text:
        return {k: words for k, words in spoken(text or {}, language).items() if words}

    texts = {name: said(getattr(payload, name)) for name in CATEGORY_TEXTS}
    slots = CATEGORY_SLOT.keep(payload, **texts)
    name, description = said(payload.name), said(payload.description)
    return Category(payload.id or 0, name, payload.parent or None, description, slots=slots)


def _category_objects(product: model.Product) -> Iterator[dict[str, Any]]:
    """Those that came from Tiendanube, as they came. A mount shows the catalog's own."""
    for filing in product.categories:
        if NAME in filing.slots:
            yield filing.slots[NAME]


def requires_shipping(product: model.Product) -> bool:
    return not product.variants or any(variant.requires_shipping for variant in product.variants)


def show_image(product: model.Product, image: model.Image, position: int) -> wire.Image:
    alt = [*image.alt.values()] if _IMAGE_SLOT.get(image.slots, _LISTED) else image.alt
    own = {"alt": alt or []} | _IMAGE_SLOT.show(image.slots)
    return wire.Image(image.id, product.id, image.src or "", position, **own)


def read_image(payload: wire.Image, language: str) -> model.Image:
    """An alt text comes by language, or in a list. Anything else there stays in the slot."""
    alt, listed = payload.alt, isinstance(payload.alt, list) and len(payload.alt) == 1
    texts = {language: alt[0]} if isinstance(alt, list) and listed else alt
    if isinstance(texts, dict) and all(isinstance(words, str) for words in texts.values()):
        slots = _IMAGE_SLOT.keep(replace(payload, alt=[]), **{_LISTED: listed})
        return model.Image(payload.id or provisional_id(), payload.src, slots, texts)
    return model.Image(payload.id or provisional_id(), payload.src, _IMAGE_SLOT.keep(payload))


def _cents(number: Decimal | None, unset: Decimal | None = None) -> Decimal | None:
    number = unset if number is None else number
    return None if number is None else rounded(number, 2)


def kilograms(grams: Decimal) -> Decimal:
    return trimmed(grams / 1000, 2)


def _weight(grams: Decimal | None, scope: Scope) -> Decimal | None:
    if scope.follow == "live":
        return rounded((grams or _ZERO) / 1000, 3)
    return None if grams is None else trimmed(grams / 1000, 2, 3)


def stamp(at: datetime | None) -> str | None:
    return None if at is None else f"{clock_text(at)[:19]}+0000"
