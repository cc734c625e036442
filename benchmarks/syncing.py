"""What a round of sync costs, and how soon a sale reaches a shop."""

import os
import subprocess
import sys
import time
from contextlib import closing
from statistics import median

import httpx

from benchmarks.bench import Bench, best_time, table
from benchmarks.workloads import KEY
from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.blocking import OpenCatalog
from gateway.cli.database import Place
from gateway.origins import origin
from gateway.server import relax_collector
from gateway.shops.links import Known, Links
from gateway.shops.member import Member
from gateway.shops.round import Round
from gateway.shops.rules import Policy
from gateway.shops.shop import Shop
from gateway.translation.translator import Assumptions

SMALL, LARGE = 10_000, 100_000
_SHOP = '[[shop]]\nname = "shop"\ndialect = "tiendanube"\nurl = "{}"\nkey_env = "SHOP_KEY"\n'


def measure(bench: Bench) -> None:
    relax_collector()  # As every command does.
    head = ["variants", "reading as pull does (s)", "a quiet round (s)", "ratio (goal: 2)"]
    head.append("a sale reaches the shop: median and worst of 20 (s; goal: 1)")
    table("Sync with a Tiendanube stand-in", head, (_row(bench, each) for each in (SMALL, LARGE)))


def _row(bench: Bench, variants: int) -> list[str]:
    database = bench.database("SQLite", 0, 1)
    with bench.gateway(bench.database("SQLite", variants, 10)) as server:
        url = f"{server.url}/tiendanube/v1/1"
        reading, quiet = _quiet_round(database, url)
        delays = _sales(bench, database, url)
    times = (f"{each:.2f}" for each in (reading, quiet, quiet / reading))
    return [f"{variants:,}", *times, f"{median(delays):.2f}, {max(delays):.2f}"]


def _quiet_round(database: str, url: str) -> tuple[float, float]:
    with (
        Place(None, database, "default").opened() as local,
        closing(Remote(dialect_named("tiendanube"), url, KEY)) as remote,
    ):
        member = member_for(remote, local)
        one_round(local, member)
        reading = best_time(lambda: list(member.shop.listing()))
        return reading, best_time(lambda: one_round(local, member))


def member_for(remote: Remote, local: OpenCatalog) -> Member:
    shop = Shop(remote, local.catalog.settings, Assumptions())
    known = Known(origin(shop.dialect.name, shop.url), shop.url, "shop", "shop")
    return Member("shop", shop, Links(known), Policy("sync", shares_counts=True))


def one_round(local: OpenCatalog, member: Member) -> None:
    (round_ := Round(local, [member])).sync()
    if error := round_.reports[member].error:
        raise error


def _sales(bench: Bench, database: str, url: str) -> list[float]:
    """From a Spiffy request until the shop shows it, with sync in a process of its own."""
    config = bench.folder / "sync.toml"
    config.write_text(f'database = "{database}"\n{_SHOP.format(url)}interval = 3600\n')
    command = ["-m", "variant_gateway", "sync", "--apply", "--watch", "--config", str(config)]
    sale = {"variation": {"id": 11, "inventory_quantity_adjustment": -1}}

    def sell() -> float:
        started = time.perf_counter()
        reply = http.put(f"{own.url}/spiffy/api/products/1/variations/11.json", json=sale)
        left = reply.raise_for_status().json()["variation"]["inventory_quantity"]
        while http.get(f"{url}/products/1/variants/11").json()["stock"] != left:
            if time.perf_counter() - started > 300:
                raise SystemExit("a sale did not reach the shop")
            time.sleep(0.01)
        return time.perf_counter() - started

    with (
        bench.gateway(database) as own,
        httpx.Client(headers={"Authorization": f"Bearer {KEY}"}, timeout=60) as http,
        subprocess.Popen(
            [sys.executable, *command],
            env=os.environ | {"SHOP_KEY": KEY},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as watching,
    ):
        try:
            sell()  # This one waits for the first round.
            return [sell() for _ in range(20)]
        finally:
            watching.terminate()
