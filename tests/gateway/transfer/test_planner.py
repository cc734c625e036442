"""(base, catalog, shop) -> actions, one fact at a time."""

import pytest

from gateway.transfer.bases import Agreed
from gateway.transfer.planning import (
    Add,
    Deleted,
    Lone,
    Note,
    Policy,
    Send,
    Sides,
    Take,
    agreements,
    plan,
)

FIRST = object()
SLOT = "slots.platform.setting"


def sides(fact, base, ours, theirs):
    def facts(value):
        return {} if value is None else {fact: value}

    agreed = base if isinstance(base, Agreed) else Agreed(base, base)
    return Sides(facts(ours), facts(ours), facts(theirs), None if base is FIRST else {fact: agreed})


def send(overwrites=False):
    return lambda fact: Send(fact, overwrites)


def take(overwrites=False):
    return lambda fact: Take(fact, overwrites)


TABLE = {
    # fact, base, catalog, shop, push, pull
    "nothing changed": ("sku", "A", "A", "A", None, None),
    "the catalog changed it": ("sku", "A", "B", "A", send(), take(True)),
    "the shop changed it": ("sku", "A", "A", "C", send(True), take()),
    "both did": ("sku", "A", "B", "C", send(True), take(True)),
    "both did, alike": ("sku", "A", "B", "B", None, None),
    "both moved the stock": ("stock", 10, 9, 8, send(True), take(True)),
    "the catalog emptied it": ("sku", "A", None, "A", send(), take(True)),
    "the shop emptied it": ("sku", "A", "A", None, send(True), take()),
    "the catalog never knew it": ("stock", None, None, 5, None, take()),
    "the shop never knew it": ("stock", None, 5, None, send(), None),
    "0 is a value": ("stock", None, 0, None, send(), None),
    "a first link": ("sku", FIRST, "B", "C", send(), take()),
    "a first link, silent here": ("sku", FIRST, None, "C", None, take()),
    "a first link, silent there": ("sku", FIRST, "B", None, send(), None),
    "hidden in the shop": ("active", None, None, False, None, take()),
    "tidied by the shop": ("name.en", Agreed("a  b", "a b"), "a  b", "a b", None, None),
    "a slot that the catalog changed": (SLOT, 1, 2, 1, send(), take(True)),
    "a slot that the shop changed": (SLOT, 1, 1, 3, None, take()),
    "a slot that the shop emptied": (SLOT, 1, 1, None, None, take()),
    "a slot at a first link": (SLOT, FIRST, 2, 3, Note, take()),
    "a handle": ("handle", "a", "b", "a", None, take(True)),
    "images for a shop that has none": ("images", FIRST, ["a"], None, send(), None),
    "images for a shop that has its own": ("images", FIRST, ["a"], ["b"], Note, take()),
}


@pytest.mark.parametrize("case", TABLE)
def test_a_fact(case):
    fact, base, ours, theirs, *expected = TABLE[case]
    for policy, action in zip((Policy.PUSH, Policy.PULL), expected, strict=True):
        assert plan(policy, sides(fact, base, ours, theirs)) == ([action(fact)] if action else [])


@pytest.mark.parametrize(
    ("record", "push", "pull"),
    [
        (Lone("catalog"), [Add("shop")], []),
        (Lone("shop"), [], [Add("catalog")]),
        (Lone("catalog", was_linked=True), [Deleted("shop")], [Deleted("shop")]),
        (Lone("shop", was_linked=True), [Deleted("catalog")], [Deleted("catalog")]),
    ],
)
def test_a_record_that_one_side_lacks(record, push, pull):
    assert (plan(Policy.PUSH, record), plan(Policy.PULL, record)) == (push, pull)


def test_what_the_dialect_fills_in_is_neither_sent_nor_taken():
    filled_in = Sides({}, {"category": "General"}, {"category": "General"}, None)
    real = Sides({}, {"category": "General"}, {"category": "Hats"}, None)
    assert plan(Policy.PULL, filled_in) == plan(Policy.PUSH, real) == []


def test_a_value_that_must_not_go_never_clears_the_shops():
    withheld = Sides({SLOT: 4}, {}, {SLOT: 9}, {SLOT: Agreed(3, 9)})
    assert plan(Policy.PUSH, withheld) == [Note(SLOT)]


def test_a_noted_slot_is_sent_once_it_changes_and_can_still_be_pulled():
    base = agreements(sides(SLOT, FIRST, 2, 3), set(), {SLOT})[SLOT]
    assert plan(Policy.PUSH, sides(SLOT, base, 2, 3)) == []
    assert plan(Policy.PUSH, sides(SLOT, base, 4, 3)) == [Send(SLOT, overwrites=True)]
    assert plan(Policy.PULL, sides(SLOT, base, 2, 3)) == [Take(SLOT)]
