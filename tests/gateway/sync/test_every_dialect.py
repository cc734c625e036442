"""Rounds with a shop of each platform, also of those whose stock cannot move."""

from contextlib import closing
from decimal import Decimal

import pytest
from msgspec.structs import replace

from core.model import Image, Price
from gateway.shops.reading import Wanted
from gateway.shops.round import Round
from tests.gateway.sync.world import World
from tests.support import DIALECTS, edit, product, variant


@pytest.fixture(params=DIALECTS)
def linked(request, tmp_path):
    world = World(tmp_path, [request.param])
    world.home.save(product(variant("Red", "S", stock=5), variant("Blue", "S", stock=7)))
    world.sync()
    yield world, world.shops[request.param]
    world.close()


def test_a_round_for_one_product_reads_only_that_one(linked):
    world, shop = linked
    changed = edit(world.home, 0, prices=(Price("BRL", Decimal(12)),))
    round_ = Round(world.local, [member := shop.member()])
    member.shop.listing = None
    round_.sync(Wanted({changed.id}))
    assert round_.reports[member].is_clear
    assert shop.variants()[0].price.amount == 12


def test_sending_a_new_variant_changes_nothing_in_the_catalog(linked):
    world, shop = linked
    grown = world.home.products()[0].with_variants([variant("Tan", "M", stock=1)])
    saved = world.home.save(grown)
    assert world.sync() == world.sync() == []
    assert len(shop.variants()) == 3
    assert world.home.products()[0].updated_at == saved.updated_at


def test_a_category_from_the_shop_is_read_before_the_catalog_is_locked(linked):
    """A request from inside a transaction fails here, since both need the thread's event loop."""
    world, shop = linked
    shop.save(replace(shop.products()[0], category="Tops"))
    assert world.sync() == []
    assert world.home.products()[0].category == (None if shop.name == "webround" else "Tops")


def test_a_plain_pretix_item_cannot_become_one_with_variations(tmp_path):
    with closing(World(tmp_path, ["pretix"])) as world:
        world.home.save(product(variant(was="25.00", stock=5)))
        world.sync()
        named, writes = edit(world.home, 0, values=({"en": "Red"},)), world.writes()
        for _ in range(2):
            assert [each.kind for each in world.sync()] == ["refusal"]
        assert (world.home.products(), world.writes()) == ([named], writes)
        edit(world.shops["pretix"], 0, prices=(Price("BRL", Decimal(12)),))
        world.sync()
        [after] = world.home.variants()
        assert (after.price.amount, after.values) == (12, ({"en": "Red"},))


def test_taking_a_name_leaves_a_variants_image_alone(linked):
    world, shop = linked
    edit(world.home, 1, image=Image(src="https://images.example/blue.png"))
    world.sync()
    shop.save(replace(shop.products()[0], name={"en": "Blouse"}))
    assert world.sync() == []
    [after] = world.home.products()
    assert after.name == {"en": "Blouse"}
    assert after.variants[1].image.src == "https://images.example/blue.png"


@pytest.mark.parametrize("count", [0, 3])
def test_backorders_that_stood_for_untracked_stock_end_with_it(tmp_path, count):
    with closing(World(tmp_path, ["webround"])) as world:
        world.home.save(product(variant(stock=5)))
        world.sync()
        for stock, shown in ((None, (0, True)), (count, (count, False))):
            edit(world.home, 0, stock=stock)
            assert world.sync() == world.sync() == []
            [ours], [theirs] = world.home.variants(), world.shops["webround"].variants()
            assert (theirs.stock, theirs.backorder) == shown
            assert (ours.stock, ours.backorder) == (stock, False)
