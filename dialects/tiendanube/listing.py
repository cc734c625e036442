"""Tiendanube's pages, and the filters and orders of its list of products."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from core.errors import Invalid, NotFound, Problem
from core.model import Product, Variant
from core.queries import ProductFilter, Window
from core.text import pick
from dialects.kit import Call, Reply, Resource, Selection, Test, category_tree, paging
from dialects.tiendanube import mapping, wire

T = TypeVar("T")

PER_PAGE = 30

_OF_VARIANTS: dict[str, Callable[[Variant], object]] = {
    "has_promotional_price": lambda variant: mapping.shown_prices(variant)[1],
    "has_weight": lambda variant: variant.grams,
    "has_all_dimensions": lambda variant: variant.length and variant.width and variant.height,
}
_ORDERS: dict[str, Callable[[Product, str], Any]] = {
    **dict.fromkeys(("price", "cost"), lambda each, _: each.lowest_price or Decimal(0)),
    **dict.fromkeys(("alpha", "name"), lambda each, language: pick(each.name, language).casefold()),
    "created-at": lambda each, _: each.created_at,
}


def page_of(call: Call, query: Any, total: int) -> tuple[Window, list[tuple[str, str]]]:
    page, size = query.page or 1, query.per_page or PER_PAGE
    last = paging.last_page(total, size)
    if page > max(last, 1):
        raise NotFound(detail=f"Last page is {last}")
    pages = {"next": page + 1, "last": last} if page < last else {}
    if page > 1:
        pages |= {"prev": page - 1, "first": 1}
    links = ", ".join(f'<{call.request.url(page=n)}>; rel="{rel}"' for rel, n in pages.items())
    headers = [("x-total-count", str(total)), *[("Link", links)] * bool(links)]
    return paging.window(page, size), headers


class TiendanubeResource(Resource[T]):
    async def page(self, records: Sequence[T], query: Any) -> Reply:
        window, headers = page_of(self.call, query, len(records))
        shown = await self.show(paging.cut(records, window))
        return self.call.reply(paging.only(query.fields, shown), headers)

    async def on_get(self) -> Reply:
        return self.call.reply(self.call.chosen_fields((await self.show([await self.find()]))[0]))


async def selected_products(call: Call, query: wire.ProductListing) -> Selection:
    if call.scope.follow == "live" and len(query.ids or ()) > wire.MAX_IDS:
        raise Invalid([Problem(("ids",), "too_many", wire.MAX_IDS)])
    tests, terms = list(_tests(call, query)), None
    if number := query.category_id:
        tree = await category_tree(call)
        if number in tree.by_id:
            terms = list(tree.terms(tree.by_id[number]))
        else:
            tests.append(
                lambda each: number in [c.get("id") for c in call.show_product(each).categories]
            )
    wanted = ProductFilter(
        ids=query.ids,
        search=query.q,
        handle=None if query.language else query.handle,
        active=query.published,
        filed_under=terms,
        **query.conditions(),
    )
    return _sorted(
        Selection(call, wanted, tests), query.sort_by, query.language or call.scope.language
    )


def _tests(call: Call, query: wire.ProductListing) -> Iterator[Test]:
    """A product passes if any of its variants does. Untracked stock is above every count."""
    low, high, language = query.min_stock, query.max_stock, query.language
    asked = {name: flag for name in _OF_VARIANTS if (flag := getattr(query, name)) is not None}
    if asked:
        yield lambda each: all(any(map(_OF_VARIANTS[n], each.variants)) == asked[n] for n in asked)
    if low is not None:
        yield lambda each: any(v.stock is None or v.stock >= low for v in each.variants)
    if high is not None:
        yield lambda each: any(v.stock is not None and v.stock <= high for v in each.variants)
    if query.free_shipping is not None:
        yield lambda each: call.show_product(each).free_shipping == query.free_shipping
    if language and query.handle:
        yield lambda each: pick(call.show_product(each).handle, language) == query.handle
    if language and (part := (query.q or "").casefold()):
        yield (
            lambda each: (
                part
                in "\n".join(
                    [pick(each.name, language), *each.tags, *(v.sku or "" for v in each.variants)]
                ).casefold()
            )
        )


def _sorted(selection: Selection, sort_by: str | None, language: str) -> Selection:
    name, _, direction = (sort_by or "").rpartition("-")
    if name in _ORDERS and direction in ("ascending", "descending"):
        selection.order = lambda each: _ORDERS[name](each, language)
        selection.window = Window(descending=direction == "descending")
    elif sort_by == "user":
        selection.order = lambda each: each.position
    elif sort_by == "best-selling":
        raise Invalid(
            [
                Problem(
                    ("sort_by",),
                    "unsupported",
                    "best-selling needs orders, and the gateway takes none",
                )
            ]
        )
    elif sort_by:
        raise Invalid([Problem(("sort_by",), "choice", "user, price-ascending, ...")])
    return selection
