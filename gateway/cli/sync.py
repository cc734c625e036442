"""sync: plan or carry out one round with the shops of gateway.toml, or keep watching them."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import click

from core.errors import CatalogError
from core.model import now
from gateway.blocking import OpenCatalog
from gateway.cli import plans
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
from gateway.cli.output import print_json, showing_progress
from gateway.cli.shops import relink_option
from gateway.config import DEFAULT_CATALOG, ConfigError, ShopConfig
from gateway.shops.member import Connector, Member, connector_for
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
@option("--verbose", is_flag=True, help="List every change, and not just examples.")
@option("--json", "as_json", is_flag=True, help="Print the whole plan or outcome as JSON.")
@options(relink_option, fit_option, timeout_option, config_option, database_option)
def sync(
    names: Sequence[str],
    apply: bool,
    watch: bool,
    verbose: bool,
    as_json: bool,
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
    reports = {shop.name: Report() for shop in shops}
    for catalog in dict.fromkeys(shop.catalog for shop in shops):
        some = [shop for shop in shops if shop.catalog == catalog]
        reports |= _once(place.at(catalog), some, connect, apply)
    if as_json:
        print_json({"applied": apply, "shops": [plans.as_json(*each) for each in reports.items()]})
    else:
        for line in _lines(reports, apply, verbose):
            click.echo(printable(line))
    if not apply:
        say("Nothing was written; --apply carries out the plan.")
    raise SystemExit(0 if all(report.is_clear for report in reports.values()) else 1)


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


def new_round(
    local: OpenCatalog, connectors: Sequence[Connector], *more: Member
) -> tuple[Round, dict[str, Report]]:
    """A round of the shops that answer, and a report for each that does not."""
    failed, members = {}, []
    for connector in connectors:
        connector.claim()
    for connector in connectors:
        try:
            members.append(connector.member())
        except (CatalogError, ConfigError) as error:
            failed[str(connector.name)] = Report(error=CatalogError(str(error)))
    progress = partial(with_progress, label="Reading products")
    return Round(local, [*members, *more], progress=progress), failed


def _once(
    place: Place, shops: Sequence[ShopConfig], connect: Connect, apply: bool
) -> dict[str, Report]:
    with place.opened() as local, ExitStack() as stack:
        round_, reports = new_round(local, [connect(shop, local, stack) for shop in shops])
        with showing_progress([*round_.reports.values()], "Sending"):
            round_.sync() if apply else round_.preview()
        reports |= {member.name: report for member, report in round_.reports.items()}
        for name, report in reports.items():
            for warning in report.warnings:
                say(f"{name}: warning: {warning}")
            if apply:
                note_round(local, name, report)
        return reports


@contextmanager
def syncing_beside(place: Place) -> Iterator[None]:
    """For `serve --sync`. A fault that ends the watch ends the server too."""
    for shop in place.config.shops():
        try:
            shop.key()
        except ConfigError as error:
            raise ConfigError(f"shop {shop.name}: {error}") from None
    watch = watching(place, place.config.shops(), connecting(place, writes=True))
    watch.waits_for_locks = True
    watch.on_failure = lambda: os.kill(os.getpid(), signal.SIGTERM)
    # The server passes the signal on once it has shut down.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        watch.start()
        yield
    finally:
        watch.end()


def _watch(watch: Watch) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda *_: watch.stop.set())
    watch.start()
    if not watch.failures:
        say(f"Watching {', '.join(shop.name for shop in watch.shops)}.")
    while not watch.stop.is_set():
        time.sleep(0.1)
    watch.end()


def _lines(reports: Mapping[str, Report], is_done: bool, is_verbose: bool) -> Iterator[str]:
    for name, report in reports.items():
        yield from plans.summary_lines(name, report, is_done)
    for name, report in reports.items():
        waiting = [*plans.waiting_lines(name, described(report.waiting), is_verbose)]
        if lines := [
            *plans.change_lines(name, report, is_verbose),
            *[f"waiting in {name}:"] * bool(waiting),
            *waiting,
        ]:
            yield from ("", *lines)


class _Log:
    """Prints what each round has done, and a failure or a waiting item only when it is new."""

    _printing = Lock()

    def __init__(self, name: str) -> None:
        self._name, self._said, self._warned = name, set[str](), set[str]()

    def __call__(self, report: Report) -> None:
        lasting = [f"{self._name}: failed: {report.error}"] if report.error else []
        warnings = [f"{self._name}: warning: {warning}" for warning in report.warnings]
        lasting += [f"{self._name}:{plans.item_line(item)}" for item in described(report.waiting)]
        lines = [
            *plans.change_lines(self._name, report),
            *(each for each in (*warnings, *lasting) if each not in self._said | self._warned),
        ]
        self._said = set(lasting)
        self._warned.update(warnings)
        with self._printing:
            for line in lines:
                click.echo(printable(line if line[0] == " " else f"{now():%H:%M:%S} {line}"))
