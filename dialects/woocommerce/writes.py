"""What a request makes of a product or a variation."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import count
from typing import Any, TypeVar

from msgspec import UNSET
from msgspec.structs import replace

from dialects.kit import (
    Call,
    Invalid,
    Problem,
    Product,
    ProductFilter,
    Variant,
    VariantFilter,
    category_tree,
    gallery,
    likeness,
    slug,
)
from dialects.woocommerce import attributes, mapping, selling, wire
from dialects.woocommerce.errors import Coded, repeated
from dialects.woocommerce.selling import NAME, STOCK, with_own
from dialects.woocommerce.shop_attributes import term_for, terms_of, with_terms
from dialects.woocommerce.terms import TAGS, all_tags, stored_tags, tag_named
from dialects.woocommerce.text import in_paragraphs, unescaped, with_entities, without_scripts

S = TypeVar("S", wire.Product, wire.Variation)

_TEXTS = ("sku", "global_unique_id", "regular_price", "sale_price", "weight", "tax_class")
_EMPTY: dict[str, Any] = {
    **dict.fromkeys((*_TEXTS, "description", "short_description", "purchase_note"), ""),
    **dict.fromkeys(("downloadable", "featured", "sold_individually"), False),
    "stock_quantity": 0,
    "backorders": "no",
    "status": "draft",
}
_EMPTY_IN_A_PRODUCT = _EMPTY | {"manage_stock": False, "menu_order": 0, "tags": []}


def with_nulls_emptied(raw: Any, shown: wire.Sellable) -> Any:
    """What the live service makes of null outside a batch: a count becomes 0, and a sale ends."""
    if not isinstance(raw, dict):
        return raw
    empty = _EMPTY if isinstance(shown, wire.Variation) else _EMPTY_IN_A_PRODUCT
    nulls = (key for key in empty if key in raw and raw[key] is None)
    return raw | {key: empty[key] for key in nulls if getattr(shown, key, None) is not None}


def prepared(raw: Any, shown: wire.Sellable, product: Product) -> Any:
    """Without what only repeats a plain GET, and with local times as the UTC that they are."""
    if not isinstance(raw, dict):
        return raw
    viewed = {n: in_paragraphs(getattr(shown, n, "")) for n in ("description", "short_description")}
    if isinstance(shown, wire.Variation) and shown.tax_class == wire.PARENT:
        viewed["tax_class"] = selling.own(product).get("tax_class", "")
    raw = {
        k: v
        for k, v in raw.items()
        if k != "variations" and not (k in viewed and v == viewed[k] and (v or k == "tax_class"))
    }
    if isinstance(shown, wire.Variation) and shown.image is None and product.images:
        image = raw.get("image")
        if (
            isinstance(image, dict)
            and image.get("src") == product.images[0].src
            and "name" in image
        ):
            del raw["image"]
    if raw.get("stock_quantity") is not None:
        raw.pop("inventory_delta", None)
    for name in selling.DATES:
        local, was = raw.get(name.removesuffix("_gmt")), getattr(shown, name)
        if local is not None and raw.get(name) in (None, was):
            raw[name] = local
        if raw.get(name) == "" and was is None:
            del raw[name]
    return (
        raw if raw.get("manage_stock") is not None else raw | {"manage_stock": shown.manage_stock}
    )


async def edited_product(
    call: Call, product: Product, shown: wire.Product, sent: wire.Product
) -> Product:
    """`product` is a blank one for a create."""
    sent = await _with_lists(call, product, shown, _by_its_rules(call, shown, sent))
    await _check_codes(call, product, shown, sent)
    seen, edited = (
        mapping.read_product(replace(each, variations=[]), call.scope) for each in (shown, sent)
    )
    bare = [
        replace(each, variants=(), options=(), category=None, categories=())
        for each in (product, seen, edited)
    ]
    merged = call.dialect.merger(call.scope).product(*bare)
    merged = replace(merged, category=product.category, categories=product.categories)
    if [each.id for each in sent.categories] != [each.id for each in shown.categories]:
        tree = await category_tree(call)
        merged = merged.filed_in(
            tree.filing(tree.by_id[c.id]) for c in sent.categories if c.id in tree.by_id
        )
    if merged.handle != product.handle:
        merged = replace(merged, handle=await call.transaction.free_handle(merged.handle))
    if sent.type == "simple":
        [variant] = edited.variants
        if shown.type == "simple" and product.variants:
            variant = _merged(call, product.variants[0], seen.variants[0], variant)
        is_published = edited.active and not seen.active
        return replace(merged, variants=(replace(variant, active=variant.active or is_published),))
    kept = product if sent.type == shown.type else Product()
    return _with_variations(replace(merged, options=edited.options), kept, shown, sent)


async def edited_variation(
    call: Call, product: Product, variant: Variant, shown: wire.Variation, sent: wire.Variation
) -> Variant:
    """`variant` is a blank one for a create."""
    parent = mapping.show_product(replace(product, variants=()), call.scope)
    parent = replace(parent, type="variable")
    if mapping.holds_stock(product) and sent.manage_stock is False:
        sent = replace(sent, manage_stock=wire.PARENT)
    elif sent.manage_stock == wire.PARENT and not mapping.holds_stock(product):
        sent = replace(sent, manage_stock=False)
    sent = _by_its_rules(call, shown, sent)
    if sent.attributes != shown.attributes:
        sent = replace(
            sent, attributes=await _values(call, sent.attributes, attributes.varying(parent))
        )
    if sent.image and sent.image != shown.image:
        is_new_address = (
            shown.image and sent.image.src != shown.image.src and sent.image.id == shown.image.id
        )
        image = replace(sent.image, id=0) if is_new_address else sent.image
        sent = replace(sent, image=_image(product, image) if image.id or image.src else None)
    await _check_codes(call, product, shown, sent, variant.id)
    return _merged(
        call, variant, *(mapping.read_variant(each, call.scope, parent) for each in (shown, sent))
    )


def _merged(call: Call, variant: Variant, seen: Variant, edited: Variant) -> Variant:
    """Here a request can take a count away, which a file without one never does."""
    merged = call.dialect.merger(call.scope).variant(variant, seen, edited)
    if (seen.stock, seen.uncounted) != (edited.stock, edited.uncounted):
        return replace(merged, stock=edited.stock, uncounted=edited.uncounted)
    return merged


def _with_variations(
    merged: Product, old: Product, shown: wire.Product, sent: wire.Product
) -> Product:
    """Each keeps its values for the attributes that stay, and follows the product's count."""
    before = attributes.varying(shown)
    places = [
        next((n for n, known in enumerate(before) if attributes.is_same(known, each)), None)
        for each in attributes.varying(sent)
    ]

    def followed(variant: Variant) -> Variant:
        if sent.manage_stock != shown.manage_stock and not selling.has_own_count(variant):
            is_shared = bool(sent.manage_stock)
            variant = replace(variant, stock=0 if is_shared else None, uncounted=is_shared)
            variant = with_own(variant, **{STOCK: None})
        return replace(
            variant, values=tuple({} if n is None else variant.values[n] for n in places)
        )

    options = (
        new if n is None else old.options[n] for n, new in zip(places, merged.options, strict=True)
    )
    return replace(merged, options=tuple(options), variants=tuple(map(followed, old.variants)))


