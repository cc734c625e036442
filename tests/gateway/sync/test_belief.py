"""What sync may believe: of a shop's identity, of its listings, and after its failures."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import httpx
import pytest
from msgspec.structs import replace

from core.model import Level, Option
from tests.gateway.sync.edits import cap, priced, sell, set_variant


@pytest.fixture
def shops(seller):
    both = seller.shop(), seller.shop("spiffy")
    seller.home.save(cap("S", "M"))
    seller.sync()
    return both


def intercept(shop, change):
    """`change` is given each request and its reply, and may give another reply."""
    answer = shop.answer
    shop.answer = lambda request: change(request, reply := answer(request)) or reply


def test_one_shop_under_two_api_versions_is_refused(seller, shops):
    seller.enter("again", "tiendanube", shops[0].url.replace("/v1/", "/2025-03/") + "/")
    assert "the URL of the shop tiendanube0" in seller.sync(expect=1)


@pytest.mark.parametrize("place", [0, 1], ids=["relative", "compare-and-set"])
def test_one_shop_under_two_hosts_stops_both(seller, shops, place):
    twin = shops[place]
    seller.route(99, twin)
    seller.enter("twin", twin.dialect, twin.url.replace(f":{twin.port}/", ":99/"))
    seller.sync()
    sell(twin)
    assert seller.sync(expect=1).count("are one shop") >= 2
    stocks = seller.stocks()
    seller.sync(expect=1)
    assert seller.stocks() == stocks
    assert min(stocks) >= 2


def test_the_gateways_own_mount_is_stopped(seller):
    seller.route(99, seller.home)
    seller.enter("self", "tiendanube", "http://127.0.0.1:99/tiendanube/v1/1")
    seller.home.save(cap("S", stock=100))
    seller.sync()
    sell(seller.home)
    assert "self and the catalog are one shop" in seller.sync(expect=1)
    assert seller.home.variants()[0].stock > 85


def test_two_honest_shops_with_the_same_ids_are_never_stopped(seller, shops):
    for _ in range(4):
        sell(shops[0])
        shops[1].meanwhile = lambda: sell(shops[1])
        seller.sync()
    assert seller.stocks() == [2] * 3


@pytest.mark.parametrize("name", ["tiendanube0", "renamed"])
@pytest.mark.parametrize("change", [("/v1/", "/2025-03/"), (":20/", ":99/")])
def test_a_new_address_or_name_keeps_the_links_and_what_waits(seller, shops, name, change):
    shop = shops[0]
    shop.save(shop.products()[0].without_variant(shop.variants()[1].id))
    sell(seller.home)
    shop.fault = "lost reply"
    seller.sync(expect=1)
    shop.fault = None
    seller.cli("resolve", "deletions", "dismiss")
    seller.route(99, shop)
    del seller.tables[shop.name]
    seller.enter(name, "tiendanube", shop.url.replace(*change))
    sell(shop, 2)
    seller.sync(expect=1)
    assert ([each["kind"] for each in seller.waiting()], len(shop.variants())) == (["doubt"], 1)
    assert seller.stocks() == [6] * 3


@pytest.mark.parametrize("skipped_ids", [0, 50])
def test_a_key_to_another_store_stops_the_shop(seller, skipped_ids):
    """pretix gives no times of creation, so there only the records' looks can tell."""
    seller.shop("pretix"), seller.shop()
    seller.home.save(cap("S", "M"))
    seller.sync()
    other = seller.shop("pretix", is_listed=False)
    other.save(replace(cap("A", "B", name="Mug", price=3), id=1 + skipped_ids))
    for number in range(5):
        other.save(cap(name=f"Pen {number}"))
    seller.route(20, other)
    assert "left alone" in seller.sync(expect=1)
    assert [len(side.products()) for side in (seller.home, seller.shops[1], other)] == [1, 1, 6]


@pytest.mark.parametrize("countdown", [0, 1], ids=["a product", "a variant"])
def test_what_one_listing_lacks_is_not_deleted(seller, shops, countdown):
    sell(shops[0], place=1)
    shops[0].fault, shops[0].countdown = "omits", countdown
    seller.sync()
    assert seller.stocks(1) == [9] * 3


