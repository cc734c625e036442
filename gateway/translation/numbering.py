"""Integer ids for records that came without them."""

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from itertools import count

from msgspec.structs import replace

from core.groups import GROUP_IDS
from core.identity import has_provisional_ids, images_in, renumbered
from core.model import Product, RecordKind, Variant
from core.normalizing import normalized
from dialects.kit.files.scope import Scope


def _hashed(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=6).digest()) + 1


class Numbering:
    """The same input always gets the same ids, which is how --onto finds its way back.

    A string id, or an image's address, is hashed. A record with no id at all is counted.
    """

    def __init__(self, namespace: str) -> None:
        self._namespace = namespace
        self._numbers = count(1)
        self.invented: set[RecordKind] = set()

    def apply(
        self, products: Sequence[Product], former: Sequence[Product] = ()
    ) -> Iterable[Product]:
        """No record gets an id that one of the `former` products had."""
        taken: set[int] | None = None
        for product in products:
            if has_provisional_ids(product):
                if taken is None:
                    every = (*products, *former)
                    taken = {record.id for each in every for record in (each, *each.variants)}
                product = self._numbered(product, taken)
            yield product

    def _numbered(self, product: Product, taken: set[int]) -> Product:
        records: tuple[Product | Variant, ...] = (product, *product.variants)
        names = {
            r.id: r.refs.get(self._namespace) or min(r.refs.values(), default=None) for r in records
        }
        names |= {image.id: image.src for image in images_in(product)}
        groups = {group.id for group in product.groups}

        def number(kind: RecordKind, old: int) -> int:
            if old >= 0:
                return old
            if name := names.get(old):
                return _hashed(name)
            self.invented.add(kind)
            siblings = groups if kind == "group" else ()
            fresh = next(n for n in self._numbers if n not in taken and n not in siblings)
            return fresh % GROUP_IDS if kind == "group" else fresh

        return renumbered(product, number)


def coalesced(products: Sequence[Product], scope: Scope) -> list[Product]:
    """One bare product for each parent, where its variants were scattered over a list."""
    parts: dict[object, list[Product]] = {}
    for product in products:
        parts.setdefault(tuple(product.refs.items()) or product.id, []).append(product)
    return [_joined(each, scope) if len(each) > 1 else each[0] for each in parts.values()]


def _joined(parts: Sequence[Product], scope: Scope) -> Product:
    variants = {variant.id: variant for part in parts for variant in part.variants}
    groups = {group.id: group for part in parts for group in part.groups}
    options = max((part.options for part in parts), key=len)
    whole = replace(
        parts[0], options=options, groups=tuple(groups.values()), variants=tuple(variants.values())
    )
    return normalized(whole, scope.settings)
