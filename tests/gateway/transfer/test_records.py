"""Pull and push carry categories, images and pretix's stock."""

import pytest

from core.model import Filing, Image
from tests.support import edit, product, shirt, variant


def paths(shop):
    return [[filing.path for filing in each.filings] for each in shop.products()]


@pytest.mark.parametrize(("name", "created"), [("tiendanube", 2), ("pretix", 2)])
def test_categories_are_found_by_name_or_created_once(gateway, new_shop, name, created):
    shop = new_shop()
    shop.save(product(variant(), name="Sock", category="Clothes"))
    for title, path in (("Shirt", "Clothes > Tops"), ("Vest", "Clothes > Tops"), ("Mug", "Home")):
        gateway.save(product(variant(), name=title, category=path))
    assert shop.push(name, "--apply").count("POST /categories") == created
    assert paths(shop) == [["Clothes"], ["Clothes > Tops"], ["Clothes > Tops"], ["Home"]]
    assert sum("categories" in str(each.url) for each in shop.writes) == created
    shop.writes.clear()
    shop.push(name, "--apply")
    assert shop.writes == []


def test_the_shops_own_categories_stay(gateway, new_shop):
    shop = new_shop()
    shop.save(shirt(handle="shirt").filed_in([Filing("Sale"), Filing("New")]))
    saved = gateway.save(shirt(handle="shirt", category="Tops"))
    shop.push("tiendanube", "--apply")
    assert paths(shop) == [["Sale", "New", "Tops"]]
    gateway.save(gateway.products()[0].filed_in([Filing("Blouses")]))
    shop.push("tiendanube", "--apply")
    assert (paths(shop), saved.category) == ([["Sale", "New", "Blouses"]], "Tops")


def test_a_pull_brings_whole_paths(gateway, new_shop):
    shop = new_shop()
    shop.save(shirt().filed_in([Filing("Clothes > Tops"), Filing("Sale")]))
    shop.pull("tiendanube")
    assert paths(gateway) == [["Clothes > Tops", "Sale"]]
    assert len(gateway.request("tiendanube", "GET", "/categories").json()) == 3
    assert "1 unchanged" in shop.pull("tiendanube")


def test_a_pull_reads_the_categories_before_it_locks_the_catalog(gateway, new_shop):
    """A request from inside a transaction fails here, since both need the thread's event loop."""
    shop = new_shop()
    shop.save(shirt(category="Tops"))
    shop.pull("tiendanube")
    assert paths(gateway) == [["Tops"]]


@pytest.mark.parametrize("name", ["tiendanube", "spiffy"])
def test_an_image_that_is_added_later_is_sent_for_its_variant(gateway, new_shop, name):
    shop = new_shop()
    gateway.save(shirt(images=(Image(src="https://img.test/1.png"),)))
    shop.push(name, "--apply")
    edit(gateway, 1, image=Image(src="https://img.test/2.png"))
    shop.push(name, "--apply")
    assert [each.image and each.image.src for each in shop.variants()] == [
        None,
        "https://img.test/2.png",
    ]


def test_each_variant_gets_a_quota_and_a_shared_one_is_left_alone(gateway, new_shop):
    shop = new_shop()
    gateway.save(product(variant("Red", stock=5), variant("Blue")))
    shop.push("pretix", "--apply")
    shared = {"name": "Rail", "size": 6, "items": [1], "variations": [2, 3]}
    shop.record("pretix", "POST", "/quotas/", shared)
    edit(gateway, 0, stock=8)
    assert "warning: the quota 'Rail' caps it at 6" in shop.push("pretix", "--apply")
    quotas = shop.request("pretix", "GET", "/quotas/").json()["results"]
    assert [each["size"] for each in quotas] == [8, None, 6]


def test_what_has_no_count_of_its_own_is_not_pulled_as_unlimited(gateway, new_shop):
    shop = new_shop()
    shop.save(product(variant("Red", stock=5), variant("Blue"), variant("Green"), variant("Tan")))
    shop.record(
        "pretix",
        "POST",
        "/quotas/",
        {"name": "Rail", "size": 6, "items": [1], "variations": [2, 3]},
    )
    shop.record("pretix", "POST", "/quotas/", {"name": "All", "items": [1], "variations": [5]})
    shop.pull("pretix")
    assert [each.stock for each in gateway.variants()] == [5, 0, 0, None]
    shop.writes.clear()
    shop.push("pretix", "--apply")
    assert shop.writes == []
