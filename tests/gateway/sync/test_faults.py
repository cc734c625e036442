"""The faults that stock-sync tools are known to have shipped."""

import pytest
from msgspec.structs import replace

from tests.gateway.sync.world import SHOPS
from tests.support import product, variant

each_shop = pytest.mark.parametrize("name", SHOPS)


@each_shop
def test_sales_on_both_sides_add_up(world, name):
    world.start(5)
    world.sell(world.shops[name], 2)
    world.sell(world.home, 1)
    assert (world.sync(), world.stocks()) == ([], [2] * 4)


@each_shop
def test_equal_sales_on_both_sides_are_two_sales(world, name):
    world.start(10)
    world.sell(world.shops[name], 1)
    world.sell(world.home, 1)
    world.sync()
    assert world.stocks() == [8] * 4


@each_shop
def test_a_delivery_does_not_bring_back_what_was_sold(world, name):
    world.start(30)
    world.sell(world.shops[name], 29)
    world.sell(world.home, -50)
    world.sync()
    assert world.stocks() == [51] * 4


@each_shop
def test_our_own_write_does_not_echo(world, name):
    world.start(5)
    world.sell(world.shops[name], 1)
    world.sync()
    writes, revision = world.writes(), world.home.revision()
    world.sync()
    assert (world.stocks(), world.writes(), world.home.revision()) == ([4] * 4, writes, revision)


@each_shop
def test_a_deduction_that_seemed_to_fail_is_not_sent_again(world, name):
    world.start(10)
    world.sell(world.home, 2)
    shop = world.shops[name]
    shop.faults = ["lost reply"]
    doubts = [item.units for item in world.sync(name)]
    assert (world.home.stock(), doubts) == ((8, []) if name == "pretix" else (6, [2]))


@each_shop
def test_saving_a_description_does_not_restore_old_stock(world, name):
    world.start(5)
    world.home.save(replace(world.home.products()[0], description={"en": "Soft"}))
    world.shops[name].faults = ["sale first"]
    world.sync()
    world.sync()
    assert world.stocks() == [4] * 4
    assert world.shops[name].products()[0].description == {"en": "Soft"}


def test_a_first_link_to_an_empty_catalog_keeps_the_counts_and_doubles_nothing(world):
    world.start(7)
    world.home.reset()
    assert (world.sync(), world.stocks(), len(world.home.products())) == ([], [7] * 4, 1)


@pytest.mark.parametrize(("prefer", "count"), [("catalog", 3), ("shop", 7)])
def test_a_first_link_never_adds_counts(world, prefer, count):
    world.start(7)
    world.home.reset()
    world.home.save(product(variant("Red", stock=3, sku="RED")))
    for _ in range(2):
        assert [(e.kind, e.ours, e.theirs) for e in world.sync("spiffy")] == [("conflict", 3, 7)]
    assert world.sync("spiffy", prefer=prefer) == []
    assert (world.home.stock(), world.shops["spiffy"].stock()) == (count, count)


def test_two_shops_can_sell_the_last_unit_and_that_is_reported(world):
    world.start(1)
    for name in ("spiffy", "tiendanube"):
        world.sell(world.shops[name], 1)
    assert {(item.kind, item.units) for item in world.sync()} == {("oversold", 1)}
    assert world.stocks() == [-1, 0, 0, 0]
