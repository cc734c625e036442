"""(base, catalog, shop) -> actions, for one count. docs/architecture.md has the algebra."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from gateway.shops.links import Agreed, Intent, level_in
from gateway.shops.plan.actions import (
    Action,
    Book,
    Dispute,
    Doubt,
    Rebase,
    Send,
    SetStock,
    Take,
    Withhold,
)
from gateway.shops.rules import Policy

_SMALL_WRITE = 3
_AT_ONCE = timedelta(minutes=1)
_NO_COUNT = "no count"
"""How bases of schema 2 began to say that the shop has none where the catalog has one."""


class Verdict(NamedTuple):
    """On a stock write without a reply: the level from which the shop is taken to have moved."""

    level: int
    doubt: Doubt | None = None


@dataclass(frozen=True)
class Counts:
    """None is no count: untracked or, if that side `is_unknown`, not told.

    At a first link there is no `base`. `sold_elsewhere` is set while the count is in conflict,
    `hold` while the shop's must not be written, and `verdict` after a write without a reply.
    """

    ours: int | None
    theirs: int | None
    base: Agreed | None = None
    is_ours_unknown: bool = False
    is_theirs_unknown: bool = False
    sold_elsewhere: int | None = None
    may_be_negative: bool = False
    hold: str | None = None
    verdict: Verdict | None = None


def plan_stock(policy: Policy, counts: Counts) -> list[Action]:
    if not policy.rules.shares("stock"):
        return []
    if policy.command == "sync":
        return list(_synced(policy, counts))
    return list(_pushed(policy, counts) if policy.command == "push" else _pulled(policy, counts))


def judge(intent: Intent, level: int, arrived: bool | None, read_at: datetime) -> Verdict:
    """Two histories fit what the shop shows: the write has arrived, or it has not."""
    before, target = intent.level, intent.target
    if arrived is not None:
        return Verdict(target if arrived else before)
    units, nearest = abs(target - before), min(before, target, key=lambda each: abs(level - each))
    is_prompt = intent.at is not None and read_at - intent.at <= _AT_ONCE
    if units > _SMALL_WRITE and is_prompt and 3 * abs(level - nearest) <= units:
        return Verdict(nearest)
    # Of the two, this one leaves less stock.
    is_sale = level < (start := max(before, target))
    return Verdict(start, Doubt(units, not is_sale) if is_sale or units > _SMALL_WRITE else None)


def agreed_count(
    how: str, ours: int | None, theirs: int | None, sold_elsewhere: int
) -> tuple[int | None, Agreed]:
    """The catalog's count and the base after settling for "catalog", "shop" or "lower"."""
    in_shop = theirs if theirs is None or ours is None else theirs - sold_elsewhere
    counts = [each for each in (ours, in_shop) if each is not None]
    count = {"catalog": ours, "shop": in_shop, "lower": min(counts, default=None)}[how]
    return count, Agreed(theirs, theirs)


def _synced(policy: Policy, counts: Counts) -> Iterator[Action]:
    ours, theirs, base = counts.ours, counts.theirs, counts.base or Agreed()
    is_open, level = counts.sold_elsewhere is not None or base.theirs == _NO_COUNT, level_in(base)
    if ours is not None and theirs is not None and level is not None and not is_open:
        yield from _moved(policy, counts, ours, theirs, base)
    elif counts.hold:
        return
    elif ours is None and theirs is None:
        yield from _rebase(counts, Agreed())
    elif base.theirs == _NO_COUNT and base.ours is not None and theirs is None:
        yield from (Take("stock", ours, None), Rebase(Agreed()))
    elif ours is not None and theirs is not None:
        if counts.base and not is_open and base == Agreed(None, theirs):
            yield from _from_now_on(policy, counts, ours, Agreed(theirs, theirs))
        else:
            yield from _compared(policy, counts, ours, theirs)
    elif theirs is None:
        yield from _only_ours(policy, counts, is_open)
    else:
        yield from _only_theirs(policy, counts, theirs, is_open)


def _moved(
    policy: Policy, counts: Counts, ours: int, theirs: int, base: Agreed
) -> Iterator[Action]:
    """Both sides count, and have agreed before: what crosses is movements."""
    takes, verdict = policy.takes("stock"), counts.verdict or Verdict(base.theirs)
    by = theirs - verdict.level
    if takes and verdict.doubt:
        yield verdict.doubt
    if takes and by:
        yield Book(by)
    target = policy.rules.level(ours + by * takes)
    is_written = policy.sends("stock") and not counts.hold and target != theirs
    if takes or not is_written:
        yield from _rebase(counts, Agreed(base.ours + theirs - base.theirs, theirs))
    if is_written:
        yield SetStock(theirs, target, overwrites=bool(by) and not takes)


