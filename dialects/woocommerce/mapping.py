"""A simple product is one with a sole variant. A grouped or external one has nothing to sell."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any
from urllib.parse import unquote
from zlib import crc32

from msgspec.structs import replace

from dialects.kit import (
    PRIVATE,
    SEPARATOR,
    WHILE_HIDDEN,
    Filing,
    Image,
    Product,
    Scope,
    Slot,
    Variant,
    gallery,
    image_of,
    likeness,
    moment,
    pick,
    provisional_id,
    single_price,
    slug,
    text_in,
)
from dialects.woocommerce import attributes, selling, wire
from dialects.woocommerce.selling import NAME, SIZES, R, own, stamp, with_own
from dialects.woocommerce.text import (
    escaped,
    escaped_title,
    in_paragraphs,
    unescaped,
    without_paragraphs,
)

UNCATEGORIZED = wire.Term(100_000, "Uncategorized", "uncategorized")
STATUS = "_status"
"""In a slot: why a record is hidden, if that is not the usual reason."""
TRASH = "trash"

_DEFAULT_CATEGORIES = ("uncategorized", "sin-categorizar", "sem-categoria")
_OF_BOTH = (
    "downloadable",
    "downloads",
    "download_limit",
    "download_expiry",
    "tax_class",
    "low_stock_amount",
    "shipping_class",
)
_VARIATION_SLOT = Slot(NAME, wire.Variation, (*_OF_BOTH, "gallery_image_ids"))
_PRODUCT_SLOT = Slot(
    NAME,
    wire.Product,
    (
        *_OF_BOTH,
        *("featured", "catalog_visibility", "short_description", "external_url", "button_text"),
        *("tax_status", "sold_individually", "reviews_allowed", "purchase_note", "post_password"),
        *("upsell_ids", "cross_sell_ids", "grouped_products", "brands"),
    ),
)
_OF_PARENT = Slot(
    NAME,
    wire.Product,
    (
        "sku",
        "global_unique_id",
        "virtual",
        "regular_price",
        "sale_price",
        *selling.DATES,
        "manage_stock",
        "stock_quantity",
        "backorders",
    ),
)
"""A product that is not simple has these too. Its measures are kept in grams and centimetres."""


def type_of(product: Product) -> str:
    if product.sole_variant and not own(product).get("_variable"):
        return "simple"
    return "variable" if product.variants else str(own(product).get("type", "variable"))


def status_of(product: Product, variant: Variant | None = None) -> str:
    if variant:
        if status_of(product) == TRASH:
            return TRASH
        return "publish" if variant.active else str(own(variant).get(STATUS, "private"))
    is_shown = product.is_offered if type_of(product) == "simple" else product.active
    return "publish" if is_shown else str(own(product).get(STATUS, "draft"))


def with_status(record: R, status: str | None) -> R:
    return with_own(record, **{STATUS: status, WHILE_HIDDEN: status and [STATUS]})


def holds_stock(product: Product) -> bool:
    """Whether its variations share one count, unless they have their own."""
    return type_of(product) == "variable" and bool(own(product).get("manage_stock"))


def shares_stock(product: Product, variant: Variant) -> bool:
    return holds_stock(product) and not selling.has_own_count(variant)


def tags_of(product: Product) -> list[str]:
    """Two spellings of one name are one tag."""
    first: dict[str, str] = {}
    for tag in product.tags:
        first.setdefault(likeness(tag), tag)
    return [*first.values()]


def made_up_id(*names: object) -> int:
    """For a record that the catalog keeps only by name, such as a tag."""
    return 2**30 + crc32(repr(names).encode()) // 4


def show_variant(product: Product, variant: Variant, scope: Scope) -> wire.Variation:
    return show_variants(product, [variant], scope)[0]


def show_variants(
    product: Product, variants: Iterable[Variant], scope: Scope
) -> list[wire.Variation]:
    """Each has the product's SKU, measures and count where it lacks its own."""
    language, options = scope.language, attributes.options_of(product, scope.language)
    parent, slot = _parent(product, scope), own(product)

    def shown(variant: Variant) -> wire.Variation:
        measures = {
            name: getattr(parent, name)
            for name in ("grams", *SIZES)
            if getattr(variant, name) is None
        }
        fields = selling.shown(replace(variant, sku=variant.sku or parent.sku, **measures), scope)
        if shares_stock(product, variant):
            fields |= selling.stock_of(parent) | {"manage_stock": wire.PARENT}
        values, image = (
            attributes.shown_values(variant, options, language),
            image_of(product, variant),
        )
        status, kept = status_of(product, variant), _VARIATION_SLOT.show(variant.slots)
        if kept.get("tax_class") == wire.STANDARD:
            kept["tax_class"] = ""
        return wire.Variation(
            id=variant.id,
            description=in_paragraphs(pick(variant.description, language)),
            status=status,
            purchasable=status == "publish" and bool(fields["price"]),
            tax_status=slot.get("tax_status", "taxable"),
            image=_show_image(product, image, language) if image and image.src else None,
            attributes=values,
            menu_order=max(variant.position, 0),
            meta_data=_show_meta(variant),
            name=", ".join(value.option for value in values),
            parent_id=product.id,
            **_times(variant) | fields | kept,
        )

    return [*map(shown, variants)]


