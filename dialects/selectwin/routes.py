from typing import Any

from msgspec.structs import replace

from core.errors import Invalid, NotFound, Path, Problem
from core.identity import by_id
from core.model import Product, Variant
from core.queries import ProductFilter, VariantFilter, Window
from dialects.kit import Api, Call, Reply, paging
from dialects.selectwin import listing, mapping, wire, writes
from dialects.selectwin.mapping import IDS, NAME

api = Api(bases=("/v1",))

PRODUCT = "/products/{product}"
VARIANTS = f"{PRODUCT}/variants"
VARIANT = f"{VARIANTS}/{{variant}}"
ANY_VARIANT = "/variants/{variant}"
MOST_IN_A_BATCH = 1000


@api.get("/products", query=wire.ProductListing, reply=listing.schema_of(wire.Product))
async def list_products(call: Call) -> Reply:
    query = call.query(wire.ProductListing)
    facts: dict[str, str | None] = {}
    if query.externalreference:
        facts[f"{NAME}.externalReference"] = query.externalreference
    if query.language:
        facts[f"{NAME}.language"] = (
            None if query.language == wire.Product().language else query.language
        )
    wanted = ProductFilter(
        ids=None if query.id is None else [p.id for p in [await call.find_product(query.id)] if p],
        handle=query.slug,
        name=query.name,
        category=query.category,
        active=query.enabled,
        facts=facts,
        **listing.created_between(query),
    )
    shown = list(map(call.show_product, await call.catalog.products(wanted, _window(query))))
    return call.reply(
        listing.page(shown, await call.catalog.count(wanted), query.offset, query.limit)
    )


@api.post("/products", status=201, body=wire.Product, reply=wire.Product)
async def create_product(call: Call) -> Reply:
    sent = call.decode(wire.Product, call.json())
    variants = [writes.completed(each, ("variants", n)) for n, each in enumerate(sent.variants)]
    product = mapping.read_product(replace(sent, variants=variants), call.scope)
    return call.reply(await call.save_product(product))


@api.get(PRODUCT, reply=wire.Product)
async def get_product(call: Call) -> Reply:
    return call.reply(call.show_product(await call.product()))


@api.route("PATCH PUT", PRODUCT, body=wire.Product, reply=wire.Product)
async def update_product(call: Call) -> Reply:
    product, raw = await call.product(), call.json()
    if isinstance(raw, dict):
        raw.pop("variants", None)
    edited = call.edited_product(product, raw)
    return call.reply(await call.save_product(edited))


@api.delete(PRODUCT, reply=wire.Deleted)
async def delete_product(call: Call) -> Reply:
    product = await call.product()
    call.transaction.drop(product)
    return call.reply(wire.Deleted(IDS.of("product", product), "product"))


@api.get(VARIANTS, query=wire.VariantListing, reply=listing.schema_of(wire.Variant))
async def list_variants(call: Call) -> Reply:
    product, query = await call.product(), call.query(wire.VariantListing)
    wanted, window = await _variant_filter(call, query, product), _window(query)
    if wanted == VariantFilter(product_id=product.id):
        ordered = sorted(product.variants, key=by_id, reverse=window.descending)
        shown, total = call.show_all(product, paging.cut(ordered, window)), len(ordered)
    else:
        shown, total = await _shown(call, wanted, query), await call.catalog.count(wanted)
    return call.reply(listing.page(shown, total, query.offset, query.limit))


@api.get("/variants", query=wire.StoreListing, reply=list[wire.Variant])
async def list_all_variants(call: Call) -> Reply:
    query = call.query(wire.StoreListing)
    return call.reply(await _shown(call, await _variant_filter(call, query, None), query))


@api.post(VARIANTS, status=201, body=wire.Variant, reply=wire.Variant)
async def create_variant(call: Call) -> Reply:
    product = await call.product()
    return call.reply(await call.save_variant(product, writes.created(call, product, call.json())))


@api.patch(
    VARIANTS,
    body=[wire.Variant, list[wire.Variant], {"variants": list[wire.Variant]}],
    reply=wire.Updated,
)
async def update_variants(call: Call) -> Reply:
    product = await call.product()
    edited: dict[int, Variant] = {}
    problems: list[Problem] = []
    for path, raw in _batch_entries(call.json()):
        try:
            variant = call.variant_in(product, call.decode(wire.Target, raw, path=path).id)
            if variant is None:
                raise NotFound("variant")
            if variant.id in edited:
                raise Invalid([Problem((*path, "id"), "repeated")])
            edited[variant.id] = writes.updated(call, product, variant, raw, path)
        except Invalid as error:
            problems += error.problems
    if problems:
        raise Invalid(problems)
    saved = await call.save_variants(product, edited.values())
    return call.reply(listing.batch([call.show(saved, saved.by_id[each]) for each in edited]))


@api.get(VARIANT, ANY_VARIANT, reply=wire.Variant)
async def get_variant(call: Call) -> Reply:
    return call.reply(call.show(*await call.variant()))


@api.route("PATCH PUT", VARIANT, body=wire.Variant, reply=wire.Variant)
async def update_variant(call: Call) -> Reply:
    product, variant = await call.variant()
    return call.reply(
        await call.save_variant(product, writes.updated(call, product, variant, call.json()))
    )


@api.delete(VARIANT, ANY_VARIANT, reply=wire.Deleted)
async def delete_variant(call: Call) -> Reply:
    product, variant = await call.variant()
    await call.save(product.without_variant(variant.id))
    return call.reply(wire.Deleted(IDS.of("variant", variant), "variant"))


def _batch_entries(body: Any) -> list[tuple[Path, Any]]:
    if isinstance(body, dict) and "variants" not in body:
        return [((), body)]
    entries = body["variants"] if isinstance(body, dict) else body
    if not isinstance(entries, list):
        raise Invalid([Problem(("variants",), "list")])
    if not entries:
        raise Invalid([Problem(("variants",), "too_few", 1)])
    if len(entries) > MOST_IN_A_BATCH:
        raise Invalid([Problem(("variants",), "too_many", MOST_IN_A_BATCH)])
    return [(("variants", index), raw) for index, raw in enumerate(entries)]


def _window(query: wire.Listing) -> Window:
    return Window(
        query.limit, query.offset, descending=query.sort.lower().startswith(("desc", "-"))
    )


async def _variant_filter(
    call: Call, query: wire.VariantListing, product: Product | None
) -> VariantFilter:
    ids = None
    if query.id:
        owner = await call.find_owner(query.id)
        ids = [variant.id for variant in [owner and call.variant_in(owner, query.id)] if variant]
    if query.product_id and product is None:
        product = await call.find_product(query.product_id)
        ids = ids if product else []
    return VariantFilter(
        ids=ids,
        product_id=product.id if product else None,
        sku=query.sku,
        currency=query.currency,
        active=query.enabled,
        **listing.created_between(query),
    )


async def _shown(call: Call, wanted: VariantFilter, query: wire.Listing) -> list[Any]:
    return [
        call.show(p.product, p.variant) for p in await call.catalog.variants(wanted, _window(query))
    ]