def _compared(policy: Policy, counts: Counts, ours: int, theirs: int) -> Iterator[Action]:
    """Both sides count, and have not agreed: they are compared as totals, and never added."""
    was, sold = counts.base or Agreed(), counts.sold_elsewhere or 0
    is_equal = theirs in (ours, policy.rules.level(ours))
    if counts.sold_elsewhere is not None and level_in(was) is not None:
        # Sales go on counting. Only a number that was typed in to match ends the conflict.
        moves = ours - was.ours, theirs - was.theirs
        is_equal &= min(moves) == 0 < max(moves)
        sold -= min(moves[0], 0)
        if moves[1] < 0 and policy.takes("stock"):
            yield Book(moves[1])
            ours += moves[1]
    if is_equal:
        yield from _from_now_on(policy, counts, ours, Agreed(ours, theirs))
    else:
        yield from _dispute(policy, counts, ours, sold)


def _only_ours(policy: Policy, counts: Counts, is_open: bool) -> Iterator[Action]:
    """A shop that has no count must not make every other shop sell without limit."""
    have_we_begun = counts.base is not None and counts.base.ours is None and not is_open
    is_overruled = counts.base is not None and not is_open and not policy.takes("stock")
    if not (have_we_begun or is_overruled):
        yield from _dispute(policy, counts, counts.ours, 0)
    elif policy.sends("stock"):
        yield Send(
            "stock", None, policy.rules.level(counts.ours or 0), overwrites=not have_we_begun
        )


def _only_theirs(policy: Policy, counts: Counts, theirs: int, is_open: bool) -> Iterator[Action]:
    base, takes = counts.base or Agreed(), policy.takes("stock")
    have_we_stopped = base.ours is not None and not counts.is_ours_unknown
    has_moved = theirs != base.theirs
    if is_open or (have_we_stopped and has_moved and takes):
        yield from _dispute(policy, counts, None, 0)
    elif have_we_stopped and policy.sends("stock"):
        yield Send("stock", theirs, None, overwrites=has_moved)
    elif has_moved and takes:
        yield from (Take("stock", None, theirs), Rebase(Agreed(theirs, theirs)))


def _dispute(policy: Policy, counts: Counts, ours: int | None, sold: int) -> Iterator[Action]:
    if not policy.prefer:
        yield from _rebase(counts, Agreed(ours, counts.theirs), sold)
        yield Dispute("stock", {"stock": Agreed(ours, counts.theirs)}, sold)
        return
    count, agreed = agreed_count(policy.prefer, ours, counts.theirs, sold)
    if count != ours:
        yield Take("stock", ours, count)
    yield from _from_now_on(policy, counts, count, agreed)


def _from_now_on(
    policy: Policy, counts: Counts, ours: int | None, agreed: Agreed
) -> Iterator[Action]:
    """Starts afresh from this base."""
    yield Rebase(agreed)
    yield from _synced(
        policy, replace(counts, ours=ours, base=agreed, sold_elsewhere=None, verdict=None)
    )


def _pushed(policy: Policy, counts: Counts) -> Iterator[Action]:
    """The count goes as a total, which puts sold units back on sale."""
    ours, theirs, base = counts.ours, counts.theirs, counts.base or Agreed()
    is_as_it_is = ours is None or (counts.may_be_negative and not policy.rules.reserve)
    target = ours if ours is None or is_as_it_is else policy.rules.level(ours)
    if theirs == target or ((ours or 0) < 0 and Agreed(ours, theirs) == base):
        yield from _rebase(counts, Agreed(ours, theirs))
    elif not policy.sends("stock") or (
        ours is None and (base.ours is None or counts.is_ours_unknown)
    ):
        return
    elif counts.hold:
        yield Withhold(counts.hold, "stock", ours)
    else:
        yield Send(
            "stock", theirs, target, overwrites=counts.base is not None and theirs != base.theirs
        )


def _pulled(policy: Policy, counts: Counts) -> Iterator[Action]:
    """The count comes as a total, with the reserve that the shop was not shown."""
    ours, theirs, base = counts.ours, counts.theirs, counts.base or Agreed()
    if counts.hold or (theirs is None and not isinstance(base.theirs, int)):
        return
    if theirs == ours or (ours is not None and theirs == policy.rules.level(ours)):
        yield from _rebase(counts, Agreed(ours, theirs))
    elif policy.takes("stock") and (
        Agreed(ours, theirs) != base or counts.sold_elsewhere is not None
    ):
        held_back = 0 if level_in(base) is None else max(base.ours - base.theirs, 0)
        if theirs is None:
            count = 0 if counts.is_theirs_unknown else None
        else:
            count = theirs + min(held_back, policy.rules.reserve)
        if count != ours:
            yield Take(
                "stock", ours, count, overwrites=counts.base is not None and ours != base.ours
            )
        yield Rebase(Agreed(count, theirs))


def _rebase(counts: Counts, agreed: Agreed, sold_elsewhere: int | None = None) -> Iterator[Rebase]:
    if (agreed, sold_elsewhere) != (counts.base, counts.sold_elsewhere):
        yield Rebase(agreed, sold_elsewhere)
