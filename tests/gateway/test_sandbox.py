import time

import pytest

from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY
from gateway.serving.sandbox import JOURNAL_LENGTH
from tests.support import ADMIN, DIALECTS, paths, shirt

MUG = {"product": {"id": 5, "title": "Mug", "variations": [{"id": 6, "price": "9.0"}]}}


@pytest.fixture
def gateway(open_gateway):
    return open_gateway(sandbox=True)


def admin(gateway, method, route, headers=ADMIN, **more):
    url = f"/_gateway/catalogs/default/{route}"
    return gateway.run(gateway.http.request(method, url, headers=headers, **more))


@pytest.mark.parametrize("route", ["reset", "load", "journal", "faults"])
def test_the_routes_need_the_flag_and_the_admin_key(open_gateway, route):
    method = "GET" if route == "journal" else "POST"
    assert admin(open_gateway(), method, route).status_code == 404
    assert admin(open_gateway(sandbox=True), method, route, headers={}).status_code == 401


def test_load_and_reset(gateway):
    assert admin(gateway, "POST", "load", json=MUG).json()["created"] == 1
    assert gateway.record("tiendanube", "GET", "/products/5/variants/6")["price"] == "9.00"
    admin(gateway, "POST", "faults", json={"status": 500})
    admin(gateway, "POST", "reset")
    assert admin(gateway, "GET", "journal").json() == []
    assert gateway.request("tiendanube", "GET", "/products/5/variants/6").status_code == 404


def test_the_journal_masks_keys_wherever_they_stand(gateway):
    gateway.request("selectwin", "POST", f"/products?token={KEY}", {"name": KEY})
    gateway.request("selectwin", "GET", "/products", headers={"selectkey": "a-real-shops-key"})
    journal = admin(gateway, "GET", "journal")
    assert [(entry["method"], entry["status"]) for entry in journal.json()] == [
        ("POST", 400),
        ("GET", 401),
    ]
    assert KEY not in journal.text
    assert "a-real-shops-key" not in journal.text


def test_the_journal_is_bounded(gateway):
    for page in range(JOURNAL_LENGTH + 1):
        gateway.request("webround", "GET", f"/nothing?page={page}")
    entries = admin(gateway, "GET", "journal").json()
    assert (len(entries), entries[0]["query"]) == (JOURNAL_LENGTH, "page=1")


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.parametrize("status", [429, 500])
def test_the_next_two_writes_fail_in_the_dialects_envelope(gateway, name, status):
    dialect, (path, _) = dialect_named(name), paths(name, gateway.save(shirt()))
    fault = {"mount": f"/{name}", "on": "writes", "count": 2, "status": status, "retry_after": 60}
    admin(gateway, "POST", "faults", json=fault)
    assert gateway.request(name, "GET", path).status_code == 200
    for _ in range(2):
        failed = gateway.request(name, "DELETE", path)
        assert failed.status_code == status
        assert dialect.errors.parse(failed.json(), status)
        assert dialect.client.pause(failed) == (60 if status == 429 else None)
    assert gateway.request(name, "DELETE", path).is_success


def test_a_fault_spares_other_mounts(gateway):
    admin(gateway, "POST", "faults", json={"mount": "spiffy", "status": 503})
    assert gateway.request("tiendanube", "GET", "/products").status_code == 200
    assert gateway.request("spiffy", "GET", "/products.json").status_code == 503


def test_a_delay(gateway):
    admin(gateway, "POST", "faults", json={"delay": 0.2})
    started = time.monotonic()
    assert gateway.request("tiendanube", "GET", "/products").status_code == 200
    assert time.monotonic() - started >= 0.19


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({}, "a status or a delay"),
        ({"status": 200}, "status"),
        ({"status": 500, "mount": "x"}, "'x'"),
    ],
)
def test_a_wrong_fault_is_refused(gateway, fault, cause):
    refused = admin(gateway, "POST", "faults", json=fault)
    assert refused.status_code == 400
    assert cause in refused.json()["detail"]
