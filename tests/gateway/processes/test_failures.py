"""Gateways that are killed, clients that hang up, and databases that go away."""

import json
import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import asyncpg
import httpx
import pytest

from core.storage.connection import Outage
from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY
from tests.support import DIALECTS, client, until
from variant_gateway.sandbox import Sandbox

SIZES = [{"values": [str(size)], "stock": 0} for size in range(20)]


def create(server):
    body = {"name": "Socks", "attributes": ["Size"], "variants": SIZES}
    return client(server, "tiendanube").post("/products", json=body).json()["id"]


def stocks(server, product):
    return {
        v["stock"] for v in client(server, "tiendanube").get(f"/products/{product}/variants").json()
    }


def test_sigkill_under_load_loses_no_acknowledged_write_and_tears_no_batch(serve, database):
    server = serve("--database", database)
    acknowledged = {create(server): 0 for _ in range(8)}

    def write(product):
        http = client(server, "tiendanube")
        with suppress(httpx.TransportError):
            for count in range(1, 5000):
                batch = [size | {"stock": count} for size in SIZES]
                http.put(f"/products/{product}/variants", json=batch).raise_for_status()
                acknowledged[product] = count

    with ThreadPoolExecutor(len(acknowledged)) as pool:
        writers = [pool.submit(write, product) for product in acknowledged]
        until(lambda: min(acknowledged.values()) >= 20)
        server.process.kill()
    assert [writer.exception() for writer in writers] == [None] * 8

    server = serve("--database", database)
    for product, count in acknowledged.items():
        assert stocks(server, product) in ({count}, {count + 1})


def test_sigterm_finishes_what_is_in_flight(serve, database):
    server = serve("--database", database, "--sandbox")
    product, sandbox = create(server), Sandbox(server.url, KEY)
    sandbox.fail(delay=1)
    faults = httpx.Client(headers={"Authorization": f"Bearer {KEY}"})
    with ThreadPoolExecutor() as pool:
        path, change = f"/products/{product}/variants/stock", {"action": "replace", "value": 9}
        slow = pool.submit(client(server, "tiendanube").post, path, json=change)
        until(lambda: faults.get(f"{server.url}/_gateway/catalogs/default/faults").json() == [])
        server.stop()
    assert slow.result().status_code == 200
    assert stocks(serve("--database", database), product) == {9}


def test_clients_that_hang_up_harm_nobody(serve, database):
    server = serve("--database", database)
    product = create(server)
    for count in range(40):
        body = json.dumps([size | {"stock": count} for size in SIZES])
        request = (
            f"PUT /tiendanube/products/{product}/variants HTTP/1.1\r\nHost: test\r\n"
            f"Authorization: Bearer {KEY}\r\nContent-Length: {len(body)}\r\n\r\n{body}"
        )
        with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as connection:
            connection.sendall(request.encode()[: -50 if count % 2 else None])
    assert stocks(server, create(server)) == {0}
    [count] = stocks(server, product)
    assert count % 2 == 0
    assert "ERROR" not in server.log.read_text()


@pytest.mark.parametrize("read_first", [True, False])
def test_an_outage_is_a_503_in_each_envelope_and_ends_by_itself(
    serve, postgres, new_database, read_first
):
    database = new_database("postgresql")
    name = httpx.URL(database).path.strip("/")
    server = serve("--database", database)
    product = create(server)
    if read_first:
        assert stocks(server, product) == {0}

    def health():
        return httpx.get(f"{server.url}/_gateway/health").status_code

    postgres.psql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false;")
    postgres.psql(
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}';"
    )
    assert health() == 503
    for each in DIALECTS:
        dialect, http = dialect_named(each), client(server, each)
        for reply in (
            http.get(dialect.client.products_path),
            http.post(dialect.client.products_path, json={}),
        ):
            assert reply.status_code == 503
            assert dialect.errors.parse(reply.json(), 503)

    postgres.psql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true;")
    assert health() == 200
    assert stocks(server, product) == stocks(server, create(server)) == {0}


def test_a_database_that_is_away_at_the_start_is_named_without_its_password(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://shop:hunter22@127.0.0.1:{closed.getsockname()[1]}/shop"
        [line] = cli("serve", "--port", 0, "--database", url, expect=1).stderr.splitlines()
    assert "cannot use postgresql://127.0.0.1:" in line
    assert "hunter22" not in line


@pytest.mark.parametrize("fate", ["removed", "replaced"])
def test_a_file_that_is_gone_is_a_503_and_not_a_lost_write(gateway, tmp_path, caplog, fate):
    gateway.record("tiendanube", "POST", "/products", {"name": "Cap"})
    assert gateway.request("tiendanube", "GET", "/products/1").status_code == 200
    (tmp_path / "catalog.db").rename(tmp_path / "elsewhere.db")
    if fate == "replaced":
        shutil.copy(tmp_path / "elsewhere.db", tmp_path / "catalog.db")
    replies = [
        gateway.request("tiendanube", "POST", "/products", {"name": "Hat"}),
        gateway.request("tiendanube", "GET", "/products/1"),
        gateway.run(gateway.http.get("/_gateway/health")),
    ]
    assert [reply.status_code for reply in replies] == [503] * 3
    assert f"its file has been {fate}" in caplog.text


def test_a_pooler_in_transaction_mode_is_named():
    cause = asyncpg.DuplicatePreparedStatementError('prepared statement "s1" already exists')
    assert "PgBouncer" in Outage(cause).reason
    assert "PgBouncer" not in Outage(OSError("connection refused")).reason


@pytest.mark.slow
def test_an_idle_connection_outlasts_the_five_seconds_that_clients_keep_it(serve):
    address = urlsplit(serve().url)
    with socket.create_connection((address.hostname, address.port), timeout=6) as connection:
        connection.sendall(b"HEAD /_gateway/health HTTP/1.1\r\nHost: x\r\n\r\n")
        assert connection.recv(4096).startswith(b"HTTP/1.1")
        with pytest.raises(TimeoutError):
            connection.recv(1)
