"""The linked shops: what `status`, `resolve`, `link` and `unlink` do, for the console."""

from functools import partial
from typing import Annotated, Any

from msgspec import Meta, Struct
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from core.catalog import Catalog
from core.errors import NotFound
from dialects.kit.serving.paging import last_page
from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.shops import by_hand
from gateway.shops.links import Links
from gateway.shops.overview import Listing, Row, last_seen, rows_of, unlinked_in
from gateway.shops.resolving import Resolution, status_of
from gateway.state import State

_PAGE_SIZE = 50


class _Settling(Struct, forbid_unknown_fields=True):
    what: str
    how: str
    shop: str | None = None
    field: str | None = None


class _Search(Struct, forbid_unknown_fields=True):
    q: str = ""
    page: Annotated[int, Meta(ge=1)] = 1
    marked: bool = False


class _Unlinking(Struct, forbid_unknown_fields=True):
    shop: str
    sku: str


class _Linking(_Unlinking):
    shop_sku: str


async def described(state: State, name: str) -> list[dict[str, Any]]:
    shops = state.config.shops_of(name)
    return [await status_of(state.catalogs[name], shop, shops) for shop in shops]


async def shops(state: State, request: Request) -> Response:
    return reply({"shops": await described(state, catalog_of(state, request).name)})


async def resolve(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, _Settling)
    known = state.config.shops([asked.shop] if asked.shop else ())
    chosen = [shop for shop in known if shop.catalog == catalog.name]
    resolution, entries = (
        Resolution(asked.what, asked.how, asked.field),
        state.config.shops_of(catalog.name),
    )
    await catalog.write(partial(resolution.apply, chosen, entries), source="resolve")
    resolution.check_found()
    return reply({"settled": resolution.settled})


async def variants(state: State, request: Request) -> Response:
    """The table of variants by shops. `marked` keeps those that differ or are unlinked."""
    catalog, asked = catalog_of(state, request), parameters(request, _Search)
    entries = state.config.shops_of(catalog.name)
    rows = await rows_of(catalog, entries) if entries else []
    found = [
        row
        for row in rows
        if row.mentions(asked.q.strip())
        if not asked.marked
        or any(row.differs.values())
        or len(row.shops) < len(entries)
        or not row.own
    ]
    shown = found[(asked.page - 1) * _PAGE_SIZE :][:_PAGE_SIZE]
    likely = {
        (shop.name, ours.key): theirs.described() | {"reason": reason}
        for shop in entries
        if any(row.own and shop.name not in row.shops for row in shown)
        for ours, theirs, reason in (await run_in_threadpool(unlinked_in, shop.name, rows)).likely
    }

    def cell(row: Row, shop: str) -> dict[str, Any]:
        return {
            "variants": [each.described() for each in row.shops.get(shop, ())],
            "is_linked": bool(row.own) and shop in row.shops,
            "differs": row.differs.get(shop, []),
            "likely": row.own and likely.get((shop, row.own.key)),
        }

    table = [
        {"catalog": row.own and row.own.described(), "shops": [cell(row, s.name) for s in entries]}
        for row in shown
    ]
    counts = {"total": len(found), "pages": last_page(len(found), _PAGE_SIZE)}
    return reply(counts | {"shops": [shop.name for shop in entries], "rows": table})


async def link(state: State, request: Request) -> Response:
    asked = parameters(request, _Linking)
    catalog, links, listing = await _last_seen(state, request, asked.shop)
    linking = partial(by_hand.link, links, listing, asked.sku, asked.shop_sku)
    return reply({"linked": await catalog.write(linking, source="link")})


async def unlink(state: State, request: Request) -> Response:
    asked = parameters(request, _Unlinking)
    catalog, links, listing = await _last_seen(state, request, asked.shop)
    unlinking = partial(by_hand.unlink, links, listing, asked.sku)
    return reply({"unlinked": await catalog.write(unlinking, source="unlink")})


async def _last_seen(state: State, request: Request, name: str) -> tuple[Catalog, Links, Listing]:
    catalog, [shop] = catalog_of(state, request), state.config.shops([name])
    if shop.catalog != catalog.name:
        raise NotFound("shop")
    return catalog, *await last_seen(catalog, shop, state.config.shops_of(catalog.name))


ROUTES = [
    route("GET", "/catalogs/{name}/shops/variants", variants),
    route("POST", "/catalogs/{name}/shops/link", link),
    route("POST", "/catalogs/{name}/shops/unlink", unlink),
    route("GET", "/catalogs/{name}/shops", shops),
    route("POST", "/catalogs/{name}/shops/resolve", resolve),
]
