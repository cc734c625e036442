"""Request ids, logs, paging links and the reply cache."""

import json
from hashlib import sha256

import pytest

from core.storage.shelves import Shelf
from dialects.kit.http.messages import Reply
from gateway.laws.harness import KEY
from gateway.serving.cache import ReplyCache
from tests.support import ADMIN, client, until

PAGE_2 = "/tiendanube/v1/1/products?page=2&per_page=1"


def test_every_reply_has_a_request_id(gateway):
    def request_id(path, sent=None):
        headers = {"X-Request-Id": sent} if sent else {}
        return gateway.run(gateway.http.get(path, headers=headers)).headers["x-request-id"]

    assert len({request_id(path) for path in ("/spiffy/x", "/nowhere", "/_gateway/health")}) == 3
    assert request_id("/nowhere", "trace-7") == "trace-7"
    assert request_id("/nowhere", "two words") != "two words"


def test_json_access_logs_have_the_request_id_and_never_the_key(serve):
    server = serve("--access-log", "json")
    client(server, "spiffy").get(f"/{KEY}/products.json", headers={"X-Request-Id": KEY})
    reply = client(server, "spiffy").get(f"/products/9.json?password={KEY}")
    server.stop()
    *_, in_path, line = server.log.read_text().splitlines()
    assert json.loads(in_path)["path"] == "/spiffy/api/***/products.json"
    entry = json.loads(line)
    assert entry["request_id"] == reply.headers["x-request-id"]
    assert (entry["route"], entry["status"]) == ("/products/{product}.json", 404)
    assert KEY not in in_path + line


@pytest.mark.parametrize(
    ("headers", "base"),
    [
        ({}, "http://gateway.test"),
        ({"X-Forwarded-Proto": "https", "X-Forwarded-Host": "shop.test"}, "https://shop.test"),
        ({"Forwarded": 'for=1.2.3.4;proto=https;host="shop.test:8443"'}, "https://shop.test:8443"),
        ({"X-Forwarded-Prefix": "/catalog/"}, "http://gateway.test/catalog"),
    ],
)
def test_paging_links_behind_a_proxy(open_gateway, headers, base):
    gateway = open_gateway(demo=True)
    gateway.request("tiendanube", "GET", "/products?per_page=1", headers={"Host": "cached.test"})
    reply = gateway.request("tiendanube", "GET", "/products?per_page=1", headers=headers)
    assert reply.links["next"]["url"] == base + PAGE_2


def test_a_public_url_overrules_the_headers(open_gateway):
    gateway = open_gateway(demo=True, public_url="https://shop.test/api/")
    reply = gateway.request(
        "tiendanube", "GET", "/products?per_page=1", headers={"X-Forwarded-Host": "x"}
    )
    assert reply.links["next"]["url"] == "https://shop.test/api" + PAGE_2


def test_the_cache_is_bounded_and_good_for_one_revision():
    cache, reply = ReplyCache(100_000), Reply(200, b"x" * 1000)
    for number in range(1000):
        cache.put(f"/{number}", 1, reply)
    assert 90_000 < cache.size <= 100_000
    assert [cache.get("/0", 1), cache.get("/999", 1), cache.get("/999", 2)] == [None, reply, None]


def test_stored_metrics_are_given_once_by_any_worker(serve):
    server = serve("--workers", 2)
    shop, url = client(server, "tiendanube"), f"{server.url}/_gateway/metrics"
    shop.post("/webhooks", json={"event": "product/created", "url": "http://127.0.0.1:9/"})
    shop.post("/products", json={"name": "Mug"})

    def failures():
        lines = shop.get(url, headers=ADMIN).text.splitlines()
        return [each.split()[-1] for each in lines if each.startswith("variant_gateway_webhook_f")]

    until(lambda: failures() == ["2.0"])
    assert [failures() for _ in range(4)] == [["2.0"]] * 4


def test_the_port_that_kubernetes_announces_is_not_ours(cli, monkeypatch):
    ports = []
    monkeypatch.setattr("gateway.server.serve", lambda config, _: ports.append(config.port))
    for value in ("tcp://10.0.0.7:80", "9000"):
        cli("serve", env={"VARIANT_GATEWAY_PORT": value})
    assert ports == [8000, 9000]


def test_a_name_cannot_forge_a_line(cli, gateway, load_sheet):
    sheet = 'Handle,Title,Variant Price\ncap,"Cap\nforged",9.00\n'
    here = ("--database", gateway.state.config.database)
    outputs = [load_sheet(sheet, "--dry-run"), load_sheet(sheet), cli("history", *here).output]
    outputs.append(load_sheet('{"name": "Hat\\nforged", "variants": [{"price": "x"}]}', expect=1))
    assert "Cap\\nforged" in outputs[2]
    assert not any("\nforged" in each for each in outputs)


@pytest.mark.parametrize("change", [{}, {"client_id": 8}, {"client_secret": "another-secret"}])
@pytest.mark.parametrize("is_released", [False, True])
def test_a_token_ends_with_the_app_that_it_was_issued_to(open_gateway, change, is_released):
    app = {"client_id": 7, "client_secret": "the-secret"}
    mount = {"prefix": "/t", "dialect": "tiendanube"} | app
    gateway = open_gateway(mount=[mount])
    code = gateway.run(gateway.http.get("/t/apps/7/authorize")).json()["code"]
    granted = gateway.run(gateway.http.post("/t/apps/authorize/token", data=app | {"code": code}))
    token = granted.json()["access_token"]
    if is_released:

        async def as_released(transaction):
            transaction.shelve(
                Shelf("_tiendanube.tokens", str), "/t", sha256(token.encode()).hexdigest()
            )

        gateway.write(as_released)
        open_gateway(mount=[mount])
    headers = {"Authentication": f"bearer {token}"}
    reply = open_gateway(mount=[mount | change]).request("/t", "GET", "/products", headers=headers)
    assert reply.status_code == (401 if change else 200)
