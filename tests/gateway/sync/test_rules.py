"""What crosses to and from each shop, and counts that are shared across products."""

import json
from decimal import Decimal

import pytest
from msgspec.structs import replace

from gateway.shops.rules import Rules
from tests.gateway.sync.edits import cap, priced, sell, set_variant

STOCK = 'take = ["stock", "new"]\nsend = ["stock"]'


def prices(side):
    return [variant.price.amount for variant in side.variants()]


def counts(side):
    return {variant.sku: variant.stock for variant in side.variants()}


def single(sku, stock=10, name=None):
    product = cap(name=name or sku, stock=stock)
    return replace(product, variants=(replace(product.variants[0], sku=sku),))


@pytest.mark.parametrize(
    ("rule", "told"),
    [
        ('take = ["stok"]', "take has 'stok'; choose from stock, price, visibility"),
        ('only = { brand = ["x"] }', "only has 'brand'; choose from sku, category, tag"),
        ('take = ["price"]\nprice_factor = "1.1"', "markup would compound"),
        ('price_factor = "0"', "price_factor must be a number above 0"),
        ('price_ending = ",90"', 'price_ending must be digits, such as "0.90"'),
        ("reserve = -1", "reserve"),
    ],
)
def test_a_wrong_rule_is_refused_at_the_start(seller, rule, told):
    seller.shop(rules=rule)
    assert told in seller.sync(expect=1)


@pytest.mark.parametrize(
    ("factor", "ending", "price", "shown"),
    [
        ("1.15", None, "9.99", "11.49"),
        (None, "0.90", "10.00", "10.90"),
        (None, "0.90", "10.90", "10.90"),
        (None, "0.90", "10.91", "11.90"),
        (None, "990", "12000", "12990"),
        ("1.15", "0.90", "0", "0"),
    ],
)
def test_price_rules(factor, ending, price, shown):
    rules = Rules(price_factor=factor and Decimal(factor), price_ending=ending)
    assert rules.applied(cap(price=price), "EUR").variants[0].price.amount == Decimal(shown)


@pytest.mark.parametrize("dialect", ["tiendanube", "spiffy", "pretix"])
def test_a_markup_stays_put_over_many_rounds(seller, dialect):
    shop, other = (
        seller.shop(dialect, 'price_factor = "1.15"\nprice_ending = "0.90"'),
        seller.shop(),
    )
    seller.home.save(cap("S"))
    for _ in range(6):
        seller.sync()
        sell(shop)
    assert [prices(each) for each in (seller.home, shop, other)] == [[10], [Decimal("11.90")], [10]]
    set_variant(other, prices=priced(20))
    seller.sync()
    assert prices(shop) == [Decimal("23.90")]
    set_variant(shop, prices=priced(30))
    assert "conflict" in seller.sync(expect=1)
    assert prices(seller.home) == [20]


def test_a_reserve_is_taken_off_once(seller):
    shop, other = seller.shop(rules="reserve = 2"), seller.shop("spiffy")
    seller.home.save(cap("S"))
    for side, units, after in ((shop, 0, [10, 8, 10]), (shop, 3, [7, 5, 7]), (other, 6, [1, 0, 1])):
        seller.sync()
        sell(side, units)
        seller.sync()
        assert seller.stocks() == after
    seller.sync("--relink")
    assert seller.stocks() == [1, 0, 1]


def test_only_and_skip_choose_what_is_created(seller):
    shop = seller.shop(rules='only = { sku = ["cap-*"], tag = ["web"] }\nskip = { sku = ["*-M"] }')
    for product in (cap("S", "M"), cap(name="Hat"), cap(name="Mug", tags=("Web",))):
        seller.home.save(product)
    seller.sync()
    assert [*counts(shop)] == ["Cap-S", "Mug-"]


def test_a_group_that_is_only_sent_overwrites_and_says_so(seller):
    shop = seller.shop(rules='take = ["stock"]')
    seller.home.save(cap("S"))
    seller.sync()
    set_variant(shop, prices=priced(12))
    assert "price 12.00 -> 10.00  (overwrites a change in the shop)" in seller.sync()
    assert prices(shop) == [10]


