import shutil
from collections.abc import Callable
from functools import partial

import click

from benchmarks import growth, importing, requests, serving, syncing, translating
from benchmarks.bench import Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "sqlite": partial(serving.measure, engine="SQLite"),
    "postgresql": partial(serving.measure, engine="PostgreSQL"),
    "peer": serving.measure_peer,
    "growth": growth.measure,
    "translate": translating.measure,
    "import": importing.measure,
    "sync": syncing.measure,
    "requests": requests.measure,
}


@click.command()
@click.argument("parts", type=click.Choice(list(PARTS)), nargs=-1)
@click.option("--seconds", default=1, show_default=True, help="The length of each run of wrk.")
@click.option("--rounds", default=7, show_default=True)
def main(parts: tuple[str, ...], seconds: int, rounds: int) -> None:
    """Print the figures of docs/performance.md: all of them, or these parts."""
    if {*(parts or PARTS)} & {"sqlite", "postgresql", "peer", "growth"} and not shutil.which("wrk"):
        raise click.ClickException("wrk is not on PATH; install it with your package manager")
    with Bench(seconds, rounds) as bench:
        for part in parts or PARTS:
            PARTS[part](bench)


main()