def test_listings_that_lag_change_nothing_back(seller, shops):
    seller.sync()
    set_variant(seller.home, stock=7, prices=priced(12))
    for shop in shops:
        shop.fault = "lags"
    seller.sync()
    writes = [shop.writes for shop in shops]
    seller.sync()
    assert [shop.writes for shop in shops] == writes
    assert (seller.stocks(), seller.home.variants()[0].price.amount) == ([7] * 3, 12)


def test_a_key_that_a_reply_lacks_is_silence(seller, shops):
    def without_keys(request, reply):
        if request.url.path.endswith("/products"):
            for variant in (page := reply.json())[0]["variants"]:
                del variant["stock"], variant["stock_management"], variant["sku"]
            return httpx.Response(200, json=page, headers={"x-total-count": "1"})
        return None

    intercept(shops[0], without_keys)
    set_variant(shops[0], prices=priced(12))
    before = seller.home.variants()[0]
    seller.sync()
    after = seller.home.variants()[0]
    assert (after.stock, after.sku, after.price.amount) == (before.stock, before.sku, 12)


def test_quotas_that_cannot_be_read_make_nothing_unlimited(seller):
    pretix, _ = seller.shop("pretix"), seller.shop()
    pretix.save(cap("S"))
    is_closed = True
    intercept(pretix, lambda r, _: is_closed and "quotas" in r.url.path and httpx.Response(403))
    seller.sync()
    assert seller.stocks() == [0, 10, 0]
    is_closed = False
    seller.sync()
    assert seller.stocks() == [10] * 3


@pytest.mark.parametrize(("count", "stops"), [(9, False), (10, True)])
def test_a_shop_whose_counts_all_become_0_waits_for_a_person(seller, count, stops):
    shop = seller.shop()
    seller.home.save(cap(*map(str, range(count))))
    seller.sync()
    [theirs] = shop.products()
    shop.save(theirs.with_variants(replace(each, stock=0) for each in theirs.variants))
    assert ("0 or untracked at once" in seller.sync(expect=int(stops))) == stops
    assert seller.home.variants()[0].stock == 10 * stops
    seller.cli("resolve", "stops", "dismiss")
    seller.sync()
    assert seller.stocks() == [0, 0]


def test_a_shop_that_went_back_in_time_waits_for_a_person(seller):
    shop = seller.shop()
    seller.home.save(cap(*map(str, range(10))))
    seller.sync()
    [theirs] = shop.products()
    earlier = theirs.updated_at - timedelta(days=1)
    restored = theirs.with_variants(
        replace(v, stock=50, updated_at=earlier) for v in theirs.variants
    )
    shop.write(lambda transaction: transaction.restore(restored))
    assert "as after restoring a backup" in seller.sync(expect=1)
    assert seller.stocks() == [10, 50]


def test_a_write_that_always_fails_holds_up_no_other(seller, shops):
    for name in ("Hat", "Mug", "Pen", "Bag"):
        seller.home.save(cap(name=name))
    seller.sync()
    answer = shops[1].answer
    shops[1].answer = lambda r: httpx.Response(500) if b"price" in r.content else answer(r)
    for place in range(5):
        set_variant(seller.home, place, prices=priced(12))
    sell(shops[0], 10, place=5)
    output = seller.sync(expect=1)
    assert (seller.stocks(5), "spiffy1: 0 taken, 1 sent, 4 waiting" in output) == ([0] * 3, True)
    assert "Hat (product 4)" in output


@pytest.mark.parametrize("fault", [403, 500, "lost request"])
def test_a_count_that_never_arrives_leaves_no_doubt_and_is_tried_again(seller, shops, fault):
    sell(shops[1])
    shops[0].fault = fault
    for _ in range(3):
        assert "tiendanube0: 0 taken, 0 sent, 1 waiting" in seller.sync(expect=1)
    shops[0].fault = None
    seller.sync()
    assert seller.stocks() == [9] * 3


@pytest.mark.parametrize("fault", ["lost reply", "lost request"])
def test_a_restock_survives_a_lost_reply(seller, shops, fault):
    sell(shops[1], -50)
    shops[0].fault = fault
    seller.sync(expect=None)
    shops[0].fault = None
    seller.sync()
    assert seller.stocks() == [60] * 3


