"""Webround's Variants, which are groups of what everyone else calls variants."""

from decimal import Decimal

import pytest

from tests.support import paths, product, variant

SIZE = {
    "id": "size",
    "name": "Size",
    "values": [{"optionValueId": "s", "tagValue": "S"}, {"optionValueId": "m", "tagValue": "M"}],
}
NET = [{"amount": 139, "rate": 22, "currencyCode": "EUR"}]


@pytest.fixture
def boots(gateway):
    """Two stored groups that have the same size."""
    groups = [
        {"name": name, "skus": [{"sku": name, "options": {"size": "s"}, "prices": NET}]}
        for name in ("Brown", "Black")
    ]
    gateway.record(
        "webround", "POST", "/products", {"name": "Boots", "options": [SIZE], "variants": groups}
    )
    return gateway.products()[0]


def skus_by_group(gateway, saved):
    groups = gateway.record("webround", "GET", paths("webround", saved)[0])["variants"]
    return {group["name"]: [sku["sku"] for sku in group["skus"]] for group in groups}


def test_a_product_with_two_options_groups_by_the_first(gateway):
    colours = [("Red", "S"), ("Blue", "S"), ("Red", "M")]
    saved = gateway.save(product(*(variant(*pair, sku="".join(pair)) for pair in colours)))
    assert skus_by_group(gateway, saved) == {"Red": ["RedS", "RedM"], "Blue": ["BlueS"]}


def test_the_id_of_a_derived_group_outlasts_its_neighbours(gateway):
    saved = gateway.save(product(variant("Red", "S"), variant("Blue", "S")))
    path, _ = paths("webround", saved)
    blue = gateway.record("webround", "GET", path)["variants"][1]["id"]
    gateway.request("tiendanube", "DELETE", paths("tiendanube", saved)[1])
    assert [group["id"] for group in gateway.record("webround", "GET", path)["variants"]] == [blue]


def test_groups_with_the_same_sizes_stay_apart_elsewhere(gateway, boots):
    shown = gateway.record("spiffy", "GET", paths("spiffy", boots)[0])["variations"]
    assert [variation["title"] for variation in shown] == ["Brown/S", "Black/S"]


def test_a_variant_added_elsewhere_lands_in_its_group(gateway, boots):
    path = paths("tiendanube", boots)[0] + "/variants"
    for colour in ("Brown", "Green"):
        gateway.record("tiendanube", "POST", path, {"values": [colour, "M"], "sku": f"{colour}M"})
    assert skus_by_group(gateway, boots) == {
        "Brown": ["Brown", "BrownM"],
        "Black": ["Black"],
        "Green": ["GreenM"],
    }


def test_a_net_price_is_gross_elsewhere_and_net_again_here(gateway, boots):
    _, path = paths("tiendanube", boots)
    assert gateway.record("tiendanube", "PUT", path, {"stock": 2})["price"] == "169.58"
    [price] = gateway.record("webround", "GET", paths("webround", boots)[1])["prices"]
    assert (price["amount"], price["grossAmount"]) == (139, Decimal("169.58"))
