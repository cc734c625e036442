"""(base, catalog, shop) -> actions, for every policy."""

from datetime import timedelta

import pytest

from core.model import now
from gateway.shops.links import Agreed, Intent
from gateway.shops.plan.actions import Book, Dispute, Doubt, Note, Rebase, Send, SetStock, Take
from gateway.shops.plan.fields import Sides, plan_fields
from gateway.shops.plan.stock import Counts, judge, plan_stock
from gateway.shops.rules import Policy, Rules

FIRST = object()
SLOT = "slots.platform.setting"
POLICIES = {
    "push": Policy("push"),
    "pull": Policy("pull"),
    "sync": Policy("sync"),
    "sync, taking only": Policy("sync", Rules(send=())),
    "sync, sending only": Policy("sync", Rules(take=())),
}


def sides(fact, base, ours, theirs):
    def facts(value):
        return {} if value is None else {fact: value}

    agreed = base if isinstance(base, Agreed) else Agreed(base, base)
    held = None if base is FIRST else {fact: agreed} if agreed != Agreed() else {}
    return Sides(facts(ours), facts(ours), facts(theirs), held)


def told(actions):
    """ "send" and "take", with "!" if that overwrites a change, or "ask", "note" or "-"."""
    words = {Send: "send", Take: "take", Dispute: "ask", Note: "note"}
    return "+".join(words[type(a)] + "!" * getattr(a, "overwrites", 0) for a in actions) or "-"


FACTS = {
    # fact, base, catalog, shop, and the action under each policy
    "nothing changed": ("sku", "A", "A", "A", "- - - - -"),
    "the catalog changed it": ("sku", "A", "B", "A", "send take! send - send"),
    "the shop changed it": ("sku", "A", "A", "C", "send! take take take send!"),
    "both did": ("sku", "A", "B", "C", "send! take! ask take! send!"),
    "both did, alike": ("sku", "A", "B", "B", "- - - - -"),
    "the catalog emptied it": ("sku", "A", None, "A", "send take! send - send"),
    "the shop emptied it": ("sku", "A", "A", None, "send! take take take send!"),
    "the shop filled it in": ("sku", None, None, "C", "- take take take send!"),
    "the catalog filled it in": ("sku", None, "B", None, "send - send - send"),
    "a first link": ("sku", FIRST, "B", "C", "send take ask ask ask"),
    "a first link, silent here": ("sku", FIRST, None, "C", "- take take take note"),
    "a first link, silent there": ("sku", FIRST, "B", None, "send - send - send"),
    "hidden in the shop": ("active", None, None, False, "- take take take send!"),
    "tidied by the shop": ("name.en", Agreed("a  b", "a b"), "a  b", "a b", "- - - - -"),
    "a slot that the catalog changed": (SLOT, 1, 2, 1, "send take! send - send"),
    "a slot that the shop changed": (SLOT, 1, 1, 3, "- take take take -"),
    "a slot that the shop emptied": (SLOT, 1, 1, None, "- take take take -"),
    "a slot at a first link": (SLOT, FIRST, 2, 3, "note take note note note"),
    "a handle": ("handle", "a", "b", "a", "- take! - - -"),
    "images for a shop that has none": ("images", FIRST, ["a"], None, "send - send note send"),
    "images for a shop that has its own": (
        "images",
        FIRST,
        ["a"],
        ["b"],
        "note take note note note",
    ),
}


@pytest.mark.parametrize("case", FACTS)
def test_a_fact(case):
    *record, expected = FACTS[case]
    assert [
        told(plan_fields(each, sides(*record))) for each in POLICIES.values()
    ] == expected.split()


def test_a_group_that_does_not_cross_is_never_compared():
    policy = Policy("sync", Rules(take=("stock",), send=("stock",)))
    assert all(plan_fields(policy, sides(*record)) == [] for *record, _ in FACTS.values())


def test_what_the_dialect_fills_in_is_neither_sent_nor_taken():
    filled_in = Sides({}, {"category": "General"}, {"category": "General"}, None)
    real = Sides({}, {"category": "General"}, {"category": "Hats"}, None)
    assert plan_fields(POLICIES["pull"], filled_in) == plan_fields(POLICIES["push"], real) == []


def test_a_value_that_must_not_go_never_clears_the_shops():
    withheld = Sides({SLOT: 4}, {}, {SLOT: 9}, {SLOT: Agreed(3, 9)})
    assert [told(plan_fields(POLICIES[each], withheld)) for each in ("push", "sync")] == [
        "note"
    ] * 2


def test_a_noted_slot_is_sent_once_it_changes_and_can_still_be_pulled():
    [note] = plan_fields(POLICIES["push"], sides(SLOT, FIRST, 2, 3))
    assert plan_fields(POLICIES["push"], sides(SLOT, note.agreed, 2, 3)) == []
    assert plan_fields(POLICIES["push"], sides(SLOT, note.agreed, 4, 3)) == [Send(SLOT, 3, 4, True)]
    assert plan_fields(POLICIES["pull"], sides(SLOT, note.agreed, 2, 3)) == [Take(SLOT, 2, 3)]


