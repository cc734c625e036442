"""serve --sync, with shops that are polled once an hour and tell of their sales."""

import httpx
import pytest

from gateway.laws.harness import KEY
from tests.support import base_url, client, serve_in_public, until

SHOP = '[[shop]]\nname = "{0}"\ndialect = "{0}"\nurl = "{1}"\nkey_env = "THEIR_KEY"\n'
MUG = {"name": "Mug", "variants": [{"sku": "MUG", "price": "8.00", "stock": 10}]}
SALE = {"action": "variation", "value": -1}


@pytest.fixture
def start(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("THEIR_KEY", KEY)
    (euros := tmp_path / "euros.toml").write_text('[catalog.default]\ncurrency = "EUR"')
    shops = {
        name: serve("--sandbox", "--database", f"sqlite:///{name}.db", "--config", euros)
        for name in ("tiendanube", "pretix")
    }
    client(shops["tiendanube"], "tiendanube").post("/products", json=MUG).raise_for_status()

    def started(interval, *more):
        rules = f"notify = true\ninterval = {interval}\n"
        tables = [SHOP.format(name, base_url(each, name)) + rules for name, each in shops.items()]
        (tmp_path / "gateway.toml").write_text("".join(tables))
        return serve_in_public(serve, *more)

    return started, *(client(each, name) for name, each in shops.items())


def sizes(pretix):
    return [quota["size"] for quota in pretix.get("/quotas/").json()["results"]]


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_sale_crosses_without_a_poll(start, cli, workers):
    started, tiendanube, pretix = start
    server = started(3600, "--workers", workers, "--access-log", "text")
    until(lambda: sizes(pretix) == [10])
    tiendanube.post("/products/1/variants/stock", json=SALE)
    until(lambda: sizes(pretix) == [9])
    [quota] = pretix.get("/quotas/").json()["results"]
    pretix.patch(f"/quotas/{quota['id']}/", json={"size": 5})
    until(lambda: tiendanube.get("/products/1/variants/2").json()["stock"] == 5)
    assert cli("status").output.count("last delivery at") == 2

    url = tiendanube.get("/webhooks").json()[0]["url"]
    lie = {"event": "product/deleted", "id": 1, "stock": 0}
    for sent in ({"json": lie}, {"json": [1]}, {"content": b"\xff" * 300_000}):
        assert httpx.post(url, **sent, trust_env=False).status_code == 200
    assert httpx.post(url[:-1], json=lie, trust_env=False).status_code == 404
    tiendanube.post("/products/1/variants/stock", json=SALE)
    until(lambda: sizes(pretix) == [4])
    server.stop()
    assert url.rpartition("/")[2] not in server.log.read_text()
    assert "Traceback" not in server.log.read_text()


def test_webhooks_are_registered_once_mended_and_others_left_alone(start):
    started, tiendanube, pretix = start
    theirs = {"event": "order/paid", "url": "http://127.0.0.1:9/erp"}
    theirs = tiendanube.post("/webhooks", json=theirs).json()
    hooks = str(pretix.base_url.join("../../webhooks/"))

    def registered():
        return tiendanube.get("/webhooks").json(), pretix.get(hooks).json()["results"]

    first = started(0.3)
    until(lambda: [*map(len, registered())] == [7, 1])
    tiendanube.delete(f"/webhooks/{registered()[0][1]['id']}")
    pretix.patch(f"{hooks}{registered()[1][0]['id']}/", json={"enabled": False})
    until(lambda: len(registered()[0]) == 7 and registered()[1][0]["enabled"])
    first.stop()
    moved = started(0.3).url
    until(lambda: all(hook["url"].startswith(moved) for hook in registered()[0][1:]))
    until(lambda: registered()[1][0]["target_url"].startswith(moved))
    assert ([*map(len, registered())], registered()[0][0]) == ([7, 1], theirs)


def test_a_shop_without_webhooks_is_warned_of_and_polled(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("THEIR_KEY", KEY)
    shop = serve("--demo", "--database", "sqlite:///shop.db")
    table = SHOP.format("spiffy", base_url(shop, "spiffy"))
    (tmp_path / "gateway.toml").write_text(f"{table}notify = true")
    server = serve_in_public(serve)
    until(lambda: "polling goes on: Spiffy has no webhooks" in server.log.read_text())
    assert client(server, "spiffy").get("/products/count.json").json() == {"count": 4}


def test_a_missing_key_stops_the_start(cli, tmp_path):
    (tmp_path / "gateway.toml").write_text(SHOP.format("spiffy", "http://127.0.0.1:9/api"))
    told = cli("serve", "--sync", "--port", 0, expect=1).output
    assert "shop spiffy: its key is not set" in told