@pytest.mark.parametrize(("how", "count"), [("catalog", 3), ("shop", 6), ("lower", 3)])
def test_sales_count_while_a_conflict_about_the_count_waits(seller, how, count):
    shop = seller.shop()
    shop.save(cap("S"))
    seller.home.save(cap("S", stock=7))
    for side, units in ((shop, 0), (shop, 3), (seller.home, 1)):
        sell(side, units)
        seller.sync(expect=1)
    seller.cli("resolve", "conflicts", how)
    seller.sync()
    assert seller.stocks() == [count] * 2


def test_a_shop_that_counts_again_has_a_new_count(seller, shops):
    set_variant(shops[0], stock=None)
    sell(shops[1])
    seller.sync(expect=1)
    set_variant(shops[0], stock=9)
    seller.sync()
    assert seller.stocks() == [9] * 3


def test_ten_locations_are_emptied_in_one_round_from_the_fullest(seller):
    shop = seller.shop()
    shop.save(cap("S"))
    set_variant(shop, stock=12, levels=tuple(Level(f"L{n}", 1 + 2 * (n == 5)) for n in range(10)))
    seller.sync()
    sell(seller.home, 2)
    seller.sync()
    assert [level.stock for level in shop.variants()[0].levels] == [1] * 10
    sell(seller.home, 10)
    seller.sync()
    assert seller.stocks() == [0, 0]


def test_values_that_differ_only_in_case_are_one_variant(seller):
    shop = seller.shop()
    for side, size in ((shop, "xl"), (seller.home, "XL")):
        product = cap(size, "S")
        side.save(product.with_variants(replace(each, sku=None) for each in product.variants))
    seller.sync("--prefer", "catalog")
    assert [[v.values[0]["en"] for v in side.variants()] for side in (seller.home, shop)] == [
        ["XL", "S"]
    ] * 2


def test_a_plain_product_that_gains_sizes_gets_no_blank_one(seller):
    one, other = seller.shop(), seller.shop("spiffy")
    seller.home.save(cap())
    seller.sync()
    sized = cap("S", "M")
    one.save(replace(one.products()[0], options=sized.options, variants=sized.variants))
    seller.sync("--prefer", "shop")
    assert [[v.values[0]["en"] for v in side.variants()] for side in (seller.home, other)] == [
        ["S", "M"]
    ] * 2


def test_an_option_is_not_taken_from_variants_that_need_it(seller, shops):
    shop = shops[0]
    [theirs] = shop.products()
    shop.save(replace(theirs, options=(), variants=(replace(theirs.variants[0], values=()),)))
    assert "no values for M; delete them in the catalog" in seller.sync(expect=1)
    assert [side.products()[0].options for side in (seller.home, shops[1])] == [
        (Option({"en": "Size"}),)
    ] * 2


def test_a_promotion_that_wins_a_conflict_keeps_its_crossed_out_price(seller, shops):
    set_variant(shops[0], prices=priced(8, 10))
    set_variant(seller.home, prices=priced(12))
    assert "8.00 (crossed out 10.00) in the shop" in seller.sync(expect=1)
    seller.cli("resolve", "conflicts", "shop")
    seller.sync()
    prices = (side.variants()[0].price for side in (seller.home, *shops))
    assert [(each.amount, each.compare_at) for each in prices] == [(8, 10)] * 3


def test_a_dry_run_needs_no_lock(seller):
    seller.shop().save(cap("S"))
    with closing(sqlite3.connect(seller.home.state.store.engine.path)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert "1 taken" in seller.cli("sync").output


def test_large_integers_are_data(seller):
    shop = seller.shop("webround")
    seller.home.save(cap("S", metadata={"erp": 2**53 - 2}))
    seller.sync()
    assert shop.products()[0].metadata == {"erp": 2**53 - 2}


@pytest.mark.parametrize("is_whole", [False, True], ids=["variant", "product"])
def test_what_the_catalog_deleted_does_not_come_back_after_a_listing_omits_it(seller, is_whole):
    shop, home = seller.shop(), seller.home
    home.save(cap("S", name="Hat"))
    home.ids["Cap"] = home.save(cap("S", "M")).id
    seller.sync()
    if is_whole:
        home.drop("Cap")
    else:
        home.save(home.product("Cap").without_variant(home.variants()[-1].id))
    left, shop.fault, shop.countdown = len(home.variants()), "omits", int(not is_whole)
    seller.sync(expect=None)
    shop.fault = None
    seller.sync(expect=1)
    assert len(home.variants()) == left
    assert [item["kind"] for item in seller.waiting()] == ["deletion"]
