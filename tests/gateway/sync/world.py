"""A catalog and three shops in one process, with faults at named points and no sleeping."""

import asyncio
import json

import httpx

from core.catalog import Store
from dialects.kit.calling.remote import Remote
from gateway.blocking import OpenCatalog
from gateway.laws.harness import KEY, Harness
from gateway.origins import origin
from gateway.shops.links import Known, Links
from gateway.shops.member import Member
from gateway.shops.round import Round
from gateway.shops.rules import Policy
from gateway.shops.shop import Shop
from gateway.translation.translator import Assumptions
from tests.support import edit, product, variant

SHOPS = ("tiendanube", "spiffy", "pretix")


class Crash(BaseException):
    pass


class Side(Harness):
    def stock(self):
        return self.variants()[0].stock

    def sell(self, count):
        edit(self, 0, stock=self.variants()[0].stock - count)


class FlakyShop(Side):
    """`faults` are for its next writes: "lost reply", "lost request" or "sale first"."""

    def __init__(self, folder, name, world):
        folder.mkdir()
        super().__init__(folder, follow="live", mount=[{"prefix": "/shop", "dialect": name}])
        self.name, self.world, self.faults, self.writes = name, world, [], 0

    def answer(self, request):
        self.world.step()
        is_write = request.method != "GET"
        self.writes += is_write
        fault = self.faults.pop(0) if is_write and self.faults else None
        if fault == "sale first":
            self.world.sell(self, 1)
        if fault != "lost request":
            reply = self.run(self.http.send(request))
            self.world.step()
            if fault != "lost reply":
                headers = {k: v for k, v in reply.headers.items() if k != "content-length"}
                body = self.shown(request, reply.content)
                return httpx.Response(reply.status_code, headers=headers, content=body)
        raise httpx.ReadTimeout("no reply")

    def shown(self, request, body):
        return body

    def connected(self):
        dialect = self.state.mounts[0].dialect
        remote = Remote(
            dialect, f"http://{self.name}.test/shop{dialect.base_path(dialect.options())}", KEY
        )
        remote.close()
        remote.http = httpx.Client(transport=httpx.MockTransport(self.answer))
        remote.sleep = lambda seconds: None
        return Shop(remote, self.catalog.settings, Assumptions())

    def member(self, **options):
        shop = self.connected()
        known = Known(origin(self.name, shop.url), shop.url, self.name, self.name)
        return Member(self.name, shop, Links(known), Policy("sync", shares_counts=True, **options))


class FlakyPretix(FlakyShop):
    """As on the real server, a sale lowers what is available and leaves the quota's size alone."""

    sold = 0

    def stock(self):
        return super().stock() - self.sold

    def sell(self, count):
        if count > 0:
            self.sold += count
        else:
            super().sell(count)

    def shown(self, request, body):
        if b"with_availability" not in request.url.query:
            return body
        page = json.loads(body)
        for quota in page["results"]:
            if quota["size"] is not None:
                quota["available_number"] -= self.sold
        return json.dumps(page)


class CrashingCatalog(OpenCatalog):
    def write(self, operation, source="command"):
        self.world.step()
        return super().write(operation, source)


class World:
    """`truth` is what is really on the shelf. `fuse` counts the steps until a crash."""

    def __init__(self, folder, names=SHOPS):
        self.home, self.fuse, self.truth = Side(folder), None, 0
        kinds = {"pretix": FlakyPretix}
        self.shops = {n: kinds.get(n, FlakyShop)(folder / n, n, self) for n in names}
        self._runner = asyncio.Runner()
        self.local = CrashingCatalog(
            self._runner, Store(self.home.state.config.database), "default", None
        )
        self.local.world = self

    def start(self, stock):
        for side in (self.home, *self.shops.values()):
            side.reset()
        for shop in self.shops.values():
            shop.faults, shop.sold = [], 0
        self.home.save(product(variant("Red", stock=stock, sku="RED")))
        self.truth, self.fuse = stock, None
        self.sync()

    def close(self):
        self._runner.run(self.local.store.close())
        self._runner.close()
        for side in (self.home, *self.shops.values()):
            side.close()

    def step(self):
        if self.fuse is not None:
            self.fuse -= 1
            if self.fuse < 0:
                self.fuse = None
                raise Crash

    def sell(self, side, count):
        side.sell(count)
        self.truth -= count

    def sync(self, *names, **options):
        """Each run starts afresh, as a new process would."""
        shops = (self.shops[name] for name in names or self.shops)
        round_ = Round(self.local, [shop.member(**options) for shop in shops])
        round_.sync()
        assert [each.error for each in round_.reports.values() if each.error] == []
        return [item for each in round_.reports.values() for item in each.waiting]

    def stocks(self):
        return [side.stock() for side in (self.home, *self.shops.values())]

    def writes(self):
        return sum(shop.writes for shop in self.shops.values())
