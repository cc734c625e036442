"""The linked shops: what `status` and `resolve` do, for the console."""

from functools import partial
from typing import Any

from msgspec import Struct
from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.state import State
from gateway.sync.settling import check_found, settle, status_of


class _Settling(Struct, forbid_unknown_fields=True):
    what: str
    how: str
    shop: str | None = None


async def described(state: State, name: str) -> list[dict[str, Any]]:
    shops = (shop for shop in state.config.shop if shop.catalog == name)
    return [await status_of(state.store, state.catalogs[name], shop) for shop in shops]


async def shops(state: State, request: Request) -> Response:
    return reply({"shops": await described(state, catalog_of(state, request).name)})


async def resolve(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, _Settling)
    known = state.config.shops([asked.shop] if asked.shop else ())
    names = [shop.name for shop in known if shop.catalog == catalog.name]
    count = await catalog.write(partial(settle, names, asked.what, asked.how), source="resolve")
    check_found(asked.what, count)
    return reply({"settled": count})


ROUTES = [
    route("GET", "/catalogs/{name}/shops", shops),
    route("POST", "/catalogs/{name}/shops/resolve", resolve),
]
