"""Two workers, a receiver that is down at first, and a SIGKILL in between."""

import os
import signal
import subprocess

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
    assert len(arrived) <= 201
