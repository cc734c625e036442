from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from core.errors import Duplicate, Invalid, Limit, Malformed, NotFound, Problem
from core.model import Product, Variant
from core.queries import VariantFilter, Window
from core.text import slug
from dialects.kit import MOST_ITEMS, Api, Call, Reply, paging
from dialects.tiendanube import mapping, oauth, wire, writes
from dialects.tiendanube.categories import Categories, refiled, shown_products
from dialects.tiendanube.errors import EMPTY_VALUES, Described, RepeatedInBatch
from dialects.tiendanube.images import Images
from dialects.tiendanube.levels import restocked, with_levels
from dialects.tiendanube.listing import page_of, selected_products
from dialects.tiendanube.locations import Locations
from dialects.tiendanube.store import get_store
from dialects.tiendanube.webhooks import Subscriptions

api = Api(bases=("/v1/{store_id}", "/2025-03/{store_id}", ""), optional_slash=True)

PRODUCT = "/products/{product}"
VARIANTS = f"{PRODUCT}/variants"
VARIANT = f"{VARIANTS}/{{variant}}"


_OF_APP: dict[str, Any] = {"rooted": True, "public": True, "only_if": attrgetter("client_id")}

api.get("/store", query=paging.Fields, reply=wire.Store)(get_store)
api.get("/apps/{app_id}/authorize", status=302, query=oauth.Authorizing, **_OF_APP)(oauth.authorize)
api.post("/apps/authorize/token", body=oauth.TokenRequest, reply=dict, **_OF_APP)(
    oauth.exchange_code
)
api.patch("/locations/priorities", body=list[wire.Priority], reply=list[wire.Priority])(
    Locations.handler("reorder", Locations.on_priorities)
)
api.patch(f"{Locations.item_path}/chosen-as-default", reply=wire.Location)(
    Locations.handler("choose_default", Locations.on_default)
)
api.get(f"{Locations.item_path}/inventory-levels", query=wire.LevelListing, reply=dict)(
    Locations.handler("list_levels_of", Locations.on_levels)
)
Locations.serve(api)
Categories.serve(api)
Subscriptions.serve(api)


@api.get("/products", query=wire.ProductListing, reply=list[wire.Product])
async def list_products(call: Call) -> Reply:
    query = call.query(wire.ProductListing)
    selection = await selected_products(call, query)
    window, headers = page_of(call, query, await selection.count())
    shown = await shown_products(call, await selection.page(window))
    return call.reply(paging.only(query.fields, shown), headers)


@api.post("/products", status=201, body=wire.Product, reply=wire.Product)
async def create_product(call: Call) -> Reply:
    raw = call.json()
    if isinstance(raw, dict) and _count(raw.get("variants")) > wire.MAX_VARIANTS:
        raise Limit(wire.MAX_VARIANTS)
    sent = call.decode(wire.Product, raw)
    writes.check_product(call, sent, wire.Product())
    for variant in sent.variants:
        if sent.attributes and not variant.values:
            raise Described(EMPTY_VALUES)
        writes.check_values(variant.values, len(sent.attributes))
    bare = replace(sent, variants=sent.variants or [wire.Variant()], categories=[])
    product = await refiled(call, mapping.read_product(bare, call.scope), [], sent.categories)
    inline = zip(product.variants, raw.get("variants") or (), strict=False)
    stocked = [await restocked(call, None, variant, given) for variant, given in inline]
    return await _save(call, product.with_variants(stocked), None)


@api.patch(
    "/products/stock-price", body=list[wire.ProductStockPrice], reply=list[wire.ProductUpdated]
)
async def update_stock_and_price(call: Call) -> Reply:
    records = writes.records_in(call.json())
    counts = sum(_count(raw.get("variants")) for raw in records)
    if counts > wire.MOST_STOCK_PRICE_VARIANTS or len(records) > MOST_ITEMS:
        raise Described("Too many variants sent for update")
    entries = [call.decode(wire.ProductStockPrice, raw) for raw in records]
    for entry, raw in zip(entries, records, strict=True):
        if not (product := await call.catalog.product(entry.id)):
            raise NotFound("product")
        for sent, given in zip(entry.variants, raw["variants"], strict=True):
            if sent.id not in product.by_id:
                raise NotFound("variant")
            change = {
                key: given[key] for key in ("price", "stock", "inventory_levels") if key in given
            }
            changed = await writes.written(call, product, [(product.by_id[sent.id], change)])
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
    return await _reply(call, found[0].product)


@api.get(PRODUCT, query=paging.Fields, reply=wire.Product)
async def get_product(call: Call) -> Reply:
    return await _reply(call, await call.product())


