"""Which record is which: pairing two versions of a list, and changing ids."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

from msgspec.structs import replace

from core.model import Image, Product, RecordKind, Variant
from core.text import UNNAMED_VALUE, label, likeness

T = TypeVar("T")
Key = Callable[[T], Hashable | None]


def pair(known: Sequence[T], others: Sequence[T], *keys: Key[T]) -> list[T | None]:
    """For each of `others`, its counterpart in `known`, trying one key after another."""
    found: list[T | None] = [None] * len(others)
    free = dict(enumerate(known))
    for key in keys:
        if not free or len(known) - len(free) == len(others):
            break
        candidates: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for index, record in free.items():
            candidates[key(record)].append(index)
        candidates.pop(None, None)
        for index, other in enumerate(others):
            if found[index] is None and (waiting := candidates.get(key(other))):
                found[index] = free.pop(waiting.popleft())
    return found


def by_id(record: Product | Variant) -> int:
    return record.id


def by_ref(namespace: str) -> Key[Product | Variant]:
    return lambda record: record.refs.get(namespace)


def by_label(language: str) -> Key[Variant]:
    return lambda variant: label(variant.values, language) or UNNAMED_VALUE


def by_sku(variant: Variant) -> str | None:
    return variant.sku


def by_label_and_sku(language: str) -> Key[Variant]:
    labelled = by_label(language)
    return lambda variant: (labelled(variant), variant.sku)


def by_content(language: str) -> list[Key[Variant]]:
    """For variants that share no id."""
    return [by_label_and_sku(language), by_label(language), by_sku]


def in_order(_: object) -> bool:
    return True


def images_in(product: Product) -> Iterator[Image]:
    yield from product.images
    for group in product.groups:
        yield from group.images
    yield from (variant.image for variant in product.variants if variant.image)


def renumbered(product: Product, number: Callable[[RecordKind, int], int]) -> Product:
    """The product with each id replaced; `number` is asked once for each record."""
    given: dict[tuple[RecordKind, int], int] = {}

    def new(kind: RecordKind, old: int) -> int:
        if (kind, old) not in given:
            given[kind, old] = number(kind, old)
        return given[kind, old]

    def image(old: Image) -> Image:
        return replace(old, id=new("image", old.id))

    def variant(old: Variant) -> Variant:
        return replace(
            old,
            id=new("variant", old.id),
            image=old.image and image(old.image),
            group=None if old.group is None else new("group", old.group),
        )

    return replace(
        product,
        id=new("product", product.id),
        variants=tuple(map(variant, product.variants)),
        images=tuple(map(image, product.images)),
        groups=tuple(
            replace(group, id=new("group", group.id), images=tuple(map(image, group.images)))
            for group in product.groups
        ),
    )


def has_provisional_ids(product: Product) -> bool:
    others = (product, *product.groups, *images_in(product))
    return min(product.by_id, default=0) < 0 or any(record.id < 0 for record in others)


def option_order(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted option is among `names`, if they are the same options in another order."""
    have, want = ([likeness(name) for name in each] for each in (names, wanted))
    if have == want or sorted(have) != sorted(want) or len(set(have)) < len(have):
        return None
    return [have.index(name) for name in want]


def with_options_in(order: Sequence[int] | None, product: Product) -> Product:
    """The product with its options, and each variant's values, rearranged."""
    if order is None or len(order) != len(product.options):
        return product
    variants = (replace(v, values=tuple(v.values[i] for i in order)) for v in product.variants)
    return replace(
        product, options=tuple(product.options[i] for i in order), variants=tuple(variants)
    )


def only_where_unique(key: Key[T], *lists: Sequence[T]) -> Key[T]:
    """The same key, but none for records that share theirs with another in the same list."""
    repeated: set[Hashable] | None = None

    def unique(record: T) -> Hashable | None:
        nonlocal repeated
        if repeated is None:  # Counted late, as an earlier key usually pairs everything.
            repeated = {k for each in lists for k, n in Counter(map(key, each)).items() if n > 1}
        return None if (found := key(record)) in repeated else found

    return unique
