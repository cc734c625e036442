"""What waits for a person, and how each shop's last round went."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from hashlib import blake2b
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from core.catalog import Catalog, Store
from core.storage.shelves import Shelf
from core.transaction import Transaction

Kind = Literal["conflict", "doubt", "deletion", "oversold", "refusal", "stop"]

CHOICES: Mapping[Kind, Mapping[str, str]] = {
    "conflict": {"catalog": "keep the catalog's value", "shop": "take the shop's"},
    "doubt": {"dismiss": "the count is right as it is", "restore": "add the units back"},
    "deletion": {"dismiss": "leave it deleted on that side", "recreate": "create it again"},
    "oversold": {"zero": "set the count to 0", "dismiss": "take it off the next restock"},
    "refusal": {"retry": "send it again", "dismiss": "leave it unsent"},
    "stop": {"dismiss": "the products really are gone, so go on"},
}


class Waiting(Struct, frozen=True, omit_defaults=True):
    """`product` and `variant` are the catalog's ids, and `link` and `key` the shop's.

    `fingerprint` is that of both sides when the shop refused a write, which is not tried again
    until one of them changes.
    """

    kind: Kind
    name: str
    text: str
    product: int | None = None
    variant: int | None = None
    link: str = ""
    key: str = ""
    fact: str = ""
    ours: Any = None
    theirs: Any = None
    units: int = 0
    fingerprint: str = ""
    shop: str = ""
    origin: str = ""
    is_dismissed: bool = False

    @property
    def id(self) -> str:
        """The same for as long as the matter is. A variant is oversold once, for all shops."""
        shop = ("", "", "") if self.kind == "oversold" else (self.shop, self.link, self.key)
        text = self.text if self.kind in ("refusal", "stop") else ""
        identity = (self.kind, *shop, self.product, self.variant, self.fact, text)
        return blake2b(repr(identity).encode(), digest_size=4).hexdigest()


class Round(Struct, frozen=True):
    at: datetime
    last_good: datetime | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


ROUNDS = Shelf("_rounds", Round)


def waiting_at(shop: str) -> Shelf[Waiting]:
    return Shelf(f"_waiting:{shop}", Waiting)


def fingerprints_at(origin: str) -> Shelf[str]:
    return Shelf(f"_quiet{origin}", str)


def notebook(store: Store, catalog: Catalog) -> Catalog:
    """Where rounds and fingerprints are noted: apart, so that a quiet round changes no catalog."""
    return store.catalog(f"{catalog.name}~sync")


def renewed(
    before: Mapping[str, Waiting], items: Iterable[Waiting], looked_at: set[int] | None
) -> dict[str, Waiting]:
    """What waits after a round that looked at these products (None for all) and found `items`.

    What it did not find again is dropped, except for doubts, which only a person can settle.
    """
    kept = {
        key: old
        for key, old in before.items()
        if old.kind == "doubt" or (looked_at is not None and old.product not in looked_at)
    }
    for item in items:
        kept[item.id] = replace(
            item, is_dismissed=item.id in before and before[item.id].is_dismissed
        )
    return kept


async def store_waiting(
    shop: str, items: list[Waiting], looked_at: set[int] | None, catalog: Transaction
) -> None:
    before = await catalog.shelved(shelf := waiting_at(shop))
    after = renewed(before, items, looked_at)
    for key in before.keys() - after.keys():
        catalog.unshelve(shelf, key)
    for key, item in after.items():
        if before.get(key) != item:
            catalog.shelve(shelf, key, item)
