"""--watch: each shop's rounds, until stopped. Each has a thread, so none waits for another."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from threading import Event, Thread

from core.errors import CatalogError, Unavailable
from core.storage.log import PlaceLost
from gateway.background import prune
from gateway.blocking import OpenCatalog
from gateway.config import Config, ConfigError, ShopConfig
from gateway.shops import hints
from gateway.shops.identity import Echoes
from gateway.shops.member import Connector, ShopLocked
from gateway.shops.reading import Wanted
from gateway.shops.report import Report
from gateway.shops.round import Round, note_round

_LOOK_UP_SECONDS = 0.25
"""How soon a wait notices that it is to stop."""
_LONGEST_RETRY = 10
_LONGEST_PAUSE = 900
_PRUNE_EVERY_SECONDS = 3600
_SECONDS_TO_STOP = 5


class Halt(BaseException):
    """Raised to end a round at once. That is safe at any point, as a crash would be."""


@dataclass
class Watch:
    """Keeps `shops` in line. `failures` has what has ended it, if that was not `stop`.

    With `waits_for_locks`, a shop that another process syncs is taken over once that has ended.
    """

    config: Config
    shops: Sequence[ShopConfig]
    open_catalog: Callable[[str], AbstractContextManager[OpenCatalog]]
    connector: Callable[[ShopConfig, OpenCatalog, ExitStack], Connector]
    reporter: Callable[[str], Callable[[Report], None]]
    waits_for_locks: bool = False
    on_failure: Callable[[], None] = lambda: None
    stop: Event = field(default_factory=Event)
    failures: list[Exception] = field(default_factory=list)
    echoes: Echoes = field(default_factory=Echoes)
    _threads: list[Thread] = field(default_factory=list)

    def start(self) -> None:
        """Returns once each shop is locked, or it is clear that one cannot be."""
        for shop in self.shops:
            if not self.stop.is_set():
                self._threads.append(
                    Thread(target=self._run, args=(shop, is_ready := Event()), daemon=True)
                )
                self._threads[-1].start()
                is_ready.wait()

    def end(self) -> None:
        """Raises what has ended it, if anything has."""
        self.stop.set()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        for failure in self.failures:
            raise failure

    def sleep(self, seconds: float) -> None:
        if self.stop.wait(seconds):
            raise Halt

    def _run(self, shop: ShopConfig, is_ready: Event) -> None:
        try:
            with suppress(Halt), self.open_catalog(shop.catalog) as local, ExitStack() as stack:
                connector = self.connector(shop, local, stack)
                connector.sleep = self.sleep
                with suppress(ShopLocked) if self.waits_for_locks else ExitStack():
                    connector.claim()
                is_ready.set()
                _Watcher(self, shop, local, connector).run()
        except Exception as error:
            self.failures.append(error)
            self.stop.set()
            self.on_failure()
        finally:
            is_ready.set()


class _Watcher:
    """Of one shop. A product whose writes fail is tried again after ever longer pauses."""

    def __init__(
        self, watch: Watch, shop: ShopConfig, local: OpenCatalog, connector: Connector
    ) -> None:
        self._watch, self._shop, self._local, self._connector = watch, shop, local, connector
        self._report = watch.reporter(shop.name)
        self._place, self._list_at, self._prune_at = 0, 0.0, 0.0
        self._retries: dict[int, tuple[int, float]] = {}
        """By product: its failures in a row, and when it is to be tried again."""
        self._retry_at = 0.0
        self._subscribe_at, self._rested_at = 0.0, 0.0
        self._warnings: list[str] = []

    def run(self) -> None:
        while not self._watch.stop.is_set():
            try:
                self._turn()
            except PlaceLost:
                self._list_at = 0
            except ShopLocked:
                if not self._watch.waits_for_locks:
                    raise
                self._list_at = 0
                self._watch.sleep(_LONGEST_RETRY)
            except (CatalogError, ConfigError) as error:
                self._fail(error if isinstance(error, CatalogError) else CatalogError(str(error)))

    def _turn(self) -> None:
        local, moment = self._local, time.monotonic()
        if moment >= self._prune_at:
            local.run(partial(prune, local.catalog, self._watch.config.history_days))
            self._prune_at = moment + _PRUNE_EVERY_SECONDS
        if moment >= self._list_at:
            self._subscribe()
            _, self._place = local.run(local.catalog.log.bounds)
            self._hints()
            self._list_at = math.inf
            self._round(None)
            finished = time.monotonic()
            self._rested_at = finished + min(finished - moment, _LONGEST_RETRY) + _LOOK_UP_SECONDS
            self._list_at = min(max(self._list_at, self._rested_at), finished + self._shop.interval)
        elif wanted := self._wanted(min(self._list_at - moment, _LOOK_UP_SECONDS)):
            self._round(wanted)

    def _subscribe(self) -> None:
        """As often as the shop is polled, so a webhook that is gone or disabled gets mended."""
        if self._shop.notify and time.monotonic() >= self._subscribe_at:
            public_url = self._watch.config.public_url
            self._warnings = hints.subscribe(self._connector.member(), self._local, public_url)
            self._subscribe_at = time.monotonic() + self._shop.interval

    def _hints(self, but: Collection[str] = ()) -> set[str]:
        """A hint of the whole shop brings its listing forward, though not without a rest."""
        if not self._shop.notify:
            return set()
        origin = self._connector.member().links.origin
        taken = self._local.run(partial(hints.take, origin, self._local.catalog, but))
        if hints.WHOLE_SHOP in taken:
            self._list_at = min(self._list_at, self._rested_at)
        return taken - {hints.WHOLE_SHOP}

    def _round(self, only: Wanted | None) -> None:
        member, moment = self._connector.member(), time.monotonic()
        paused = {number for number, (_, due) in self._retries.items() if due > moment}
        round_ = Round(self._local, [member], self._watch.echoes, paused, self._hints)
        round_.sync(only)
        if (report := round_.reports[member]).error:
            raise report.error
        self._schedule_retries(report, only, paused)
        report.warnings += self._warnings
        self._report(report)
        if only is None:
            note_round(self._local, self._shop.name, report)
        elif report.needs_listing:
            self._list_at = min(self._list_at, self._rested_at)

    def _schedule_retries(self, report: Report, only: Wanted | None, paused: set[int]) -> None:
        moment, failed = (
            time.monotonic(),
            report.failed_products - {each.product for each in report.failures if each.fingerprint},
        )
        for number in [
            n
            for n in self._retries
            if n not in paused | failed and (only is None or n in only.products)
        ]:
            del self._retries[number]
        for number in failed:
            failures = self._retries.get(number, (0, 0))[0] + 1
            self._retries[number] = (
                failures,
                moment + min(2.0 ** min(failures - 1, 10), _LONGEST_PAUSE),
            )
        self._retry_at = (
            moment + min(self._shop.interval, _LONGEST_RETRY) if failed else self._retry_at
        )

    def _wanted(self, seconds: float) -> Wanted:
        """The products that others have changed or that are due. Waits this long for some."""
        local, catalog = self._local, self._local.catalog
        revision = local.run(catalog.revision)
        page = local.run(partial(catalog.log.after, self._place, 1000))
        self._place, moment = page.last, time.monotonic()
        products = {c.product for c in page.changes if c.product and c.source != self._shop.name}
        # A paused product comes up too, for its falling counts.
        products |= {
            n for n, (_, due) in self._retries.items() if moment >= min(due, self._retry_at)
        }
        if moment >= self._retry_at:
            self._retry_at = moment + _LONGEST_RETRY
        hinted = self._hints()
        if not (page.changes or products or hinted):
            local.run(partial(catalog.changed_since, revision, max(seconds, 0)))
        return Wanted(products, hinted)

    def _fail(self, error: CatalogError) -> None:
        self._report(report := Report(error=error))
        with suppress(Unavailable):
            note_round(self._local, self._shop.name, report)
        self._list_at = 0
        self._watch.sleep(min(self._shop.interval, _LONGEST_RETRY))
