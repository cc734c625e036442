"""What a large import costs in time and memory, and how long it keeps other writers waiting."""

import csv
import json
import sqlite3
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

from msgspec.structs import replace

from benchmarks import catalogs
from benchmarks.bench import Bench, metered, table
from core.model import Product, Settings
from dialects.kit.files.document import Shape
from dialects.kit.registry import format_named

VARIANTS = 100_000
_ROUNDS = 3
_GOALS = {
    "translate to core": "8",
    "first import": "20",
    "unchanged import": "14",
    "every count changed": "",
}


def measure(bench: Bench) -> None:
    head = ["", "goal", "CPU, as a multiple", "time (s)", "its lock (s)", "peak memory (MB)"]
    title = f"A Shopify sheet of {VARIANTS:,} variants, against csv.DictReader + json.dumps"
    table(title, head, _rows(bench))


def _rows(bench: Bench) -> Iterator[list[str]]:
    sheet, restocked = (_sheet(bench.folder / f"{more}.csv", more) for more in (0, 1))
    rounds = []
    for _ in range(_ROUNDS):
        database = bench.database("SQLite", 10, 10)
        into = ("--database", database, "--catalog", "big")
        commands = [
            ("translate", sheet, "--to", "core", "--output", bench.folder / "core.json"),
            *(("import", file, *into) for file in (sheet, sheet, restocked)),
        ]
        rounds.append([_run(database, sheet, *map(str, each)) for each in commands])
    for (step, goal), costs in zip(_GOALS.items(), zip(*rounds, strict=True), strict=True):
        *times, megabytes = map(median, zip(*costs, strict=True))
        yield [step, goal, *(f"{each:.1f}" for each in times), f"{megabytes:.0f}"]


def _sheet(file: Path, more: int) -> Path:
    source = format_named("shopify-csv")
    scope = source.scope(Settings())
    products = (_restocked(each, more) for each in catalogs.products(VARIANTS, 10))
    shown = [record for each in products for record in source.show(each, True, scope)]
    file.write_bytes(source.dump(shown, Shape.PRODUCTS, scope))
    return file


def _restocked(product: Product, more: int) -> Product:
    return product.with_variants(replace(v, stock=(v.stock or 0) + more) for v in product.variants)


def _baseline(sheet: Path) -> float:
    started = time.process_time()
    with sheet.open(newline="") as lines:
        json.dumps(list(csv.DictReader(lines)))
    return time.process_time() - started


def _run(database: str, sheet: Path, *arguments: str) -> tuple[float, float, float, float]:
    """A row's figures. The lock is the longest that another writer had to wait meanwhile."""
    before, started, longest = _baseline(sheet), time.perf_counter(), 0.0
    path = database.removeprefix("sqlite:///")
    with (
        closing(sqlite3.connect(path, timeout=600, isolation_level=None)) as writer,
        subprocess.Popen(metered(*arguments), stdout=subprocess.PIPE) as process,
    ):
        while process.poll() is None:
            asked = time.perf_counter()
            writer.executescript("BEGIN IMMEDIATE; COMMIT")
            longest = max(longest, time.perf_counter() - asked)
            time.sleep(0.05)
        told, seconds = process.communicate()[0], time.perf_counter() - started
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    cpu, megabytes = map(float, told.split())
    return 2 * cpu / (before + _baseline(sheet)), seconds, longest, megabytes
