"""sync."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any

import click

from core.errors import CatalogError, Conflict
from core.model import now
from core.storage.engines import StorageError
from gateway.blocking import OpenCatalog
from gateway.cli.common import (
    config_option,
    database_option,
    option,
    options,
    printable,
    say,
    timeout_option,
)
from gateway.cli.database import Place
from gateway.cli.files import fit_option
from gateway.cli.shops import relink_option
from gateway.cli.status import waiting_lines
from gateway.config import DEFAULT_CATALOG, ConfigError, ShopConfig
from gateway.sync.connecting import assumptions_of, origin_of, paced_remote
from gateway.sync.running import Outcome, Run
from gateway.sync.settling import described
from gateway.sync.syncer import Syncer, note_round
from gateway.sync.watching import Halt, Watcher, halting_sleep
from gateway.transfer.planning import Side
from gateway.transfer.shop import Shop

_SECONDS_TO_STOP = 5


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
    shops, session = place.config.shops(names), _Session(place, Event(), **how)
    if watch:
        return session.watch(shops)
    is_clear = True
    for catalog in dict.fromkeys(shop.catalog for shop in shops):
        for name, outcome in session.once(
            [s for s in shops if s.catalog == catalog], apply
        ).items():
            _print(name, outcome)
            is_clear &= not (outcome.error or described(outcome.waiting))
    if not apply:
        say("Nothing was written; --apply carries out the plan.")
    raise SystemExit(0 if is_clear else 1)


@dataclass
class _Session:
    place: Place
    stop: Event
    prefer: Side | None
    relink: bool
    fit: bool
    timeout: float

    def once(self, shops: Sequence[ShopConfig], apply: bool) -> dict[str, Outcome]:
        with self.place.at(shops[0].catalog).opened() as local, ExitStack() as stack:
            outcomes, syncers = {shop.name: Outcome() for shop in shops}, []
            connectors = [
                stack.enter_context(self._connector(shop, local, apply)) for shop in shops
            ]
            for shop, connect in zip(shops, connectors, strict=True):
                try:
                    syncers.append(connect())
                except (CatalogError, ConfigError) as error:
                    outcomes[shop.name].error = CatalogError(str(error))
            run = Run(local, syncers)
            (run.apply if apply else run.plan)()
            warnings = {syncer.name: syncer.warnings() for syncer in syncers}
            outcomes |= {syncer.name: outcome for syncer, outcome in run.outcomes.items()}
            for name, outcome in outcomes.items():
                for warning in warnings.get(name, ()):
                    say(f"{name}: warning: {warning}")
                if apply:
                    note_round(local, name, outcome.error, warnings.get(name, ()))
            return outcomes

    def watch(self, shops: Sequence[ShopConfig]) -> None:
        failures: list[BaseException] = []

        def watch_one(shop: ShopConfig, is_ready: Event) -> None:
            try:
                with (
                    self.place.at(shop.catalog).opened() as local,
                    self._connector(shop, local, True) as connect,
                ):
                    is_ready.set()
                    Watcher(shop, local, connect, _Log(shop.name), self.stop).run(
                        self.place.config.history_days
                    )
            except Exception as error:
                failures.append(error)
                self.stop.set()
            finally:
                is_ready.set()

        for ending in (signal.SIGTERM, signal.SIGINT):
            signal.signal(ending, lambda *_: self.stop.set())
        threads = []
        for shop in shops:
            if not self.stop.is_set():
                threads.append(
                    Thread(target=watch_one, args=(shop, is_ready := Event()), daemon=True)
                )
                threads[-1].start()
                is_ready.wait()
        if not failures:
            say(f"Watching {', '.join(shop.name for shop in shops)}.")
        while not self.stop.is_set():
            time.sleep(0.1)
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
        for failure in failures:
            raise failure

    @contextmanager
    def _connector(
        self, shop: ShopConfig, local: OpenCatalog, apply: bool
    ) -> Iterator[Callable[[], Syncer]]:
        """Holds the shop's lock, if there is to be writing."""
        with ExitStack() as stack:
            try:
                lock = stack.enter_context(local.alone_with(origin_of(shop))) if apply else None
            except Conflict as error:
                raise Conflict(f"{shop.name}: {error}") from None

            def check() -> None:
                if self.stop.is_set():
                    raise Halt
                if lock and not local.run(lock.hold):
                    raise StorageError(f"{shop.name}: another process has taken over its sync")

            def connect() -> Syncer:
                remote = paced_remote(shop, self.timeout, partial(halting_sleep, self.stop))
                with ExitStack() as opened:
                    opened.enter_context(closing(remote))
                    theirs = Shop(remote, local.catalog.settings, assumptions_of(shop, self.fit))
                    stack.push(opened.pop_all())
                return Syncer(shop.name, theirs, local, self.prefer, self.relink, check)

            yield connect


def _lines(name: str, outcome: Outcome) -> Iterator[str]:
    for title, entries in (
        (f"{name} -> catalog", outcome.taken),
        (f"catalog -> {name}", outcome.sent),
    ):
        if entries:
            yield f"{title}:"
            yield from (f"  {line}" for entry in entries for line in entry.lines())


def _print(name: str, outcome: Outcome) -> None:
    waiting = described(outcome.waiting)
    counts = f"{len(outcome.taken)} taken, {len(outcome.sent)} sent, {len(waiting)} waiting"
    summary = f"{name}: failed: {outcome.error}" if outcome.error else f"{name}: {counts}"
    for line in (*_lines(name, outcome), summary, *waiting_lines(waiting)):
        click.echo(printable(line))


class _Log:
    """Prints what each round has done, and a failure or a waiting item only when it is new."""

    _printing = Lock()

    def __init__(self, name: str) -> None:
        self._name, self._said = name, set[str]()

    def __call__(self, outcome: Outcome) -> None:
        lasting = [f"{self._name}: failed: {outcome.error}"] if outcome.error else []
        lasting += [f"{self._name}:{line}" for line in waiting_lines(described(outcome.waiting))]
        lines = [
            *_lines(self._name, outcome),
            *(each for each in lasting if each not in self._said),
        ]
        self._said = set(lasting)
        with self._printing:
            for line in lines:
                click.echo(printable(line if line[0] == " " else f"{now():%H:%M:%S} {line}"))
