"""Which of a shop's products is which of the catalog's."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from core.identity import Key, only_where_unique, pair
from core.model import Product, Variant
from core.text import label, pick
from dialects.kit.payloads.fields import fields_of
from gateway.transfer.bases import Base
from gateway.transfer.carrying import Carrier
from gateway.transfer.matching import pulled_from

R = TypeVar("R", Product, Variant)
Veto = Callable[[Product, bool], bool]
"""Whether a product must not be matched by its looks; the flag says that a variant is alike."""


@dataclass(frozen=True)
class Link:
    """One product, on either side or both. `was_linked` tells a deleted one from a new one."""

    own: Product | None
    found: Product | None
    base: Base | None = None
    was_linked: bool = False


class _Traits(NamedTuple):
    """What a product can be recognised by."""

    product: Product
    handle: str
    name: str
    skus: dict[str, str | None]
    """By the variant's label."""


def unlinked(product: Product, origin: str) -> Product:
    def bare(record: R) -> R:
        forgotten = (origin, pulled_from(origin))
        return replace(record, refs={k: v for k, v in record.refs.items() if k not in forgotten})

    return bare(product).with_variants(map(bare, product.variants))


class Linker:
    """Pairs the catalog's products with a shop's.

    First by the id that was remembered for this shop, and then by handle, name and SKU. That a
    catalog's own id equals a shop's means nothing.
    """

    def __init__(self, carrier: Carrier, veto: Veto | None = None) -> None:
        self._carrier, self._origin, self._veto = carrier, carrier.origin, veto
        dialect = carrier.dialect
        handle = fields_of(dialect.product_wire).get(dialect.names.name_for("handle"))
        self._goes_by_name = not (handle and handle.writable)

    def is_another_shop(
        self, own: Sequence[Product], found: Sequence[Product], bases: Mapping[str, Base]
    ) -> bool:
        """Whether the links mean nothing any more, as in a sandbox after a reset."""
        linked = {product.refs[self._origin] for product in own if self._origin in product.refs}
        has_none_left = linked.isdisjoint(product.refs[self._origin] for product in found)
        return bool(linked and has_none_left) or self.reuses_ids(found, bases)

    def reuses_ids(self, found: Sequence[Product], bases: Mapping[str, Base]) -> bool:
        """Whether a linked id now belongs to a product that was created at another time."""
        return any(
            (base := bases.get(product.refs[self._origin]))
            and None not in (base.created_at, product.created_at)
            and base.created_at != product.created_at
            for product in found
        )

    def links(
        self, own: Sequence[Product], found: Sequence[Product], bases: Mapping[str, Base]
    ) -> list[Link]:
        free = {product.refs[self._origin]: product for product in found}
        links = {
            product.id: Link(product, free.pop(name), bases.get(name), was_linked=True)
            for product in own
            if (name := product.refs.get(self._origin, "")) in free
        }
        loose = [product for product in own if product.id not in links]
        for product, alike in zip(loose, self.matches(loose, [*free.values()]), strict=True):
            links[product.id] = Link(product, alike, was_linked=self._origin in product.refs)
            if alike:
                del free[alike.refs[self._origin]]
        lone = [Link(None, each, bases.get(name), name in bases) for name, each in free.items()]
        return [*(links[product.id] for product in own), *lone]

    def relinked(self, own: Sequence[Product], found: Sequence[Product]) -> list[Link]:
        """Pairs them as if the shop were new. An old id counts only if the two look alike."""
        by_id = {product.refs[self._origin]: product for product in found}

        def forgotten(product: Product) -> Product:
            bare = unlinked(product, self._origin)
            if not (former := by_id.get(product.refs.get(self._origin, ""))):
                return bare
            ours, theirs = self._ours(bare), self._traits(former, former)
            if ours.name != theirs.name and not _share_a_sku(ours, theirs):
                return bare
            return replace(bare, refs=bare.refs | {self._origin: former.refs[self._origin]})

        return self.links([forgotten(product) for product in own], found, {})

    def matches(self, own: Sequence[Product], found: Sequence[Product]) -> list[Product | None]:
        if not (own and found):
            return [None] * len(own)
        ours = [self._ours(p) for p in own if not (self._veto and self._veto(p, True))]
        theirs = [self._traits(product, product) for product in found]
        matched: dict[int, Product] = {}
        for find in (_by_handle, _by_name_and_variants, _by_sku, self._by_name):
            taken = {id(product) for product in matched.values()}
            theirs = [each for each in theirs if id(each.product) not in taken]
            for mine, other in find([t for t in ours if t.product.id not in matched], theirs):
                alike = bool(mine.skus.items() & other.skus.items())
                if not (self._veto and self._veto(mine.product, alike)):
                    matched[mine.product.id] = other.product
        return [matched.get(product.id) for product in own]

    def _by_name(
        self, ours: Sequence[_Traits], theirs: Sequence[_Traits]
    ) -> Iterator[tuple[_Traits, _Traits]]:
        """Where a handle cannot be set, the name is all there is."""
        return _paired(ours, theirs, lambda each: each.name if self._goes_by_name else None)

    def _ours(self, product: Product) -> _Traits:
        return self._traits(product, self._carrier.carry(product).outgoing)

    def _traits(self, product: Product, shown: Product) -> _Traits:
        language = self._carrier.scope.language
        skus = {label(v.values, language) or v.sku or "": v.sku for v in shown.variants}
        return _Traits(product, shown.handle, pick(shown.name, language), skus)


