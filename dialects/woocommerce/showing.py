"""Products and variations as a mount answers with them. A file has less than that."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlencode

from msgspec import UNSET
from msgspec.structs import asdict, replace

from dialects.kit import Call, Product, Variant, category_tree, fields_of, likeness, slug
from dialects.woocommerce import mapping, wire
from dialects.woocommerce.schedule import is_dated
from dialects.woocommerce.selling import own
from dialects.woocommerce.terms import name_key, show_category, stored_tags
from dialects.woocommerce.text import in_paragraphs, unescaped


def is_edit(call: Call) -> bool:
    """The reply to a write is always in that context."""
    return call.request.method not in ("GET", "HEAD") or call.query(wire.Showing).context == "edit"


async def whole(call: Call, products: Sequence[Product]) -> list[wire.Product]:
    """As stored, with their variations and the catalog's records of their categories and tags."""
    tree, language = await category_tree(call, products), call.scope.language
    tags = await stored_tags(call.catalog) if any(product.tags for product in products) else {}
    shown = []
    for product in products:
        _note_dated_sales(call, product.variants)
        payload = mapping.show_product(product, call.scope)
        categories = [_term(show_category(each, language)) for each in tree.of(product)]
        named = [
            _term(tags.get(likeness(name), tag))
            for name, tag in zip(mapping.tags_of(product), payload.tags, strict=True)
        ]
        if call.scope.follow == "live":
            categories, named = sorted(categories, key=name_key), sorted(named, key=name_key)
        if payload.grouped_products:
            payload = replace(payload, price=await _lowest(call, payload.grouped_products))
        shown.append(replace(payload, categories=categories or [mapping.UNCATEGORIZED], tags=named))
    return shown


def listed(call: Call, payload: wire.Product) -> wire.Listed:
    ids = [each.id for each in payload.variations if each.status in ("publish", "private")]
    shown = wire.Listed(**asdict(payload) | {"variations": ids})
    shown = replace(
        shown, permalink=_address(call, str(payload.generated_slug)), price_html=payload.price
    )
    if is_edit(call):
        stem = slug(unescaped(shown.name))
        is_named_so = re.fullmatch(rf"{re.escape(stem)}(-[0-9]+)?", str(shown.generated_slug))
        return replace(
            shown,
            permalink_template=f"{call.request.base}/product/%pagename%/",
            generated_slug=shown.generated_slug if is_named_so or not shown.slug else stem,
        )
    return replace(
        shown,
        description=in_paragraphs(shown.description),
        short_description=in_paragraphs(shown.short_description),
        average_rating="0.00",
        generated_slug=UNSET,
    )


def as_stored(call: Call, product: Product, variants: Sequence[Variant]) -> list[wire.Variation]:
    _note_dated_sales(call, variants)
    if "variant" in call.params:
        return [call.show(product, variant) for variant in variants]
    return call.show_all(product, variants)


def variations(call: Call, product: Product, variants: Sequence[Variant]) -> list[wire.Variation]:
    """Outside the edit context, each has the product's tax class and image if it lacks its own."""
    shown, pictures = (
        [],
        [] if is_edit(call) else mapping.show_images(product, call.scope.language)[:1],
    )
    for each in as_stored(call, product, variants):
        values = urlencode(
            {f"attribute_{v.slug}": slug(v.option) if v.id else v.option for v in each.attributes}
        )
        each = replace(each, permalink=f"{_address(call, product.handle)}?{values}")
        if not is_edit(call):
            tax_class = (
                own(product).get("tax_class", "")
                if each.tax_class == wire.PARENT
                else each.tax_class
            )
            each = replace(
                each, tax_class=tax_class, image=each.image or next(iter(pictures), None)
            )
        shown.append(each)
    return shown


def as_product(call: Call, product: Product, variant: Variant) -> dict[str, Any]:
    """A variation in a product's shape, as the routes of products give it."""
    [own_fields] = variations(call, product, [variant])
    parent = mapping.show_product(replace(product, variants=()), call.scope)
    name = " - ".join(filter(None, (parent.name, own_fields.name)))
    is_shipped = not own_fields.virtual
    bare = wire.Product(
        name=name,
        slug=slug(name),
        generated_slug=slug(name),
        reviews_allowed=False,
        shipping_required=is_shipped,
        shipping_taxable=is_shipped,
        catalog_visibility=parent.catalog_visibility,
    )
    shown = asdict(listed(call, bare)) | {
        k: v for k, v in asdict(own_fields).items() if k in fields_of(wire.Listed)
    }
    shown |= {
        "name": name,
        "images": [*filter(None, [own_fields.image])],
        "price_html": own_fields.price,
    }
    return {key: value for key, value in shown.items() if value is not UNSET}


def _note_dated_sales(call: Call, variants: Sequence[Variant]) -> None:
    if any(map(is_dated, variants)):
        call.depend_on_time()


def _term(record: Any) -> wire.Term:
    return wire.Term(record.id, record.name, record.slug)


def _address(call: Call, handle: str) -> str:
    return f"{call.request.base}/product/{quote(handle)}/"


async def _lowest(call: Call, ids: Sequence[int]) -> str:
    members = await call.catalog.products_by_id(ids)
    _note_dated_sales(call, [variant for each in members for variant in each.variants])
    prices = (mapping.show_product(each, call.scope).price for each in members if each.active)
    return min(filter(None, prices), key=Decimal, default="")