def _by_its_rules(call: Call, shown: S, sent: S) -> S:
    kind, is_live = sent.type, call.scope.follow == "live"
    changes: dict[str, Any] = {"inventory_delta": UNSET, "sku": sent.sku.strip()}
    if sent.global_unique_id != shown.global_unique_id:
        changes["global_unique_id"] = selling.NO_GTIN.sub("", sent.global_unique_id)
    for name in ("description", "short_description"):
        if getattr(sent, name, "") != getattr(shown, name, ""):
            text = without_scripts(getattr(sent, name))
            changes[name] = with_entities(text) if is_live else text
    if sent.tax_class == wire.STANDARD != shown.tax_class:
        changes["tax_class"] = ""
    if kind == "external":
        _refuse_stock(shown, sent)
    if kind == "variable":
        changes |= {n: getattr(sent, n) and getattr(shown, n) for n in ("virtual", "downloadable")}
    if is_live and sent.virtual and not shown.virtual:
        changes |= {"weight": "", "dimensions": wire.Dimensions()}
    if kind in ("variable", "grouped"):
        changes |= {"regular_price": "", "sale_price": ""} | dict.fromkeys(selling.DATES)
    elif sent.sale_price and Decimal(sent.sale_price) >= Decimal(sent.regular_price or 0):
        changes["sale_price"] = ""
    if sent.manage_stock == wire.PARENT and kind != "variation":
        raise Invalid([Problem(("manage_stock",), "boolean")])
    if not sent.manage_stock or kind in ("grouped", "external"):
        changes |= {"manage_stock": False, "stock_quantity": None, "backorders": "no"}
    elif sent.inventory_delta:
        changes["stock_quantity"] = (shown.stock_quantity or 0) + sent.inventory_delta
    if sent.manage_stock is not True:
        changes["low_stock_amount"] = None if shown.manage_stock is True else shown.low_stock_amount
    meta: list[wire.Meta] = [*shown.meta_data, *sent.meta_data]
    changes["meta_data"] = [*{each.key: each for each in meta if each.key}.values()]
    return replace(sent, **changes)


def _refuse_stock(shown: wire.Sellable, sent: wire.Sellable) -> None:
    """For an external product. One that is being made so loses its count instead."""
    if sent.manage_stock and not shown.manage_stock:
        message = "External products cannot be stock managed."
        raise Coded("product_external_invalid_manage_stock", message)
    if sent.backorders not in ("no", shown.backorders):
        raise Coded(
            "product_external_invalid_backorders", "External products cannot be backordered."
        )


