"""All that the catalog remembers of a shop: who it is, links, bases and intents. Their only writer.

A product or variant is linked by its remote id, which it has as a ref under the shop's origin.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar
from zlib import crc32

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from core.model import Product, Variant
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from core.text import pick
from core.transaction import Transaction
from gateway.origins import pulled_from
from gateway.shops.shop import PRODUCT, remote_id

R = TypeVar("R", Product, Variant)
V = TypeVar("V")

BASES = "_base"
_FORMER_FOR_EACH_RECORD = 8


class Known(Struct, frozen=True):
    """A shop's identity. `origin` and `label` stay as they began, whatever its address and name.

    `label` names the shelf of what waits. `edits` counts what people have changed by command.
    """

    origin: str
    url: str
    name: str | None = None
    label: str = ""
    edits: int = 0


KNOWN = Shelf("_shops", Known)


class Agreed(NamedTuple):
    """One fact as each side showed it when they last agreed.

    The two values may differ and still mean the same: a shop tidies HTML, or holds a shorter text.
    """

    ours: Any = None
    theirs: Any = None


Agreements = dict[str, Agreed]
"""By fact. One that is missing was empty on both sides."""


class Base(Struct, frozen=True, omit_defaults=True):
    """What both sides showed of one of the shop's products when they last agreed.

    It is stored under the remote id, so it outlasts a deletion in the catalog. Mappings are by
    the record's key unless they say otherwise.
    """

    product: Agreements = {}
    variants: dict[str, Agreements] = {}
    addresses: dict[str, str] = {}
    """The shop's address for each of our images that it has made a copy of."""
    created_at: datetime | None = None
    """Tells this product from a later one that is given the same id. So do `name` and `skus`."""
    name: str = ""
    skus: dict[str, str] = {}
    is_linked: bool = True
    """False if the product has no counterpart, and only some of its counts are shared."""
    closed: tuple[str, ...] = ()
    """`Rules.closed` at the time."""
    choices: dict[str, dict[str, str]] = {}
    """By key and fact: how a person has settled a conflict."""
    sold_elsewhere: dict[str, int] = {}
    """For each count that is in conflict: by how much the catalog's has fallen since."""
    sources: dict[str, str] = {}
    """`StockState.source`."""
    times: dict[str, datetime] = {}
    """The latest time of change that the shop has shown, by its own clock."""
    written_at: datetime | None = None
    """When we last wrote to it, by ours."""
    former: tuple[int, ...] = ()
    """A `mark` of each of the last values that the shop no longer has."""

    def of(self, key: str) -> Agreements | None:
        return self.product if key == PRODUCT else self.variants.get(key)

    def records(self) -> Iterator[tuple[str, Agreements]]:
        yield PRODUCT, self.product
        yield from self.variants.items()

    def with_agreed(self, key: str, facts: Mapping[str, Agreed]) -> "Base":
        merged = {f: v for f, v in {**(self.of(key) or {}), **facts}.items() if v != Agreed()}
        if key == PRODUCT:
            return replace(self, product=merged)
        return replace(self, variants=self.variants | {key: merged})

    def with_count(self, key: str, agreed: Agreed, sold_elsewhere: int | None = None) -> "Base":
        """With `sold_elsewhere`, the count is in conflict."""
        base = self.with_agreed(key, {"stock": agreed})
        return replace(base, sold_elsewhere=with_entry(self.sold_elsewhere, key, sold_elsewhere))

    def with_marks(self, found: Product, held: Collection[str] = ()) -> "Base":
        """Notes what the product is recognised by. `held` variants keep their old SKUs."""
        skus = {
            key: v.sku
            for v in found.variants
            if (key := remote_id(v)) in self.variants and key not in held
        }
        marks = {key: sku for key, sku in (self.skus | skus).items() if sku}
        return replace(self, name=pick(found.name, ""), skus=marks, created_at=found.created_at)

    def with_times(self, records: Mapping[str, Product | Variant]) -> "Base":
        times = {key: each.updated_at for key, each in records.items() if each.updated_at}
        return replace(self, times=self.times | times)

    def without(self, key: str) -> "Base":
        """As if this variant had never been linked."""
        held = ("variants", "skus", "choices", "sold_elsewhere", "sources", "times")
        return replace(self, **{name: with_entry(getattr(self, name), key, None) for name in held})

    def after(self, earlier: "Base | None") -> "Base":
        """Notes which of the shop's values have been superseded."""
        gone = [
            mark(key, fact, was)
            for key, old in (earlier.records() if earlier else ())
            if (new := self.of(key)) is not None and new != old
            for fact in old | new
            if (was := old.get(fact, Agreed()).theirs) != new.get(fact, Agreed()).theirs
        ]
        most = _FORMER_FOR_EACH_RECORD * (len(self.variants) + 2)
        return replace(self, former=(*self.former, *gone)[-most:]) if gone else self


