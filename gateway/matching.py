"""Which record is which, for import, --onto and shops.

Callers differ in which keys they trust, and never in how a key is compared: remembered ids and
SKUs exactly, handles in any language, and option values in any letter case and order.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from core.identity import Key, by_label, by_sku, only_where_unique, option_order, pair
from core.model import Product, Variant
from core.text import label, labels, likeness, pick

_MOST_OPTIONS_PERMUTED = 4


def by_values(language: str) -> Key[Variant]:
    labelled = by_label(language)
    return lambda variant: likeness(labelled(variant))


def content_keys(
    known: Sequence[Variant], incoming: Sequence[Variant], language: str, pairs_twins: bool = True
) -> Iterator[Key[Variant]]:
    """For variants that share no id, surest first.

    With `pairs_twins`, variants that are alike in both values and SKU are paired in order.
    """
    exact, loose = by_label(language), by_values(language)
    for key in (lambda v: (exact(v), v.sku), lambda v: (loose(v), v.sku)):
        yield key if pairs_twins else only_where_unique(key, known)
    yield only_where_unique(exact, known)
    yield only_where_unique(loose, known)
    yield telling_sku(known, incoming, language)


def telling_sku(
    known: Sequence[Variant], incoming: Sequence[Variant], language: str
) -> Key[Variant]:
    """A SKU says nothing where it is on several variants, as when all sizes share one."""
    values = by_values(language)
    distinct = {(values(variant), variant.sku): variant for variant in incoming}
    return only_where_unique(by_sku, known, [*distinct.values()])


def match_variants(
    known: Sequence[Variant], incoming: Sequence[Variant], language: str, *ids: Key[Variant]
) -> list[Variant | None]:
    """For each incoming variant, the known one that it is: by these ids, and then by content."""
    return pair(known, incoming, *ids, *content_keys(known, incoming, language))


def order_of_options(product: Product, wanted: Product, language: str) -> list[int] | None:
    """Where each of `wanted`'s options is in `product`, if it has the same in another order.

    Their names tell, or else their values do.
    """
    count = len(product.options)
    if count < 2 or count != len(wanted.options):
        return None
    have, want = (labels([o.name for o in each.options], language) for each in (product, wanted))
    is_named_alike = sorted(map(likeness, have)) == sorted(map(likeness, want)) and all(have)
    if is_named_alike or count > _MOST_OPTIONS_PERMUTED:
        return option_order(have, want)
    ours, theirs = (
        {
            tuple(map(likeness, labels(v.values, language)))
            for v in each.variants
            if len(v.values) == count
        }
        for each in (product, wanted)
    )
    best = max(
        permutations(range(count)),
        key=lambda order: sum(tuple(values[n] for n in order) in theirs for values in ours),
    )
    return None if best == tuple(range(count)) else list(best)


class Traits(NamedTuple):
    """What a product can be recognised by. `skus` are by the variant's values."""

    product: Product
    handles: tuple[str, ...]
    name: str
    skus: dict[frozenset[str], str | None]

    def shares_a_variant(self, other: "Traits") -> bool:
        return bool(self.skus.items() & other.skus.items())

    def shares_a_sku(self, other: "Traits") -> bool:
        return any({*self.skus.values()} & {*other.skus.values()})


Pairs = Iterator[tuple[Traits, Traits]]
ProductKey = Callable[[Sequence[Traits], Sequence[Traits]], Pairs]


def traits_of(product: Product, language: str, shown: Product | None = None) -> Traits:
    """`shown` is the product as the other side would hold it, if that differs."""
    shown = shown or product
    skus = {
        frozenset(
            map(likeness, labels(v.values, language))
            if label(v.values, language)
            else filter(None, [v.sku])
        ): v.sku
        for v in shown.variants
    }
    return Traits(product, tuple(filter(None, shown.handles)), pick(shown.name, language), skus)


def match_products(
    ours: Sequence[Traits],
    theirs: Sequence[Traits],
    keys: Sequence[ProductKey],
    allows: Callable[[Traits, Traits], bool] = lambda mine, other: True,
) -> list[Product | None]:
    """For each of ours, the one of theirs that it is, trying one key after another."""
    matched: dict[int, Traits] = {}
    for key in keys:
        taken = {*map(id, matched.values())}
        theirs = [each for each in theirs if id(each) not in taken]
        pairs = key([each for each in ours if id(each) not in matched], theirs)
        matched |= {id(mine): other for mine, other in pairs if allows(mine, other)}
    return [other.product if (other := matched.get(id(mine))) else None for mine in ours]


def by_handle(ours: Sequence[Traits], theirs: Sequence[Traits]) -> Pairs:
    """Main handles first, and then those in other languages."""
    same = list(_paired(ours, theirs, lambda each: next(iter(each.handles), None)))
    yield from same
    done = {id(each) for both in same for each in both}
    holders = {handle: other for other in theirs for handle in other.handles}
    for mine in (each for each in ours if id(each) not in done):
        others = (holders[handle] for handle in mine.handles if handle in holders)
        if other := next((each for each in others if id(each) not in done), None):
            done.add(id(other))
            yield mine, other


def by_name(ours: Sequence[Traits], theirs: Sequence[Traits]) -> Pairs:
    return _paired(ours, theirs, lambda each: each.name)


def by_name_and_variants(ours: Sequence[Traits], theirs: Sequence[Traits]) -> Pairs:
    """The same name and the same variants.

    If each side has that name only once, it is enough that they share some variants and their SKUs
    do not contradict each other.
    """
    same = list(_paired(ours, theirs, lambda each: (each.name, frozenset(each.skus.items()))))
    yield from same
    done = {id(mine) for mine, _ in same}
    for mine, other in _paired(ours, theirs, only_where_unique(lambda t: t.name, ours, theirs)):
        shared = mine.skus.keys() & other.skus.keys()
        has_no_values = all(values <= {sku} for values, sku in other.skus.items())
        is_plain = has_no_values and mine.skus == {frozenset(): None}
        clash = any(None not in (a := mine.skus[k], b := other.skus[k]) and a != b for k in shared)
        if id(mine) not in done and (shared or is_plain) and not clash:
            yield mine, other


def by_skus(ours: Sequence[Traits], theirs: Sequence[Traits]) -> Pairs:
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


def _paired(ours: Sequence[Traits], theirs: Sequence[Traits], key: Key[Traits]) -> Pairs:
    others = pair(theirs, ours, key)
    return ((mine, other) for mine, other in zip(ours, others, strict=True) if other)
