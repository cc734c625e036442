"""How long a large import keeps other writers waiting."""

import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from benchmarks import catalogs
from benchmarks.bench import Bench, table
from core.model import Product, Settings
from dialects.kit.files.document import Shape
from dialects.kit.registry import format_named

VARIANTS = 100_000


def measure(bench: Bench) -> None:
    head = ["file", "translating it to core (s)", "the import (s)", "its lock (s)", "ratio"]
    title = f"Importing {VARIANTS:,} variants: the lock as a share of translating (goal: 1)"
    table(
        title, head, (row for name in ("tiendanube", "shopify-csv") for row in _rows(bench, name))
    )


def _rows(bench: Bench, name: str) -> Iterator[list[str]]:
    source, file = format_named(name), bench.folder / "products"
    scope, database = source.scope(Settings()), bench.database("SQLite", 10, 10)
    for title, more in (("all new", 0), ("every count changed", 1)):
        products = (_restocked(each, more) for each in catalogs.products(VARIANTS, 10))
        shown = [record for each in products for record in source.show(each, True, scope)]
        file.write_bytes(source.dump(shown, Shape.PRODUCTS, scope))
        path = Path(database.removeprefix("sqlite:///"))
        output = str(bench.folder / "core.json")
        translating, _ = _run(path, "translate", str(file), "--to", "core", "--output", output)
        whole, lock = _run(path, "import", str(file), "--database", database, "--catalog", "big")
        seconds = (f"{each:.1f}" for each in (translating, whole, lock))
        yield [f"{name}, {title}", *seconds, f"{lock / translating:.2f}"]


def _restocked(product: Product, more: int) -> Product:
    return product.with_variants(replace(v, stock=(v.stock or 0) + more) for v in product.variants)


def _run(database: Path, *arguments: str) -> tuple[float, float]:
    """The command's time, and the longest that another writer had to wait meanwhile."""
    command, longest = [sys.executable, "-m", "variant_gateway", *arguments], 0.0
    started = time.perf_counter()
    with (
        closing(sqlite3.connect(database, timeout=600, isolation_level=None)) as writer,
        subprocess.Popen(command, stderr=subprocess.DEVNULL) as process,
    ):
        while process.poll() is None:
            asked = time.perf_counter()
            writer.executescript("BEGIN IMMEDIATE; COMMIT")
            longest = max(longest, time.perf_counter() - asked)
            time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - started, longest
