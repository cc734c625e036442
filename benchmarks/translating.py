"""Translation, losses included, against the standard library's parsing and writing."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import catalogs
from benchmarks.bench import Bench, best_time, table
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
    command = ["-m", "variant_gateway", "translate", str(file), "--to", "spiffy"]
    command += ["--output", str(folder / "translated.jsonl")]
    # From a small parent, since a child's peak starts at the size of whoever forked it.
    measuring = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    for lines in (SMALL, LARGE):
        shown = (v for p in catalogs.products(lines, 10) for v in dialect.show(p, False, scope))
        file.write_bytes(b"\n".join(map(dialect.encode, shown)))
        peak = subprocess.check_output([sys.executable, "-c", measuring, sys.executable, *command])
        yield [f"{lines:,}", f"{int(peak) * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f}"]
