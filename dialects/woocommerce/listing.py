"""The filters and orders of the lists of products and variations."""

from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from msgspec.structs import replace

from dialects.kit import (
    Call,
    Product,
    ProductFilter,
    Reply,
    Variant,
    VariantFilter,
    category_tree,
    likeness,
    moment,
    paging,
)
from dialects.woocommerce import mapping, showing, wire
from dialects.woocommerce.mapping import STATUS, TRASH
from dialects.woocommerce.resources import is_listed, page_reply, window_of
from dialects.woocommerce.selling import NAME, stamp
from dialects.woocommerce.shop_attributes import ATTRIBUTES, ids_of_terms, terms_of
from dialects.woocommerce.terms import categories_above
from dialects.woocommerce.text import unescaped

Test = Callable[[Any], object]

_EXACT = ("stock_status", "on_sale", "virtual", "downloadable", "type", "featured", "slug")
_BY_THE_DATABASE = {
    *wire.Showing.__struct_fields__,
    "page",
    "per_page",
    "offset",
    "order",
    "orderby",
    "dates_are_gmt",
}


async def list_products(call: Call, query: wire.ProductListing) -> Reply:
    """A plain list is paged by the database. For any other, each product that may fit is shown."""
    catalog, trashed = call.catalog, ProductFilter(active=False, facts={f"{NAME}.{STATUS}": TRASH})
    if _is_plain(query) and not await catalog.count(trashed):
        window = replace(window_of(query), descending=query.order == "desc")
        shown = await showing.whole(call, await catalog.products(ProductFilter(), window))
        listed = [showing.listed(call, each) for each in shown]
        return page_reply(call, listed, await catalog.count(ProductFilter()), query)
    products = await _candidates(call, query)
    tests = [*_tests(query), *[test async for test in _product_tests(call, query, products)]]
    records: list[Any] = [
        showing.listed(call, each) for each in await showing.whole(call, products)
    ]
    whole: dict[int, Any] = {}
    for product in products if query.sku or query.global_unique_id else ():
        for variant, variation in _variations(call, product):
            whole[id(variation)] = product, variant
            records.append(variation)
    chosen = _ordered([each for each in records if all(test(each) for test in tests)], query)
    page = paging.cut(chosen, window_of(query))
    return page_reply(
        call,
        [showing.as_product(call, *whole[id(e)]) if id(e) in whole else e for e in page],
        len(chosen),
        query,
    )


async def list_variations(call: Call, query: wire.VariationListing, of: Product | None) -> Reply:
    products = [of] if of else await _candidates(call, replace(query, include=None))
    tests, owners = [*_tests(query)], {product.id: product for product in products}
    listed = (shown for product in products for _, shown in _variations(call, product))
    chosen = [each for each in listed if all(test(each) for test in tests)]
    page = paging.cut(_ordered(chosen, query), window_of(query))
    shown_page = []
    for number, run in groupby(page, lambda each: each.parent_id):
        product = owners[number]
        shown_page += showing.variations(call, product, [product.by_id[each.id] for each in run])
    return page_reply(call, shown_page, len(chosen), query)


def _variations(call: Call, product: Product) -> Iterator[tuple[Variant, wire.Variation]]:
    """For the tests, to which a SKU that is only inherited is none."""
    variants = product.variants if mapping.type_of(product) == "variable" else ()
    for variant, shown in zip(variants, showing.as_stored(call, product, variants), strict=True):
        yield variant, shown if variant.sku else replace(shown, sku="")


def _is_plain(query: wire.ProductListing) -> bool:
    usual = wire.ProductListing()
    filters = (name for name in query.__struct_fields__ if name not in _BY_THE_DATABASE)
    return query.orderby in ("date", "id") and all(
        getattr(query, n) == getattr(usual, n) for n in filters
    )


