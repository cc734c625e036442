import json

import pytest

from gateway.laws.harness import KEY
from tests.gateway.sync.edits import Side
from tests.gateway.sync.world import World


@pytest.fixture(scope="package")
def world(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"))
    yield world
    world.close()


class Seller:
    """A catalog and stand-in shops, driven through the commands."""

    def __init__(self, folder, cli, respx_mock):
        self.folder, self.cli, self._respx = folder, cli, respx_mock
        self.home, self.shops, self.tables = Side(folder / "catalog", "catalog"), [], {}

    def shop(self, dialect="tiendanube", rules="", is_listed=True):
        number = len(self.shops)
        self.shops.append(shop := Side(self.folder / f"{dialect}{number}", dialect, 20 + number))
        self.route(shop.port, shop)
        if is_listed:
            self.enter(shop.name, dialect, shop.url, rules)
        return shop

    def route(self, port, shop):
        self._respx.route(host="127.0.0.1", port=port).mock(side_effect=lambda r: shop.answer(r))

    def enter(self, name, dialect, url, rules=""):
        self.tables[name] = (
            f'[[shop]]\nname = "{name}"\ndialect = "{dialect}"\nurl = "{url}"\n{rules}\n'
        )
        database = f'database = "{self.home.state.config.database}"\n'
        (self.folder / "gateway.toml").write_text(database + "".join(self.tables.values()))

    def sync(self, *more, expect=0):
        return self.cli("sync", "--apply", *more, expect=expect).output

    def waiting(self):
        shops = json.loads(self.cli("status", "--json").stdout)["shops"]
        return [item for shop in shops for item in shop["waiting"]]

    def stocks(self, place=0):
        return [side.variants()[place].stock for side in (self.home, *self.shops)]


@pytest.fixture
def seller(tmp_path, cli, respx_mock, monkeypatch):
    monkeypatch.setenv("VARIANT_GATEWAY_SHOP_KEY", KEY)
    monkeypatch.setattr("dialects.kit.calling.remote.Remote.sleep", staticmethod(lambda _: None))
    respx_mock._assert_all_called = False
    seller = Seller(tmp_path, cli, respx_mock)
    yield seller
    for side in (seller.home, *seller.shops):
        side.close()