async def _with_lists(
    call: Call, product: Product, shown: wire.Product, sent: wire.Product
) -> wire.Product:
    """With the shop's own records for the images, tags and attributes that it names."""
    changes: dict[str, Any] = {}
    if sent.slug != shown.slug:
        changes["slug"] = slug(sent.slug)
    elif not sent.slug and sent.name != shown.name:
        changes["generated_slug"] = slug(unescaped(sent.name))
    if sent.images != shown.images:
        changes["images"] = [
            _image(product, image) for image in sent.images if image.id or image.src
        ]
    if sent.tags != shown.tags:
        changes["tags"] = await _tags(call, sent.tags)
    if sent.attributes != shown.attributes:
        listed = [await _attribute(call, each, shown.attributes) for each in sent.attributes]
        named = {likeness(each.name): each for each in listed if each}
        changes["attributes"] = sorted(named.values(), key=lambda each: each.position)
    return replace(sent, **changes)


def _image(product: Product, sent: wire.Image) -> wire.Image:
    """An id keeps one of the product's."""
    known = next((each for each in gallery(product) if each.id == sent.id), None)
    if sent.id and not known:
        raise Coded("woocommerce_product_invalid_image_id", f"#{sent.id} is an invalid image ID.")
    return replace(sent, src=known.src or "") if known else sent


async def _tags(call: Call, sent: Sequence[wire.Term]) -> list[wire.Term]:
    known = await stored_tags(call.catalog)
    if any(tag.id and tag.id not in [each.id for each in known.values()] for tag in sent):
        known = await all_tags(call)
    by_id, tags = {tag.id: tag for tag in known.values()}, {}
    for each in sent:
        name = unescaped(each.name).strip()
        tag = by_id.get(each.id) if each.id else known.get(likeness(name))
        if name and not (tag or each.id):
            tag = tag_named(name)
            call.transaction.shelve(TAGS, tag.id, tag)
        if tag:
            tags[tag.id] = wire.Term(name=tag.name)
    return [*tags.values()]


async def _attribute(
    call: Call, sent: wire.Attribute, held: Sequence[wire.Attribute]
) -> wire.Attribute | None:
    """One that came with an imported product may have an id that the catalog has no record for."""
    if sent.id:
        return await with_terms(call, sent) or (sent if sent.id in [e.id for e in held] else None)
    options = filter(None, (part.strip() for option in sent.options for part in option.split("|")))
    return replace(sent, slug=sent.name, options=[*dict.fromkeys(options)]) if sent.name else None


async def _values(
    call: Call, sent: Sequence[wire.Value], options: Sequence[wire.Attribute]
) -> list[wire.Value]:
    """One for an attribute that the product lacks is dropped."""
    values = []
    for value in (each for each in sent if any(attributes.is_same(each, o) for o in options)):
        term = term_for(value.option, await terms_of(call, value.id)) if value.id else None
        values.append(replace(value, option=term.name) if term else value)
    return values


async def _check_codes(
    call: Call, product: Product, shown: S, sent: S, variation: int | None = None
) -> None:
    """A SKU in any letter case, and a barcode, are each one product's or variation's."""
    number = variation or product.id
    if (sku := sent.sku) and sku != shown.sku:
        for holder, is_trashed in await _holders(call, "sku", sku, number):
            if is_trashed:
                message = (
                    f"The product with SKU ({sku}) you are trying to insert is already present "
                    "in the lookup table"
                )
                raise Coded("woocommerce_rest_product_not_created", message)
            for candidate in (f"{sku}-{n}" for n in count(1)):
                if not await _holders(call, "sku", candidate, number):
                    raise repeated("sku", resource_id=holder, unique_sku=candidate)
    if (barcode := sent.global_unique_id) and barcode != shown.global_unique_id:
        for holder, _ in await _holders(call, "barcode", barcode, number):
            raise repeated("barcode", resource_id=holder)


async def _holders(call: Call, code: str, text: str, but: int) -> list[tuple[int, bool]]:
    """The id of each other record that has it, and whether that is in the trash."""
    is_sku = code == "sku"
    wanted = VariantFilter(sku_in_any_case=text) if is_sku else VariantFilter(barcode=text)
    fact = {f"{NAME}._sku": text.lower()} if is_sku else {f"{NAME}.global_unique_id": text}
    holders = [
        (p.id, mapping.status_of(p)) for p in await call.catalog.products(ProductFilter(facts=fact))
    ]
    for placed in await call.catalog.variants(wanted):
        product, variant = placed.product, placed.variant
        number = product.id if mapping.type_of(product) == "simple" else variant.id
        holders.append((number, mapping.status_of(product, variant)))
    return [(number, status == mapping.TRASH) for number, status in holders if number != but]
