"""Real orders during --watch, with two stand-in shops and the catalog selling too."""

import random
import subprocess
import sys
import time
from decimal import Decimal

import pytest

from core.model import Price
from gateway.laws.harness import KEY
from tests.support import base_url, client, product, serve_in_public, until, variant

pytestmark = pytest.mark.pretix

SHOP = '[[shop]]\nname = "{0}"\ndialect = "{0}"\nurl = "{1}"\nkey_env = "{2}"\ninterval = 0.5\n'
SALE = {"variation": {"id": 2, "product_id": 1, "inventory_quantity_adjustment": -1}}


def test_sixty_sales_in_four_places(event, gateway, serve, cli, tmp_path, monkeypatch):
    (euros := tmp_path / "euros.toml").write_text('[catalog.default]\ncurrency = "EUR"')
    servers = {
        name: serve("--database", f"sqlite:///{name}.db", "--config", euros, "--follow", "live")
        for name in ("tiendanube", "spiffy")
    }
    tables = [
        SHOP.format(name, base_url(server, name), "STAND_IN") for name, server in servers.items()
    ]
    tables.append(SHOP.format("pretix", event.url, "PRETIX_KEY"))
    (tmp_path / "gateway.toml").write_text(
        f'database = "{gateway.state.config.database}"\n' + "".join(tables)
    )
    monkeypatch.setenv("STAND_IN", KEY)
    monkeypatch.setenv("PRETIX_KEY", event.key)
    gateway.save(
        product(variant("Day", stock=200, prices=(Price("EUR", Decimal(10)),)), name="Pass")
    )
    cli("sync", "--apply")
    [item], (tiendanube, spiffy) = event.items(), (client(s, name) for name, s in servers.items())

    def counts():
        one = tiendanube.get("/products/1/variants/2").json()["stock"]
        other = spiffy.get("/variations/2.json").json()["variation"]["inventory_quantity"]
        return [gateway.variants()[0].stock, one, other, *event.available()]

    sales = [
        lambda: gateway.record("spiffy", "PUT", "/variations/2.json", SALE),
        lambda: tiendanube.post(
            "/products/1/variants/stock", json={"action": "variation", "value": -1}
        ),
        lambda: spiffy.put("/variations/2.json", json=SALE),
        lambda: event.order(item["id"], item["variations"][0]["id"]),
    ] * 15
    random.Random(1).shuffle(sales)
    assert counts() == [200] * 4
    command = [sys.executable, "-m", "variant_gateway", "sync", "--apply", "--watch"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as watch:
        try:
            sales.pop()()
            watch.stdout.readline()
            for sell in sales:
                sell()
            until(lambda: counts() == [140] * 4, 60)
            tiendanube.put("/products/1/variants/2", json={"price": "12.50"})
            until(lambda: event.items()[0]["variations"][0]["price"] == "12.50")
            until(lambda: spiffy.get("/variations/2.json").json()["variation"]["price"] == "12.5")
        finally:
            watch.terminate()
            watch.communicate()
    cli("sync", "--apply")
    assert counts() == [140] * 4


def test_an_order_crosses_without_a_poll(event, serve, tmp_path, monkeypatch, record_property):
    (euros := tmp_path / "euros.toml").write_text('[catalog.default]\ncurrency = "EUR"')
    shop = serve("--database", "sqlite:///shop.db", "--config", euros)
    other = client(shop, "tiendanube")
    other.post("/products", json={"name": "Pass", "variants": [{"price": "8.00", "stock": 10}]})
    tables = SHOP.format("tiendanube", base_url(shop, "tiendanube"), "STAND_IN")
    tables += SHOP.format("pretix", event.url, "PRETIX_KEY") + "notify = true"
    (tmp_path / "gateway.toml").write_text(tables.replace("0.5", "3600"))
    monkeypatch.setenv("STAND_IN", KEY)
    monkeypatch.setenv("PRETIX_KEY", event.key)
    serve_in_public(serve)
    until(lambda: event.available() == [10], 30)
    [item], delays = event.items(), []
    for left in (9, 8, 7, 6, 5):
        event.order(item["id"])
        started = time.monotonic()
        until(lambda n=left: other.get("/products/1/variants/2").json()["stock"] == n, 30)
        delays.append(round(time.monotonic() - started, 2))
    record_property("seconds", delays)
    assert event.available() == [5]
