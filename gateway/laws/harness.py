"""A gateway in this process, which tests can call without async."""

import asyncio
import io
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from core.catalog import Operation, all_products
from core.model import Product, Settings, Variant
from dialects.kit.calling.remote import Remote
from dialects.kit.files.document import Shape
from dialects.kit.payloads import jsontext
from dialects.kit.registry import format_named
from gateway.app import app_for
from gateway.blocking import OpenCatalog
from gateway.config import Config
from gateway.exporting import exported
from gateway.imports.file import commit, planning_of
from gateway.origins import origin
from gateway.shops.links import Known, Links
from gateway.shops.member import Member
from gateway.shops.report import Report
from gateway.shops.round import Pass, Round
from gateway.shops.rules import Policy
from gateway.shops.shop import Shop
from gateway.state import State
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions

KEY = "a-key-for-tests"


def as_core(product: Product) -> bytes:
    core = format_named("core")
    return core.dump([product], Shape.PRODUCT, core.scope(Settings()))


class Harness:
    """Requests go through httpx's ASGI transport, to the first mount of a dialect."""

    def __init__(self, folder: Path, **config: Any) -> None:
        defaults = {"database": f"sqlite:///{folder / 'catalog.db'}", "key": KEY}
        app = app_for(Config().overridden(**defaults | config))
        self.state: State = app.state.gateway
        self.catalog = self.state.mounts[0].catalog
        self.run = (runner := asyncio.Runner()).run
        self.http = httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://gateway.test"
        )
        self._runner, self._lifespan = runner, app.router.lifespan_context(app)
        self.run(self._lifespan.__aenter__())

    def close(self) -> None:
        self.run(self._lifespan.__aexit__(None, None, None))
        self._runner.close()

    def prepared(
        self, name: str, method: str, path: str, body: Any = None, **more: Any
    ) -> httpx.Request:
        mount = next(
            mount for mount in self.state.mounts if name in (mount.dialect.name, mount.prefix)
        )
        headers = mount.dialect.key_headers[0].spell(mount.config.keys[0]) | more.pop("headers", {})
        if body is not None:
            headers = {"Content-Type": "application/json"} | headers
        content = body if isinstance(body, bytes | None) else mount.dialect.encode(body)
        url = mount.prefix + mount.dialect.base_path(mount.config.options) + path
        return self.http.build_request(method, url, headers=headers, content=content, **more)

    def request(
        self, name: str, method: str, path: str, body: Any = None, **more: Any
    ) -> httpx.Response:
        return self.run(self.http.send(self.prepared(name, method, path, body, **more)))

    def record(self, name: str, method: str, path: str, body: Any = None) -> Any:
        """The one record in the reply to a request that must succeed. Numbers are exact."""
        response = self.request(name, method, path, body)
        assert response.is_success, f"{method} {path}: {response.status_code} {response.text}"
        dialect = next(m.dialect for m in self.state.mounts if m.dialect.name == name)
        return dialect.unwrap(jsontext.parse(response.content)).records[0]

    def shop(self, name: str, assumed: Assumptions | None = None) -> Shop:
        """The first mount of a dialect, as pull and push see a real shop."""
        mount = next(mount for mount in self.state.mounts if mount.dialect.name == name)
        url = f"{self.http.base_url}{mount.prefix}{mount.dialect.base_path(mount.config.options)}"

        def answer(request: httpx.Request) -> httpx.Response:
            reply = self.run(self.http.send(request))
            return httpx.Response(reply.status_code, headers=reply.headers, content=reply.content)

        transport = httpx.MockTransport(answer)
        remote = Remote(mount.dialect, url, mount.config.keys[0], transport=transport)
        return Shop(remote, Settings(), assumed or Assumptions())

    def push(self, shop: Shop) -> Report:
        """This gateway's catalog to a shop, which must run on another event loop."""
        local = OpenCatalog(self._runner, self.state.store, self.catalog.name, None)
        member = Member(
            "push",
            shop,
            Links(Known(origin(shop.dialect.name, shop.url), shop.url)),
            Policy("push"),
        )
        this = Pass(round_ := Round(local, [member]), None)
        for step in (this.read, this.plan_shops, this.commit, this.send):
            step()
        report = round_.reports[member]
        if not report.error:
            report.waiting = [*this.waiting(member).values()]
        return report

    def write(self, operation: Operation[Any]) -> Any:
        async def written() -> Any:
            return await self.catalog.write(operation)

        return self.run(written())

    def save(self, product: Product) -> Product:
        saved: Product = self.write(lambda transaction: transaction.save(product))
        return saved

    def reset(self) -> None:
        self.write(lambda transaction: transaction.clear())

    def revision(self) -> int:
        async def asked() -> int:
            return int(await self.catalog.revision())

        return self.run(asked())

    def backup(self) -> bytes:
        core = format_named("core")
        return self.run(exported(self.state.store, self.catalog, core, "read", Assumptions()))[0]

    def restore(self, backup: bytes) -> None:
        planning = planning_of(Input(io.BytesIO(backup), "core"), Assumptions(), self.catalog)
        self.write(partial(commit, planning, None))

    def products(self) -> list[Product]:
        async def listed() -> list[Product]:
            return [product async for product in all_products(self.catalog)]

        return self.run(listed())

    def variants(self) -> list[Variant]:
        return [variant for product in self.products() for variant in product.variants]
