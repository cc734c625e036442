"""Request ids, logs, paging links and the reply cache."""

import json

import pytest

from dialects.kit.http.messages import Reply
from gateway.laws.harness import KEY
from gateway.serving.cache import ReplyCache
from tests.support import client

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
