"""The linked shops: what `status` and `resolve` do, for the console."""

from functools import partial
from typing import Any

from msgspec import Struct
from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.shops.resolving import Resolution, status_of
from gateway.state import State


class _Settling(Struct, forbid_unknown_fields=True):
    what: str
    how: str
    shop: str | None = None
    field: str | None = None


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


ROUTES = [
    route("GET", "/catalogs/{name}/shops", shops),
    route("POST", "/catalogs/{name}/shops/resolve", resolve),
]
