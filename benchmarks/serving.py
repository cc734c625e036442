"""Requests a second in each dialect, as a share of bare Starlette's."""

import json
import shutil
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import catalogs, workloads
from benchmarks.bench import Bench, table
from benchmarks.workloads import COUNTER, DIALECTS, Workload
from core.model import Product, Settings
from dialects.kit.dialect import Dialect
from dialects.kit.registry import dialect_named

VARIANTS = 10_000


def measure(bench: Bench, engine: str) -> None:
    tens, fifties = (list(catalogs.products(VARIANTS, size)) for size in (10, 50))
    of_tens, of_fifties = (bench.database(engine, VARIANTS, size) for size in (10, 50))
    one = partial(workloads.one_variant, products=tens)
    page = partial(workloads.pages, products=fifties)

    def row(
        title: str, goal: str, database: str, load: Callable[[Dialect], Workload], cached: bool
    ) -> list[str]:
        with bench.gateway(database, cached) as server:
            return [
                title,
                goal,
                *(bench.share(server.url, load(dialect_named(n))) for n in DIALECTS),
            ]

    def with_writes(
        reads: Callable[[Dialect], Workload], products: list[Product]
    ) -> Callable[[Dialect], Workload]:
        return lambda dialect: workloads.mixed(
            reads(dialect), workloads.one_variant(dialect, products, write=True)
        )

    def rows() -> Iterator[list[str]]:
        yield row("one variant, with 5% writes", "0.45", of_tens, with_writes(one, tens), True)
        yield row(
            "a page of 50, with 5% writes", "0.40", of_fifties, with_writes(page, fifties), True
        )
        yield row("durable writes alone", "0.20", of_tens, partial(one, write=True), True)
        yield row("one variant, reads alone", "0.70", of_tens, one, True)
        yield row("one variant, uncached", "", of_tens, one, False)

    table(f"Serving from {engine}", ["request", "goal", *DIALECTS], rows())


def measure_peer(bench: Bench) -> None:
    """json-server, if it is on PATH, with the same variants as Tiendanube shows them."""
    if not (command := shutil.which("json-server")):
        print("\njson-server is not on PATH, so it is left out.")
        return
    dialect = dialect_named("tiendanube")
    scope = dialect.scope(Settings())
    shown = [v for p in catalogs.products(VARIANTS, 10) for v in dialect.show(p, False, scope)]
    file = bench.folder / "peer.json"
    file.write_bytes(dialect.encode({"variants": shown}))
    url = bench.listen(command, str(file), "--quiet", "--host", "127.0.0.1", "--port")
    paths = [f"/variants/{variant.id}" for variant in shown]
    paths = [paths[n * 7919 % len(paths)] for n in range(len(paths))]
    change = json.dumps({"stock": 0}).replace("0", COUNTER)
    loads = {
        "GET one variant": ("GET", [(path, "") for path in paths]),
        "GET a page of 50": (
            "GET",
            [(f"/variants?_limit=50&_page={n}", "") for n in range(1, 201)],
        ),
        "write of one": ("PATCH", [(path, change) for path in paths]),
    }
    headers = {"Content-Type": "application/json"}
    rows = ([name, bench.share(url, Workload(m, headers, r))] for name, (m, r) in loads.items())
    table("json-server on the same variants", ["request", "share"], rows)
