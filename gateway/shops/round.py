"""One round of pull, push or sync: read, plan, write the catalog, write the shops, report."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from core.categories import CATEGORIES, Tree
from core.commit import Planning
from core.draft import Draft
from core.errors import CatalogError
from core.model import now
from core.snapshot import Keys
from core.storage.connection import Outage
from core.storage.log import PlaceLost
from core.storage.reader import Reader
from core.transaction import Transaction
from gateway.blocking import OpenCatalog
from gateway.differences import Entry, product_name
from gateway.shops import overview, waiting
from gateway.shops.identity import Echoes
from gateway.shops.links import level_in
from gateway.shops.member import Member
from gateway.shops.outbound import Outbound, plan_outbound
from gateway.shops.reading import Reading, Stopped, Wanted, fingerprints_at
from gateway.shops.report import Report
from gateway.shops.shop import Found
from gateway.shops.to_catalog import Taken, follow_schedules, plan_intake
from gateway.shops.to_shop import Sender, Twins
from gateway.shops.waiting import ROUNDS, Waiting

MOST_PASSES = 8
"""A pass is repeated for the products whose stock moved while it was being written."""

Progress = Callable[[Iterator[Found]], Iterable[Found]]


@dataclass
class Round:
    """A shop that fails drops out, with the error in its report, and the others go on.

    `hints` gives the remote ids of products that a shop has just said something about, but for
    those that it is given: of our own writes, a shop tells us too.
    """

    local: OpenCatalog
    members: Sequence[Member]
    echoes: Echoes = field(default_factory=Echoes)
    paused: Collection[int] = ()
    hints: Callable[[Collection[str]], set[str]] = lambda _: set()
    progress: Progress = iter

    def __post_init__(self) -> None:
        self.reports = {member: Report() for member in self.members}
        self._place = 0

    def preview(self) -> None:
        """The plan of the first pass. Nothing is written."""
        first = Pass(self, None)
        first.read()
        first.plan_shops()
        for member, outbound in first.outbound.items():
            report = self.reports[member]
            report.taken += _changed(first.taken[member].imported.entries)
            for count in outbound.counts:
                change = count.difference(member.viewer.language)
                report.note_sent(
                    Entry(product_name(count.own, member.viewer.language), "update", [change])
                )
            for delivery in outbound.deliveries:
                report.note_sent(outbound.entries[delivery])
            report.waiting = [*first.waiting(member).values()]

    def link(self) -> None:
        """Takes the shops in, and notes what waits. Nothing is written to a shop."""
        first = Pass(self, None)
        first.read()
        first.commit()
        first.plan_shops()
        first.note()

    def sync(self, only: Wanted | None = None) -> None:
        """Every shop is read, and taken in, before any is written."""
        for _ in range(MOST_PASSES):
            if not (only := Wanted(self._pass(only))):
                break
        for member in self.live() if only else ():
            self.reports[member].left.append(
                f"the stock of {len(only.products if only else ())} products keeps moving"
            )
        for member, report in self.reports.items():
            shelf = waiting.waiting_at(member.links.known.label)
            report.waiting = [*self.local.run(partial(self.local.catalog.shelved, shelf)).values()]

    def _pass(self, only: Wanted | None, only_counts: bool = False) -> set[int]:
        """Gives the products that the next one is to look at."""
        this = Pass(self, only, only_counts)
        this.read()
        this.commit()
        if not only_counts:
            self._place = this.place
        this.plan_shops()
        again = this.send(set if only_counts else self._send_sales_first)
        this.note()
        names = {member.name for member in self.members}
        again |= self._restocked(this.place, lambda source: source in names and len(names) > 1)[0]
        return again | (
            {n for each in this.outbound.values() for n in each.looked_at} if only_counts else set()
        )

    def _send_sales_first(self) -> set[int]:
        """A count that has changed during a long run of writes does not wait for its end."""
        names = {member.name for member in self.members}
        products, self._place = self._restocked(self._place, lambda source: source not in names)
        touched = {remote for report in self.reports.values() for remote in report.touched}
        if not (wanted := Wanted(products, self.hints(touched))):
            return set()
        return products | self._pass(wanted, only_counts=True)

    def _restocked(self, place: int, is_wanted: Callable[[str], bool]) -> tuple[set[int], int]:
        """The products whose stock these sources have changed since then, and the log's end."""
        try:
            page = self.local.run(partial(self.local.catalog.log.after, place, 10_000))
        except PlaceLost as lost:
            return set(), lost.start
        changes = (c for c in page.changes if "stock" in c.facts and c.action == "updated")
        return {c.product for c in changes if c.product and is_wanted(c.source)}, page.last

    def live(self) -> list[Member]:
        return [member for member, report in self.reports.items() if not report.error]

    @contextmanager
    def guarded(self, member: Member) -> Iterator[None]:
        try:
            yield
        except Outage:
            raise
        except Twins as twins:
            self._stop_twins(member, twins)
        except CatalogError as error:
            error.detail = member.shop.remote.masked(str(error))
            self.reports[member].error = error

    def _stop_twins(self, member: Member, twins: Twins) -> None:
        sides = [member.links.known, *twins.sides]
        names = " and ".join(sorted(str(side.name) if side else "the catalog" for side in sides))
        text = (
            f"{names} are one shop, as writes to one come back from the other; "
            f"remove one, and check the count of its variant {twins.key}"
        )
        for known in filter(None, sides):
            stop = waiting.signed(Waiting("stop", "the whole shop", text, fact=waiting.ECHO), known)
            self.local.write(partial(waiting.store, known, {}, {stop.id: stop}), member.name)
            for each in self.members:
                if each.links.known == known:
                    self.reports[each].error = Stopped(stop)


