"""Webround's routes are not public. The objects are its own; these routes are the gateway's."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from core.errors import Conflict, Invalid, NotFound, Problem
from core.groups import grouped
from core.model import Product
from core.queries import ProductFilter
from dialects.kit import Api, Call, Reply, paging
from dialects.webround import ids, mapping, wire, writes

api = Api()

PRODUCT = "/products/{product}"
GROUP = "/variants/{group}"
SKU = "/skus/{variant}"


def _list_of(item: type) -> dict[str, Any]:
    return {"data": list[item], "page": int, "limit": int, "total": int}  # type: ignore[valid-type]


@api.get("/products", query=wire.Listing, reply=_list_of(wire.Product))
async def list_products(call: Call) -> Reply:
    query = call.query(wire.Listing)
    products = await call.catalog.products(ProductFilter(), paging.window(query.page, query.limit))
    total = await call.catalog.count(ProductFilter())
    return call.reply(page(list(map(call.show_product, products)), query, total))


@api.post("/products", status=201, body=wire.Product, reply=wire.Product)
async def create_product(call: Call) -> Reply:
    sent = call.decode(wire.Product, _record(call))
    return call.reply(call.show_product(await writes.save(call, None, wire.Product(), sent)))


@api.get(PRODUCT, reply=wire.Product)
async def get_product(call: Call) -> Reply:
    return call.reply(call.show_product(await call.product()))


@api.patch(PRODUCT, body=wire.Product, reply=wire.Product)
async def update_product(call: Call) -> Reply:
    product = await call.product()
    tree = writes.tree_of(call, product)
    sent = call.decode(wire.Product, writes.counted(_record(call), product), tree)
    if not sent.variants:
        raise Invalid([Problem(("variants",), "too_few", 1)])
    sent = replace(sent, variants=[mapping.own_parts(group, tree) for group in sent.variants])
    return call.reply(call.show_product(await writes.save(call, product, tree, sent)))


@api.delete(PRODUCT, status=204)
async def delete_product(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply()


@api.get(f"{PRODUCT}/variants", query=wire.Listing, reply=_list_of(wire.Variant))
async def list_variants(call: Call) -> Reply:
    return _paged(call, call.show_product(await call.product()).variants)


@api.post(f"{PRODUCT}/variants", status=201, body=wire.Variant, reply=wire.Variant)
async def create_variant(call: Call) -> Reply:
    product = await call.product()
    tree = writes.tree_of(call, product)
    sent = replace(tree, variants=[*tree.variants, call.decode(wire.Variant, _record(call))])
    return call.reply(call.show_product(await writes.save(call, product, tree, sent)).variants[-1])


@api.get(GROUP, reply=wire.Variant)
async def get_variant(call: Call) -> Reply:
    _, shown, index = await _group(call)
    return call.reply(shown.variants[index])


@api.patch(GROUP, body=wire.Variant, reply=wire.Variant)
async def update_variant(call: Call) -> Reply:
    product, _, index = await _group(call)
    tree = writes.tree_of(call, product)
    raw = writes.counted(_record(call), product)
    group = call.decode(wire.Variant, raw, tree.variants[index])
    saved = await writes.save(call, product, tree, writes.with_group(tree, group))
    return call.reply(
        next(each for each in call.show_product(saved).variants if each.id == group.id)
    )


@api.delete(GROUP, status=204)
async def delete_variant(call: Call) -> Reply:
    product, _, index = await _group(call)
    tree = writes.tree_of(call, product)
    if not (others := [group for n, group in enumerate(tree.variants) if n != index]):
        raise Conflict("A product always has a Variant: delete the product instead")
    await writes.save(call, product, tree, replace(tree, variants=others))
    return call.reply()


@api.get(f"{GROUP}/skus", query=wire.Listing, reply=_list_of(wire.Sku))
async def list_skus(call: Call) -> Reply:
    query, name = call.query(wire.Listing), call.params["group"]
    product = await _owner(call, name)
    groups = grouped(product, call.scope.language)
    held = next((held for group, held in groups if ids.group_id(product, group) == name), None)
    if held is None:
        held = groups[(await _group(call))[2]][1]
    part = paging.cut(held, paging.window(query.page, query.limit))
    return call.reply(page(call.show_all(product, part), query, len(held)))


@api.post(f"{GROUP}/skus", status=201, body=wire.Sku, reply=wire.Sku)
async def create_sku(call: Call) -> Reply:
    product, _, index = await _group(call)
    tree, sku = writes.tree_of(call, product), call.decode(wire.Sku, _record(call))
    writes.check_selection(call, product, tree, sku)
    group = replace(tree.variants[index], skus=[*tree.variants[index].skus, sku])
    saved = await writes.save(call, product, tree, writes.with_group(tree, group))
    return call.reply(
        call.show(saved, next(v for v in saved.variants if v.id not in product.by_id))
    )


@api.get(SKU, reply=wire.Sku)
async def get_sku(call: Call) -> Reply:
    return call.reply(call.show(*await call.variant()))


@api.patch(SKU, body=wire.Sku, reply=wire.Sku)
async def update_sku(call: Call) -> Reply:
    product, variant = await call.variant()
    shown = call.show(product, variant)
    sent = call.decode(wire.Sku, writes.counted(_record(call), product, shown.id), shown)
    if (sent.options, sent.is_favourite) == (shown.options, shown.is_favourite):
        return call.reply(
            await call.save_variant(product, call.merged_variant(variant, shown, sent))
        )
    tree = writes.tree_of(call, product)
    writes.check_selection(call, product, tree, sent)
    saved = await writes.save(call, product, tree, _with_skus(tree, shown, [sent]))
    return call.reply(call.show(saved, saved.by_id[variant.id]))


@api.delete(SKU, status=204)
async def delete_sku(call: Call) -> Reply:
    product, variant = await call.variant()
    tree = writes.tree_of(call, product)
    await writes.save(call, product, tree, _with_skus(tree, call.show(product, variant), []))
    return call.reply()


def page(data: Sequence[Any], query: wire.Listing, total: int) -> dict[str, Any]:
    return {"data": list(data), "page": query.page, "limit": query.limit, "total": total}


def _paged(call: Call, items: Sequence[Any]) -> Reply:
    query = call.query(wire.Listing)
    return call.reply(
        page(paging.cut(items, paging.window(query.page, query.limit)), query, len(items))
    )


def _record(call: Call) -> Any:
    body = call.json()
    return body["data"] if isinstance(body, dict) and body.keys() == {"data"} else body


def _with_skus(tree: wire.Product, old: wire.Sku, new: list[wire.Sku]) -> wire.Product:
    group = next(group for group in tree.variants if any(sku.id == old.id for sku in group.skus))
    held = [each for sku in group.skus for each in (new if sku.id == old.id else [sku])]
    return writes.with_group(tree, replace(group, skus=held))


async def _group(call: Call) -> tuple[Product, wire.Product, int]:
    """The Variant with this id or slug: its product, that product as shown, and its index."""
    product = await _owner(call, name := call.params["group"])
    shown = call.show_product(product)
    for index, group in enumerate(shown.variants):
        if name in (group.id, group.slug):
            return product, shown, index
    raise NotFound("variant")


async def _owner(call: Call, name: str) -> Product:
    catalog = call.catalog
    if derived := ids.origin("group", name):
        product = await catalog.product(derived[0])
    else:
        product = await catalog.product_by_ref("group", ids.NAME, name)
        product = product or await catalog.product_by_ref("group", ids.SLUG, name)
        if product is None and (owner := ids.slug_owner(name)):
            product = await catalog.product(owner)
    if product is None:
        raise NotFound("variant")
    return product
