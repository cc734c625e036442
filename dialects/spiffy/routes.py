import re
from typing import Any

from msgspec.structs import replace

from core.errors import Invalid, NotFound, Problem
from core.model import Variant
from core.queries import ProductFilter, VariantFilter
from core.settle import moved, without_placeholder_option
from core.text import slug
from dialects import paging
from dialects.call import Call
from dialects.http import Api, Reply
from dialects.spiffy import mapping, wire, writes

api = Api(bases=("/api",), synonyms={"variations": "variants"})

PRODUCT = "/products/{product}.json"
OF_PRODUCT = "/products/{product}/variations"
VARIATION = (f"{OF_PRODUCT}/{{variant}}.json", "/variations/{variant}.json")
ONE_PRODUCT = {"product": wire.Product}
ONE_VARIATION = {"variation": wire.Variation}
COUNT = {"count": int}


@api.get("/products.json", query=wire.Listing, reply={"products": list[wire.Product]})
async def list_products(call: Call) -> Reply:
    query = call.query(wire.Listing)
    wanted = ProductFilter(ids=query.ids, **query.conditions())
    products = await call.catalog.products(wanted, paging.window(query.page, query.limit))
    return call.reply(
        {"products": paging.only(query.fields, list(map(call.show_product, products)))}
    )


@api.get("/products/count.json", query=wire.Counting, reply=COUNT)
async def count_products(call: Call) -> Reply:
    query = call.query(wire.Counting)
    return call.reply(
        {"count": await call.catalog.count(ProductFilter(ids=query.ids, **query.conditions()))}
    )


@api.post("/products.json", status=201, body=ONE_PRODUCT, reply=ONE_PRODUCT)
async def create_product(call: Call) -> Reply:
    sent = call.decode(wire.Product, _record(call, "product"))
    options = len(sent.options) or max(
        map(len, map(mapping.option_values, sent.variations)), default=0
    )
    if options > 1 or len(sent.variations) > 1:
        for variation in sent.variations:
            writes.check_options(variation, options)
    sent = replace(sent, variations=list(map(writes.with_opening_stock, sent.variations)))
    product = without_placeholder_option(
        mapping.read_product(sent, call.scope), call.scope.language
    )
    handle = sent.handle or await call.transaction.free_handle(_handle_for(sent.title))
    product = replace(product, handle=handle, variants=product.variants or (Variant(),))
    return call.reply({"product": await call.save_product(product)})


@api.get(PRODUCT, query=paging.Fields, reply=ONE_PRODUCT)
async def get_product(call: Call) -> Reply:
    shown = call.show_product(await call.product())
    return call.reply({"product": call.chosen_fields(shown)})


@api.put(PRODUCT, body=ONE_PRODUCT, reply=ONE_PRODUCT)
async def update_product(call: Call) -> Reply:
    """Inline variations are updated or added; those left out stay."""
    product, raw = await call.product(), dict(wire.Product.prepare(_record(call, "product")))
    inline = raw.pop("variations", [])
    if not isinstance(inline, list) or not all(isinstance(each, dict) for each in inline):
        raise Invalid([Problem(("variations",), "list")])
    edited = call.edited_product(product, raw)
    variants = []
    for each in inline:
        if each.get("id") is None:
            variants.append(writes.created(call, edited, each))
        elif variant := call.variant_in(edited, str(each["id"])):
            variants.append(writes.updated(call, edited, variant, each))
        else:
            raise NotFound("variant")
    saved = await call.save(moved(edited.with_variants(variants), product))
    return call.reply({"product": call.show_product(saved)})


@api.delete(PRODUCT, reply=dict)
async def delete_product(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply({})


@api.post(
    "/products/{product}/images.json",
    status=201,
    body={"image": wire.Image},
    reply={"image": wire.Image},
)
async def create_image(call: Call) -> Reply:
    product, image = await call.product(), call.decode(wire.Image, _record(call, "image"))
    shown = call.show_product(product)
    edited = call.merged_product(product, shown, replace(shown, images=[*shown.images, image]))
    return call.reply({"image": (await call.save_product(edited)).images[-1]})


@api.get(
    f"{OF_PRODUCT}.json",
    "/variations.json",
    query=wire.Listing,
    reply={"variations": list[wire.Variation]},
)
async def list_variations(call: Call) -> Reply:
    query = call.query(wire.Listing)
    window = paging.window(query.page, query.limit)
    if "product" in call.params:
        product = await call.product()
        variants = [
            v for v in query.select(product.variants) if query.ids is None or v.id in query.ids
        ]
        if query.since_id is not None:
            variants.sort(key=lambda variant: variant.id)
        shown = [call.show(product, variant) for variant in paging.cut(variants, window)]
    else:
        found = await call.catalog.variants(
            VariantFilter(ids=query.ids, **query.conditions()), window
        )
        shown = [call.show(placed.product, placed.variant) for placed in found]
    return call.reply({f"{_noun(call)}s": paging.only(query.fields, shown)})


@api.get(f"{OF_PRODUCT}/count.json", "/variations/count.json", query=wire.Counting, reply=COUNT)
async def count_variations(call: Call) -> Reply:
    query = call.query(wire.Counting)
    product_id = (await call.product()).id if "product" in call.params else None
    wanted = VariantFilter(product_id=product_id, ids=query.ids, **query.conditions())
    return call.reply({"count": await call.catalog.count(wanted)})


@api.post(f"{OF_PRODUCT}.json", status=201, body=ONE_VARIATION, reply=ONE_VARIATION)
async def create_variation(call: Call) -> Reply:
    product = await call.product()
    variant = writes.created(call, product, _record(call, "variation", "variant"))
    return call.reply({_noun(call): await call.save_variant(product, variant)})


@api.get(*VARIATION, query=paging.Fields, reply=ONE_VARIATION)
async def get_variation(call: Call) -> Reply:
    shown = call.show(*await call.variant())
    return call.reply({_noun(call): call.chosen_fields(shown)})


@api.put(*VARIATION, body=ONE_VARIATION, reply=ONE_VARIATION)
async def update_variation(call: Call) -> Reply:
    product, variant = await call.variant()
    variant = writes.updated(call, product, variant, _record(call, "variation", "variant"))
    return call.reply({_noun(call): await call.save_variant(product, variant)})


@api.delete(*VARIATION, reply=dict)
async def delete_variation(call: Call) -> Reply:
    product, variant = await call.variant()
    await call.save(product.without_variant(variant.id))
    return call.reply({})


def _record(call: Call, *roots: str) -> dict[str, Any]:
    body = call.json()
    root = next((root for root in roots if isinstance(body, dict) and root in body), None)
    if root is None:
        raise Invalid([Problem(roots[:1], "required")])
    if not isinstance(record := body[root], dict):
        raise Invalid([Problem((root,), "object")])
    return record


def _noun(call: Call) -> str:
    """A client that says "variants" in the path expects the same word in the reply."""
    return "variant" if re.search(r"/variants(/[^/]+)?\.json$", call.request.path) else "variation"


def _handle_for(title: str) -> str:
    handle = slug(title)
    return (
        handle
        if re.fullmatch(wire.HANDLE, handle) and handle != "count"
        else f"product-{handle}".rstrip("-")
    )
