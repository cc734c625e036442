"""The base: what a catalog and a shop each showed of a product when they last agreed."""

from datetime import datetime
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from core.storage.shelves import Shelf


class Agreed(NamedTuple):
    """One fact as each side showed it when they last agreed.

    The two values may differ and still mean the same: a shop tidies HTML, or holds a shorter text.
    """

    ours: Any = None
    theirs: Any = None


Agreements = dict[str, Agreed]
"""By fact. One that is missing was empty on both sides."""


class Base(Struct, frozen=True, omit_defaults=True):
    """Stored under the shop's id for the product, so it outlasts a deletion in the catalog.

    `variants` are by the shop's ids too. `addresses` has the shop's address for each of our
    images that it has made a copy of. `created_at` tells this product from a later one that is
    given the same id.
    """

    product: Agreements = {}
    variants: dict[str, Agreements] = {}
    addresses: dict[str, str] = {}
    created_at: datetime | None = None

    def with_agreed(self, key: str, fact: str, agreed: Agreed) -> "Base":
        """`key` is the shop's id for a variant, or empty for the product itself."""
        if not key:
            return replace(self, product=self.product | {fact: agreed})
        return replace(
            self, variants=self.variants | {key: self.variants.get(key, {}) | {fact: agreed}}
        )


def bases_of(origin: str) -> Shelf[Base]:
    return Shelf(f"_base{origin}", Base)
