from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from core.errors import Duplicate, Invalid, Malformed, NotFound, Problem
from core.model import Product, Variant
from core.queries import ProductFilter, VariantFilter, Window
from core.text import slug
from dialects import paging
from dialects.call import Call
from dialects.http import Api, Reply
from dialects.tiendanube import mapping, wire, writes
from dialects.tiendanube.errors import EMPTY_VALUES, Described, RepeatedInBatch

api = Api(bases=("/v1/{store_id}", "/2025-03/{store_id}", ""), optional_slash=True)

PRODUCT = "/products/{product}"
VARIANTS = f"{PRODUCT}/variants"
VARIANT = f"{VARIANTS}/{{variant}}"
PER_PAGE = 30
MOST_STOCK_PRICE_VARIANTS = 50


@api.get("/store", reply=wire.Store)
async def get_store(call: Call) -> Reply:
    store_id = call.dialect.ids.number("store", call.params.get("store_id", ""))
    store_id = store_id or call.scope.options.store_id or 1
    currency, headers = await call.currency()
    return call.reply(wire.Store(store_id, call.scope.language, currency), headers)


@api.get("/products", query=wire.ProductListing, reply=list[wire.Product])
async def list_products(call: Call) -> Reply:
    query = call.query(wire.ProductListing)
    wanted = ProductFilter(
        ids=query.ids,
        search=query.q,
        handle=query.handle,
        active=query.published,
        **query.conditions(),
    )
    window, headers = _page(call, query, await call.catalog.count(wanted))
    shown = [call.show_product(product) for product in await call.catalog.products(wanted, window)]
    return call.reply(paging.only(query.fields, shown), headers)


@api.post("/products", status=201, body=wire.Product, reply=wire.Product)
async def create_product(call: Call) -> Reply:
    sent = call.decode(wire.Product, call.json())
    for variant in sent.variants:
        if sent.attributes and not variant.values:
            raise Described(EMPTY_VALUES)
        writes.check_values(variant.values, len(sent.attributes))
    sent = replace(sent, variants=sent.variants or [wire.Variant()])
    return await _save(call, mapping.read_product(sent, call.scope), None)


@api.patch(
    "/products/stock-price", body=list[wire.ProductStockPrice], reply=list[wire.ProductUpdated]
)
async def update_stock_and_price(call: Call) -> Reply:
    records = writes.records_in(call.json())
    entries = [call.decode(wire.ProductStockPrice, raw) for raw in records]
    if sum(len(entry.variants) for entry in entries) > MOST_STOCK_PRICE_VARIANTS:
        raise Described("Too many variants sent for update")
    for entry, raw in zip(entries, records, strict=True):
        if not (product := await call.catalog.product(entry.id)):
            raise NotFound("product")
        for sent, given in zip(entry.variants, raw["variants"], strict=True):
            if sent.id not in product.by_id:
                raise NotFound("variant")
            change = {key: given[key] for key in ("price", "inventory_levels") if key in given}
            changed = writes.written(call, product, [(product.by_id[sent.id], change)])
            product = await call.save_variants(product, changed)
    done = [
        wire.ProductUpdated(e.id, [wire.VariantUpdated(v.id) for v in e.variants]) for e in entries
    ]
    return call.reply(done)


@api.get("/products/sku/{sku}", query=paging.Fields, reply=wire.Product)
async def get_product_by_sku(call: Call) -> Reply:
    found = await call.catalog.variants(VariantFilter(sku=call.params["sku"]), Window(1))
    if not found:
        raise NotFound("product")
    return call.reply(call.chosen_fields(call.show_product(found[0].product)))


@api.get(PRODUCT, query=paging.Fields, reply=wire.Product)
async def get_product(call: Call) -> Reply:
    shown = call.show_product(await call.product())
    return call.reply(call.chosen_fields(shown))


@api.put(PRODUCT, body=wire.Product, reply=wire.Product)
async def update_product(call: Call) -> Reply:
    product, raw = await call.product(), call.json()
    if isinstance(raw, dict) and "variants" in raw:
        message = "The variants must be updated through their own routes."
        raise Invalid([Problem(("variants",), message=message)])
    shown = call.show_product(product)
    sent = writes.with_other_languages(
        shown, call.decode(wire.Product, raw, shown), call.scope.language
    )
    return await _save(call, call.merged_product(product, shown, sent), product)


