import pytest

from tests.support import shirt


@pytest.mark.parametrize("key", ["variations", "variants"])
def test_a_product_has_both_lists_and_an_edit_of_either_counts(gateway, key):
    path = f"/products/{gateway.save(shirt()).id}.json"
    product = gateway.request("spiffy", "GET", path).json()["product"]
    assert [each["price"] for each in product[key]] == ["19.0", "25.0"]
    product[key][1]["price"] = "26.0"
    gateway.record("spiffy", "PUT", path, {"product": product})
    assert [(each.price.amount, each.stock) for each in gateway.variants()] == [(19, 5), (26, 7)]
