"""Changing a variant as a client of one of the gateway's own mounts would."""

import asyncio
from contextlib import closing
from decimal import Decimal
from typing import Any

import httpx
from msgspec.structs import replace
from starlette.types import ASGIApp

from core.errors import NotFound, Unavailable
from core.model import Product, Variant
from dialects.kit import Remote
from gateway.serving.mount import Mount
from gateway.shops.shop import Shop
from gateway.translation.translator import Assumptions


class Editor:
    """Made on the event loop, and used in a thread. Its requests never leave the process.

    `sent` has those that write.
    """

    def __init__(self, app: ASGIApp, mount: Mount, url: str) -> None:
        self._mount, self._url, self._loop = mount, url, asyncio.get_running_loop()
        root = httpx.URL(url.removesuffix(mount.prefix)).path.rstrip("/")
        self._app = httpx.ASGITransport(app, root_path=root)
        self.sent: list[dict[str, Any]] = []

    def set(self, product: Product, variant: Variant, fact: str, value: Decimal | int) -> None:
        dialect, config = self._mount.dialect, self._mount.config
        if not config.keys:
            raise NotFound(detail=f"{config.prefix} has no key that may write")
        url, transport = self._url + dialect.base_path(config.options), self._answer
        with closing(
            Remote(dialect, url, config.keys[0], transport=httpx.MockTransport(transport))
        ) as remote:
            remote.sleep = _do_not_wait
            shop = Shop(remote, self._mount.catalog.settings, Assumptions())
            have = shop.product(product.refs.get(dialect.name) or str(product.id)).product
            old = _counterpart(variant, have, dialect.name)
            want = have.with_variants([_with(old, fact, value, shop.scope.currency)])
            for write in list(shop.client.updates(have, want, shop.scope)):
                answer = remote.call(write.method, write.path, write.body)
                if write.then and (further := write.then(answer)):
                    remote.call(further.method, further.path, further.body)

    def _answer(self, request: httpx.Request) -> httpx.Response:
        async def exchange() -> httpx.Response:
            response = await self._app.handle_async_request(request)
            content = await response.aread()
            return httpx.Response(response.status_code, headers=response.headers, content=content)

        response = asyncio.run_coroutine_threadsafe(exchange(), self._loop).result()
        if request.method != "GET":
            asked = {"method": request.method, "path": request.url.path}
            self.sent.append(
                asked | {"body": request.content.decode(), "status": response.status_code}
            )
        return response


def _counterpart(variant: Variant, shown: Product, dialect: str) -> Variant:
    name = variant.refs.get(dialect)
    named = (each for each in shown.variants if name and each.refs.get(dialect) == name)
    if found := next(named, None) or shown.by_id.get(variant.id) or shown.sole_variant:
        return found
    raise NotFound("variant")


def _with(variant: Variant, fact: str, value: Decimal | int, currency: str) -> Variant:
    if fact == "stock":
        backorder = variant.backorder and variant.stock is not None
        return replace(variant, stock=int(value), uncounted=False, backorder=backorder)
    first = replace(
        variant.price, amount=Decimal(value), currency=variant.price.currency or currency
    )
    return replace(variant, prices=(first, *variant.prices[1:]), inherits_price=False)


def _do_not_wait(seconds: float) -> None:
    raise Unavailable("the mount is failing, or its rate limit is used up; try again in a moment")