@pytest.mark.parametrize("rules", [STOCK, ""])
def test_sizes_sold_as_separate_products_share_their_counts(seller, rules):
    whole, apart = seller.shop(rules=rules), seller.shop("spiffy", rules)
    whole.save(cap("S", "M"))
    for sku in ("Cap-M", "Cap-S"):
        apart.save(single(sku))
    seller.sync()
    sell(whole, 2), sell(apart, 3), sell(apart, 1, place=1)
    seller.sync()
    for side in (seller.home, whole, apart):
        assert counts(side) == {"Cap-S": 7, "Cap-M": 7}
    assert [len(side.products()) for side in (seller.home, whole, apart)] == [1, 1, 2]


def test_keep_holds_until_a_side_changes(seller):
    shop = seller.shop()
    seller.home.save(cap("S")), shop.save(cap("S", price=12))
    seller.sync(expect=1)
    seller.cli("resolve", "conflicts", "keep", "--field", "price")
    seller.sync()
    assert (prices(seller.home), prices(shop)) == ([10], [12])
    set_variant(shop, prices=priced(13))
    seller.sync(expect=1)
    assert prices(seller.home) == [10]


@pytest.mark.parametrize("rules", [STOCK, ""])
def test_several_listings_are_linked_by_hand_and_parted(seller, rules):
    seller.home.save(single("MUG"))
    shop = seller.shop(rules=rules)
    for name in ("Mug", "Mug, on offer"):
        shop.save(single("TAZA", name=name))
    assert seller.cli("link", shop.name, "MUG", "TAZA").output.count("shares its count") == 2
    seller.sync()
    sell(shop, 2), sell(shop, 1, place=1)
    seller.sync()
    assert [v.stock for side in (seller.home, shop) for v in side.variants()] == [7, 7, 7]

    seller.cli("unlink", shop.name, "MUG")
    sell(shop, 2), sell(seller.home)
    seller.sync()
    assert [v.stock for side in (seller.home, shop) for v in side.variants()] == [6, 5, 7]


def test_what_is_unlinked_stays_apart_and_is_not_created_again(seller):
    shop = seller.shop()
    seller.home.save(cap("S", "M"))
    seller.sync()
    seller.cli("unlink", shop.name, "Cap-S")
    sell(shop), sell(shop, 2, place=1)
    seller.sync()
    assert counts(seller.home) == {"Cap-S": 10, "Cap-M": 8}
    assert counts(shop) == {"Cap-S": 9, "Cap-M": 8}
    seller.cli("link", shop.name, "Cap-S", "Cap-S")
    assert "stock is 10 in the catalog, and 9 in the shop" in seller.sync(expect=1)


def test_likely_pairs_are_suggested_and_can_be_linked(seller):
    one, other = seller.shop(rules=STOCK), seller.shop("spiffy", STOCK)
    one.save(single("TS-001", name="Remera")), other.save(single("ts1", name="Tee"))
    other.save(single("BAG"))
    seller.sync()
    told = seller.cli("status", "--unlinked").output
    assert "only here   BAG (BAG" in told
    assert "a near SKU  [variant-gateway link spiffy1 TS-001 ts1]" in told
    seller.cli("link", "spiffy1", "TS-001", "ts1")
    seller.sync()
    sell(other, 4)
    seller.sync()
    assert counts(one) == {"TS-001": 6}
    shops = json.loads(seller.cli("status", "--unlinked", "--json").stdout)["shops"]
    assert shops[1]["unlinked"]["likely_pairs"] == []


@pytest.mark.parametrize(
    ("asked", "told"),
    [
        ("link tiendanube0 NONE Cap-S", "no variant in the catalog has the SKU or id NONE"),
        ("link tiendanube0 Cap-S NONE", "no variant in the shop has the SKU or id NONE"),
        ("link tiendanube0 Cap-S ALL", "one product has ALL on several variants; give an id"),
        ("unlink tiendanube0 Cap-S", "nothing with the SKU or id Cap-S is linked"),
    ],
)
def test_a_link_that_cannot_be_made_says_why(seller, asked, told):
    seller.home.save(cap("S"))
    (shop := seller.shop()).save(cap("S", "M", "L"))
    set_variant(shop, 1, sku="ALL"), set_variant(shop, 2, sku="ALL")
    assert told in seller.cli(*asked.split(), expect=1).output
