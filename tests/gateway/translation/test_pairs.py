"""This reads as that, with exactly these losses."""

import pytest

from gateway import translate
from tests.support import DIALECTS

SOURCES = {
    "tiendanube": """{"id": 11, "product_id": 1, "values": [{"en": "Red", "es": "Rojo"}, "M"],
        "price": "25.00", "promotional_price": "19.00", "stock": 5, "weight": "0.255",
        "sku": "RED-M", "mpn": "X1", "cost": "8.40"}""",
    "spiffy": """{"variation": {"id": 11, "product_id": 1, "option1": "Red", "option2": "M",
        "price": "19.0", "compare_at_price": "25.0", "inventory_management": "spiffy",
        "inventory_quantity": 5, "inventory_policy": "continue", "grams": 255.5,
        "instalments": 3}}""",
    "pretix": """{"id": 11, "value": {"en": "Student", "de": "Ermäßigt"}, "default_price": null,
        "price": "19.00", "original_price": "25.00", "require_approval": true}""",
    "selectwin": """{"id": "var_11", "productId": "prd_1", "name": "Monthly", "enabled": false,
        "pricing": {"unitPrice": 1900, "oldPrice": 2500, "currency": "EUR", "type": "recurring",
        "billingFrequency": "monthly", "billingExactDay": 5}}""",
    "webround": """{"name": "Boots", "skus": [{"quantity": 9, "ean": "0401", "prices": [
        {"amount": 99.99, "rate": 22, "currencyCode": "EUR", "isDefault": true},
        {"amount": 150, "currencyCode": "USD"}]}]}""",
    "woocommerce": """{"id": 11, "parent_id": 1, "type": "variation", "regular_price": "25.00",
        "sale_price": "19.00", "manage_stock": true, "stock_quantity": 5, "backorders": "yes",
        "attributes": [{"id": 0, "name": "Colour", "option": "Red"}], "low_stock_amount": 2}""",
}
ONE_EUR_PRICE = "name, rounded prices.grossAmount, prices.rate, prices, assumed id"
ONCE = "pricing.currency, pricing.billingFrequency, pricing.billingExactDay"
UNCOUNTED = "stock_quantity, backorders, low_stock_amount"
HEIR = "default_price, require_approval, assumed id"

