"""One run over several shops, which leaves them all in line."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from core.errors import CatalogError
from core.storage.connection import Outage
from core.transaction import Transaction
from gateway.blocking import OpenCatalog
from gateway.differences import Entry
from gateway.sync.syncer import Syncer
from gateway.sync.waiting import Waiting
from gateway.transfer.linking import Link

Wanted = dict[Syncer, set[int] | None]
"""For each shop, the products to look at; None for all."""

MOST_PASSES = 8
"""A pass is repeated for the products whose stock moved while it was being written."""


@dataclass
class Outcome:
    """`taken` is what changes in the catalog, and `sent` what changes in the shop."""

    taken: list[Entry] = field(default_factory=list)
    sent: list[Entry] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    error: CatalogError | None = None


class Run:
    """A shop that fails drops out, and the others go on."""

    def __init__(self, local: OpenCatalog, syncers: Sequence[Syncer]) -> None:
        self._local = local
        self.outcomes = {syncer: Outcome() for syncer in syncers}

    def apply(self, only: set[int] | None = None) -> None:
        """Every shop is read, and taken in, before any is written."""
        wanted: Wanted = dict.fromkeys(self.outcomes, only)
        for _ in range(MOST_PASSES):
            wanted = self._pass(wanted) if wanted else wanted
        for syncer, outcome in self.outcomes.items():
            outcome.waiting = list(syncer.waiting().values())

    def plan(self) -> None:
        """The same first pass, in a transaction that is undone."""
        self._each(self.outcomes, Syncer.read)

        async def rehearse(catalog: Transaction) -> dict[Syncer, list[Link]]:
            for syncer in self._live():
                self.outcomes[syncer].taken = await syncer.absorb_in(catalog)
            links = {syncer: await syncer.links_in(catalog) for syncer in self._live()}
            await catalog.undo()
            return links

        for syncer, links in self._local.write(rehearse).items():
            with self._guarded(syncer):
                planned = syncer.plan(links)
                self.outcomes[syncer].sent, self.outcomes[syncer].waiting = (
                    planned.entries,
                    planned.waiting,
                )

    def _pass(self, wanted: Wanted) -> Wanted:
        """Says what the next pass is to look at."""
        self._each(wanted, Syncer.recover)
        self._each(wanted, lambda each: each.read(wanted[each]))
        self._each(wanted, lambda each: self.outcomes[each].taken.extend(each.absorb()))
        _, place = self._local.run(self._local.catalog.log.bounds)
        again: dict[Syncer, set[int]] = {}
        self._each(wanted, lambda each: self._send(each, again))
        moved = self._moved_by_shops(place) | {each for ids in again.values() for each in ids}
        return dict.fromkeys(self._live() if moved else (), moved)

    def _send(self, syncer: Syncer, again: dict[Syncer, set[int]]) -> None:
        sent = syncer.send()
        self.outcomes[syncer].sent += sent.entries
        again[syncer] = sent.again

    def _moved_by_shops(self, place: int) -> set[int]:
        """The products of which a shop's reply has shown a further sale."""
        names, log = {syncer.name for syncer in self.outcomes}, self._local.catalog.log
        changes = self._local.run(lambda: log.after(place, 10_000)).changes
        return {change.product for change in changes if change.source in names and change.product}

    def _live(self) -> list[Syncer]:
        return [syncer for syncer, outcome in self.outcomes.items() if not outcome.error]

    def _each(self, syncers: Collection[Syncer], step: Callable[[Syncer], object]) -> None:
        for syncer in (each for each in self._live() if each in syncers):
            with self._guarded(syncer):
                step(syncer)

    @contextmanager
    def _guarded(self, syncer: Syncer) -> Iterator[None]:
        try:
            yield
        except Outage:
            raise
        except CatalogError as error:
            error.detail = syncer.shop.remote.masked(str(error))
            self.outcomes[syncer].error = error
