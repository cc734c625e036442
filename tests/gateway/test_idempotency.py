import asyncio
from datetime import timedelta

import pytest

from core.model import now

KEYED = {"headers": {"X-Idempotency-Key": "order-1"}}
CREATE = {
    "pretix": ("POST", "/items/", {"name": "Ticket", "default_price": "8"}),
    "selectwin": (
        "POST",
        "/products",
        {
            "name": "Course",
            "type": "digital",
            "category": "Teaching",
            "warrantyDays": 7,
            "variants": [{"name": "Basic", "pricing": {"unitPrice": 900}}],
        },
    ),
}

pytestmark = pytest.mark.parametrize("name", CREATE)


def test_a_key_holds_across_gateways_and_restarts(open_gateway, database, name):
    gateways = [open_gateway(database=database) for _ in range(2)]
    first, second = (each.request(name, *CREATE[name], **KEYED) for each in gateways)
    assert (first.status_code, first.content) == (201, second.content)
    assert len(gateways[0].products()) == 1


def test_a_concurrent_twin_is_refused(gateway, name):
    async def twins():
        requests = (gateway.prepared(name, *CREATE[name], **KEYED) for _ in range(2))
        return await asyncio.gather(*map(gateway.http.send, requests))

    assert [reply.status_code for reply in gateway.run(twins())] == [201, 409]
    assert gateway.request(name, *CREATE[name], **KEYED).status_code == 201
    assert len(gateway.products()) == 1


def test_a_key_belongs_to_its_credential(open_gateway, name):
    gateway = open_gateway(mount=[{"prefix": "/", "dialect": name, "keys": ["one", "two"]}])
    for key in ("one", "two"):
        headers = KEYED["headers"] | gateway.state.mounts[0].dialect.key_headers[0].spell(key)
        gateway.request(name, *CREATE[name], headers=headers)
    assert len(gateway.products()) == 2


def test_expired_keys_are_forgotten_and_purged(open_gateway, database, name, monkeypatch):
    gateway = open_gateway(database=database)
    gateway.request(name, *CREATE[name], **KEYED)
    gateway.request(name, *CREATE[name], headers={"X-Idempotency-Key": "order-2"})
    monkeypatch.setattr("gateway.serving.idempotency.now", lambda: now() + timedelta(hours=25))
    gateway.request(name, *CREATE[name], **KEYED)
    assert len(gateway.products()) == 3
    assert gateway.run(gateway.state.store.fetch("SELECT count(*) FROM vg_receipts"))[0][0] == 1