async def _candidates(call: Call, query: wire.VariationListing) -> list[Product]:
    catalog, since = call.catalog, moment(query.modified_after)
    if query.sku is None:
        return await catalog.products(
            ProductFilter(ids=query.include, updated_min=since and since - timedelta(seconds=1))
        )
    found: dict[int, Product] = {}
    for sku in query.sku[: wire.MOST_IN_A_PAGE]:
        found |= {
            p.product.id: p.product
            for p in await catalog.variants(VariantFilter(sku_in_any_case=sku))
        }
        found |= {
            p.id: p
            for p in await catalog.products(ProductFilter(facts={f"{NAME}._sku": sku.lower()}))
        }
    return [*found.values()]


def _tests(query: wire.VariationListing) -> Iterator[Test]:
    """Times are compared in whole seconds, and strictly."""
    yield lambda each: is_listed(each.id, query)
    yield (
        lambda each: each.status == query.status or (query.status == "any" and each.status != TRASH)
    )
    yield (
        lambda each: (
            each.parent_id not in query.parent_exclude
            and each.parent_id in (query.parent or [each.parent_id])
        )
    )
    exact = {name: value for name in _EXACT if (value := getattr(query, name, None)) is not None}
    yield lambda each: all(getattr(each, name, None) == value for name, value in exact.items())
    if query.tax_class:
        yield (
            lambda each: (
                each.tax_class.replace(wire.PARENT, "")
                == str(query.tax_class).replace(wire.STANDARD, "")
            )
        )
    if query.sku is not None:
        yield lambda each: each.sku.lower() in [sku.lower() for sku in query.sku or ()]
    if query.global_unique_id is not None:
        yield lambda each: each.global_unique_id in (query.global_unique_id or ())
    if words := likeness(query.search).split():
        yield lambda each: all(
            word
            in likeness(
                unescaped(
                    f"{each.name} {each.description} {getattr(each, 'short_description', '')}"
                )
            )
            for word in words
        )
    if query.min_price or query.max_price:
        low, high = Decimal(query.min_price or 0), Decimal(query.max_price or "Infinity")
        yield lambda each: each.price and low <= Decimal(each.price) <= high
    times = (query.after, query.before, query.modified_after, query.modified_before)
    after, before, modified_after, modified_before = (stamp(moment(each)) for each in times)
    yield lambda each: (after or "") < each.date_created_gmt < (before or "~")
    yield lambda each: (modified_after or "") < each.date_modified_gmt < (modified_before or "~")


async def _product_tests(
    call: Call, query: wire.ProductListing, products: Sequence[Product]
) -> AsyncIterator[Test]:
    if query.search_sku:
        yield lambda each: likeness(query.search_sku) in likeness(each.sku)
    if query.category is not None:
        tree = await category_tree(call)
        filed = {p.id for p in products if not categories_above(p, tree).isdisjoint(query.category)}
        yield lambda each: each.id in filed
    if query.tag is not None:
        yield lambda each: any(tag.id in (query.tag or ()) for tag in getattr(each, "tags", ()))
    if query.attribute and query.attribute_term is not None:
        known = (await call.catalog.shelved(ATTRIBUTES)).values()
        number = next((each.id for each in known if each.slug == query.attribute), None)
        terms = [each for each in await terms_of(call, number) if each.id in query.attribute_term]
        yield (
            lambda each: (
                isinstance(each, wire.Listed) and ids_of_terms(each.attributes, number, terms)
            )
        )


def _ordered(records: list[Any], query: wire.VariationListing) -> list[Any]:
    if query.orderby == "include" and (include := query.include):
        return sorted(records, key=lambda each: include.index(each.id))
    ranks: dict[str, Callable[[Any], Any]] = {
        "title": lambda each: likeness(unescaped(each.name)),
        "slug": lambda each: getattr(each, "slug", ""),
        "modified": lambda each: each.date_modified_gmt,
        "menu_order": lambda each: (each.menu_order, likeness(each.name)),
        "price": lambda each: Decimal(each.price or 0),
    }
    rank: Callable[[Any], Any] = ranks.get(query.orderby, lambda each: 0)
    return sorted(records, key=lambda each: (rank(each), each.id), reverse=query.order == "desc")
