"""Two workers, a receiver that is down at first, and a SIGKILL in between."""

import os
import signal
import socket
import subprocess
from contextlib import closing

import httpx
import pytest

from tests.support import client
from variant_gateway.receiver import Receiver


@pytest.mark.slow
def test_every_change_arrives_in_order(serve, database, tmp_path):
    (config := tmp_path / "hooks.toml").write_text('webhook_networks = ["127.0.0.0/8"]')
    arguments = ("--database", database, "--workers", 2, "--config", config)
    server, receiver, arrived = serve(*arguments), Receiver(503), []
    shop = client(server, "tiendanube")
    shop.post("/webhooks", json={"event": "product/created", "url": receiver.url})
    made = [shop.post("/products", json={"name": f"Mug {n}"}).json()["id"] for n in range(200)]
    assert [receiver.next(30).json()["id"] for _ in range(2)] == made[:1] * 2

    def kill(server):
        workers = subprocess.check_output(["pgrep", "-P", str(server.process.pid)]).split()
        for pid in (server.process.pid, *map(int, workers)):
            os.kill(pid, signal.SIGKILL)

    receiver.status = 200
    for count in (80, 200):
        kill(server)
        server = serve(*arguments)
        while len({*arrived}) < count:
            arrived.append(receiver.next(30).json()["id"])
    receiver.close()
    assert list(dict.fromkeys(arrived)) == made
    assert arrived == sorted(arrived)
    # The first was tried any number of times, and the second kill may repeat one more.
    assert len(arrived) - arrived.count(made[0]) <= 200


def test_a_delivery_that_breaks_off_is_not_received():
    with closing(Receiver()) as receiver:
        with socket.create_connection(("127.0.0.1", httpx.URL(receiver.url).port)) as sender:
            sender.sendall(b"POST /hook HTTP/1.1\r\nContent-Length: 9\r\n\r\n")
            sender.shutdown(socket.SHUT_WR)
            assert sender.recv(1) == b""
        httpx.post(receiver.url, json={"id": 1}, trust_env=False)
        assert receiver.next().json() == {"id": 1}
