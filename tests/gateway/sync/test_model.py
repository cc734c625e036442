"""Through crashes and lost replies, the catalog never ends with more stock than there is."""

from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from core.model import Price
from dialects.kit.calling.client import Client
from dialects.kit.calling.remote import Remote
from dialects.tiendanube.client import TiendanubeClient
from tests.gateway.sync.world import SHOPS, Crash
from tests.support import edit

FAULTS = ("lost reply", "lost request", "sale first")
sides = st.sampled_from(["home", *SHOPS])


def check(world, faults=FAULTS, crashes=True, examples=10, shops=SHOPS):
    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            world.start(1000)
            self.is_exact = True

        def side(self, name):
            return world.shops.get(name, world.home)

        @rule(
            side=sides,
            count=st.integers(1, 9),
            shop=st.sampled_from(shops),
            fault=st.sampled_from(faults),
            fuse=st.none() | st.integers(0, 30),
        )
        def sell_or_restock_and_sync(self, side, count, shop, fault, fuse):
            world.sell(self.side(side), count if count % 3 else -count)
            world.shops[shop].faults = [fault]
            world.fuse = fuse if crashes else None
            self.is_exact &= fault == "sale first" and world.fuse is None
            with suppress(Crash):
                world.sync()
            world.fuse, world.shops[shop].faults = None, []
            # A movement of about a lost write's size, within its minute, would pass for that write.
            world.sync()

        @rule(side=sides, count=st.integers(1, 9))
        def sell(self, side, count):
            world.sell(self.side(side), count)

        @rule(cents=st.integers(100, 999))
        def reprice(self, cents):
            edit(world.home, 0, prices=(Price("BRL", Decimal(cents) / 100),))
            world.sync()

        def teardown(self):
            waiting = world.sync()
            count, doubts = world.home.stock(), sum(e.units for e in waiting if e.kind == "doubt")
            assert count <= world.truth <= count + doubts
            assert count == world.truth or not self.is_exact
            assert world.stocks() == [count] * 4
            assert {item.kind for item in waiting} <= {"doubt"}
            writes = world.writes()
            world.sync()
            assert world.writes() == writes

    limits = settings(max_examples=examples, stateful_step_count=8, phases=[Phase.generate])
    run_state_machine_as_test(Machine, settings=limits)


@pytest.mark.slow
def test_with_faults_the_count_is_never_too_high(world):
    check(world)


def test_without_faults_it_is_exact(world):
    check(world, ["sale first"], crashes=False, examples=4)


@pytest.mark.slow
def test_the_model_catches_a_write_that_is_resent(world, monkeypatch):
    send = Remote.send
    monkeypatch.setattr(
        Remote, "send", lambda *given, **more: send(*given, **more | {"safe": True})
    )
    with pytest.raises(AssertionError, match="truth"):
        check(world, ["lost reply"], crashes=False, shops=["tiendanube"])


@pytest.mark.slow
def test_the_model_catches_a_count_that_is_replaced(world, monkeypatch):
    monkeypatch.setattr(TiendanubeClient, "stock_writes", Client.stock_writes)
    monkeypatch.setattr(TiendanubeClient, "stock_write", Client.stock_write)
    with pytest.raises(AssertionError, match="truth"):
        check(world, ["sale first"], crashes=False, shops=["tiendanube"])


@pytest.mark.parametrize("shop", SHOPS)
def test_a_crash_at_each_step_is_safe(world, shop):
    world.start(1000)
    for fuse in range(100):
        world.sell(world.home, -3)
        world.sell(world.shops[shop], 1)
        world.fuse = fuse
        with suppress(Crash):
            world.sync(shop)
        has_crashed, world.fuse = world.fuse is None, None
        doubts = sum(item.units for item in world.sync(shop))
        assert world.home.stock() <= world.truth <= world.home.stock() + doubts
        assert world.home.stock() == world.shops[shop].stock()
        assert shop != "pretix" or not doubts
        if not has_crashed:
            break
    assert 5 < fuse < 99