def test_a_price_and_its_crossed_out_price_are_one_conflict():
    ours, theirs = {"amount": "18.00"}, {"amount": "20.00", "compare_at": "25.00"}
    [conflict] = plan_fields(
        POLICIES["sync"], Sides(ours, ours, theirs, {"amount": Agreed("20.00", "20.00")})
    )
    assert conflict.values == {"amount": ("18.00", "20.00"), "compare_at": (None, "25.00")}


def counted(actions):
    """For example "book-2 9>7", or "send None" for a count that is set outright."""
    words = {
        Book: lambda a: f"book{a.by:+}",
        SetStock: lambda a: f"{a.old}>{a.new}",
        Send: lambda a: f"send:{a.new}",
        Take: lambda a: f"take:{a.new}",
        Dispute: lambda a: "ask",
    }
    said = (
        words[type(a)](a) + "!" * getattr(a, "overwrites", 0)
        for a in actions
        if type(a) is not Rebase
    )
    return ",".join(said) or "-"


COUNTS = {
    # base, catalog, shop, and the actions under each policy
    "nothing moved": (10, 10, 10, "- - - - -"),
    "the shop sold": (10, 10, 8, "send:10! take:8 book-2 book-2 8>10!"),
    "the catalog sold": (10, 9, 10, "send:9 take:10! 10>9 - 10>9"),
    "both sold": (10, 9, 8, "send:9! take:8! book-2,8>7 book-2 8>9!"),
    "both sold as many": (10, 9, 9, "- - book-1,9>8 book-1 -"),
    "oversold": (1, 0, 0, "- - book-1 book-1 -"),
    "the catalog stopped counting": (10, None, 10, "send:None take:10! send:None - send:None"),
    "and the shop sold": (10, None, 9, "send:None! take:9! ask ask send:None!"),
    "the shop stopped counting": (10, 10, None, "send:10! take:None ask ask send:10!"),
    "the catalog began to count": (None, 0, None, "send:0 - send:0 - send:0"),
    "the shop began to count": (None, None, 5, "- take:5 take:5 take:5 -"),
    "both began": (None, 4, 5, "send:4! take:5! ask ask ask"),
    "a first link": (FIRST, 3, 7, "send:3 take:7 ask ask ask"),
    "a first link that agrees": (FIRST, 7, 7, "- - - - -"),
    "a first link without a count there": (FIRST, 3, None, "send:3 - ask ask ask"),
    "a first link without one here": (FIRST, None, 7, "- take:7 take:7 take:7 -"),
}


@pytest.mark.parametrize("case", COUNTS)
def test_a_count(case):
    base, ours, theirs, expected = COUNTS[case]
    counts = Counts(ours, theirs, None if base is FIRST else Agreed(base, base))
    assert [counted(plan_stock(each, counts)) for each in POLICIES.values()] == expected.split()


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [(7, 7, "book-3,ask"), (10, 10, "-"), (7, 20, "ask"), (4, 10, "ask"), (8, 8, "book-2,ask")],
)
def test_sales_go_on_counting_while_a_conflict_waits(ours, theirs, expected):
    counts = Counts(ours, theirs, Agreed(7, 10), sold_elsewhere=0)
    assert counted(plan_stock(POLICIES["sync"], counts)) == expected


@pytest.mark.parametrize(
    ("command", "base", "theirs", "expected"),
    [
        ("sync", None, 8, "-"),
        ("sync", None, 10, "10>8"),
        ("sync", Agreed(10, 8), 7, "book-1"),
        ("pull", Agreed(10, 8), 8, "-"),
        ("pull", Agreed(10, 8), 7, "take:9"),
        ("push", Agreed(10, 10), 10, "send:8"),
    ],
)
def test_a_reserve_is_never_taken_off_twice(command, base, theirs, expected):
    assert (
        counted(plan_stock(Policy(command, Rules(reserve=2)), Counts(10, theirs, base))) == expected
    )


@pytest.mark.parametrize(
    ("target", "shown", "minutes", "start", "doubt"),
    [
        (60, 60, 0, 60, None),
        (60, 44, 0, 60, None),
        (60, 9, 0, 10, None),
        (60, 35, 0, 60, Doubt(50)),
        (60, 10, 2, 60, Doubt(50)),
        (4, 10, 2, 10, Doubt(6, is_retry=True)),
        (9, 10, 0, 10, None),
        (9, 9, 0, 10, Doubt(1)),
        (12, 12, 0, 12, None),
        (12, 10, 0, 12, Doubt(2)),
    ],
)
def test_a_write_from_10_without_a_reply(target, shown, minutes, start, doubt):
    intent = Intent("1", "2", 1, 2, "Cap", 10, target, at=now())
    read_at = intent.at + timedelta(minutes=minutes)
    assert judge(intent, shown, None, read_at) == (start, doubt)
    assert [judge(intent, shown, told, read_at) for told in (True, False)] == [
        (target, None),
        (10, None),
    ]