class SharedCount(Struct, frozen=True, omit_defaults=True):
    """Links a variant of the shop's product `remote_id` to the count of any in the catalog.

    One that `is_apart` was unlinked by a person, and keeps both from being linked or created.
    """

    remote_id: str
    variant: int
    is_apart: bool = False


class Intent(Struct, frozen=True):
    """To take the variant `key` of the shop's product `link` from `level` to `target`.

    It is stored before it is sent, so that no crash can have it sent twice.
    """

    link: str
    key: str
    product: int
    variant: int
    name: str
    level: int
    target: int
    request: tuple[str, str, Any] | None = None
    at: datetime | None = None


def mark(key: str, fact: str, value: object) -> int:
    return crc32(msgspec.json.encode((key, fact, value)))


def level_in(agreed: Agreed | None) -> int | None:
    """The shop's stock as it was last known, if both sides were counting then."""
    is_counted = agreed and isinstance(agreed.theirs, int) and agreed.ours is not None
    return agreed.theirs if agreed and is_counted else None


def first_count(own: Variant, found: Variant) -> Agreed:
    """The base of a variant that one side has just been given."""
    return Agreed(*(None if each.uncounted else each.stock for each in (own, found)))


def with_entry(held: Mapping[str, V], key: str, value: V | None) -> dict[str, V]:
    """None takes the key out."""
    return {k: v for k, v in {**held, key: value}.items() if v is not None}


def linked(product: Product, origin: str, remote: str, variants: Mapping[int, str]) -> Product:
    """With these remote ids. A variant that was linked to another of the shop's products is not."""
    given, is_same = set(variants.values()), product.refs.get(origin) == remote

    def relinked(variant: Variant) -> Variant:
        old = variant.refs.get(origin)
        new = variants.get(variant.id) or (old if is_same and old not in given else None)
        return (
            variant if new == old else replace(variant, refs=with_entry(variant.refs, origin, new))
        )

    refs = product.refs | {origin: remote}
    return replace(product, refs=refs, variants=tuple(map(relinked, product.variants)))


def unlinked(product: Product, origin: str, keys: Collection[str] | None = None) -> Product:
    """Without any of this shop's ids, or without just those of these variants."""

    def bare(record: R) -> R:
        forgotten = (origin, pulled_from(origin))
        return replace(record, refs={k: v for k, v in record.refs.items() if k not in forgotten})

    variants = [bare(v) for v in product.variants if keys is None or v.refs.get(origin) in keys]
    return (bare(product) if keys is None else product).with_variants(variants)


@dataclass
class Memory:
    """What is remembered of one shop, as a plan sees it. Mappings are by remote id."""

    known: Known
    bases: dict[str, Base] = field(default_factory=dict)
    shared: dict[str, SharedCount] = field(default_factory=dict)
    intents: dict[str, Intent] = field(default_factory=dict)

    def copy(self) -> "Memory":
        return Memory(self.known, dict(self.bases), dict(self.shared), dict(self.intents))


