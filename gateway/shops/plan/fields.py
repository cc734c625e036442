"""(base, catalog, shop) -> actions, for every fact but the count."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from core.facts import TEXTS, Facts, field_of
from gateway.shops.links import Agreed, Agreements
from gateway.shops.plan.actions import Action, Dispute, Note, Send, Take, Withhold
from gateway.shops.rules import Policy, Side, group_of

_SHOPS_OWN = ("handle", "position", "alt")
"""Each shop has its own addresses, order and images. These are pulled, and sent only when new."""
_ONLY_IF_CHANGED = ("slots", "images", "image")
"""The catalog's copy of these may come from anywhere, so merely having one sends nothing."""
_PRICE = ("amount", "compare_at", "inherits_price")
"""These only make sense together, and so cross together."""

Obstacle = Callable[[Side, str], str | None]
"""Why a fact cannot go to that side. An empty reason is no news to anybody."""


@dataclass(frozen=True)
class Sides:
    """One record that both sides have. At a first link there is no `base`.

    `ours` is what the catalog knows, in the platform's terms. `offered` is what would be sent:
    with what the platform needs filled in, and without what must not go there. `renewed` are the
    groups whose rules have changed since the base.
    """

    ours: Facts
    offered: Facts
    theirs: Facts
    base: Agreements | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    renewed: Collection[str] = ()

    def facts(self) -> list[str]:
        return [fact for fact in self.ours | self.theirs if fact != "stock"]

    def agree(self, fact: str) -> bool:
        return self.theirs.get(fact) in (self.ours.get(fact), self.offered.get(fact))

    def now(self, fact: str) -> Agreed:
        return Agreed(self.ours.get(fact), self.theirs.get(fact))

    def was(self, fact: str) -> Agreed:
        return (self.base or {}).get(fact, Agreed())

    def we_changed(self, *facts: str) -> bool:
        return any(self.ours.get(fact) != self.was(fact).ours for fact in facts)

    def they_changed(self, *facts: str) -> bool:
        return any(self.theirs.get(fact) != self.was(fact).theirs for fact in facts)

    def is_first(self, fact: str) -> bool:
        return self.base is None or group_of(fact) in self.renewed


def plan_fields(
    policy: Policy,
    sides: Sides,
    obstacle: Obstacle = lambda side, fact: None,
    held: Collection[str] = (),
) -> list[Action]:
    """`held` are the fields that are decided elsewhere."""
    differing = [
        fact
        for fact in sides.facts()
        if policy.rules.shares(group_of(fact))
        and field_of(fact) not in held
        and not sides.agree(fact)
    ]
    price = [fact for fact in _PRICE if fact in differing]
    together = [[fact] for fact in differing if fact not in price] + [price] * bool(price)
    decide = _synced if policy.command == "sync" else _one_way
    return [
        action
        for facts in together
        for action in _unless_blocked([*decide(policy, sides, facts)], sides, obstacle)
    ]


def agreements(policy: Policy, sides: Sides, crossed: Collection[str]) -> Agreements:
    """A record's next base, from its two sides once the `crossed` facts have crossed."""
    kept = {
        fact: held
        for fact, held in (sides.base or {}).items()
        if fact == "stock" or not sides.agree(fact)
    }
    kept |= {fact: sides.now(fact) for fact in sides.facts() if sides.agree(fact)}
    kept |= {fact: sides.now(fact) for fact in crossed if fact != "stock"}
    return {
        f: held for f, held in kept.items() if held != Agreed() and policy.rules.shares(group_of(f))
    }


def _one_way(policy: Policy, sides: Sides, facts: Sequence[str]) -> Iterator[Action]:
    """The command's side wins wherever either has changed."""
    for fact in facts:
        if sides.we_changed(fact) or sides.they_changed(fact):
            group = group_of(fact)
            if policy.takes(group) and _speaks(sides, "shop", fact):
                yield _take(sides, fact)
            elif _stays_here(sides, fact):
                # What the shop has in its place then counts as its change, for a pull to take.
                ours, theirs = sides.now(fact)
                yield Note(fact, Agreed(ours, None if theirs is None else ours))
            elif policy.sends(group) and _is_sendable(sides, fact):
                yield _send(sides, fact)
            elif group not in policy.rules.take and sides.is_first(fact):
                yield Note(fact, sides.now(fact))


