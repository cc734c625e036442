"""How time and memory grow with the catalog."""

import random
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from statistics import median

import httpx

from benchmarks import catalogs, workloads, wrk
from benchmarks.bench import Bench, table
from benchmarks.workloads import KEY, Workload
from dialects.kit.registry import dialect_named
from variant_gateway.process import GatewayProcess

SMALL, LARGE = 10_000, 1_000_000
_LISTS = {
    "list after an id": "/spiffy/api/variations.json?limit=50&since_id=5000",
    "list by time of change": "/spiffy/api/variations.json?updated_at_min=2999-01-01",
    "find by SKU": "/selectwin/v1/variants?sku=SKU-500-5",
    "find by handle": "/spiffy/api/products/shirt-500.json",
}


def measure(bench: Bench) -> None:
    head = ["µs for each", f"{SMALL:,} variants", f"{LARGE:,} variants", "ratio"]
    table("Growth on SQLite", head, _rows(bench))
    with bench.gateway(bench.database("SQLite", 0, 1)) as server:
        table("Replacing all of a product's variants", ["variants", "ms", "µs each"], _puts(server))


def _rows(bench: Bench) -> Iterator[list[str]]:
    """The two catalogs take turns, and the median round counts."""
    databases = [bench.database("SQLite", variants, 10) for variants in (SMALL, LARGE)]
    loads = [_workloads(variants) for variants in (SMALL, LARGE)]

    def row(title: str, name: str, servers: Sequence[GatewayProcess]) -> list[str]:
        pairs = list(zip(servers, loads, strict=True))
        rounds = [
            [1e6 / wrk.rate(server.url, load[name], bench.seconds) for server, load in pairs]
            for _ in range(bench.rounds)
        ]
        times = (f"{median(each):,.0f}" for each in zip(*rounds, strict=True))
        return [title, *times, f"{median(large / small for small, large in rounds):.2f}"]

    with ExitStack() as stack:
        servers = [stack.enter_context(bench.gateway(each, cached=False)) for each in databases]
        yield from (row(name, name, servers) for name in loads[0])
    with ExitStack() as stack:
        servers = [stack.enter_context(bench.gateway(each)) for each in databases]
        for name in ("write one", "read one"):
            for server, load in zip(servers, loads, strict=True):
                wrk.rate(server.url, load[name], 20)
            yield row(f"{name}, with caches", name, servers)
        yield ["then, a worker's memory (MB)", *map(_megabytes, servers), ""]


def _workloads(variants: int) -> dict[str, Workload]:
    """Requests go to up to 100,000 variants from all over the catalog."""
    numbers = random.Random(1).sample(range(variants // 10), min(variants // 10, 10_000))
    spread = [catalogs.product(number, 10) for number in numbers]
    nested, alone = dialect_named("spiffy"), dialect_named("webround")
    headers = {"Authorization": f"Bearer {KEY}", "selectkey": KEY}
    return {
        "read one": workloads.one_variant(nested, spread),
        "write one": workloads.one_variant(nested, spread, write=True),
        "write one, by its own id alone": workloads.one_variant(alone, spread, write=True),
        **{name: Workload("GET", headers, [(path, "")]) for name, path in _LISTS.items()},
    }


def _megabytes(server: GatewayProcess) -> str:
    kibibytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.process.pid)])
    return f"{int(kibibytes) * 1024 / 1e6:.0f}"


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
