"""One catalog under five APIs."""

from decimal import Decimal

import pytest

from core.model import Variant
from tests.support import DIALECTS, client, paths, product, shirt, variant

SHIRT = {
    "name": {"en": "Shirt"},
    "attributes": [{"en": "Size"}],
    "variants": [
        {
            "values": [{"en": "M"}],
            "price": "25.00",
            "promotional_price": "19.00",
            "weight": "0.255",
            "stock": 5,
            "sku": "SHIRT-M",
        }
    ],
}


def test_a_shirt_reads_alike_everywhere_and_survives_a_restart(serve, database):
    server = serve("--database", database)
    created = client(server, "tiendanube").post("/products", json=SHIRT).json()
    p, v = created["id"], created["variants"][0]["id"]

    adjustment = {"variation": {"id": v, "inventory_quantity_adjustment": -2}}
    spiffy_path = f"/products/{p}/variations/{v}.json"
    assert client(server, "spiffy").put(spiffy_path, json=adjustment).status_code == 200
    renamed = {"value": {"en": "Medium"}, "default_price": "19.00", "original_price": "25.00"}
    assert client(server, "pretix").put(f"/items/{p}/variations/{v}/", json=renamed).is_success

    server.stop()
    server = serve("--database", database)

    def read(name, path):
        return client(server, name).get(path).json()

    def some(record, *keys):
        return [record[key] for key in keys]

    tiendanube = read("tiendanube", f"/products/{p}/variants/{v}")
    assert some(tiendanube, "values", "sku", "stock") == [[{"en": "Medium"}], "SHIRT-M", 3]
    spiffy = read("spiffy", spiffy_path)["variation"]
    assert some(spiffy, "price", "compare_at_price", "grams") == ["19.0", "25.0", 255]
    pretix = read("pretix", f"/items/{p}/variations/{v}/")
    assert some(pretix, "price", "original_price") == ["19.00", "25.00"]
    selectwin = read("selectwin", f"/variants/var_{v}")
    assert some(selectwin["pricing"], "unitPrice", "oldPrice") == [1900, 2500]
    [group] = read("webround", "/products")["data"][0]["variants"]
    assert some(group["priceRanges"][0], "grossMin", "compareGrossMax") == [19, 25]
    assert [some(sku, "sku", "quantity") for sku in group["skus"]] == [["SHIRT-M", 3]]


def test_a_variant_without_a_price_is_never_free(gateway):
    saved = gateway.save(product(variant("Red", price=None), variant("Blue")))
    shown = {name: gateway.record(name, "GET", paths(name, saved)[1]) for name in DIALECTS}
    assert shown["tiendanube"]["price"] is None
    assert shown["spiffy"]["price"] is None
    assert shown["selectwin"]["pricing"]["unitPrice"] is None
    assert shown["webround"]["prices"] == []
    assert shown["pretix"]["active"] is False


def test_untracked_stock_is_not_zero(gateway):
    saved = gateway.save(product(variant("Red", stock=None)))
    shown = {name: gateway.record(name, "GET", paths(name, saved)[1]) for name in DIALECTS}
    assert (shown["tiendanube"]["stock"], shown["tiendanube"]["stock_management"]) == (None, False)
    assert (shown["spiffy"]["inventory_quantity"], shown["spiffy"]["inventory_management"]) == (
        0,
        "",
    )
    assert (shown["webround"]["quantity"], shown["webround"]["allowBackorder"]) == (0, True)


def test_an_inherited_price_follows_until_another_dialect_sets_it(gateway):
    heir = Variant(values=({"en": "Red"},), inherits_price=True)
    saved = gateway.save(product(heir, base_price=Decimal(40)))
    item, _ = paths("pretix", saved)
    _, path = paths("tiendanube", saved)
    gateway.record("pretix", "PATCH", item, {"default_price": "45.00"})
    assert gateway.record("tiendanube", "PUT", path, {"stock": 3})["price"] == "45.00"
    gateway.record("pretix", "PATCH", item, {"default_price": "46.00"})
    assert gateway.record("tiendanube", "PUT", path, {"price": "30"})["price"] == "30.00"
    gateway.record("pretix", "PATCH", item, {"default_price": "47.00"})
    assert gateway.record("tiendanube", "GET", path)["price"] == "30.00"


def test_a_joined_value_splits_only_into_as_many_parts_as_there_are_options(gateway):
    saved = gateway.save(product(variant("Red", "S")))
    _, path = paths("selectwin", saved)
    gateway.record("selectwin", "PATCH", path, {"name": "Blue / M"})
    assert gateway.request("selectwin", "PATCH", path, {"name": "Green"}).status_code == 400
    assert gateway.variants()[0].values == ({"en": "Blue"}, {"en": "M"})


def test_a_single_language_dialect_leaves_other_languages_alone(gateway):
    saved = gateway.save(product(Variant(values=({"en": "Red", "es": "Rojo"},))))
    body = {"variation": {"id": saved.variants[0].id, "option1": "Crimson"}}
    gateway.record("spiffy", "PUT", paths("spiffy", saved)[1], body)
    assert gateway.variants()[0].values == ({"en": "Crimson", "es": "Rojo"},)


def test_a_rule_does_not_refuse_what_another_dialect_made(gateway):
    saved = gateway.save(product(variant("Red", price="-5"), variant("Red")))
    _, path = paths("tiendanube", saved)
    record = gateway.record("tiendanube", "GET", path)
    assert gateway.record("tiendanube", "PUT", path, record | {"stock": 4})["stock"] == 4


@pytest.mark.parametrize(("currency", "amount"), [("JPY", "1900"), ("KWD", "1.900"), ("EUR", "19")])
def test_minor_units_follow_the_currency(gateway, currency, amount):
    _, path = paths("selectwin", gateway.save(shirt()))
    pricing = {"currency": currency, "unitPrice": 1900, "oldPrice": None}
    gateway.record("selectwin", "PATCH", path, {"pricing": pricing})
    price = gateway.variants()[0].price
    assert (price.currency, price.amount) == (currency, Decimal(amount))


def test_a_catalog_with_a_currency_refuses_another(open_gateway):
    gateway = open_gateway(catalog={"default": {"currency": "BRL"}})
    _, path = paths("selectwin", gateway.save(shirt()))
    refused = gateway.request("selectwin", "PATCH", path, {"pricing": {"currency": "USD"}})
    assert refused.status_code == 400
    assert "pricing[currency]" in refused.text


def test_tiendanube_allows_1000_variants(gateway):
    path = paths("tiendanube", gateway.save(shirt()))[0] + "/variants"
    sizes = [{"values": [{"en": str(size)}]} for size in range(1001)]
    assert gateway.request("tiendanube", "PUT", path, sizes).status_code == 422
    assert len(gateway.request("tiendanube", "PUT", path, sizes[:1000]).json()) == 1000
    assert gateway.request("tiendanube", "POST", path, sizes[1000]).status_code == 422
    assert len(gateway.variants()) == 1000
