"""The planner: from the base, the catalog and the shop to a list of actions. It does no I/O."""

from collections.abc import Iterator, Sequence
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
_NO_COUNT = "no count"
"""In a base, for a shop that has no count where the catalog has one."""


class Policy(Enum):
    PUSH = "push"
    PULL = "pull"
    SYNC = "sync"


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
class Dispute:
    """Both sides have changed the fact, or differed from the start. It waits for a person."""

    fact: str


@dataclass(frozen=True)
class Move:
    """The shop's stock has moved `by` this much since the base, and so does the catalog's.

    Afterwards the shop is brought to the catalog's count, if it differs.
    """

    by: int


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


Action = Send | Take | Note | Dispute | Move | Add | Deleted


def plan(policy: Policy, record: Sides | Lone) -> list[Action]:
    """What to do about one product or variant."""
    if isinstance(record, Sides):
        actions = list(_synced(record) if policy is Policy.SYNC else _one_way(policy, record))
        follows = policy is not Policy.PULL and _backorders_follow_tracking(record, actions)
        return [*actions, Send("backorder")] if follows else actions
    other: Side = "shop" if record.at == "catalog" else "catalog"
    if record.was_linked:
        return [Deleted(other)]
    crosses = policy is Policy.SYNC or (policy is Policy.PUSH) == (other == "shop")
    return [Add(other)] if crosses else []


def _one_way(policy: Policy, sides: Sides) -> Iterator[Action]:
    for fact in sides.facts():
        if not sides.agree(fact):
            yield from _settle(policy, sides, fact)


def _backorders_follow_tracking(sides: Sides, actions: Sequence[Action]) -> bool:
    """Where untracked stock is shown as 0 with backorders, they begin and end with it.

    Otherwise a variant that gets a count would go on selling past it.
    """
    ours, offered, theirs = ("backorder" in f for f in (sides.ours, sides.offered, sides.theirs))
    if ours or offered == theirs:
        return False
    if offered:
        return any(isinstance(each, Send) and each.fact == "stock" for each in actions)
    return (sides.base or {}).get("backorder") == Agreed(None, True)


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


def _synced(sides: Sides) -> Iterator[Action]:
    """Each fact goes the way of the side that has changed it."""
    level = shop_level(sides.base)
    ours, theirs = sides.ours.get("stock"), sides.theirs.get("stock")
    is_counted = None not in (level, ours, theirs)
    if is_counted and not theirs == level == max(ours or 0, 0):
        yield Move((theirs or 0) - (level or 0))
    for fact in sides.facts():
        if not (
            sides.agree(fact) or field_of(fact) in _SHOPS_OWN or (fact == "stock" and is_counted)
        ):
            yield from _sync(sides, fact)


def _sync(sides: Sides, fact: str) -> Iterator[Action]:
    base, first = (sides.base or {}).get(fact, Agreed()), sides.base is None
    ours, theirs = sides.ours.get(fact), sides.theirs.get(fact)
    we_changed, they_changed = ours != base.ours, theirs != base.theirs
    # A shop that has no count must not make every other shop sell without limit.
    lacks_count = fact == "stock" and theirs is None and (first or isinstance(base.theirs, int))
    if first and field_of(fact) in _ONLY_IF_CHANGED and ours is not None:
        yield from _settle(Policy.PUSH, sides, fact)
    elif lacks_count or (we_changed and they_changed):
        yield Dispute(fact)
    else:
        yield from _settle(Policy.PUSH if we_changed else Policy.PULL, sides, fact)


def shop_level(base: Agreements | None) -> int | None:
    """The shop's stock as it was last known, if both sides were counting then."""
    agreed = (base or {}).get("stock", Agreed())
    return agreed.theirs if isinstance(agreed.theirs, int) and agreed.ours is not None else None


def settled_for(side: Side, fact: str, ours: Any, theirs: Any) -> Agreed:
    """A base that makes `side` win a conflict.

    It is written as if only that side had changed the fact, so the next round carries its value
    over.
    """
    if side == "catalog":
        return Agreed(theirs, theirs)
    return Agreed(ours, _NO_COUNT if fact == "stock" and theirs is None else ours)


def _speaks(value: Any, in_base: Any) -> bool:
    """Silence is not a value. An empty one counts only if somebody has emptied it."""
    return value is not None or in_base is not None


def _is_sendable(sides: Sides, fact: str, base: Agreed, we_changed: bool) -> bool:
    field, ours = field_of(fact), sides.ours.get(fact)
    if field in _SHOPS_OWN or (field in _ONLY_IF_CHANGED and not we_changed):
        return False
    is_dropped_language = ours is None and field in TEXTS and field in map(field_of, sides.ours)
    return _speaks(ours, base.ours) and not is_dropped_language


def synced_agreements(sides: Sides, crossed: set[str]) -> Agreements:
    """The next base under sync. A counted stock is left out: only movements change its base."""
    actions = plan(Policy.SYNC, sides)
    agreed = agreements(sides, crossed | {a.fact for a in actions if isinstance(a, Note)}, set())
    is_counted = shop_level(sides.base) is not None and "stock" in sides.ours.keys() & sides.theirs
    if sides.base and is_counted and "stock" not in crossed:
        agreed["stock"] = sides.base["stock"]
    elif Dispute("stock") in actions and "stock" not in crossed | sides.theirs.keys():
        agreed.setdefault("stock", Agreed(None, _NO_COUNT))
    return agreed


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