# A loss is "kind field", or just the field if it is dropped.
# fmt: off
CASES = [
    ("tiendanube", "tiendanube", {"price": "25.00", "promotional_price": "19.00"}, ""),
    ("tiendanube", "spiffy", {"title": "Red/M", "price": "19.0", "compare_at_price": "25.0",
                              "grams": 255, "inventory_quantity": 5}, "cost, mpn, values"),
    ("tiendanube", "pretix", {"value": {"en": "Red / M", "es": "Rojo / M"}, "price": "19.00",
                              "original_price": "25.00"},
     "product_id, cost, stock, sku, mpn, weight, joined values"),
    ("tiendanube", "selectwin", {"name": "Red / M", "pricing.unitPrice": 1900,
                                 "pricing.oldPrice": 2500, "pricing.costPerItem": 840},
     "stock, mpn, weight, joined values, values"),
    ("tiendanube", "webround", {"name": "Red", "skus.0.quantity": 5, "skus.0.mpn": "X1",
                                "priceRanges.0.grossMin": 19}, "cost, weight, values"),

    ("spiffy", "spiffy", {"instalments": 3, "grams": 255.5}, ""),
    ("spiffy", "tiendanube", {"price": "25.00", "promotional_price": "19.00", "weight": "0.256"},
     "inventory_policy, rounded grams, instalments"),
    ("spiffy", "pretix", {"value": {"en": "Red / M"}, "default_price": "19.00"},
     "product_id, inventory_quantity, inventory_policy, grams, joined option1, instalments"),
    ("spiffy", "selectwin", {"id": "var_11", "productId": "prd_1", "pricing.unitPrice": 1900},
     "inventory_quantity, inventory_policy, grams, joined option1, instalments"),
    ("spiffy", "webround", {"skus.0.allowBackorder": True, "skus.0.prices.0.grossCompare": 25},
     "grams, instalments"),

    ("pretix", "pretix", {"default_price": None, "price": "19.00", "require_approval": True}, ""),
    ("pretix", "tiendanube", {"values": [{"en": "Student", "de": "Ermäßigt"}], "stock": None,
                              "promotional_price": "19.00"}, HEIR),
    ("pretix", "spiffy", {"option1": "Student", "inventory_management": ""}, f"{HEIR}, value"),
    ("pretix", "selectwin", {"name": "Student", "pricing.unitPrice": 1900}, f"{HEIR}, value"),
    ("pretix", "webround", {"skus.0.quantity": 0, "availability": "available"},
     f"{HEIR}, value, assumed stock"),

    ("selectwin", "selectwin", {"pricing.billingExactDay": 5, "enabled": False}, ""),
    ("selectwin", "tiendanube", {"id": 11, "promotional_price": "19.00", "visible": False}, ONCE),
    ("selectwin", "spiffy", {"option1": "Monthly", "price": "19.0"}, f"{ONCE}, enabled"),
    ("selectwin", "pretix", {"active": False, "price": "19.00"}, f"{ONCE}, productId"),
    ("selectwin", "webround", {"priceRanges.0.cadence": "monthly",
                               "priceRanges.0.currencyCode": "EUR"},
     "enabled, assumed stock, pricing.billingExactDay"),

    ("webround", "webround", {"skus.0.prices.0.amount": 99.99, "skus.0.prices.1.amount": 150},
     "assumed id"),
    ("webround", "tiendanube", {"price": "121.99", "stock": 9, "barcode": "0401"},
     f"{ONE_EUR_PRICE}, prices.currencyCode"),
    ("webround", "spiffy", {"option1": "Default Title", "price": "121.99"},
     f"{ONE_EUR_PRICE}, prices.currencyCode"),
    ("webround", "pretix", {"default_price": "121.99"},
     f"{ONE_EUR_PRICE}, prices.currencyCode, quantity, ean"),
    ("webround", "selectwin", {"pricing.unitPrice": 12199, "pricing.currency": "EUR"},
     f"{ONE_EUR_PRICE}, quantity, ean"),

    ("woocommerce", "woocommerce", {"sale_price": "19.00", "low_stock_amount": 2}, ""),
    ("woocommerce", "tiendanube", {"price": "25.00", "promotional_price": "19.00", "stock": 5},
     "backorders, low_stock_amount"),
    ("woocommerce", "spiffy", {"price": "19.0", "inventory_policy": "continue"},
     "low_stock_amount"),
    ("woocommerce", "pretix", {"value": {"en": "Red"}, "price": "19.00"},
     f"{UNCOUNTED}, parent_id"),
    ("woocommerce", "selectwin", {"name": "Red", "pricing.oldPrice": 2500}, UNCOUNTED),
    ("woocommerce", "webround", {"skus.0.quantity": 5}, "low_stock_amount"),
    ("tiendanube", "woocommerce", {"regular_price": "25.00", "sale_price": "19.00",
                                   "weight": "0.255"}, "cost, mpn, values, assumed units"),
    ("spiffy", "woocommerce", {"backorders": "yes", "weight": "0.2555"},
     "instalments, assumed units"),
    ("pretix", "woocommerce", {"price": "19.00", "manage_stock": False}, f"{HEIR}, value"),
    ("selectwin", "woocommerce", {"price": "19.00", "status": "private"}, ONCE),
    ("webround", "woocommerce", {"price": "121.9878", "global_unique_id": "0401"},
     "name, prices.currencyCode, prices.rate, prices, assumed id"),
]
# fmt: on


def at(record, path):
    for step in path.split("."):
        record = record[int(step) if step.isdigit() else step]
    return record


def test_every_pair_has_a_case():
    assert {case[:2] for case in CASES} == {(a, b) for a in DIALECTS for b in DIALECTS}


@pytest.mark.parametrize(
    ("source", "target", "fields", "losses"), CASES, ids=[f"{a} to {b}" for a, b, *_ in CASES]
)
def test_pair(source, target, fields, losses):
    result = translate(SOURCES[source], source, target, language="en", currency="EUR")
    record = result.payload.get("variation", result.payload)
    assert {path: at(record, path) for path in fields} == fields
    found = [f"{loss.kind} {loss.field}".removeprefix("dropped ") for loss in result.losses]
    assert sorted(found) == sorted(filter(None, losses.split(", ")))


@pytest.mark.parametrize("source", DIALECTS)
def test_the_source_is_detected(source):
    assert translate(SOURCES[source]).source == source


@pytest.mark.parametrize("source", DIALECTS)
def test_the_way_through_core_loses_nothing(source):
    core = translate(SOURCES[source], source, "core")
    assert (
        translate(core.data, "core", source).data == translate(SOURCES[source], source, source).data
    )