@api.put(PRODUCT, body=wire.Product, reply=wire.Product)
async def update_product(call: Call) -> Reply:
    product, raw = await call.product(), call.json()
    if isinstance(raw, dict) and "variants" in raw:
        message = "The variants must be updated through their own routes."
        raise Invalid([Problem(("variants",), message=message)])
    [shown] = await shown_products(call, [product])
    if isinstance(raw, dict) and raw.get("visibility"):
        # Of the two switches, one that only repeats what was read must not outvote the other.
        repeats = raw["visibility"] == shown.visibility
        spare = "visibility" if repeats else "published" * (raw.get("published") == shown.published)
        raw = {key: value for key, value in raw.items() if key != spare}
    sent = writes.with_other_languages(
        shown, call.decode(wire.Product, raw, shown), call.scope.language
    )
    writes.check_product(call, sent, shown)
    edited = call.merged_product(product, *(replace(each, categories=[]) for each in (shown, sent)))
    return await _save(
        call, await refiled(call, edited, shown.categories, sent.categories), product
    )


@api.delete(PRODUCT, reply=dict)
async def delete_product(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply({})


Images.serve(api)


@api.get(VARIANTS, query=wire.Listing, reply=list[wire.Variant])
async def list_variants(call: Call) -> Reply:
    product, query = await call.product(), call.query(wire.Listing)
    variants: Sequence[Variant] = query.select(product.variants)
    if query.since_id is not None:
        variants = sorted(variants, key=lambda variant: variant.id)
    headers = [("x-total-count", str(len(variants)))]
    if query.page or query.per_page:
        window, headers = page_of(call, query, len(variants))
        variants = paging.cut(variants, window)
    return call.reply(paging.only(query.fields, call.show_all(product, variants)), headers)


@api.post(VARIANTS, status=201, body=wire.Variant, reply=wire.Variant)
async def create_variant(call: Call) -> Reply:
    product = await call.product()
    [variant] = await writes.written(call, product, [(None, call.json())])
    return call.reply(await call.save_variant(product, variant))


@api.put(VARIANTS, body=list[wire.Variant], reply=list[wire.Variant])
async def replace_variants(call: Call) -> Reply:
    product, records = await call.product(), writes.records_in(call.json())
    if not records:
        raise Malformed("There must be at least one variant")
    if len(records) > max(wire.MAX_VARIANTS, len(product.variants)):
        raise Described(f"Product is not allowed to have more than {wire.MAX_VARIANTS} variants.")
    variants = await writes.written(call, product, writes.matched_by_values(call, product, records))
    kept = {variant.id for variant in variants}
    product = replace(product, variants=tuple(v for v in product.variants if v.id in kept))
    saved = await call.save_variants(product, variants)
    return call.reply(call.show_all(saved, saved.variants))


@api.patch(VARIANTS, body=list[wire.Variant], reply=list[wire.Variant])
async def update_variants(call: Call) -> Reply:
    product, records = await call.product(), writes.records_in(call.json())
    if len(records) > max(wire.MAX_VARIANTS, len(product.variants)):
        raise Limit(wire.MAX_VARIANTS)
    if any(raw.get("id") is None for raw in records):
        raise Invalid([Problem(("id",), "required")])
    entries = [(call.variant_in(product, str(raw["id"])), raw) for raw in records]
    if missing := [raw["id"] for variant, raw in entries if variant is None]:
        raise Described("Variants do not belong to the product", missing_variant_ids=missing)
    ids = sorted(variant.id for variant, _ in entries if variant)
    if repeated := sorted({one for one, other in pairwise(ids) if one == other}):
        raise RepeatedInBatch(ids=repeated)
    try:
        saved = await call.save_variants(product, await writes.written(call, product, entries))
    except Duplicate as twins:
        raise RepeatedInBatch(ids=twins.ids) from None
    return call.reply(call.show_all(saved, saved.variants))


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
    saved = await call.save_variants(product, [await _restocked(call, v, change) for v in chosen])
    return call.reply(call.show_all(saved, [saved.by_id[variant.id] for variant in chosen]))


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
    [variant] = await writes.written(call, product, [(variant, raw)])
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
    return call.reply((await shown_products(call, [await call.save(product)]))[0])


async def _restocked(call: Call, variant: Variant, change: wire.StockChange) -> Variant:
    """At the location that is named, or else at the variant's first."""
    held = mapping.levels_of(variant)
    place = change.location_id or held[0].location
    count = next((level.stock for level in held if level.location == place), 0)
    if change.value is None or (change.action == "variation" and variant.stock is None):
        return replace(variant, stock=None)

    def changed(count: int | None) -> int | None:
        """A variation stops at 0, but does not forgive a debt that another platform recorded."""
        moved = max((count or 0) + (change.value or 0), min(count or 0, 0))
        return change.value if change.action == "replace" else moved

    if len(held) == 1 and place == held[0].location:
        return replace(variant, stock=changed(count))
    return await with_levels(
        call, replace(variant, levels=held), {place: changed(count)}, changed(variant.stock)
    )


async def _reply(call: Call, product: Product) -> Reply:
    return call.reply(call.chosen_fields((await shown_products(call, [product]))[0]))


def _count(raw: object) -> int:
    return len(raw) if isinstance(raw, list) else 0
