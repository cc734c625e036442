"""--watch: one shop's rounds, until stopped. Each has a thread, so none waits for another."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Event

from core.errors import CatalogError, Unavailable
from core.storage.log import PlaceLost
from gateway.background import prune
from gateway.blocking import OpenCatalog
from gateway.config import ConfigError, ShopConfig
from gateway.sync.running import Outcome, Run
from gateway.sync.syncer import Syncer, note_round

_LOOK_UP_SECONDS = 0.25
"""How soon a wait notices that it is to stop."""
_LONGEST_RETRY = 10
_PRUNE_EVERY_SECONDS = 3600


class Halt(BaseException):
    """Raised to end a round at once. That is safe at any point, as a crash would be."""


def halting_sleep(stop: Event, seconds: float) -> None:
    if stop.wait(seconds):
        raise Halt


class Watcher:
    """`connect` is called until it succeeds, and `report` after each round."""

    def __init__(
        self,
        shop: ShopConfig,
        local: OpenCatalog,
        connect: Callable[[], Syncer],
        report: Callable[[Outcome], None],
        stop: Event,
    ) -> None:
        self._shop, self._local, self._connect = shop, local, connect
        self._report, self._stop = report, stop
        self._syncer: Syncer | None = None
        self._place = 0

    def run(self, history_days: float) -> None:
        read_at = pruned_at = 0.0
        with suppress(Halt):
            while not self._stop.is_set():
                try:
                    if time.monotonic() >= pruned_at:
                        self._local.run(partial(prune, self._local.catalog, history_days))
                        pruned_at = time.monotonic() + _PRUNE_EVERY_SECONDS
                    if time.monotonic() >= read_at:
                        _, self._place = self._local.run(self._local.catalog.log.bounds)
                        self._round(None)
                        read_at = time.monotonic() + self._shop.interval
                    elif changed := self._changed(
                        min(read_at - time.monotonic(), _LOOK_UP_SECONDS)
                    ):
                        self._round(changed)
                except PlaceLost:
                    read_at = 0
                except (CatalogError, ConfigError) as error:
                    self._fail(error)
                    read_at = 0

    def _round(self, only: set[int] | None) -> None:
        syncer = self._syncer = self._syncer or self._connect()
        run = Run(self._local, [syncer])
        run.apply(only)
        if error := run.outcomes[syncer].error:
            raise error
        self._report(run.outcomes[syncer])
        if syncer.reading.only is None or only is None:
            note_round(self._local, self._shop.name, None, syncer.warnings())

    def _changed(self, seconds: float) -> set[int]:
        """The products that others have changed, after waiting this long for some."""
        local, catalog = self._local, self._local.catalog
        revision = local.run(catalog.revision)
        page = local.run(partial(catalog.log.after, self._place, 1000))
        if not page.changes:
            local.run(partial(catalog.changed_since, revision, max(seconds, 0)))
        self._place = page.last
        return {
            each.product for each in page.changes if each.product and each.source != self._shop.name
        }

    def _fail(self, error: Exception) -> None:
        self._report(
            Outcome(error=error if isinstance(error, CatalogError) else CatalogError(str(error)))
        )
        with suppress(Unavailable):
            note_round(self._local, self._shop.name, error)
        halting_sleep(self._stop, min(self._shop.interval, _LONGEST_RETRY))
