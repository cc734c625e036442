"""One variant in the console: as each dialect shows it, its history, and changing it."""

import asyncio
from contextlib import suppress
from decimal import Decimal
from typing import Any, Literal

import msgspec
from msgspec import Struct
from starlette.requests import Request
from starlette.responses import Response

from core.errors import Invalid, NotFound, Problem
from core.model import Product, Variant
from core.money import exponent, rounded
from dialects.kit import Ids, Integer, Number, Refused
from gateway.admin.browsing import row_of
from gateway.admin.editing import Editor
from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.curl import curl_line
from gateway.history import told
from gateway.serving.asgi import headers_of
from gateway.serving.mount import Mount
from gateway.state import State

_MOST_ENTRIES = 20


class _Edit(Struct, forbid_unknown_fields=True):
    mount: str
    fact: Literal["price", "stock"]
    value: str


async def views(state: State, request: Request) -> Response:
    placed, mounts = await _placed(state, request), state.mounts_of(request.path_params["name"])
    return reply([await _view(state, request, mount, *placed) for mount in mounts])


async def history(state: State, request: Request) -> Response:
    catalog, (_, variant) = catalog_of(state, request), await _placed(state, request)
    entries = [
        {"seq": each.seq, "at": each.at, "source": each.source, "what": told(each)}
        for each in await catalog.log.latest(variant.id, _MOST_ENTRIES)
    ]
    return reply({"variant": row_of(variant, catalog.settings.language), "history": entries})


async def edit(state: State, request: Request) -> Response:
    """Answers with the requests that it has sent to the mount."""
    asked, (product, variant) = parameters(request, _Edit), await _placed(state, request)
    mounts = state.mounts_of(request.path_params["name"])
    if not (mount := next((m for m in mounts if (m.prefix or "/") == asked.mount), None)):
        raise NotFound("mount")
    value = _value(asked, variant.price.currency or mount.scope.currency)
    editor = Editor(request.app, mount, mount.url(request.scope, headers_of(request.scope)))
    await asyncio.to_thread(editor.set, product, variant, asked.fact, value)
    _, after = await _placed(state, request)
    held = after.stock if asked.fact == "stock" else after.price.amount
    if held != value and not editor.sent:
        raise Invalid(detail=f"{mount.dialect.title} has no request that sets this {asked.fact}")
    warning = f"The {asked.fact} is now {held}, and not {value}." if held != value else None
    return reply({"requests": editor.sent, "warning": warning})


async def _placed(state: State, request: Request) -> tuple[Product, Variant]:
    number = Ids().number("variant", request.path_params["variant"])
    product = await catalog_of(state, request).product_of(number) if number else None
    if not (product and number):
        raise NotFound("variant")
    return product, product.by_id[number]


def _value(asked: _Edit, currency: str) -> Decimal | int:
    kind = Integer() if asked.fact == "stock" else Number()
    try:
        kind.check(value := kind.parse(asked.value))
        if value != rounded(Decimal(value), exponent(currency)):
            raise Refused("places", exponent(currency))
    except Refused as refused:
        raise Invalid([Problem((asked.fact,), refused.code, refused.limit)]) from None
    assert isinstance(value, Decimal | int)
    return value


async def _view(
    state: State, request: Request, mount: Mount, product: Product, variant: Variant
) -> dict[str, Any]:
    dialect, client = mount.dialect, mount.dialect.client
    if dialect.shows_variant(product):
        shown = dialect.mapping.show_variant(product, variant, mount.scope)
        path = client.path(client.variant_path, dialect, product, variant)
    else:
        shown = dialect.mapping.show_product(product, mount.scope)
        path = client.path(client.product_path, dialect, product)
    beside = None
    if stock_path := dialect.stock_path(variant):
        with suppress(NotFound):
            beside = {"path": stock_path, "body": _as_text(await mount.look_up(stock_path))}
    url = mount.url(request.scope, headers_of(request.scope))
    return {
        "prefix": mount.prefix or "/",
        "title": dialect.title,
        "body": _as_text(dialect.encode(shown)),
        "beside": beside,
        "has_stock": dialect.has_place("variant", "stock") or bool(stock_path),
        "curl": curl_line(mount, url, path, state.key),
        "masked_curl": curl_line(mount, url, path, state.key, masked=True),
    }


def _as_text(body: bytes) -> str:
    """A browser would read 19.00 as a float, and show 19."""
    return msgspec.json.format(body).decode()


ROUTES = [
    route("GET", "/browse/{name}/variants/{variant}", views),
    route("GET", "/browse/{name}/variants/{variant}/history", history),
    route("POST", "/browse/{name}/variants/{variant}/edit", edit),
]