def show_product(product: Product, scope: Scope) -> wire.Product:
    language, kind, status, slot = (
        scope.language,
        type_of(product),
        status_of(product),
        own(product),
    )
    is_variable, listed = kind == "variable", attributes.shown(product, language)
    variations = show_variants(product, product.variants, scope) if is_variable else []
    fields = selling.shown(
        product.variants[0] if kind == "simple" else _parent(product, scope), scope
    )
    fields |= _of_variations(variations, holds_stock(product)) if is_variable else {}
    lacks_a_slug = slot.get("_no_slug") and status in ("draft", "pending")
    payload = wire.Product(
        id=product.id,
        name=escaped_title(pick(product.name, language)),
        slug="" if lacks_a_slug else product.handle + "__trashed" * (status == TRASH),
        generated_slug=product.handle,
        type=kind,
        status=status,
        description=pick(product.description, language),
        purchasable=bool(fields["price"]) and kind in ("simple", "variable"),
        categories=[*map(_show_filing, product.filings)] or [UNCATEGORIZED],
        tags=[
            wire.Term(made_up_id(likeness(tag)), escaped(tag), slug(tag))
            for tag in tags_of(product)
        ],
        images=[
            replace(each, srcset="", sizes="", thumbnail=each.src)
            for each in show_images(product, language)
        ],
        attributes=listed,
        default_attributes=attributes.shown_defaults(product, listed),
        variations=variations,
        has_options=is_variable,
        menu_order=product.position,
        meta_data=_show_meta(product),
        **_times(product) | fields | _PRODUCT_SLOT.show(product.slots),
    )
    is_taxed = not payload.virtual and payload.tax_status != "none"
    return replace(payload, shipping_required=not payload.virtual, shipping_taxable=is_taxed)


def show_images(product: Product, language: str) -> list[wire.Image]:
    """Without those that only a variation has."""
    return [_show_image(product, each, language) for each in gallery(replace(product, variants=()))]


def without_inherited(variant: Variant, shown: wire.Variation, scope: Scope) -> wire.Variation:
    fields = selling.shown(variant, scope)
    return replace(shown, **{name: fields[name] for name in ("sku", "weight", "dimensions")})


def with_waiting_sale(sent: Variant, scope: Scope) -> Variant:
    """A sale price that came without the regular one is read as waiting for it."""
    slot = own(sent)
    if not (sale := slot.get("sale_price")) or slot.get(selling.OFF_SALE):
        return sent
    priced = replace(sent, prices=single_price(scope.currency, Decimal(sale)))
    return with_own(priced, sale_price=None)


def read_variant(
    payload: wire.Variation, scope: Scope, parent: wire.Listed | None = None
) -> Variant:
    """Only with `parent` can a SKU be told to be inherited, and the values be put in order."""
    variant, language = selling.read(payload, scope), scope.language
    named = [wire.Attribute(each.id, each.name) for each in payload.attributes]
    metadata, private = _read_meta(payload)
    variant = replace(
        variant,
        id=payload.id or provisional_id(),
        values=attributes.read_values(
            payload, attributes.varying(parent) if parent else named, language
        ),
        position=max(payload.menu_order, 0),
        active=payload.status == "publish",
        sku=None if parent and variant.sku == parent.sku else variant.sku,
        image=_read_image(payload.image, language)
        if payload.image and (payload.image.src or payload.image.id)
        else None,
        description=text_in(language, without_paragraphs(payload.description)) or None,
        metadata=metadata,
        created_at=moment(payload.date_created_gmt),
        updated_at=moment(payload.date_modified_gmt),
    )
    status = None if payload.status in ("publish", "private") else payload.status
    kept = _VARIATION_SLOT.keep(payload).get(NAME, {})
    if parent and parent.tax_class and not payload.tax_class:
        kept["tax_class"] = wire.STANDARD
    return with_status(with_own(variant, **kept, _meta=private), status)