def _synced(policy: Policy, sides: Sides, facts: Sequence[str]) -> Iterator[Action]:
    """Facts go the way of the side that has changed them, as far as the rules let them."""
    first, group = facts[0], group_of(facts[0])
    if field_of(first) in _SHOPS_OWN:
        return
    we, they = sides.we_changed(*facts), sides.they_changed(*facts)
    they = they and not _awaits_a_value(sides, first)
    takes, sends = policy.takes(group), policy.sends(group)
    is_marked_up = group == "price" and policy.rules.has_price_rule
    if choice := next(filter(None, map(sides.choices.get, facts)), None):
        is_outdated = (we and choice != "catalog") or (they and choice != "shop")
        yield from (
            _dispute(policy, sides, facts)
            if is_outdated
            else _settled(policy, sides, facts, choice)
        )
    elif not (we or they):
        return
    elif field_of(first) in _ONLY_IF_CHANGED and sides.is_first(first) and first in sides.ours:
        is_sent = sends and not _stays_here(sides, first)
        yield _send(sides, first) if is_sent else Note(first, sides.now(first))
    elif (
        we
        and they
        and (
            (takes and sends)
            or is_marked_up
            or not sides.base
            or sides.base.keys().isdisjoint(facts)
        )
    ):
        yield from _dispute(policy, sides, facts)
    elif they and takes:
        yield from (_take(sides, fact) for fact in facts if _speaks(sides, "shop", fact))
    elif they and not we and sides.is_first(first) and not any(map(sides.ours.get, facts)):
        yield from (Note(fact, sides.now(fact)) for fact in facts)
    elif they and is_marked_up:
        yield from _dispute(policy, sides, facts)
    elif sends:
        for fact in facts:
            if _stays_here(sides, fact):
                yield Note(fact, sides.now(fact))
            elif _is_sendable(sides, fact, undoes_edits=not sides.is_first(fact)):
                yield _send(sides, fact)


def _awaits_a_value(sides: Sides, fact: str) -> bool:
    """Whether the shop has our new option, and the write of this variant's value for it failed."""
    ours, theirs, had = sides.offered.get(fact), sides.theirs.get(fact), sides.was(fact).theirs
    if field_of(fact) != "values" or not (ours and theirs and had) or len(ours) <= len(had):
        return False
    filled = [value for value in theirs if value]
    return len(theirs) == len(ours) and sorted(filled) == sorted(had)


def _dispute(policy: Policy, sides: Sides, facts: Sequence[str]) -> Iterator[Action]:
    if policy.prefer:
        yield from _settled(policy, sides, facts, policy.prefer)
    else:
        shown = _PRICE[:2] if facts[0] in _PRICE else ()
        values = {fact: sides.now(fact) for fact in (*shown, *facts)}
        yield Dispute(next(iter(values)), values)


def _settled(policy: Policy, sides: Sides, facts: Sequence[str], choice: str) -> Iterator[Action]:
    """As a person has chosen. The shop's price is not taken where it may hold a markup."""
    for fact in facts if choice != "keep" else ():
        group = group_of(fact)
        if choice == "shop" and not (group == "price" and policy.rules.has_price_rule):
            yield Take(fact, *sides.now(fact))
        elif choice == "catalog" and policy.sends(group) and not _is_withheld(sides, fact):
            yield Send(fact, sides.theirs.get(fact), sides.offered.get(fact))
        else:
            yield Note(fact, sides.now(fact))


def _unless_blocked(
    actions: Sequence[Action], sides: Sides, obstacle: Obstacle
) -> Sequence[Action]:
    """If a price is held back, so is what crosses with it."""
    decided: list[Action] = []
    for action in actions:
        to: Side = "shop" if isinstance(action, Send) else "catalog"
        if not isinstance(action, Send | Take) or (reason := obstacle(to, action.fact)) is None:
            decided.append(action)
            continue
        withheld = [Withhold(reason, action.fact, sides.ours.get(action.fact))] * bool(reason)
        if action.fact == "amount":
            return withheld
        decided += withheld
    return decided


def _send(sides: Sides, fact: str) -> Send:
    overwrites = sides.they_changed(fact) and not sides.is_first(fact) and fact != "images"
    return Send(fact, sides.theirs.get(fact), sides.offered.get(fact), overwrites)


def _take(sides: Sides, fact: str) -> Take:
    return Take(fact, *sides.now(fact), sides.we_changed(fact) and not sides.is_first(fact))


def _speaks(sides: Sides, side: Side, fact: str) -> bool:
    """Silence is not a value. An empty one counts only if somebody has emptied it."""
    place = int(side == "shop")
    return sides.now(fact)[place] is not None or sides.was(fact)[place] is not None


def _is_withheld(sides: Sides, fact: str) -> bool:
    return fact in sides.ours and fact not in sides.offered


def _stays_here(sides: Sides, fact: str) -> bool:
    name = field_of(fact)
    is_inherited = name in _ONLY_IF_CHANGED and sides.is_first(fact)
    return (is_inherited and (name == "slots" or fact in sides.theirs)) or _is_withheld(sides, fact)


def _is_sendable(sides: Sides, fact: str, undoes_edits: bool = False) -> bool:
    """With `undoes_edits`, what the shop has filled in since the base is emptied again."""
    name = field_of(fact)
    if name in _SHOPS_OWN or (name in _ONLY_IF_CHANGED and not sides.we_changed(fact)):
        return False
    if fact not in sides.ours and name in TEXTS and name in map(field_of, sides.ours):
        return False  # A language that only the shop has.
    return _speaks(sides, "catalog", fact) or (undoes_edits and sides.they_changed(fact))
