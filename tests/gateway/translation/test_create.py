"""--as create: requests that the target takes, or a report of why it would not."""

from decimal import Decimal
from itertools import product as pairs

import pytest

from dialects.kit.registry import dialect_named
from gateway import translate
from gateway.laws.harness import as_core
from tests.support import DIALECTS, create, paths, product, shirt, variant


@pytest.mark.parametrize(("source", "target"), list(pairs(DIALECTS, DIALECTS)))
def test_the_target_accepts_the_requests(gateway, source, target):
    path = paths(source, gateway.save(shirt()))[0]
    read = gateway.request(source, "GET", path).content
    if source == "woocommerce":
        variations = gateway.request(source, "GET", f"{path}/variations").json()
        read = gateway.request(source, "GET", path).json() | {"variations": variations[::-1]}
    gateway.reset()
    result = translate(read, source, target, mode="create")
    assert [loss for loss in result.losses if loss.kind == "refused"] == []
    create(gateway, target, result.data)
    [made] = gateway.products()
    assert made.name == {"en": "Shirt"}
    assert [(v.values, v.price.amount, v.price.compare_at) for v in made.variants] == [
        (({"en": "Red"},), Decimal(19), Decimal(25)),
        (({"en": "Blue"},), Decimal(25), None),
    ]
    if not {source, target} & {"pretix", "selectwin"}:
        assert [v.stock for v in made.variants] == [5, 7]


@pytest.mark.parametrize("target", ["tiendanube", "spiffy", "pretix", "selectwin"])
def test_a_lone_variant_becomes_a_request_to_add_one(gateway, target):
    dialect, saved = dialect_named(target), gateway.save(shirt())
    green = {"id": 99, "values": [{"en": "Green"}], "price": "12.00"}
    path = dialect.client.path(dialect.client.variants_path, dialect, saved)
    gateway.record(target, "POST", path, translate(green, "tiendanube", target, mode="create").data)
    assert {v.values[0]["en"]: v.price.amount for v in gateway.variants()}["Green"] == 12


@pytest.mark.parametrize(
    ("target", "record", "field"),
    [
        ("tiendanube", product(variant("Red"), variant("Red")), "values"),
        ("spiffy", product(variant("Red"), variant("Red")), "values"),
        ("tiendanube", product(variant("Red", "S", "Wool", "Slim")), "options"),
        ("tiendanube", product(variant("Red", price="-1")), "amount"),
        ("selectwin", product(variant("Red"), name="x" * 41), "name"),
        ("selectwin", product(variant("Red", price="4.99")), "amount"),
        ("selectwin", product(variant("Red", price=None)), "amount"),
        ("webround", product(variant("Red", sku="A"), variant("Blue", sku="A")), "sku"),
    ],
)
def test_what_the_target_would_refuse_is_reported(target, record, field):
    losses = translate(as_core(record), "core", target, mode="create").losses
    assert field in {loss.field for loss in losses if loss.kind == "refused"}


@pytest.mark.parametrize(("target", "mode"), [("spiffy", "create"), ("shopify-csv", "read")])
def test_a_missing_price_that_the_platform_may_take_as_0_is_reported(target, mode):
    losses = translate(as_core(product(variant(price=None))), "core", target, mode=mode).losses
    assert ("amount", "assumed") in {(loss.field, loss.kind) for loss in losses}


def test_nothing_is_cut_to_fit():
    long = product(variant("Red"), name="x" * 41)
    assert translate(as_core(long), "core", "selectwin", mode="create").payload["name"] == "x" * 41
