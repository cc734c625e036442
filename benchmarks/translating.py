"""Translation, losses included, against the standard library's parsing and writing."""

import json
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import catalogs
from benchmarks.bench import Bench, best_time, metered, table
from benchmarks.workloads import DIALECTS
from core.model import Settings
from dialects.kit.files.document import Shape
from dialects.kit.registry import dialect_named
from gateway import translate

SMALL, LARGE = 10_000, 100_000


def measure(bench: Bench) -> None:
    title = f"Translating {LARGE:,} variants, as a multiple of json.loads + json.dumps (goal: 10)"
    table(title, ["from \\ to", *DIALECTS, f"time for {LARGE:,} / {SMALL:,}"], map(_row, DIALECTS))
    table("JSON Lines through the command", ["lines", "peak memory (MB)"], _streamed(bench.folder))


def _row(source: str) -> list[str]:
    small, large = (_file(source, variants) for variants in (SMALL, LARGE))
    baseline = best_time(lambda: json.dumps(json.loads(large)))
    times = [best_time(partial(translate, large, source, target)) for target in DIALECTS]
    few = sum(best_time(partial(translate, small, source, target)) for target in DIALECTS)
    return [source, *(f"{each / baseline:.1f}" for each in times), f"{sum(times) / few:.1f}"]


def _file(name: str, variants: int) -> bytes:
    dialect = dialect_named(name)
    scope = dialect.scope(Settings())
    shown = [dialect.show(product, True, scope)[0] for product in catalogs.products(variants, 10)]
    return dialect.dump(shown, Shape.PRODUCTS, scope)


def _streamed(folder: Path) -> Iterator[list[str]]:
    dialect, file = dialect_named("tiendanube"), folder / "variants.jsonl"
    scope = dialect.scope(Settings())
    command = metered("translate", str(file), "--to", "spiffy", "--output", f"{file}.out")
    for lines in (SMALL, LARGE):
        shown = (v for p in catalogs.products(lines, 10) for v in dialect.show(p, False, scope))
        file.write_bytes(b"\n".join(map(dialect.encode, shown)))
        yield [f"{lines:,}", f"{float(subprocess.check_output(command).split()[1]):.0f}"]
