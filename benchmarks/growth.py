"""How time and memory grow with the catalog."""

import random
import subprocess
import time
from collections.abc import Iterator
from statistics import median

import httpx

from benchmarks import catalogs, workloads, wrk
from benchmarks.bench import Bench, table
from benchmarks.workloads import KEY
from dialects.registry import dialect_named
from variant_gateway.process import GatewayProcess

SMALL, LARGE = 10_000, 1_000_000
_LISTS = {
    "list after an id": "/spiffy/api/variations.json?limit=50&since_id=5000",
    "list by time of change": "/spiffy/api/variations.json?updated_at_min=2999-01-01",
    "find by SKU": "/selectwin/v1/variants?sku=SKU-500-5",
    "find by handle": "/spiffy/api/products/shirt-500.json",
}


def measure(bench: Bench) -> None:
    small, large = (_costs(bench, variants) for variants in (SMALL, LARGE))
    rows = (
        [name, f"{small[name]:,.0f}", f"{large[name]:,.0f}", f"{large[name] / small[name]:.2f}"]
        for name in small
    )
    table(
        "Growth on SQLite, with caches off unless noted",
        ["", f"{SMALL:,} variants", f"{LARGE:,} variants", "ratio"],
        rows,
    )
    with bench.gateway(bench.database("SQLite", 0, 1)) as server:
        table("Replacing all of a product's variants", ["variants", "ms", "µs each"], _puts(server))


def _costs(bench: Bench, variants: int) -> dict[str, float]:
    """Requests go to up to 100,000 variants from all over the catalog."""
    database, dialect = bench.database("SQLite", variants, 10), dialect_named("spiffy")
    numbers = random.Random(1).sample(range(variants // 10), min(variants // 10, 10_000))
    spread = [catalogs.product(number, 10) for number in numbers]
    reads, writes = (workloads.one_variant(dialect, spread, write) for write in (False, True))
    by_id = workloads.one_variant(dialect_named("webround"), spread, write=True)
    costs = {}
    with bench.gateway(database, cached=False) as server:

        def micros(workload: workloads.Workload) -> float:
            rates = [wrk.rate(server.url, workload, bench.seconds) for _ in range(bench.rounds)]
            return 1e6 / median(rates)

        costs["read one (µs)"] = micros(reads)
        costs["write one (µs)"] = micros(writes)
        costs["write one by its own id alone (µs)"] = micros(by_id)
        for name, path in _LISTS.items():
            headers = {"Authorization": f"Bearer {KEY}", "selectkey": KEY}
            costs[f"{name} (µs)"] = micros(workloads.Workload("GET", headers, [(path, "")]))
    with bench.gateway(database) as server:
        for name, workload in (("write", writes), ("read", reads)):
            wrk.rate(server.url, workload, 20)
            costs[f"{name} one, caches on (µs)"] = 1e6 / wrk.rate(
                server.url, workload, bench.seconds
            )
        resident = subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.process.pid)])
        costs["worker's memory, caches on (MB)"] = int(resident) / 1000
    return costs


def _puts(server: GatewayProcess) -> Iterator[list[str]]:
    with httpx.Client(base_url=server.url, headers={"Authorization": f"Bearer {KEY}"}) as http:
        for size in (100, 1000):
            body = {"name": "Shirt", "attributes": ["Size"], "variants": [{"values": ["0"]}]}
            path = (
                f"/tiendanube/products/{http.post('/tiendanube/products', json=body).json()['id']}"
            )
            times = []
            for stock in range(9):
                batch = [{"values": [str(n)], "price": "9.90", "stock": stock} for n in range(size)]
                started = time.perf_counter()
                http.put(f"{path}/variants", json=batch).raise_for_status()
                times.append(time.perf_counter() - started)
            yield [f"{size:,}", f"{median(times) * 1e3:.1f}", f"{median(times) / size * 1e6:.0f}"]
