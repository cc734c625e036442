"""sync."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import click

from core.errors import CatalogError
from core.model import now
from gateway.blocking import OpenCatalog
from gateway.cli.common import (
    config_option,
    database_option,
    option,
    options,
    printable,
    say,
    timeout_option,
    with_progress,
)
from gateway.cli.database import Place
from gateway.cli.files import fit_option
from gateway.cli.output import cost_of, showing_progress
from gateway.cli.shops import relink_option
from gateway.cli.status import waiting_lines
from gateway.config import DEFAULT_CATALOG, ConfigError, ShopConfig
from gateway.shops.member import Connector, connector_for
from gateway.shops.report import Report
from gateway.shops.resolving import described
from gateway.shops.round import Round, note_round
from gateway.shops.rules import Policy, Side
from gateway.shops.watch import Watch

Connect = Callable[[ShopConfig, OpenCatalog, ExitStack], Connector]


@click.command()
@click.argument("names", metavar="[SHOP]...", nargs=-1)
@option("--apply", is_flag=True, help="Write to both sides. Without it, only print the plan.")
@option("--watch", is_flag=True, help="Go on until stopped. Needs --apply.")
@option("--prefer", type=click.Choice(["catalog", "shop"]), help="Settle every conflict this way.")
@options(relink_option, fit_option, timeout_option, config_option, database_option)
def sync(
    names: Sequence[str],
    apply: bool,
    watch: bool,
    config: Path | None,
    database: str | None,
    **how: Any,
) -> None:
    """Bring the catalog and the shops of gateway.toml in line, without losing a sale.

    The exit status is 1 if a shop has failed, or anything waits for a person.

    \b
    Examples:
      variant-gateway sync
      variant-gateway sync tienda --apply --prefer shop
      variant-gateway sync --apply --watch
    """
    if watch and not apply:
        raise click.UsageError("--watch writes to the shops, so it needs --apply")
    place = Place(config, database, DEFAULT_CATALOG)
    shops, connect = place.config.shops(names), connecting(place, apply, **how)
    if watch:
        return _watch(watching(place, shops, connect))
    is_clear = True
    for catalog in dict.fromkeys(shop.catalog for shop in shops):
        some = [shop for shop in shops if shop.catalog == catalog]
        for name, report in _once(place.at(catalog), some, connect, apply).items():
            _print(name, report, apply)
            is_clear &= report.is_clear
    if not apply:
        say("Nothing was written; --apply carries out the plan.")
    raise SystemExit(0 if is_clear else 1)


def connecting(
    place: Place,
    writes: bool,
    prefer: Side | None = None,
    relink: bool = False,
    fit: bool = False,
    timeout: float = 30,
) -> Connect:
    policy = Policy("sync", prefer=prefer)
    return lambda shop, local, stack: connector_for(
        shop, place.config, local, stack, policy, timeout, fit, writes, relink
    )


def watching(place: Place, shops: Sequence[ShopConfig], connect: Connect) -> Watch:
    return Watch(place.config, shops, lambda catalog: place.at(catalog).opened(), connect, _Log)


def _once(
    place: Place, shops: Sequence[ShopConfig], connect: Connect, apply: bool
) -> dict[str, Report]:
    with place.opened() as local, ExitStack() as stack:
        reports, members = {shop.name: Report() for shop in shops}, []
        connectors = [connect(shop, local, stack) for shop in shops]
        for connector in connectors:
            connector.claim()
        for shop, connector in zip(shops, connectors, strict=True):
            try:
                members.append(connector.member())
            except (CatalogError, ConfigError) as error:
                reports[shop.name].error = CatalogError(str(error))
        round_ = Round(local, members, progress=partial(with_progress, label="Reading products"))
        with showing_progress([*round_.reports.values()], "Sending"):
            round_.sync() if apply else round_.preview()
        reports |= {member.name: report for member, report in round_.reports.items()}
        for name, report in reports.items():
            for warning in report.warnings:
                say(f"{name}: warning: {warning}")
            if apply:
                note_round(local, name, report)
        return reports


def _watch(watch: Watch) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda *_: watch.stop.set())
    watch.start()
    if not watch.failures:
        say(f"Watching {', '.join(shop.name for shop in watch.shops)}.")
    while not watch.stop.is_set():
        time.sleep(0.1)
    watch.end()
    for failure in watch.failures:
        raise failure


def _lines(name: str, report: Report) -> Iterator[str]:
    for title, entries in (
        (f"{name} -> catalog", report.taken),
        (f"catalog -> {name}", report.sent),
    ):
        if entries:
            yield f"{title}:"
            yield from (f"  {line}" for entry in entries for line in entry.lines())


def _print(name: str, report: Report, is_done: bool) -> None:
    waiting = described(report.waiting)
    counts = f"{len(report.taken)} taken, {len(report.sent)} sent, {len(waiting)} waiting" + (
        "" if is_done else cost_of(report)
    )
    summary = f"{name}: failed: {report.error}" if report.error else f"{name}: {counts}"
    for line in (
        *_lines(name, report),
        summary,
        *(f"  left      {each}" for each in report.left),
        *waiting_lines(waiting),
    ):
        click.echo(printable(line))


class _Log:
    """Prints what each round has done, and a failure or a waiting item only when it is new."""

    _printing = Lock()

    def __init__(self, name: str) -> None:
        self._name, self._said = name, set[str]()

    def __call__(self, report: Report) -> None:
        lasting = [f"{self._name}: failed: {report.error}"] if report.error else []
        lasting += [f"{self._name}:{line}" for line in waiting_lines(described(report.waiting))]
        lines = [
            *_lines(self._name, report),
            *(each for each in lasting if each not in self._said),
        ]
        self._said = set(lasting)
        with self._printing:
            for line in lines:
                click.echo(printable(line if line[0] == " " else f"{now():%H:%M:%S} {line}"))