class Links:
    """The shelves of one shop."""

    def __init__(self, known: Known) -> None:
        self.known, self.origin = known, known.origin
        self.bases = Shelf(f"{BASES}{known.origin}", Base)
        self.shared = Shelf(f"_shared{known.origin}", SharedCount)
        self._intents = Shelf(f"_intents{known.origin}", Intent)

    async def recall(self, catalog: Reader, only: Collection[str] | None = None) -> Memory:
        """With the bases of all the shop's products, or of just these."""
        bases = await (
            catalog.shelved(self.bases)
            if only is None
            else catalog.from_shelf_by_keys(self.bases, [*only])
        )
        known = replace(self.known, edits=await self.edits(catalog))
        return Memory(
            known, bases, await catalog.shelved(self.shared), await catalog.shelved(self._intents)
        )

    async def edits(self, catalog: Reader) -> int:
        return (await catalog.from_shelf(KNOWN, self.origin) or self.known).edits

    async def is_registered(self, catalog: Reader) -> bool:
        stored = await catalog.from_shelf(KNOWN, self.origin)
        return stored is not None and stored == replace(self.known, edits=stored.edits)

    async def register(self, catalog: Transaction, is_edited: bool = False) -> None:
        """Stores the shop's present name and address. An edit has a running plan read anew."""
        stored = await catalog.from_shelf(KNOWN, self.origin)
        known = replace(self.known, edits=(stored.edits if stored else 0) + is_edited)
        if known != stored:
            catalog.shelve(KNOWN, self.origin, known)

    def store(self, before: Memory, after: Memory, catalog: Transaction) -> None:
        parts: list[tuple[Shelf[Any], Mapping[str, Any], Mapping[str, Any]]] = [
            (self.bases, before.bases, after.bases),
            (self.shared, before.shared, after.shared),
            (self._intents, before.intents, after.intents),
        ]
        for shelf, old, new in parts:
            for key in old.keys() - new.keys():
                catalog.unshelve(shelf, key)
            for key, record in new.items():
                if old.get(key) != record:
                    catalog.shelve(shelf, key, record)

    async def rebase(
        self, remote: str, change: Callable[[Base], Base], catalog: Transaction
    ) -> None:
        """Changes a base as it is now, since a person may have settled something meanwhile."""
        old = await catalog.from_shelf(self.bases, remote)
        if (new := change(old or Base()).after(old)) != old:
            catalog.shelve(self.bases, remote, new)

    async def link(
        self, product_id: int, remote: str, variants: Mapping[int, str], catalog: Transaction
    ) -> None:
        """A shop may give the id of a deleted record out again. Its former holder then loses it."""
        if not (product := await catalog.product(product_id)):
            return
        if (new := linked(product, self.origin, remote, variants)) == product:
            return
        holders = await catalog.ref_holders("variant", self.origin, [*variants.values()])
        holders += await catalog.ref_holders("product", self.origin, [remote])
        for holder in await catalog.products_by_id(sorted({*holders} - {product_id})):
            keys = None if holder.refs.get(self.origin) == remote else variants.values()
            await catalog.save(unlinked(holder, self.origin, keys))
        await catalog.save(new)

    async def unlink(
        self, product: Product, keys: Collection[str] | None, catalog: Transaction
    ) -> None:
        await catalog.save(unlinked(product, self.origin, keys))

    def forget_base(self, remote: str, catalog: Transaction) -> None:
        catalog.unshelve(self.bases, remote)

    def share(self, key: str, count: SharedCount | None, catalog: Transaction) -> None:
        if count:
            catalog.shelve(self.shared, key, count)
        else:
            catalog.unshelve(self.shared, key)

    async def begin(self, intent: Intent, catalog: Transaction) -> None:
        catalog.shelve(self._intents, intent.key, intent)

    async def end(self, intent: Intent, catalog: Transaction) -> None:
        catalog.unshelve(self._intents, intent.key)
