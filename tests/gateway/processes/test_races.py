"""Three worker processes in two gateways, on one database."""

import asyncio
import json
import subprocess
import sys
from collections import Counter
from itertools import cycle

import httpx
import pytest

from gateway.laws.harness import KEY
from tests.support import client
from variant_gateway.process import GatewayProcess


@pytest.fixture(scope="module")
def shared_database(engine, new_database):
    return new_database(engine)


@pytest.fixture(scope="module")
def servers(shared_database, tmp_path_factory):
    arguments = ["--key", KEY, "--database", shared_database, "--workers"]
    started = [GatewayProcess(tmp_path_factory.mktemp("races"), [*arguments, n]) for n in "21"]
    yield started
    for server in started:
        server.stop()
    assert not any("ERROR" in server.log.read_text() for server in started)


@pytest.fixture
def mug(servers):
    """The ids of a new product and of its variant, which has 100 in stock."""
    body = {"name": "Mug", "attributes": ["Size"], "variants": [{"values": ["S"], "stock": 100}]}
    created = client(servers[0], "tiendanube").post("/products", json=body).json()
    return created["id"], created["variants"][0]["id"]


def race(servers, requests):
    """Sends (dialect, method, path, body) over 64 connections at once; counts the statuses."""
    waiting = iter(requests)
    statuses = Counter()

    async def racer(server):
        async with (
            client(server, "spiffy", httpx.AsyncClient) as spiffy,
            client(server, "tiendanube", httpx.AsyncClient) as tiendanube,
        ):
            for name, method, path, body in waiting:
                http = spiffy if name == "spiffy" else tiendanube
                statuses[(await http.request(method, path, json=body)).status_code] += 1

    async def run():
        await asyncio.gather(*(racer(s) for s, _ in zip(cycle(servers), range(64))))

    asyncio.run(run())
    return statuses


def stock(server, variant):
    shown = client(server, "spiffy").get(f"/variations/{variant}.json").json()
    return shown["variation"]["inventory_quantity"]


def spiffy_put(mug, **fields):
    body = {"variation": {"id": mug[1], "product_id": mug[0], **fields}}
    return "spiffy", "PUT", f"/variations/{mug[1]}.json", body


def test_of_64_compare_and_sets_one_wins(servers, mug):
    sets = [spiffy_put(mug, old_inventory_quantity=100, inventory_quantity=n) for n in range(64)]
    assert race(servers, sets) == {200: 1, 409: 63}
    assert stock(servers[0], mug[1]) in range(64)


@pytest.mark.slow
def test_1000_adjustments_through_two_dialects_add_up(servers, mug):
    change = {"action": "variation", "value": 3}
    pair = [
        spiffy_put(mug, inventory_quantity_adjustment=-1),
        ("tiendanube", "POST", f"/products/{mug[0]}/variants/stock", change),
    ]
    assert race(servers, pair * 500) == {200: 1000}
    assert [stock(server, mug[1]) for server in servers] == [1100, 1100]


def test_racing_creates_of_one_combination_make_one_variant(servers, mug):
    pair = [
        ("spiffy", "POST", f"/products/{mug[0]}/variations.json", {"variation": {"option1": "L"}}),
        ("tiendanube", "POST", f"/products/{mug[0]}/variants", {"values": ["L"]}),
    ]
    assert race(servers, pair * 32) == {201: 1, 422: 63}


def test_a_read_on_any_worker_sees_an_acknowledged_write(servers, mug):
    readers = [client(server, "tiendanube") for server in servers for _ in range(3)]
    path = f"/products/{mug[0]}/variants/{mug[1]}"
    for count, writer in zip(range(30), cycle(readers)):
        writer.put(path, json={"stock": count})
        assert {reader.get(path).json()["stock"] for reader in readers} == {count}


def test_a_read_sees_what_import_wrote(servers, shared_database, mug):
    assert [stock(server, mug[1]) for server in servers] == [100, 100]
    command = ["import", "-", "--from", "tiendanube", "--database", shared_database]
    variant = {"id": mug[1], "product_id": mug[0], "values": ["S"], "stock": 7}
    subprocess.run(
        [sys.executable, "-m", "variant_gateway", *command],
        input=json.dumps(variant).encode(),
        check=True,
    )
    assert [stock(server, mug[1]) for server in servers] == [7, 7]


def test_metrics_count_the_requests_of_all_workers(servers):
    assert race(servers[:1], [("spiffy", "GET", "/products/count.json", None)] * 200) == {200: 200}
    metrics = httpx.get(
        f"{servers[0].url}/_gateway/metrics", headers={"Authorization": f"Bearer {KEY}"}
    )
    labels = 'method="GET",mount="/spiffy",route="/products/count.json",status="200"'
    assert f"variant_gateway_requests_total{{{labels}}} 200.0" in metrics.text