def _paired(
    ours: Sequence[_Traits], theirs: Sequence[_Traits], key: Key[_Traits]
) -> Iterator[tuple[_Traits, _Traits]]:
    others = pair(theirs, ours, key)
    return ((mine, other) for mine, other in zip(ours, others, strict=True) if other)


def _by_handle(
    ours: Sequence[_Traits], theirs: Sequence[_Traits]
) -> Iterator[tuple[_Traits, _Traits]]:
    return _paired(ours, theirs, lambda each: each.handle or None)


def _by_name_and_variants(
    ours: Sequence[_Traits], theirs: Sequence[_Traits]
) -> Iterator[tuple[_Traits, _Traits]]:
    """Pairs products that have the same name and the same variants.

    If each side has that name only once, it is enough that they share some variants and their SKUs
    do not contradict each other.
    """
    same = list(_paired(ours, theirs, lambda each: (each.name, frozenset(each.skus.items()))))
    yield from same
    done = {id(mine) for mine, _ in same}
    by_name = only_where_unique(lambda each: each.name, ours, theirs)
    for mine, other in _paired(ours, theirs, by_name):
        shared = mine.skus.keys() & other.skus.keys()
        is_plain = other.skus.keys() <= {*other.skus.values(), ""} and mine.skus == {"": None}
        clash = any(None not in (a := mine.skus[k], b := other.skus[k]) and a != b for k in shared)
        if id(mine) not in done and (shared or is_plain) and not clash:
            yield mine, other


def _by_sku(
    ours: Sequence[_Traits], theirs: Sequence[_Traits]
) -> Iterator[tuple[_Traits, _Traits]]:
    """By SKUs that each side has in one product only, if they all point the same way."""
    holders = defaultdict(list)
    for other in theirs:
        for sku in filter(None, set(other.skus.values())):
            holders[sku].append(other)
    counts = Counter(sku for mine in ours for sku in set(mine.skus.values()))
    taken: set[int] = set()
    for mine in ours:
        telling = (sku for sku in mine.skus.values() if sku and counts[sku] == 1)
        others = {id(other): other for sku in telling for other in holders[sku]}
        if len(others) == 1 and taken.isdisjoint(others):
            taken.update(others)
            yield mine, next(iter(others.values()))


def _share_a_sku(one: _Traits, other: _Traits) -> bool:
    return any({*one.skus.values()} & {*other.skus.values()})
