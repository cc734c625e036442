"""Deliveries in each platform's form, and only to where they may go."""

import asyncio
import hmac
import socket
from hashlib import sha256
from ipaddress import ip_network

import httpx
import pytest

from dialects.kit.serving.webhooks import MOST_SUBSCRIPTIONS, Delivery
from gateway.background import prune
from gateway.webhooks.addresses import is_allowed
from gateway.webhooks.sending import Sender
from tests.support import ADMIN, until
from variant_gateway.receiver import Receiver

MUG = {"id": 1, "name": "Mug", "variants": [{"id": 2, "price": "8.00", "stock": 5}]}
SALE = {"variation": {"id": 2, "product_id": 1, "inventory_quantity_adjustment": -1}}
WEBHOOKS = "/_gateway/catalogs/default/webhooks"


def subscribe_pretix(sandbox, url):
    types = ["pretix.event.item.*", "pretix.event.quota.*"]
    body = {"target_url": url, "all_events": True, "limit_events": [], "action_types": types}
    return sandbox.pretix.client().post("/../../webhooks/", json=body).raise_for_status().json()


def admin(sandbox):
    return httpx.Client(base_url=sandbox.url, headers={"Authorization": f"Bearer {sandbox.key}"})


def test_a_spiffy_sale_is_a_product_update_and_a_quota_change(variant_gateway):
    variant_gateway.load(MUG, "tiendanube")
    tiendanube, pretix = variant_gateway.receiver(), variant_gateway.receiver()
    hook = {"event": "product/updated", "url": tiendanube.url, "headers": {"X-App": "1"}}
    variant_gateway.tiendanube.client().post("/webhooks", json=hook)
    subscribe_pretix(variant_gateway, pretix.url.replace("//", "//app:hush@"))
    variant_gateway.spiffy.client().put("/variations/2.json", json=SALE)

    signed = tiendanube.next()
    assert signed.body == b'{"store_id":1,"event":"product/updated","id":1}'
    signature = hmac.new(variant_gateway.key.encode(), signed.body, sha256).hexdigest()
    assert (signed.headers["x-linkedstore-hmac-sha256"], signed.headers["x-app"]) == (
        signature,
        "1",
    )
    plain = pretix.next()
    assert (plain.json()["action"], plain.json()["item"]) == ("pretix.event.quota.changed", 2)
    assert plain.headers["authorization"] == "Basic YXBwOmh1c2g="
    assert "hush" not in admin(variant_gateway).get(WEBHOOKS).text


def test_a_failure_waits_for_its_retry_or_for_send_again(variant_gateway):
    down, up, own = (
        variant_gateway.receiver(500),
        variant_gateway.receiver(),
        admin(variant_gateway),
    )
    for receiver in (down, up):
        hook = {"event": "product/created", "url": receiver.url}
        variant_gateway.tiendanube.client().post("/webhooks", json=hook)
    variant_gateway.load([MUG, {"id": 3, "name": "Cup"}], "tiendanube")
    assert [up.next().json()["id"], up.next().json()["id"]] == [1, 3]
    assert [down.next().json()["id"], down.next().json()["id"]] == [1, 1]
    until(lambda: own.get(WEBHOOKS).json()[0]["failures"] == 2)
    assert (
        'webhook_backlog{catalog="default",mount="/tiendanube",webhook="1"} 3'
        in own.get("/_gateway/metrics").text
    )

    down.status = 200
    own.post(f"{WEBHOOKS}/1/send-again")
    assert [down.next().json()["id"], down.next().json()["id"]] == [1, 3]
    own.post(f"{WEBHOOKS}/2/send-again?seq=1")
    assert up.next().json()["id"] == 1


def test_410_disables_a_pretix_webhook(variant_gateway):
    subscribe_pretix(variant_gateway, variant_gateway.receiver(410).url)
    variant_gateway.load(MUG, "tiendanube")
    until(lambda: not admin(variant_gateway).get(WEBHOOKS).json()[0]["enabled"])


def test_loopback_is_refused_without_the_setting_which_the_attempt_names(gateway):
    hook = {"event": "product/created", "url": "http://127.0.0.1:9/"}
    gateway.record("tiendanube", "POST", "/webhooks", hook)
    gateway.record("tiendanube", "POST", "/products", {"name": "Mug"})

    def attempts():
        return gateway.run(gateway.http.get(WEBHOOKS, headers=ADMIN)).json()[0]["attempts"]

    until(attempts)
    assert "webhook_networks" in attempts()[0]["error"]


