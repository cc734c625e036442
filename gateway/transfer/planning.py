"""The planner: from the base, the catalog and the shop to a list of actions. It does no I/O."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

from core.facts import TEXTS, Facts, field_of
from gateway.transfer.bases import Agreed, Agreements

Side = Literal["catalog", "shop"]

_SHOPS_OWN = ("handle", "position", "alt")
"""Each shop has its own addresses, order and images. These are pulled, and sent only when new."""
_ONLY_IF_CHANGED = ("slots", "images", "image")
"""The catalog's copy of these may come from anywhere, so merely having one sends nothing."""


class Policy(Enum):
    PUSH = "push"
    PULL = "pull"


@dataclass(frozen=True)
class Sides:
    """One record that both sides have. At a first link there is no `base`.

    `ours` is what the catalog knows, in the platform's terms. `offered` is what would be sent:
    with what the platform needs filled in, and without what must not go there.
    """

    ours: Facts
    offered: Facts
    theirs: Facts
    base: Agreements | None = None

    def facts(self) -> list[str]:
        return list(self.ours | self.theirs)

    def agree(self, fact: str) -> bool:
        return self.theirs.get(fact) in (self.ours.get(fact), self.offered.get(fact))


@dataclass(frozen=True)
class Send:
    """`overwrites` says that the other side has changed the fact since the base."""

    fact: str
    overwrites: bool = False


@dataclass(frozen=True)
class Take:
    fact: str
    overwrites: bool = False


@dataclass(frozen=True)
class Note:
    """Neither side is written. The catalog's value becomes the base, so a later change counts."""

    fact: str


@dataclass(frozen=True)
class Add:
    to: Side


@dataclass(frozen=True)
class Deleted:
    """Reported, and neither deleted on the other side nor created again."""

    by: Side


@dataclass(frozen=True)
class Lone:
    """A record that only one side has. If it `was_linked`, the other has deleted it."""

    at: Side
    was_linked: bool = False


Action = Send | Take | Note | Add | Deleted


def plan(policy: Policy, record: Sides | Lone) -> list[Action]:
    """What to do about one product or variant."""
    if isinstance(record, Sides):
        differing = (fact for fact in record.facts() if not record.agree(fact))
        return [action for fact in differing for action in _settle(policy, record, fact)]
    other: Side = "shop" if record.at == "catalog" else "catalog"
    if record.was_linked:
        return [Deleted(other)]
    return [Add(other)] if (policy is Policy.PUSH) == (other == "shop") else []


def _settle(policy: Policy, sides: Sides, fact: str) -> Iterator[Action]:
    first = sides.base is None
    base = (sides.base or {}).get(fact, Agreed())
    ours, theirs = sides.ours.get(fact), sides.theirs.get(fact)
    we_changed, they_changed = ours != base.ours, theirs != base.theirs
    if not (we_changed or they_changed):
        return
    field = field_of(fact)
    if policy is Policy.PULL and _speaks(theirs, base.theirs):
        yield Take(fact, overwrites=we_changed and not first)
    elif (field in _ONLY_IF_CHANGED and first and (field == "slots" or theirs is not None)) or (
        ours is not None and fact not in sides.offered
    ):
        yield Note(fact)
    elif policy is Policy.PUSH and _is_sendable(sides, fact, base, we_changed):
        yield Send(fact, overwrites=they_changed and not first and fact != "images")


def _speaks(value: Any, in_base: Any) -> bool:
    """Silence is not a value. An empty one counts only if somebody has emptied it."""
    return value is not None or in_base is not None


def _is_sendable(sides: Sides, fact: str, base: Agreed, we_changed: bool) -> bool:
    field, ours = field_of(fact), sides.ours.get(fact)
    if field in _SHOPS_OWN or (field in _ONLY_IF_CHANGED and not we_changed):
        return False
    is_dropped_language = ours is None and field in TEXTS and field in map(field_of, sides.ours)
    return _speaks(ours, base.ours) and not is_dropped_language


def agreements(sides: Sides, crossed: set[str], noted: set[str]) -> Agreements:
    """The next base of a record, from its two sides as they are once the actions are done."""
    kept = {fact: held for fact, held in (sides.base or {}).items() if not sides.agree(fact)}
    for fact in (*sides.facts(), *crossed):
        ours, theirs = sides.ours.get(fact), sides.theirs.get(fact)
        if fact in crossed or sides.agree(fact):
            kept[fact] = Agreed(ours, theirs)
        elif fact in noted:
            # What the shop has in its place then counts as the shop's change, for a pull to take.
            kept[fact] = Agreed(ours, None if theirs is None else ours)
    return {fact: held for fact, held in kept.items() if held != Agreed()}