class Pass:
    """The steps of a round, once. `only` is None for all products."""

    planning: Planning[dict[Member, Taken]]

    def __init__(self, round_: Round, only: Wanted | None, only_counts: bool = False) -> None:
        self._round, self._local, self._only = round_, round_.local, only
        self._readings = {
            each: Reading(each, round_.local, only, only_counts) for each in round_.live()
        }
        self._only_counts, self.place = only_counts, 0
        self.outbound: dict[Member, Outbound] = {}

    @property
    def taken(self) -> dict[Member, Taken]:
        return self.planning.plan

    def read(self) -> None:
        """Reads the shops and then the catalog, and plans what comes in."""
        local, keys = self._local, None
        self._each(
            lambda reading: reading.read(self._round.progress if self._only is None else iter)
        )
        if self._only is not None:
            keys = Keys(products=set(self._only.products))
            self._each(lambda reading: reading.add_keys(keys))
        self.planning = Planning(local.catalog, self._plan_intake, keys, self._catch_up)
        local.run(self.planning.read)
        catalog = Draft(self.planning.snapshot)
        ours = Tree(
            local.run(partial(local.catalog.shelved, CATEGORIES)).values(),
            local.catalog.settings.language,
        )
        self._each(lambda reading: reading.member.shop.categories.note_hidden(ours))
        self._each(lambda reading: self._verify(reading, catalog))
        self.planning.make()

    def relinks(self, member: Member) -> bool:
        return self._readings[member].relinks

    def overlap(self, member: Member) -> tuple[int, int, int]:
        """How many variants are linked, how many only the shop has, and how many only we."""
        products, origin = self.planning.draft.products.values(), member.links.origin
        ours = {v.id: v.refs.get(origin) for product in products for v in product.variants}
        theirs = {key for found in self._readings[member].found.values() for key in found.variants}
        counts = self.taken[member].memory.shared.items()
        links = {key: number for number, key in ours.items() if key in theirs}
        links |= {key: c.variant for key, c in counts if key in theirs and not c.is_apart}
        return len(links), len(theirs) - len(links), len(ours.keys() - links.values())

    def commit(self) -> None:
        """Takes the lock only if there is something to write."""
        self._local.run(self.planning.refresh)
        if self._local.run(self._has_news):
            self._local.write(partial(self.write, lambda: None))
        self.place = max(self.place, self.planning.snapshot.place)
        for member, taken in self.taken.items():
            member.relinks &= self._only is not None
            self._round.reports[member].taken += _changed(taken.imported.entries)
            for number, count in taken.booked.items():
                self._round.echoes.wrote(None, str(number), count)

    async def write(self, approve: Callable[[], object], catalog: Transaction) -> None:
        await self.planning.confirm(catalog)
        approve()
        await self.planning.draft.write(catalog)
        await catalog.flush()
        self.place = catalog.last_seq
        for member, taken in self.taken.items():
            await member.links.register(catalog)
            member.links.store(self._readings[member].memory, taken.memory, catalog)
            for intent, doubt in taken.doubts:
                await waiting.note_doubt(member.links.known, intent, doubt, catalog)

    def plan_shops(self) -> None:
        def plan(reading: Reading) -> None:
            member, report = reading.member, self._round.reports[reading.member]
            memory, catalog = self.taken[member].memory, self.planning.draft
            if member.policy.command == "push":
                # Nothing has come in, and a first link must still be one.
                memory = replace(memory, bases={} if reading.relinks else reading.memory.bases)
            outbound = self.outbound[member] = plan_outbound(
                reading, memory, catalog, self._round.paused
            )
            report.requests += (count := outbound.request_count())
            report.seconds += (
                member.shop.remote.pace.seconds_for(count) if member.shop.remote.pace else 0
            )
            explained = {each.product for each in reading.waiting.values()}
            report.needs_listing |= reading.needs_listing or bool(outbound.deferred - explained)
            report.left += [
                f"its product {remote}: {why}" for remote, why in reading.unread.items()
            ]
            report.warnings[:] = [
                *dict.fromkeys([*report.warnings, *member.warnings(), *reading.remarks()])
            ]

        self._each(plan)

    def send(self, between: Callable[[], Collection[int]] = set) -> set[int]:
        """All shops' counts go first. Gives the products that need another pass."""
        round_, overtaken = self._round, set[int]()

        def outdated() -> set[int]:
            overtaken.update(between())
            return overtaken

        senders = {
            member: Sender(
                member, self._local, round_.reports[member], round_.echoes, reading.found, outdated
            )
            for member, reading in self._readings.items()
        }
        self._each(lambda each: senders[each.member].send_counts(self.outbound[each.member].counts))
        self._each(lambda each: senders[each.member].send_deliveries(self.outbound[each.member]))
        return {number for sender in senders.values() for number in sender.again}

    def waiting(self, member: Member) -> dict[str, Waiting]:
        """What waits once this pass is done."""
        reading, outbound, report = (
            self._readings[member],
            self.outbound[member],
            self._round.reports[member],
        )
        taken, known = self.taken[member], member.links.known
        found = [*reading.kept, *taken.waiting, *outbound.waiting, *report.failures]
        unread = {
            p.id
            for p in self.planning.draft.products.values()
            if p.refs.get(known.origin) in reading.unread
        }
        looked_at = (
            None if self._only is None else set() if self._only_counts else outbound.looked_at
        )
        items = (waiting.signed(each, known) for each in found)
        return waiting.renewed(
            reading.waiting, items, looked_at, unread | outbound.deferred | {*self._round.paused}
        )

    def note(self) -> None:
        """Stores what waits, and in the notebook what needed nothing and what the shop lists."""
        local = self._local
        for member, outbound in self.outbound.items():
            reading, known = self._readings[member], member.links.known
            if (after := self.waiting(member)) != reading.waiting:
                local.write(partial(waiting.store, known, reading.waiting, after), member.name)
            if member.quiet is not None:
                member.quiet |= outbound.quiet
            local.run(
                partial(
                    waiting.notebook(local.catalog).write, partial(self._note, reading, outbound)
                )
            )

    async def _note(self, reading: Reading, outbound: Outbound, notes: Transaction) -> None:
        origin = reading.member.links.origin
        for remote, fingerprint in outbound.quiet.items():
            notes.shelve(fingerprints_at(origin), remote, fingerprint)
        report, language = self._round.reports[reading.member], reading.member.viewer.language
        seen = overview.listing_of(reading.found.values(), language, report.written)
        await overview.note_listing(origin, seen, self._only is None, notes)
        report.written.clear()

    def _plan_intake(self, catalog: Draft) -> dict[Member, Taken]:
        taken, members = {}, self._round.live()
        for member in members:
            catalog.source = member.name
            taken[member] = plan_intake(self._readings[member], catalog)
        # Afterwards, since a shop may have moved a sale's dates.
        if not self._only_counts and any(each.policy.command != "pull" for each in members):
            follow_schedules(catalog)
        return taken

    async def _catch_up(self, catalog: Reader) -> bool:
        return any([await self._readings[each].catch_up(catalog) for each in self._round.live()])

    async def _has_news(self) -> bool:
        catalog = self._local.catalog
        stored = [await each.links.is_registered(catalog) for each in self.taken]
        is_same = all(
            t.memory == self._readings[m].memory and not t.doubts for m, t in self.taken.items()
        )
        return not (is_same and all(stored)) or self.planning.draft.has_changes

    def _verify(self, reading: Reading, catalog: Draft) -> None:
        member = reading.member
        reading.verify(catalog)
        member.shop.categories.read_ahead(
            catalog.products.values(), (f.product for f in reading.found.values())
        )
        for found in reading.found.values() if reading.policy.command == "sync" else ():
            base = reading.memory.bases.get(found.id)
            for key, variant in found.variants.items() if base else ():
                known_level = level_in((base.of(key) or {}).get("stock")) if base else None
                if twins := self._round.echoes.twins(
                    member.links.known, key, known_level, variant.stock
                ):
                    raise Twins(twins, key)

    def _each(self, step: Callable[[Reading], object]) -> None:
        for member, reading in self._readings.items():
            if not self._round.reports[member].error:
                with self._round.guarded(member):
                    step(reading)


def _changed(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.outcome != "unchanged"]


def note_round(local: OpenCatalog, name: str, report: Report) -> None:
    """For `status`. A stop is also noted as waiting."""

    async def note(notes: Transaction) -> None:
        before, moment, error = await notes.from_shelf(ROUNDS, name), now(), report.error
        last_good = (before.last_good if before else None) if error else moment
        notes.shelve(
            ROUNDS,
            name,
            waiting.Round(moment, last_good, str(error) if error else None, tuple(report.warnings)),
        )

    async def stop(item: Waiting, catalog: Transaction) -> None:
        shelf = waiting.waiting_at(item.shop)
        if await catalog.from_shelf(shelf, item.id) is None:
            catalog.shelve(shelf, item.id, item)

    if isinstance(report.error, Stopped):
        local.write(partial(stop, report.error.item), name)
    local.run(partial(waiting.notebook(local.catalog).write, note))
