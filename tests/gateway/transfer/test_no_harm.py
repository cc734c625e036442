"""pull and push beside shops that already hold data of their own."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from core.model import Image, Price
from tests.gateway.translation.test_fit import AWKWARD
from tests.support import DIALECTS, edit, product, shirt, variant

PRICES = "Handle,Title,Option1 Name,Option1 Value,Variant Price\n"
TICKET = {
    "name": "Ticket",
    "default_price": "100.00",
    "variations": [
        {"value": "Regular"},
        {"value": "Student", "default_price": "50.00", "description": "With a card"},
    ],
}


def amounts(shop):
    return [variant.price.amount for variant in shop.variants()]


@pytest.mark.parametrize("name", DIALECTS)
def test_a_sheet_of_prices_changes_only_prices(new_shop, load_sheet, name):
    shop, facts = new_shop(), {"barcode": "77", "grams": Decimal(200), "cost": Decimal(4)}
    red = variant("Red", stock=5, sku="RED", backorder=True, **facts)
    before = shop.save(product(red, variant("Blue", stock=1), active=False, brand="Loom"))
    load_sheet(PRICES + "shirt,Shirt,Colour,Red,12.00\n")
    assert "Red: price 10.00 -> 12.00" in shop.push(name, "--apply")
    [after] = shop.products()
    restored = replace(after.variants[0], prices=red.prices, updated_at=before.updated_at)
    assert amounts(shop) == [12, 10]
    assert replace(after.with_variants([restored]), updated_at=before.updated_at) == before


def test_the_lowest_price_of_a_sheet_is_not_the_items_price(new_shop, load_sheet):
    shop = new_shop()
    item = shop.record("pretix", "POST", "/items/", TICKET)
    load_sheet(PRICES + "ticket,Ticket,Kind,Student,55.00\n")
    shop.push("pretix", "--apply")
    item["variations"][1] |= {"default_price": "55.00", "price": "55.00"}
    assert shop.record("pretix", "GET", f"/items/{item['id']}/") == item


def test_settings_made_in_the_shop_after_a_pull_stay(new_shop, gateway):
    shop = new_shop()
    path = f"/items/{shop.record('pretix', 'POST', '/items/', TICKET)['id']}/"
    shop.pull("pretix")
    shop.record("pretix", "PATCH", path, {"tax_rule": 3, "require_voucher": True, "picture": "a"})
    edit(gateway, 1, prices=(Price("BRL", Decimal(60)),))
    shop.push("pretix", "--apply")
    item = shop.record("pretix", "GET", path)
    assert (item["tax_rule"], item["require_voucher"], amounts(shop)) == (3, True, [100, 60])
    assert len(shop.writes) == 1


def test_a_shops_own_ids_go_back_to_it_and_to_no_other(new_shop, gateway):
    first, second = new_shop(), new_shop()
    item = first.record("pretix", "POST", "/items/", TICKET | {"tax_rule": 3, "admission": True})
    first.pull("pretix")
    output = second.push("pretix", "--apply")
    assert "tax_rule: dropped from 1 product" in output
    assert "warning: it has no tax rule" in output
    [created] = second.products()
    assert created.slots["pretix"] == {"admission": True, "personalized": True}

    second.record("pretix", "PATCH", f"/items/{created.id}/", {"tax_rule": 8})
    second.pull("pretix")
    gateway.record("pretix", "PATCH", f"/items/{item['id']}/", {"tax_rule": 4})
    for shop in (first, second):
        shop.push("pretix", "--apply")
    assert [shop.products()[0].slots["pretix"]["tax_rule"] for shop in (first, second)] == [4, 8]


@pytest.mark.parametrize("name", DIALECTS)
def test_what_one_side_deleted_is_reported_and_left_so(new_shop, gateway, name):
    shop = new_shop()
    colours = [variant(colour, sku=colour) for colour in ("Red", "Blue", "Green")]
    for each in (product(*colours), *(product(variant(), name=n) for n in ("Mug", "Cup"))):
        shop.save(each)
    shop.pull(name)
    for side, gone in ((shop, 1), (gateway, 2)):
        products = side.products()
        side.save(products[0].without_variant(products[0].variants[gone].id))
        side.write(lambda transaction, lost=products[gone]: _dropped(transaction, lost))
    before = shop.products(), gateway.variants()
    for output in (shop.push(name, "--apply"), shop.pull(name), shop.pull(name)):
        assert "Blue: deleted in the shop" in output
        assert "Green: deleted in the catalog" in output
        assert output.count("deleted in the") == 4
    assert (shop.products(), gateway.variants()) == before
    shop.push(name, "--apply", "--relink")
    assert [len(each.variants) for each in shop.products()] == [3, 1, 1]


async def _dropped(transaction, lost):
    transaction.drop(lost)


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.parametrize("labels", [("Red", "Blue"), ("Small", "Large")])
def test_a_second_shop_with_the_same_ids_overwrites_nothing(new_shop, gateway, name, labels):
    first, second = new_shop(), new_shop()
    first.save(product(variant("Red"), variant("Blue")))
    second.save(product(*(variant(each, price="99.00") for each in labels)))
    first.pull(name)
    [before] = gateway.products()
    assert "1 created" in second.pull(name)
    assert "1 unchanged" in second.pull(name)
    assert gateway.products()[0] == before


def test_a_plain_item_is_refused_whole_by_a_sheet_with_variants(new_shop, load_sheet):
    shop = new_shop()
    shop.record("pretix", "POST", "/items/", {"name": "Ticket", "default_price": "100.00"})
    load_sheet(PRICES + "ticket,Ticket,Kind,Regular,90.00\nticket,,,Student,55.00\n")
    assert "cannot add any" in shop.push("pretix", expect=1)
    shop.push("pretix", "--apply", expect=1)
    assert shop.writes == []


@pytest.mark.parametrize("name", DIALECTS)
def test_a_row_that_does_not_say_which_variant_adds_none(new_shop, load_sheet, name):
    shop = new_shop()
    shop.save(shirt())
    load_sheet("Handle,Title,Variant Price\nshirt,Shirt,12.00\n")
    assert "cannot be told apart" in shop.push(name, "--apply", expect=1)
    assert shop.writes == []


@pytest.mark.parametrize("name", ["tiendanube", "spiffy", "webround"])
def test_options_in_another_order_are_the_same_options(new_shop, load_sheet, name):
    shop = new_shop()
    shop.save(product(variant("Red", "S"), variant("Red", "M")))
    header = "Handle,Title,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant Price\n"
    load_sheet(header + "shirt,Shirt,Size,M,Colour,Red,12\nshirt,,,L,,Red,14\n")
    shop.push(name, "--apply")
    rows = [([value["en"] for value in v.values], v.price.amount) for v in shop.variants()]
    assert rows == [(["Red", "S"], 10), (["Red", "M"], 12), (["Red", "L"], 14)]


def test_overwriting_is_named_and_strict_refuses_it(new_shop, gateway):
    shop = new_shop("BRL")
    shop.save(shirt())
    shop.pull("tiendanube")
    edit(shop, 0, stock=3)
    edit(gateway, 0, stock=4)
    assert "Red: stock 3 -> 4  (overwrites a change in the shop)" in shop.push("tiendanube")
    assert "--strict overwrites nothing" in shop.push("tiendanube", "--apply", "--strict", expect=1)
    assert "--strict overwrites nothing" in shop.pull("tiendanube", "--strict", expect=1)
    marked = "Red: stock 4 -> 3  (overwrites a change in the catalog)"
    assert marked in shop.pull("tiendanube", "--dry-run")
    assert [side.variants()[0].stock for side in (shop, gateway)] == [3, 4]
    assert marked in shop.pull("tiendanube")
    assert gateway.variants()[0].stock == 3


@pytest.mark.parametrize("name", DIALECTS)
def test_a_pull_clears_only_what_the_shop_has_emptied(new_shop, gateway, name):
    shop = new_shop()
    shop.save(product(variant("Red", was="15.00")))
    shop.pull(name)
    edit(gateway, 0, cost=Decimal(4), barcode="77")
    edit(shop, 0, prices=(Price("BRL", Decimal(10)),))
    shop.pull(name)
    [red] = gateway.variants()
    assert (red.price.compare_at, red.cost, red.barcode) == (None, 4, "77")


@pytest.mark.parametrize("name", DIALECTS)
def test_the_plan_holds_every_request(new_shop, gateway, name):
    shop = new_shop()
    gateway.save(shirt(images=tuple(Image(src=f"https://i.example/{n}.png") for n in range(10))))
    for _ in range(2):
        lines = [line.split() for line in shop.push(name).splitlines()]
        planned = [words[0] for words in lines if words[0] in ("POST", "PUT", "PATCH")]
        shop.writes.clear()
        shop.push(name, "--apply")
        assert planned == [request.method for request in shop.writes] != []
        saved = edit(gateway, 0, prices=(Price("BRL", Decimal(21)),))
        gateway.save(replace(saved.with_variants([variant("Green")]), name={"en": "Blouse"}))


def test_what_the_shop_would_refuse_is_refused_before_anything_is_sent(new_shop, gateway):
    shop = new_shop()
    shop.save(shirt())
    shop.pull("tiendanube")
    edit(gateway, 0, stock=9)
    edit(gateway, 1, stock=-1)
    assert "Blue: stock must be at least 0" in shop.push("tiendanube", "--apply", expect=1)
    assert shop.writes == []


def test_a_shop_that_was_reset_is_a_new_one(new_shop, gateway):
    shop = new_shop()
    gateway.save(shirt())
    shop.push("pretix", "--apply")
    shop.reset()
    assert "1 created" in shop.push("pretix", "--apply")
    assert "1 unchanged" in shop.push("pretix")


def test_a_name_that_was_made_up_for_lone_variants_is_not_sent(new_shop, load_sheet):
    shop = new_shop()
    shop.save(shirt())
    lone = '[{"id": 8, "product_id": 7, "sku": "RED", "price": null, "stock": 2}]'
    load_sheet(lone, "--from", "tiendanube")
    shop.push("spiffy", "--apply")
    assert (shop.products()[0].name, shop.variants()[0].stock) == ({"en": "Shirt"}, 2)


def test_a_text_in_one_language_leaves_the_shops_others_alone(new_shop, load_sheet):
    shop = new_shop(language="es")
    shop.save(replace(shirt(handle="shirt"), name={"es": "Camisa", "en": "Shirt"}))
    load_sheet(PRICES + "shirt,Blouse,Colour,Red,19\n")
    shop.push("tiendanube", "--apply")
    assert shop.products()[0].name == {"es": "Camisa", "en": "Blouse"}


@pytest.mark.parametrize("name", DIALECTS)
def test_a_fitted_product_is_sent_once_and_the_catalog_keeps_it_whole(gateway, new_shop, name):
    shop = new_shop()
    saved = gateway.save(AWKWARD)
    assert "1 created" in shop.push(name, "--apply", "--fit")
    shop.writes.clear()
    for fit in (["--fit"], []):
        shop.push(name, "--apply", *fit)
    assert shop.writes == []
    shop.pull(name)
    [after] = gateway.products()
    assert (after.name, after.description) == (saved.name, saved.description)
    assert [(v.stock, v.sku) for v in after.variants] == [(-2, "SAME"), (1, "SAME")]


def test_rows_that_are_variants_of_one_product_neither_rename_nor_double_it(load_sheet, new_shop):
    shop = new_shop("USD")
    sizes = [{"values": [size], "sku": size, "price": 12} for size in "SM"]
    theirs = {"name": "Tee", "attributes": ["Size"], "variants": sizes}
    shop.record("tiendanube", "POST", "/products", theirs)
    before = shop.products()
    load_sheet("Title,Variant SKU,Price\nTee small,S,9\nTee medium,M,9\n", "--currency", "USD")
    output = shop.push("tiendanube", "--apply", expect=1)
    assert all(f"its SKU {size} is one variant of 'Tee'" in output for size in "SM")
    assert shop.products() == before


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.parametrize("values", [[()], [("Red",), ("Blue",)]], ids=["plain", "with options"])
def test_a_price_that_is_taken_away_never_arrives_as_another(gateway, new_shop, name, values):
    shop = new_shop()
    gateway.save(product(*(variant(*v, price=f"{20 - n}.00") for n, v in enumerate(values))))
    shop.push(name, "--apply")
    edit(gateway, 0, prices=())
    output = shop.push(name, "--apply")
    holds_none = name in ("tiendanube", "webround", "woocommerce")
    assert amounts(shop)[0] == (None if holds_none else 20)
    assert holds_none or "price: refused" in output
