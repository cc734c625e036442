"""What a round has read of a shop, and which of it needs a closer look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b

import msgspec
from msgspec.structs import replace

from core.model import Image, Product, Variant
from core.storage.reader import Reader, all_products
from gateway.transfer.bases import Base, bases_of

_MOST_ASKED_SINGLY = 20


@dataclass
class Reading:
    """`found` is by the shop's ids. `only` has the catalog's, unless the whole shop was listed.

    `quiet` has the fingerprint of each pair of products that needed nothing when last seen.
    Planning costs several times as much as reading, so those are passed over.
    """

    origin: str
    found: dict[str, Product]
    only: set[int] | None = None
    quiet: Mapping[str, str] = field(default_factory=dict)

    async def own(self, catalog: Reader) -> list[Product]:
        if self.only is None:
            return [product async for product in all_products(catalog)]
        return await catalog.products_by_id(sorted(self.only))

    def fingerprint(self, own: Product) -> str:
        theirs = self._digests.get(own.refs.get(self.origin, ""), b"")
        return blake2b(msgspec.json.encode(own) + theirs, digest_size=12).hexdigest()

    def astir(self, own: Sequence[Product]) -> tuple[list[Product], list[Product]]:
        """The products that need planning, of the catalog and of the shop.

        A pair is left out if neither side has changed since a round that found nothing to do for
        it.
        """
        names = ((product, product.refs.get(self.origin, "")) for product in own)
        quiet = {
            name for product, name in names if self.quiet.get(name) == self.fingerprint(product)
        }
        ours = [product for product in own if product.refs.get(self.origin) not in quiet]
        return ours, [product for name, product in self.found.items() if name not in quiet]

    async def bases(self, catalog: Reader, found: Sequence[Product]) -> dict[str, Base]:
        shelf, names = bases_of(self.origin), [product.refs[self.origin] for product in found]
        if len(names) > _MOST_ASKED_SINGLY:
            return await catalog.shelved(shelf)
        return {name: base for name in names if (base := await catalog.from_shelf(shelf, name))}

    @cached_property
    def _digests(self) -> dict[str, bytes]:
        return {
            name: blake2b(_content(each), digest_size=16).digest()
            for name, each in self.found.items()
        }


def _content(product: Product) -> bytes:
    """Without the stand-in ids that each reading makes up."""

    def image(old: Image) -> Image:
        return replace(old, id=0)

    def variant(old: Variant) -> Variant:
        is_steady = old.id > 0 and old.image is None
        return old if is_steady else replace(old, id=0, image=old.image and image(old.image))

    groups = tuple(replace(g, images=tuple(map(image, g.images))) for g in product.groups)
    images, variants = tuple(map(image, product.images)), tuple(map(variant, product.variants))
    return msgspec.json.encode(
        replace(product, id=0, images=images, groups=groups, variants=variants)
    )