def test_subscriptions_are_limited_and_need_a_key_that_writes(open_gateway):
    gateway = open_gateway(
        mount=[{"prefix": "/a", "dialect": "tiendanube", "read_only_keys": ["look"]}]
    )
    hook = {"event": "order/paid", "url": "http://127.0.0.1:9/"}
    looker = {"Authentication": "bearer look"}
    assert gateway.request("/a", "POST", "/webhooks", hook, headers=looker).status_code == 403
    statuses = [
        gateway.request("/a", "POST", "/webhooks", hook).status_code
        for _ in range(MOST_SUBSCRIPTIONS + 1)
    ]
    assert statuses[-2:] == [201, 422]


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1"),
        *("100.64.0.1", "224.0.0.1", "255.255.255.255", "192.0.0.8", "::1", "::", "fe80::1%eth0"),
        *("fd00::1", "ff02::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "::a00:1"),
    ],
)
def test_an_address_that_is_not_public_is_refused(address):
    assert not is_allowed(address, [])


def test_public_and_listed_addresses_are_allowed():
    assert all(is_allowed(each, []) for each in ("93.184.216.34", "2606:2800:220:1::1"))
    assert [is_allowed(each, [ip_network("10.1.0.0/16")]) for each in ("10.1.2.3", "10.2.0.1")] == [
        True,
        False,
    ]


def test_the_connection_goes_to_the_address_that_was_checked():
    receiver, asked = Receiver(302), []

    async def resolver(host):
        asked.append(host)
        return ["127.0.0.2", "127.0.0.1"]

    def send(*networks):
        sender = Sender([*map(ip_network, networks)], resolver)
        url = receiver.url.replace("127.0.0.1", "shop.test")
        return asyncio.run(sender.send(url, Delivery("test", b"{}"), 5))

    assert "webhook_networks" in send().error
    assert (send("127.0.0.1/32").status, asked) == (302, ["shop.test"] * 2)
    assert receiver.next().headers["host"].startswith("shop.test:")
    receiver.close()


def test_a_receiver_that_never_answers_is_given_its_time_and_no_more():
    async def attempt():
        async def listen(reader, writer):
            await reader.read()
            writer.close()

        async with await asyncio.start_server(listen, "127.0.0.1", 0) as server:
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
            return await Sender([ip_network("127.0.0.0/8")]).send(url, Delivery("test", b""), 0.1)

    assert asyncio.run(attempt()).error == "no answer within 0.1 s"


def test_a_read_only_key_is_shown_no_secret(open_gateway):
    mount = {
        "prefix": "/t",
        "dialect": "tiendanube",
        "keys": ["writes"],
        "read_only_keys": ["reads"],
    }
    gateway = open_gateway(mount=[mount])
    hook = {
        "event": "order/paid",
        "url": "http://a:hush@127.0.0.1:9/?t=hush",
        "headers": {"X-A": "hush"},
    }
    gateway.record("tiendanube", "POST", "/webhooks", hook)
    for path in ("/webhooks", "/webhooks/1"):
        shown = [
            gateway.request("/t", "GET", path, headers={"Authentication": f"bearer {key}"}).text
            for key in ("writes", "reads")
        ]
        assert [(each.count("hush"), "X-A" in each) for each in shown] == [(3, True), (0, True)]


def test_events_that_pruning_drops_are_in_the_log(gateway, caplog):
    gateway.record(
        "tiendanube",
        "POST",
        "/webhooks",
        {"event": "product/created", "url": "http://127.0.0.1:9/"},
    )
    gateway.record("tiendanube", "POST", "/products", {"name": "Mug"})
    gateway.run(prune(gateway.catalog, -1))
    until(lambda: gateway.run(asyncio.sleep(0.05)) or "never sent" in caplog.text)


def test_a_silent_first_address_leaves_time_for_the_second():
    receiver = Receiver()
    url = httpx.URL(receiver.url).copy_with(host="shop.test")

    async def resolver(host):
        return ["127.0.0.2", "127.0.0.1"]

    with socket.create_server(("127.0.0.2", url.port)):
        sender = Sender([ip_network("127.0.0.0/8")], resolver)
        assert asyncio.run(sender.send(str(url), Delivery("test", b"{}"), 2)).is_success
    receiver.close()