def read_product(payload: wire.Product, scope: Scope) -> Product:
    language, held = scope.language, selling.read(payload, scope)
    (options, slot), (metadata, private) = attributes.read(payload, language), _read_meta(payload)
    variants = [held] if payload.type == "simple" else []
    if payload.type == "variable":
        variants = [read_variant(each, scope, payload) for each in payload.variations]
        slot["_variable"] = not options
    elif payload.type != "simple":
        slot["type"] = payload.type
    if payload.type != "simple":
        slot |= _OF_PARENT.keep(payload).get(NAME, {}) | {"_sku": payload.sku.lower()}
        slot |= {
            n: f"{size:f}" for n in ("grams", *SIZES) if (size := getattr(held, n)) is not None
        }
        slot[selling.TYPED] = own(held).get(selling.TYPED)
    handle = unquote(payload.slug).removesuffix("__trashed") or payload.generated_slug or ""
    product = Product(
        id=payload.id or provisional_id(),
        name=text_in(language, unescaped(payload.name)),
        handle=handle,
        description=text_in(language, payload.description) or None,
        active=payload.status == "publish",
        position=payload.menu_order,
        tags=tuple(unescaped(tag.name) for tag in payload.tags if tag.name),
        images=tuple(_read_image(image, language) for image in payload.images if image.src),
        metadata=metadata,
        options=options,
        variants=tuple(variants),
        slots=_PRODUCT_SLOT.keep(payload),
        created_at=moment(payload.date_created_gmt),
        updated_at=moment(payload.date_modified_gmt),
    ).filed_in(_read_filings(payload.categories, language))
    status = None if payload.status in ("publish", "draft") else payload.status
    lacks_a_slug = payload.status in ("draft", "pending") and not payload.slug
    lacks_a_slug &= bool(payload.id or payload.generated_slug)
    return with_status(with_own(product, **slot, _meta=private, _no_slug=lacks_a_slug), status)


def _parent(product: Product, scope: Scope) -> Variant:
    """What a product that is not simple holds itself."""
    slot = own(product)
    held = selling.read(wire.Product(**_OF_PARENT.show(product.slots)), scope)
    measures: dict[str, Any] = {n: Decimal(slot[n]) for n in ("grams", *SIZES) if n in slot}
    return with_own(replace(held, **measures), **{selling.TYPED: slot.get(selling.TYPED)})


def _of_variations(variations: Sequence[wire.Variation], holds_count: bool) -> dict[str, Any]:
    on_offer = [each for each in variations if each.status == "publish"]
    prices = [each.price for each in on_offer if each.price]
    statuses = {each.stock_status for each in on_offer}
    status = next((each for each in ("instock", "onbackorder") if each in statuses), "outofstock")
    fields = {
        "price": min(prices, key=Decimal, default=""),
        "on_sale": any(v.on_sale for v in on_offer),
    }
    return fields if holds_count else fields | {"stock_status": status}


def _times(record: Product | Variant) -> dict[str, Any]:
    """The mount's time zone is UTC."""
    times = {"date_created": stamp(record.created_at), "date_modified": stamp(record.updated_at)}
    return times | {f"{name}_gmt": at for name, at in times.items()}


def _show_meta(record: Product | Variant) -> list[wire.Meta]:
    entries = record.metadata | own(record).get("_meta", {})
    return [wire.Meta(made_up_id(record.id, key), key, value) for key, value in entries.items()]


def _read_meta(payload: wire.Sellable) -> tuple[dict[str, Any], dict[str, Any]]:
    """Keys that start with "_" are plug-ins' own, and cross to no other shop."""
    entries = {each.key: each.value for each in payload.meta_data if each.value is not None}
    private = {key: value for key, value in entries.items() if key.startswith(PRIVATE)}
    return {key: value for key, value in entries.items() if key not in private}, private


def _show_image(product: Product, image: Image, language: str) -> wire.Image:
    src = image.src or ""
    name = src.partition("?")[0].rpartition("/")[2].rpartition(".")[0]
    listed = next((each for each in product.images if each.src == src), image)
    return wire.Image(
        image.id, src=src, name=name, alt=pick(listed.alt, language), **_times(product)
    )


def _read_image(payload: wire.Image, language: str) -> Image:
    return Image(
        payload.id or provisional_id(), payload.src or None, alt=text_in(language, payload.alt)
    )


def _show_filing(filing: Filing) -> wire.Term:
    name = filing.path.rpartition(SEPARATOR)[2]
    return wire.Term(filing.id or 0, escaped(name), slug(name))


def _read_filings(terms: Sequence[wire.Term], language: str) -> Iterable[Filing]:
    """The default category stands for none. A file may give a whole path for a name."""
    for term in terms:
        path = unescaped(term.name)
        if path and slug(path) not in _DEFAULT_CATEGORIES:
            name = text_in(language, path.rpartition(SEPARATOR)[2])
            yield Filing(path, term.id, name) if term.id else Filing(path)
