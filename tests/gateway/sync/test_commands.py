"""sync, status and resolve, against shops in processes of their own."""

import json
import os
import signal
import subprocess
import sys

import pytest

from gateway.laws.harness import KEY
from tests.support import ADMIN, edit, product, shirt, until, variant
from variant_gateway.process import GatewayProcess
from variant_gateway.sandbox import Sandbox

SHOP = '[[shop]]\nname = "{}"\ndialect = "{}"\nurl = "{}"\nkey_env = "THEIR_KEY"\ninterval = 0.2\n'
RED = "/products/1/variants/2"


@pytest.fixture(scope="module")
def other_server(tmp_path_factory):
    server = GatewayProcess(tmp_path_factory.mktemp("shop"), ["--sandbox", "--key", KEY])
    yield Sandbox(server.url, KEY)
    server.stop()


@pytest.fixture
def configure(tmp_path, monkeypatch, gateway, other_server):
    """Links the catalog to one shop, which is given as a Tiendanube client."""

    def configure(dialect="tiendanube", more="", database=gateway.state.config.database):
        other_server.reset()
        monkeypatch.setenv("THEIR_KEY", KEY)
        table = SHOP.format("tienda", dialect, other_server[dialect].url)
        (tmp_path / "gateway.toml").write_text(f'database = "{database}"\n{table}{more}')
        return other_server.tiendanube.client()

    return configure


@pytest.fixture
def shop(configure, cli, gateway):
    shop = configure()
    gateway.save(shirt())
    cli("sync", "--apply")
    return shop


def waiting(cli):
    return json.loads(cli("status", "--json").stdout)["shops"][0]["waiting"]


def test_a_plan_writes_to_neither_side(shop, cli, gateway):
    shop.put(RED, json={"stock": 3})
    edit(gateway, 0, stock=4)
    plan = cli("sync").stdout
    assert ("Red: stock 4 -> 2" in plan, "Red: stock 3 -> 2" in plan) == (True, True)
    assert (gateway.variants()[0].stock, shop.get(RED).json()["stock"]) == (4, 3)


@pytest.mark.parametrize(("side", "sku"), [("catalog", "OURS"), ("shop", "THEIRS")])
def test_a_conflict_waits_while_the_rest_goes_on(shop, cli, gateway, side, sku):
    shop.put(RED, json={"sku": "THEIRS", "barcode": "1"})
    edit(gateway, 0, sku="OURS", mpn="M")
    cli("sync", "--apply", expect=1)
    assert (gateway.variants()[0].barcode, shop.get(RED).json()["mpn"]) == ("1", "M")
    [item] = waiting(cli)
    line = (
        f"sku is OURS in the catalog, and THEIRS in the shop  [variant-gateway resolve {item['id']}"
    )
    assert line in cli("status").stdout
    assert "say catalog, shop or keep" in cli("resolve", item["id"], "zero", expect=1).output
    cli("resolve", item["id"], side)
    cli("sync", "--apply")
    assert (gateway.variants()[0].sku, shop.get(RED).json()["sku"]) == (sku, sku)


@pytest.mark.parametrize(("how", "count"), [("dismiss", 1), ("recreate", 2)])
def test_a_deletion_is_reported_and_never_repeated(shop, cli, gateway, how, count):
    shop.delete(RED)
    assert "deleted in the shop" in cli("sync", "--apply", expect=1).stdout
    cli("resolve", "deletions", how)
    cli("sync", "--apply")
    assert (len(gateway.variants()), len(shop.get("/products/1/variants").json())) == (2, count)


def test_new_variants_cross_both_ways(shop, cli, gateway):
    shop.post("/products/1/variants", json={"values": ["Green"], "price": 5, "stock": 2})
    gateway.save(gateway.products()[0].with_variants([variant("Tan", stock=9)]))
    cli("sync", "--apply")
    assert sorted(each.stock for each in gateway.variants()) == [2, 5, 7, 9]
    assert sorted(each["stock"] for each in shop.get("/products/1/variants").json()) == [2, 5, 7, 9]


def test_a_shop_that_stops_counting_makes_nothing_unlimited(shop, cli, gateway):
    shop.put(RED, json={"stock": ""})
    assert "stock is 5 in the catalog, and untracked" in cli("sync", "--apply", expect=1).stdout
    cli("resolve", "conflicts", "catalog")
    cli("sync", "--apply")
    assert (gateway.variants()[0].stock, shop.get(RED).json()["stock"]) == (5, 5)


def test_a_doubt_can_be_restored(shop, cli, gateway, other_server):
    edit(gateway, 0, stock=3)
    other_server.fail("tiendanube", 503, on="writes", after=True)
    cli("sync", "--apply", expect=1)
    assert ([each["units"] for each in waiting(cli)], gateway.variants()[0].stock) == ([2], 1)
    cli("resolve", "doubts", "restore")
    cli("sync", "--apply")
    assert shop.get(RED).json()["stock"] == 3


