"""Where shops deliver their webhooks. The secret in the address takes the place of a key."""

from contextlib import suppress

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import Response

from core.catalog import Catalog
from core.errors import CatalogError, NotFound, Unavailable
from core.transaction import Transaction
from dialects.kit.payloads import jsontext
from dialects.kit.registry import dialect_named
from gateway.admin.endpoints import route
from gateway.config import ShopConfig
from gateway.shops import hints
from gateway.shops.identity import links_of
from gateway.shops.waiting import notebook
from gateway.state import State

_LONGEST_BODY = 2**18


async def notified(state: State, request: Request) -> Response:
    """Answers before anything is written, as a shop disables a webhook that keeps it waiting."""
    shop, catalog, origin = await _addressed(state, request.path_params["secret"])
    hint = await _hint_in(request, shop)
    pending = state.pending_hints[shop.name]
    hint = hint if len(pending) < hints.MOST_HINTS else hints.WHOLE_SHOP
    if hint in pending:
        return Response()

    async def leave() -> None:
        async def noted(notes: Transaction) -> None:
            pending.discard(hint)
            await hints.leave(origin, hint, notes)

        try:
            with suppress(Unavailable):
                await notebook(catalog).write(noted)
        finally:
            pending.discard(hint)

    pending.add(hint)
    return Response(background=BackgroundTask(leave))


async def _addressed(state: State, secret: str) -> tuple[ShopConfig, Catalog, str]:
    for name in {shop.catalog for shop in state.config.shop if shop.notify}:
        catalog, shops = state.store.catalog(name), state.config.shops_of(name)
        origin = await hints.origin_with(secret, catalog)
        for shop in shops if origin else ():
            if shop.notify and (links := await links_of(catalog, shop, shops)).origin == origin:
                return shop, catalog, links.origin
    raise NotFound(detail="Not Found")


async def _hint_in(request: Request, shop: ShopConfig) -> str:
    body = b""
    async for part in request.stream():
        if len(body := body + part) > _LONGEST_BODY:
            return hints.WHOLE_SHOP
    with suppress(CatalogError, LookupError, TypeError, AttributeError):
        number = dialect_named(shop.dialect).client.notified_product(jsontext.parse(body))
        if type(number) is int and 0 < number < 2**63:
            return str(number)
    return hints.WHOLE_SHOP


ROUTES = [route("POST", hints.PATH, notified, needs_key=False)]
