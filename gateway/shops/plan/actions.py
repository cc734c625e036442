"""The actions of a plan. Each carries its values, and whatever applies it vetoes nothing."""

from dataclasses import dataclass
from typing import Any

from gateway.shops.links import Agreed
from gateway.shops.rules import Side


@dataclass(frozen=True)
class Send:
    """Sets a fact in the shop. `overwrites` says that the shop has changed it since the base."""

    fact: str
    old: Any
    new: Any
    overwrites: bool = False


@dataclass(frozen=True)
class Take:
    """Sets a fact in the catalog. `overwrites` says that the catalog has changed it."""

    fact: str
    old: Any
    new: Any
    overwrites: bool = False


@dataclass(frozen=True)
class Note:
    """Neither side is written, but the base is, so that a later change counts."""

    fact: str
    agreed: Agreed


@dataclass(frozen=True)
class Dispute:
    """Waits for a person. `values` has both sides of `fact`, and of those that cross with it."""

    fact: str
    values: dict[str, Agreed]
    sold_elsewhere: int = 0


@dataclass(frozen=True)
class Withhold:
    """Something ought to cross and cannot. Without a `fact` it is about a whole record."""

    reason: str
    fact: str = ""
    value: Any = None


@dataclass(frozen=True)
class Book:
    """The shop's stock has moved by this much, and so does the catalog's."""

    by: int


@dataclass(frozen=True)
class SetStock:
    """Moves the shop's stock by the difference, so that a sale at that moment is not erased."""

    old: int
    new: int
    overwrites: bool = False


@dataclass(frozen=True)
class Rebase:
    """The count's next base. With `sold_elsewhere`, it is in conflict."""

    agreed: Agreed
    sold_elsewhere: int | None = None


@dataclass(frozen=True)
class Doubt:
    """The true stock may be this much higher. With `is_retry`, these units were doubted before."""

    units: int
    is_retry: bool = False


@dataclass(frozen=True)
class Restructure:
    """Gives one side the other's options, with every variant's values."""

    to: Side


@dataclass(frozen=True)
class Add:
    to: Side


@dataclass(frozen=True)
class Deleted:
    """Reported, and neither deleted on the other side nor created again."""

    by: Side


@dataclass(frozen=True)
class Mismatch:
    """The shop has given a linked variant the SKU of another product's. It waits for a person."""

    sku: str


Action = (
    Send
    | Take
    | Note
    | Dispute
    | Withhold
    | Book
    | SetStock
    | Rebase
    | Doubt
    | Restructure
    | Add
    | Deleted
    | Mismatch
)
