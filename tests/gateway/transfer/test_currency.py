"""A currency that was stated is applied or refused. One that was assumed is reported."""

from decimal import Decimal

import pytest

from core.model import Price
from tests.support import paths, product, variant

MUG = "Handle,Title,Option1 Name,Option1 Value,Variant Price\nmug,Mug,Colour,{},{}\n"


def prices(gateway):
    return [(variant.price.currency, variant.price.amount) for variant in gateway.variants()]


def test_a_stated_fallback_currency_is_not_pushed_as_another(new_shop, load_sheet):
    shop = new_shop("EUR")
    load_sheet(MUG.format("Red", 60), "--currency", "BRL")
    assert "prices are in BRL, and the shop's in EUR" in shop.push(
        "tiendanube", "--apply", expect=1
    )
    assert shop.writes == []


def test_an_assumed_currency_goes_as_the_shops_and_is_reported(new_shop, load_sheet):
    shop = new_shop("EUR")
    assert "currency: assumed" in load_sheet(MUG.format("Red", 60))
    assert "taken to be in EUR" in shop.push("tiendanube", "--apply")
    assert prices(shop) == [("EUR", 60)]


@pytest.mark.parametrize("verb", ["pull", "push"])
def test_the_option_cannot_contradict_the_shop(new_shop, load_sheet, verb):
    load_sheet(MUG.format("Red", 60), "--currency", "USD")
    output = getattr(new_shop("EUR"), verb)("tiendanube", "--currency", "USD", expect=1)
    assert "the shop sells in EUR, not in USD" in output


def test_a_stand_in_without_a_currency_takes_the_one_that_is_named(new_shop, load_sheet):
    load_sheet(MUG.format("Red", 60), "--currency", "ARS")
    assert "1 created" in new_shop().push("tiendanube", "--apply", "--currency", "ARS")


def test_dollars_are_not_stored_as_pesos(load_sheet, gateway):
    load_sheet(MUG.format("Red", 900), "--currency", "ARS")
    refusal = load_sheet(MUG.format("Red", 60), "--currency", "USD", expect=1)
    assert "in ARS here, and these are in USD" in refusal
    assert "in ARS here" in load_sheet(MUG.format("Red", "US$ 60"), expect=1)
    assert prices(gateway) == [("ARS", 900)]


def test_a_forgotten_currency_is_mended_by_importing_again(load_sheet, gateway):
    load_sheet(MUG.format("Red", 900))
    assert "1 updated" in load_sheet(MUG.format("Red", 900), "--currency", "ARS")
    assert prices(gateway) == [("ARS", 900)]


def test_new_records_in_a_file_follow_their_product_and_their_catalog(load_sheet, gateway):
    load_sheet(MUG.format("Red", 900), "--currency", "ARS")
    assert "taken as ARS" in load_sheet(MUG.format("Blue", 950))
    load_sheet("Handle,Title,Variant Price\ncup,Cup,700\n")
    assert prices(gateway) == [("ARS", 900), ("ARS", 950), ("ARS", 700)]


@pytest.mark.parametrize(
    ("name", "path", "body"),
    [
        ("tiendanube", "/products/1/variants", {"values": ["Blue"], "price": "950"}),
        ("spiffy", "/products/1/variations.json", {"variation": {"option1": "Blue", "price": 950}}),
        ("pretix", "/items/1/variations/", {"value": "Blue", "default_price": "950"}),
        ("selectwin", "/products/prd_1/variants", {"name": "Blue", "pricing": {"unitPrice": 950}}),
        ("tiendanube", "/products", {"name": "Cup", "variants": [{"price": "950"}]}),
    ],
)
def test_new_records_in_a_request_follow_too(gateway, name, path, body):
    gateway.save(product(variant("Red", prices=(Price("JPY", Decimal(900)),))))
    gateway.record(name, "POST", path, body)
    assert prices(gateway) == [("JPY", 900), ("JPY", 950)]


def test_a_request_that_states_the_fallback_currency_gets_it(gateway):
    saved = gateway.save(product(variant("Red", prices=(Price("JPY", Decimal(900)),))))
    body = {"name": "Blue", "pricing": {"unitPrice": 950, "currency": "BRL"}}
    gateway.record("selectwin", "POST", f"{paths('selectwin', saved)[0]}/variants", body)
    assert prices(gateway)[1] == ("BRL", Decimal("9.50"))


def test_a_mixed_catalog_needs_the_currency_of_a_shop_that_tells_none(new_shop, gateway):
    for code in ("EUR", "USD"):
        gateway.save(product(variant(prices=(Price(code, Decimal(9)),)), name=code))
    shop = new_shop()
    assert "several currencies" in shop.push("spiffy", "--apply", expect=1)
    assert "1 created" in shop.push("spiffy", "--apply", "--currency", "EUR", expect=1)
