import re
from urllib.parse import urlsplit

from msgspec.structs import asdict, replace

from core.errors import Invalid, Limit, NotFound, Problem
from core.model import Product, Variant
from core.normalizing import moved, without_placeholder_option
from core.queries import ProductFilter, VariantFilter
from core.text import slug
from dialects.kit import MOST_ITEMS, Api, Call, Reply, Selection, paging
from dialects.spiffy import mapping, wire, writes
from dialects.spiffy.images import Images

api = Api(bases=("/api",), synonyms={"variations": "variants"})

PRODUCT = "/products/{product}.json"
OF_PRODUCT = "/products/{product}/variations"
VARIATION = (f"{OF_PRODUCT}/{{variant}}.json", "/variations/{variant}.json")
SERVED_PRODUCT = {"product": wire.ServedProduct}
ONE_PRODUCT = {"product": wire.Product}
ONE_VARIATION = {"variation": wire.Variation}
COUNT = {"count": int}
_SAYS_VARIANTS = re.compile(r"/variants(/[^/]+)?\.json$")


@api.get("/store.json", reply={"store": wire.Store})
async def get_store(call: Call) -> Reply:
    currency, headers = await call.currency()
    store = wire.Store(domain=urlsplit(call.request.base).netloc, currency=currency)
    return call.reply({"store": store}, headers)


def _served(call: Call, product: Product) -> wire.ServedProduct:
    shown = call.show_product(product)
    return wire.ServedProduct(**asdict(shown), variants=shown.variations)


@api.get("/products.json", query=wire.ProductListing, reply={"products": list[wire.ServedProduct]})
async def list_products(call: Call) -> Reply:
    query = call.query(wire.ProductListing)
    products = await _selection(call, query).page(paging.window(query.page, query.limit))
    shown = [_served(call, each) for each in products]
    return call.reply({"products": paging.only(query.fields, shown)})


@api.get("/products/count.json", query=wire.ProductCounting, reply=COUNT)
async def count_products(call: Call) -> Reply:
    return call.reply({"count": await _selection(call, call.query(wire.ProductCounting)).count()})


@api.post("/products.json", status=201, body=ONE_PRODUCT, reply=SERVED_PRODUCT)
async def create_product(call: Call) -> Reply:
    sent = call.decode(wire.Product, writes.record_in(call, "product"))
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
    return call.reply({"product": _served(call, await call.save(product))})


@api.get(PRODUCT, query=paging.Fields, reply=SERVED_PRODUCT)
async def get_product(call: Call) -> Reply:
    shown = _served(call, await call.product())
    return call.reply({"product": call.chosen_fields(shown)})


@api.put(PRODUCT, body=ONE_PRODUCT, reply=SERVED_PRODUCT)
async def update_product(call: Call) -> Reply:
    """Inline variations are updated or added; those left out stay."""
    product, sent = await call.product(), writes.record_in(call, "product")
    raw = dict(wire.Product.prepare(writes.with_one_list(call, product, sent)))
    inline = raw.pop("variations", [])
    if not isinstance(inline, list) or not all(isinstance(each, dict) for each in inline):
        raise Invalid([Problem(("variations",), "list")])
    if len(inline) > max(MOST_ITEMS, len(product.variants)):
        raise Limit(MOST_ITEMS)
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
    return call.reply({"product": _served(call, saved)})


@api.delete(PRODUCT, reply=dict)
async def delete_product(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply({})


api.get("/products/{product}/images/count.json", query=wire.ImageListing, reply=COUNT)(
    Images.handler("count", Images.on_count)
)
Images.serve(api)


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
        shown = call.show_all(product, paging.cut(variants, window))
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
    variant = writes.created(call, product, writes.record_in(call, "variation", "variant"))
    return call.reply({_noun(call): await call.save_variant(product, variant)})


@api.get(*VARIATION, query=paging.Fields, reply=ONE_VARIATION)
async def get_variation(call: Call) -> Reply:
    shown = call.show(*await call.variant())
    return call.reply({_noun(call): call.chosen_fields(shown)})


@api.put(*VARIATION, body=ONE_VARIATION, reply=ONE_VARIATION)
async def update_variation(call: Call) -> Reply:
    product, variant = await call.variant()
    variant = writes.updated(call, product, variant, writes.record_in(call, "variation", "variant"))
    return call.reply({_noun(call): await call.save_variant(product, variant)})


@api.delete(*VARIATION, reply=dict)
async def delete_variation(call: Call) -> Reply:
    product, variant = await call.variant()
    await call.save(product.without_variant(variant.id))
    return call.reply({})


def _selection(call: Call, query: wire.ProductCounting) -> Selection:
    wanted = ProductFilter(
        ids=query.ids, handle=query.handle, category=query.product_type, **query.conditions()
    )
    return Selection(
        call, wanted, [lambda each: each.brand == query.vendor] if query.vendor else []
    )


def _noun(call: Call) -> str:
    """A client that says "variants" in the path expects the same word in the reply."""
    return "variant" if _SAYS_VARIANTS.search(call.request.path) else "variation"


def _handle_for(title: str) -> str:
    handle = slug(title)
    return (
        handle
        if re.fullmatch(wire.HANDLE, handle) and handle != "count"
        else f"product-{handle}".rstrip("-")
    )
