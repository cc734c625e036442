"""One shop's rounds: read it, take in what it has changed, and send what the catalog has."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from core.errors import CatalogError, NotFound
from core.model import Product, now
from core.storage.reader import Reader
from core.transaction import Transaction
from gateway.blocking import OpenCatalog
from gateway.differences import Entry
from gateway.sync.absorbing import Absorber
from gateway.sync.reading import Reading
from gateway.sync.restocking import Restocker
from gateway.sync.sending import Sender, Sent
from gateway.sync.waiting import (
    ROUNDS,
    Round,
    Waiting,
    fingerprints_at,
    notebook,
    renewed,
    store_waiting,
    waiting_at,
)
from gateway.transfer.linking import Link, Linker
from gateway.transfer.planning import Side
from gateway.transfer.shop import Shop
from gateway.translation.report import counted

_FEW = 3
"""So few may vanish between two rounds without stopping the shop, unless they are all it had."""


class Stopped(CatalogError):
    """The shop's listing is not to be believed, so nothing is done with it."""


class Syncer:
    """A round is `read`, `absorb` and `send`. `relink` holds for the first."""

    reading: Reading

    def __init__(
        self,
        name: str,
        shop: Shop,
        local: OpenCatalog,
        prefer: Side | None = None,
        relink: bool = False,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        self.name, self.shop, self._local = name, shop, local
        self._prefer, self._relink = prefer, relink
        self._restocker = Restocker(name, shop, local, check)
        self._notes = notebook(local.store, local.catalog)
        self._quiet: dict[str, str] | None = {} if relink else None
        self._own: tuple[int, list[Product], list[Product]] | None = None
        self._noted: list[Waiting] = []
        self._taken: list[Entry] = []

    def recover(self) -> None:
        self._restocker.recover()

    def read(self, only: set[int] | None = None) -> None:
        """The whole shop, or just these of the catalog's products if it has them all."""
        local, shop, origin = self._local, self.shop, self.shop.origin
        if self._quiet is None:
            self._quiet = local.run(partial(self._notes.shelved, fingerprints_at(origin)))
        found = self._read_singly(only) if only is not None else None
        if found is None:
            shop.categories.forget()
            only, found = None, list(shop.products())
        self.reading = Reading(
            origin, {each.refs[origin]: each for each in found}, only, self._quiet
        )
        self._own, self._noted, self._taken = None, [], []
        if not self._relink:
            self._check_listing()
        shop.categories.read_ahead(*self._astir())

    def _read_singly(self, ids: set[int]) -> list[Product] | None:
        """None if one is new or missing: only a listing can tell what has become of it."""
        origin = self.shop.origin
        own = self._local.run(partial(self._local.catalog.products_by_id, sorted(ids)))
        with suppress(NotFound):
            if all(origin in product.refs for product in own):
                return [self.shop.product(product.refs[origin]) for product in own]
        return None

    def absorb(self) -> list[Entry]:
        if self._astir()[1] or self._relink:
            self.shop.categories.read_ahead(*self._astir())
            self._local.write(self.absorb_in, self.name)
        self._relink = False
        return self._taken

    async def absorb_in(self, catalog: Transaction) -> list[Entry]:
        absorber = Absorber(catalog, self.shop, self._prefer)
        await absorber.run(self.reading, self._relink)
        self._taken, self._noted = absorber.entries, self._noted + absorber.refused
        return self._taken

    async def links_in(self, catalog: Reader) -> list[Link]:
        """Pairs the products that need planning, by their remembered ids alone.

        Matching by name or SKU has already been done, in `absorb`.
        """
        own, found = self.reading.astir(await self.reading.own(catalog))
        bases, origin = await self.reading.bases(catalog, found), self.shop.origin
        free = {product.refs[origin]: product for product in found}
        names = [product.refs.get(origin, "") for product in own]
        links = [
            Link(p, free.pop(n, None), bases.get(n), bool(n))
            for p, n in zip(own, names, strict=True)
        ]
        links += [Link(None, product, None, name in bases) for name, product in free.items()]
        refused = {each.link for each in self._noted}
        is_partial = self.reading.only is not None
        return [
            link
            for link in links
            if not (link.found and link.found.refs[origin] in refused)
            and not (is_partial and not link.own)
        ]

    def plan(self, links: Sequence[Link]) -> Sent:
        """What `send` would do, and what would then be waiting."""
        known = self.waiting()
        sent = self._signed(Sender(self.shop, self.reading, known, None).run(links))
        sent.waiting = list(renewed(known, sent.waiting, None).values())
        return sent

    def send(self) -> Sent:
        local, known = self._local, self.waiting()
        links = local.run(partial(self.links_in, local.catalog)) if any(self._astir()) else []
        sent = self._signed(Sender(self.shop, self.reading, known, self._restocker).run(links))
        if renewed(known, sent.waiting, self.reading.only) != known:
            local.write(
                partial(store_waiting, self.name, sent.waiting, self.reading.only), self.name
            )
        if sent.quiet and self._quiet is not None:
            self._quiet |= sent.quiet
            local.run(partial(self._notes.write, partial(self._store_quiet, sent.quiet)))
        return sent

    def waiting(self) -> dict[str, Waiting]:
        return self._local.run(partial(self._local.catalog.shelved, waiting_at(self.name)))

    def warnings(self) -> tuple[str, ...]:
        client, dialect = self.shop.client, self.shop.dialect
        if not dialect.has_place("variant", "stock") and client.stock_writing == "replace":
            return (f"{dialect.title} has no stock, so its sales are not counted",)
        if obstacle := client.obstacle("stock", 0):
            return (f"stock is not synced: {obstacle}",)
        replaces = "its stock can only be replaced, so a sale between a read and a write is lost"
        return (replaces,) * (client.stock_writing == "replace")

    def _signed(self, sent: Sent) -> Sent:
        items = (*self._noted, *sent.waiting)
        sent.waiting = [replace(each, shop=self.name, origin=self.shop.origin) for each in items]
        return sent

    def _astir(self) -> tuple[list[Product], list[Product]]:
        local = self._local
        revision = local.run(local.catalog.revision)
        if self._own is None or self._own[0] != revision:
            own = local.run(partial(self.reading.own, local.catalog))
            self._own = revision, *self.reading.astir(own)
        return self._own[1:]

    def _check_listing(self) -> None:
        local, reading, origin = self._local, self.reading, self.shop.origin
        own, found = self._astir()
        if Linker(self.shop.carrier).reuses_ids(
            found, local.run(partial(reading.bases, local.catalog, found))
        ):
            raise Stopped(
                "the shop has given linked ids to other products; sync --relink starts anew"
            )
        known = self.waiting()
        reported = {
            each.link for each in known.values() if each.kind == "deletion" and not each.key
        }
        gone = {p.refs[origin] for p in own if origin in p.refs} - reading.found.keys() - reported
        if (
            reading.only is None
            and gone
            and (not reading.found or len(gone) > max(len(reading.found), _FEW))
        ):
            text = f"the shop no longer lists {counted(len(gone), 'linked product')}"
            stop = Waiting("stop", "the whole shop", text, shop=self.name, origin=origin)
            if not (stop.id in known and known[stop.id].is_dismissed):
                raise Shrunk(stop)

    async def _store_quiet(self, quiet: dict[str, str], notes: Transaction) -> None:
        for name, fingerprint in quiet.items():
            notes.shelve(fingerprints_at(self.shop.origin), name, fingerprint)


class Shrunk(Stopped):
    def __init__(self, item: Waiting) -> None:
        super().__init__(f"{item.text}, so it is left alone until that is settled")
        self.item = item


def note_round(
    local: OpenCatalog, shop: str, error: Exception | None, warnings: tuple[str, ...] = ()
) -> None:
    async def note(notes: Transaction) -> None:
        before, moment = await notes.from_shelf(ROUNDS, shop), now()
        last_good = (before.last_good if before else None) if error else moment
        notes.shelve(
            ROUNDS, shop, Round(moment, last_good, str(error) if error else None, warnings)
        )

    if isinstance(error, Shrunk):
        local.write(partial(store_waiting, shop, [error.item], set()), shop)
    local.run(partial(notebook(local.store, local.catalog).write, note))