def test_an_empty_listing_stops_the_shop(shop, cli, gateway):
    shop.delete("/products/1")
    gateway.save(product(variant(), name="Mug"))
    assert "no longer lists 1 linked product" in cli("sync", "--apply", expect=1).stdout
    assert shop.get("/products").json() == []
    cli("resolve", "stops", "dismiss")
    cli("sync", "--apply", expect=1)
    assert ([each["kind"] for each in waiting(cli)], len(shop.get("/products").json())) == (
        ["deletion"],
        1,
    )


def test_a_refused_write_is_not_tried_every_round(shop, cli, gateway, other_server):
    edit(gateway, 0, mpn="M")
    other_server.fail("tiendanube", 404, on="writes")
    for _ in range(2):
        cli("sync", "--apply", expect=1)
    assert shop.get(RED).json()["mpn"] is None
    cli("resolve", "refusals", "retry")
    cli("sync", "--apply")
    assert shop.get(RED).json()["mpn"] == "M"


@pytest.mark.parametrize(
    ("dialect", "warning"), [("webround", "only be replaced"), ("selectwin", "has no stock")]
)
def test_a_shop_whose_stock_cannot_move_is_warned_of(configure, cli, gateway, dialect, warning):
    shop = configure(dialect)
    gateway.save(shirt())
    assert warning in cli("sync", "--apply").stderr
    shop.put(RED, json={"sku": "THEIRS"})
    edit(gateway, 0, stock=4)
    cli("sync", "--apply")
    assert (gateway.variants()[0].sku, gateway.variants()[0].stock) == ("THEIRS", 4)
    assert shop.get(RED).json()["stock"] == (4 if dialect == "webround" else None)


def test_what_is_hidden_is_not_put_on_sale_in_a_shop_that_cannot_hide(configure, cli, gateway):
    def on_sale():
        return [each["sku"] for shown in shop.get("/products").json() for each in shown["variants"]]

    shop = configure("spiffy")
    gateway.save(product(variant("S", sku="S"), variant("M", sku="M", active=False)))
    gateway.save(product(variant(sku="DRAFT"), name="Mug", active=False))
    for _ in range(2):
        assert "cannot hide M, so it is left out" in cli("sync", "--apply", expect=1).stdout
        assert on_sale() == ["S"]
    edit(gateway, 0, active=False)
    edit(gateway, 1, active=True)
    cli("sync", "--apply", expect=1)
    assert on_sale() == ["S", "M"]
    assert sorted(each["text"] for each in waiting(cli)) == [
        "Spiffy cannot hide S, so it is still on sale there",
        "Spiffy cannot hide the product, so it is left out",
    ]
    assert [each.active for each in gateway.variants()] == [False, True, True]


def test_a_new_variant_that_may_be_taken_as_free_is_warned_of(configure, cli, gateway):
    configure("spiffy")
    gateway.save(product(variant(prices=())))
    assert "warning: amount: it has no price" in cli("sync").stdout


def test_pull_and_push_take_a_shops_name(shop, cli, gateway):
    shop.put(RED, json={"stock": 3})
    assert "1 updated" in cli("pull", "tienda").output
    edit(gateway, 0, stock=8)
    assert "1 updated" in cli("push", "--to", "tienda", "--apply").output


def test_the_same_is_under_the_gateways_own_routes(shop, cli, gateway, open_gateway):
    edit(gateway, 0, stock=-1)
    cli("sync", "--apply", expect=1)
    served = open_gateway(
        shop=[{"name": "tienda", "dialect": "tiendanube", "url": "http://127.0.0.1:9"}]
    )

    def call(method, path):
        return served.run(served.http.request(method, f"/_gateway/{path}", headers=ADMIN))

    assert 'sync_waiting{kind="oversold",shop="tienda"} 1' in call("GET", "metrics").text
    [item] = call("GET", "catalogs/default/shops").json()["shops"][0]["waiting"]
    assert call("POST", f"catalogs/default/shops/resolve?what={item['id']}&how=zero").is_success
    assert gateway.variants()[0].stock == 0


def test_watch(configure, open_gateway, database, cli, tmp_path):
    """Beside a shop that is down, which holds up nothing."""
    shop = configure(
        more=SHOP.format("down", "spiffy", "http://127.0.0.1:9/api"), database=database
    )
    gateway = open_gateway(database=database)
    gateway.save(shirt())
    command = [sys.executable, "-m", "variant_gateway", "sync", "--apply", "--watch"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ, stdout=subprocess.DEVNULL
    ) as watch:
        try:
            until(lambda: shop.get(RED).is_success)
            assert "another sync" in cli("sync", "tienda", "--apply", expect=1).output
            shop.post(
                "/products/1/variants/stock", json={"action": "variation", "value": -2, "id": 2}
            )
            sale = {"variation": {"id": 2, "inventory_quantity_adjustment": -1}}
            gateway.record("spiffy", "PUT", "/products/1/variations/2.json", sale)
            until(lambda: shop.get(RED).json()["stock"] == gateway.variants()[0].stock == 2)
        finally:
            watch.send_signal(signal.SIGTERM)
    assert watch.returncode == 0
    assert "tienda       Shirt / Red (RED): stock" in cli("history").stdout