@api.delete(PRODUCT, reply=dict)
async def delete_product(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply({})


@api.post(f"{PRODUCT}/images", status=201, body=wire.Image, reply=wire.Image)
async def create_image(call: Call) -> Reply:
    product, image = await call.product(), call.decode(wire.Image, call.json())
    shown = call.show_product(product)
    edited = call.merged_product(product, shown, replace(shown, images=[*shown.images, image]))
    return call.reply((await call.save_product(edited)).images[-1])


@api.get(VARIANTS, query=wire.Listing, reply=list[wire.Variant])
async def list_variants(call: Call) -> Reply:
    product, query = await call.product(), call.query(wire.Listing)
    variants: Sequence[Variant] = query.select(product.variants)
    if query.since_id is not None:
        variants = sorted(variants, key=lambda variant: variant.id)
    headers = [("x-total-count", str(len(variants)))]
    if query.page or query.per_page:
        window, headers = _page(call, query, len(variants))
        variants = paging.cut(variants, window)
    return call.reply(paging.only(query.fields, _shown(call, product, variants)), headers)


@api.post(VARIANTS, status=201, body=wire.Variant, reply=wire.Variant)
async def create_variant(call: Call) -> Reply:
    product = await call.product()
    [variant] = writes.written(call, product, [(None, call.json())])
    return call.reply(await call.save_variant(product, variant))


@api.put(VARIANTS, body=list[wire.Variant], reply=list[wire.Variant])
async def replace_variants(call: Call) -> Reply:
    product, records = await call.product(), writes.records_in(call.json())
    if not records:
        raise Malformed("There must be at least one variant")
    if len(records) > max(wire.MAX_VARIANTS, len(product.variants)):
        raise Described(f"Product is not allowed to have more than {wire.MAX_VARIANTS} variants.")
    variants = writes.written(call, product, writes.matched_by_values(call, product, records))
    kept = {variant.id for variant in variants}
    product = replace(product, variants=tuple(v for v in product.variants if v.id in kept))
    saved = await call.save_variants(product, variants)
    return call.reply(_shown(call, saved, saved.variants))


@api.patch(VARIANTS, body=list[wire.Variant], reply=list[wire.Variant])
async def update_variants(call: Call) -> Reply:
    product, records = await call.product(), writes.records_in(call.json())
    if any(raw.get("id") is None for raw in records):
        raise Invalid([Problem(("id",), "required")])
    entries = [(call.variant_in(product, str(raw["id"])), raw) for raw in records]
    if missing := [raw["id"] for variant, raw in entries if variant is None]:
        raise Described("Variants do not belong to the product", missing_variant_ids=missing)
    ids = sorted(variant.id for variant, _ in entries if variant)
    if repeated := sorted({one for one, other in pairwise(ids) if one == other}):
        raise RepeatedInBatch(ids=repeated)
    try:
        saved = await call.save_variants(product, writes.written(call, product, entries))
    except Duplicate as twins:
        raise RepeatedInBatch(ids=twins.ids) from None
    return call.reply(_shown(call, saved, saved.variants))


@api.post(f"{VARIANTS}/stock", body=wire.StockChange, reply=list[wire.Variant])
async def change_stock(call: Call) -> Reply:
    product, raw = await call.product(), call.json()
    change = call.decode(wire.StockChange, raw)
    if "value" not in raw or (change.action == "variation" and change.value is None):
        raise Invalid([Problem(("value",), "required")])
    if change.action == "replace" and (change.value or 0) < 0:
        raise Invalid([Problem(("value",), "min", 0)])
    if change.id and change.id not in product.by_id:
        raise NotFound("variant")
    chosen = [product.by_id[change.id]] if change.id else product.variants
    saved = await call.save_variants(product, [replace(v, stock=_stock(v, change)) for v in chosen])
    return call.reply(_shown(call, saved, [saved.by_id[variant.id] for variant in chosen]))


@api.get(VARIANT, query=paging.Fields, reply=wire.Variant)
async def get_variant(call: Call) -> Reply:
    shown = call.show(*await call.variant())
    return call.reply(call.chosen_fields(shown))


@api.put(VARIANT, body=wire.Variant, reply=wire.Variant)
async def update_variant(call: Call) -> Reply:
    (product, variant), raw = await call.variant(), call.json()
    if call.scope.follow == "live" and isinstance(raw, dict):
        raw = {
            k: v for k, v in raw.items() if v is not None or k not in ("price", "promotional_price")
        }
    [variant] = writes.written(call, product, [(variant, raw)])
    return call.reply(await call.save_variant(product, variant))


@api.delete(VARIANT, reply=dict)
async def delete_variant(call: Call) -> Reply:
    product, variant = await call.variant()
    await call.save(product.without_variant(variant.id))
    return call.reply({})


async def _save(call: Call, product: Product, before: Product | None) -> Reply:
    if not product.name and (before is None or before.name):
        raise Invalid([Problem(("name",), "required")])
    if product.handle and (before is None or product.handle != before.handle):
        wanted = slug(product.handle)
        if wanted and not (before and wanted == before.handle):
            wanted = await call.transaction.free_handle(wanted)
        product = replace(product, handle=wanted)
    return call.reply(await call.save_product(product))


def _stock(variant: Variant, change: wire.StockChange) -> int | None:
    if change.action == "replace":
        return change.value
    if variant.stock is None:
        return None
    # It stops at 0, but does not forgive a debt that another platform recorded.
    return max(variant.stock + (change.value or 0), min(variant.stock, 0))


def _shown(call: Call, product: Product, variants: Sequence[Variant]) -> list[Any]:
    return [call.show(product, variant) for variant in variants]


def _page(call: Call, query: wire.Listing, total: int) -> tuple[Window, list[tuple[str, str]]]:
    page, size = query.page or 1, query.per_page or PER_PAGE
    last = paging.last_page(total, size)
    if page > max(last, 1):
        raise NotFound(detail=f"Last page is {last}")
    pages = {"next": page + 1, "last": last} if page < last else {}
    if page > 1:
        pages |= {"prev": page - 1, "first": 1}
    links = ", ".join(f'<{call.request.url(page=n)}>; rel="{rel}"' for rel, n in pages.items())
    return paging.window(page, size), [
        ("x-total-count", str(total)),
        *[("Link", links)] * bool(links),
    ]
