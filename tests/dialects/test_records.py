"""Quotas, categories, locations, filters and OAuth, and how they meet the one catalog."""

import time
from urllib.parse import parse_qs, urlsplit

import pytest

from core.model import Image
from dialects.tiendanube.locations import Locations
from dialects.tiendanube.mapping import LOCATION
from tests.support import product, shirt, variant


def get(gateway, name, path):
    return gateway.request(name, "GET", path).json()


def test_a_quota_of_one_variant_is_its_stock(gateway):
    gateway.save(shirt())
    adjustment = {"variation": {"id": 2, "inventory_quantity_adjustment": -2}}
    gateway.record("spiffy", "PUT", "/products/1/variations/2.json", adjustment)
    red, blue = get(gateway, "pretix", "/quotas/")["results"]
    assert (red["name"], red["size"], red["variations"], blue["size"]) == ("Shirt / Red", 3, [2], 7)
    gateway.record("pretix", "PATCH", f"/quotas/{red['id']}/", {"size": 9})
    assert gateway.record("spiffy", "GET", "/variations/2.json")["inventory_quantity"] == 9

    shared = {"name": "Both", "size": 1, "items": [1], "variations": [2, 3]}
    gateway.record("pretix", "POST", "/quotas/", shared)
    assert [each.stock for each in gateway.variants()] == [9, 7]

    gateway.request("pretix", "DELETE", f"/quotas/{blue['id']}/")
    assert [each.stock for each in gateway.variants()] == [9, 0]
    assert [each["size"] for each in get(gateway, "pretix", "/quotas/")["results"]] == [9, 1]


def test_a_quota_is_found_by_its_id_just_as_it_is_listed(gateway):
    def assert_alike():
        listed = {each["id"]: each for each in get(gateway, "pretix", "/quotas/")["results"]}
        replies = {n: gateway.request("pretix", "GET", f"/quotas/{n}/") for n in range(9)}
        assert {n: reply.json() for n, reply in replies.items() if reply.is_success} == listed

    gateway.save(shirt())
    own = {"name": "Own", "size": 4, "items": [1], "variations": [2]}
    for method, path, body in [
        ("POST", "/quotas/", own),
        ("POST", "/quotas/", own | {"name": "A second of its own"}),
        ("DELETE", "/quotas/3/", None),
        ("PATCH", "/quotas/4/", {"variations": [2, 3]}),
        ("PATCH", "/quotas/5/", {"variations": [3]}),
        ("DELETE", "/items/1/variations/3/", None),
    ]:
        assert gateway.request("pretix", method, path, body).is_success
        assert_alike()


def test_a_category_is_one_fact_as_a_name_and_as_a_record(gateway):
    gateway.save(shirt(category="Clothes > Tops"))
    clothes, tops = get(gateway, "tiendanube", "/categories")
    assert (clothes["subcategories"], tops["name"]) == ([tops["id"]], {"en": "Tops"})
    assert get(gateway, "pretix", "/items/1/")["category"] == tops["id"]

    gateway.record("tiendanube", "PUT", f"/categories/{clothes['id']}", {"name": "Wear"})
    assert gateway.record("spiffy", "GET", "/products/1.json")["product_type"] == "Wear > Tops"

    both = {"categories": [tops["id"], clothes["id"], 7]}
    gateway.record("tiendanube", "PUT", "/products/1", both)
    gateway.record("spiffy", "PUT", "/products/1.json", {"product": {"product_type": "Sale"}})
    shown = get(gateway, "tiendanube", "/products/1")["categories"]
    assert [each.get("name", each) for each in shown] == [{"en": "Sale"}, {"en": "Wear"}, {"id": 7}]


def test_a_category_cannot_be_its_own_ancestor(gateway):
    gateway.save(shirt(category="Clothes > Tops"))
    clothes, tops = get(gateway, "tiendanube", "/categories")
    reply = gateway.request(
        "tiendanube", "PUT", f"/categories/{clothes['id']}", {"parent": tops["id"]}
    )
    assert (reply.status_code, [*reply.json()]) == (422, ["parent"])


def test_deleting_an_image_takes_it_off_its_variants(gateway):
    picture = Image(src="https://img.test/1.png")
    saved = gateway.save(product(variant("Red", image=picture), images=(picture,)))
    gateway.request("tiendanube", "DELETE", f"/products/1/images/{saved.images[0].id}")
    assert (gateway.products()[0].images, gateway.variants()[0].image) == ((), None)


def test_stock_by_location(gateway):
    def levels(path, method, body):
        reply = gateway.request("tiendanube", method, f"/products/1/variants/{path}", body)
        assert reply.is_success, reply.text
        return [level.stock for level in gateway.variants()[0].levels], gateway.variants()[0].stock

    gateway.save(shirt())
    barn = gateway.record("tiendanube", "POST", "/locations", Locations.example)["id"]
    at_barn = {"inventory_levels": [{"location_id": barn, "stock": 7}]}
    assert levels(2, "PUT", at_barn | {"stock": 99}) == ([5, 7], 12)
    assert levels(2, "PUT", {"stock": 12}) == ([5, 7], 12)
    assert levels(2, "PUT", {"stock": 1}) == ([1, 7], 8)
    sale = {"action": "variation", "value": -3, "id": 2}
    assert levels("stock", "POST", sale | {"location_id": barn}) == ([1, 4], 5)
    assert levels("stock", "POST", sale) == ([0, 4], 4)
    assert gateway.request("tiendanube", "DELETE", f"/locations/{barn}").status_code == 422
    gateway.record("tiendanube", "PATCH", f"/locations/{barn}/chosen-as-default")
    assert [each["id"] for each in get(gateway, "tiendanube", "/locations")] == [barn, LOCATION]
    assert levels(2, "PUT", {"stock": ""}) == ([None, None], None)


def test_a_plain_stock_in_stock_price(gateway):
    gateway.save(shirt())
    gateway.record(
        "tiendanube",
        "PATCH",
        "/products/stock-price",
        [{"id": 1, "variants": [{"id": 2, "stock": 1}]}],
    )
    assert gateway.variants()[0].stock == 1


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("min_stock=6", "Shirt Apron"),
        ("max_stock=1", "Cap"),
        ("has_promotional_price=true", "Shirt"),
        ("has_weight=true", "Cap"),
        ("has_all_dimensions=true", ""),
        ("free_shipping=true", "Apron"),
        ("sort_by=price-descending", "Apron Shirt Cap"),
        ("sort_by=alpha-ascending&per_page=2", "Apron Cap"),
        ("sort_by=best-selling", 422),
        ("sort_by=colour", 422),
    ],
)
def test_tiendanubes_filters(gateway, query, names):
    gateway.save(shirt())
    gateway.save(product(variant(stock=1, grams=80), name="Cap"))
    free = {"tiendanube": {"free_shipping": True}}
    gateway.save(product(variant(price="40.00"), name="Apron", slots=free))
    reply = gateway.request("tiendanube", "GET", f"/products?{query}")
    found = " ".join(each["name"]["en"] for each in reply.json()) if reply.is_success else 422
    assert found == names


def test_a_filter_that_cannot_be_applied_is_refused_by_name(gateway):
    assert (
        "is not supported"
        in gateway.request("spiffy", "GET", "/products.json?collection_id=1").text
    )
    assert gateway.request("pretix", "GET", "/quotas/?subevent=1").json().keys() == {"subevent"}


APP = {"dialect": "tiendanube", "client_id": "55", "client_secret": "hush"}
MOUNTS = [
    APP | {"prefix": "/one", "redirect_url": "http://127.0.0.1:3000/back?a=1", "store_id": 7},
    APP | {"prefix": "/two"},
    {"prefix": "/plain", "dialect": "tiendanube"},
]


def test_oauth(open_gateway, monkeypatch):
    gateway = open_gateway(mount=MOUNTS)

    def code():
        reply = gateway.run(gateway.http.get("/one/apps/55/authorize?state=a%26b"))
        query = parse_qs(urlsplit(reply.headers["location"]).query)
        assert (reply.status_code, query["state"], query["a"]) == (302, ["a&b"], ["1"])
        return query["code"][0]

    def exchange(code, prefix="/one", **changes):
        form = {"client_id": 55, "client_secret": "hush", "code": code} | changes
        return gateway.run(gateway.http.post(f"{prefix}/apps/authorize/token/", data=form)).json()

    def status(prefix, token, through=gateway):
        headers = {"Authentication": f"bearer {token}"}
        return through.run(through.http.get(f"{prefix}/v1/7/store", headers=headers)).status_code

    first = code()
    assert exchange(first, client_secret="guess")["error"] == "invalid_client"
    assert exchange(first, "/two")["error"] == exchange("0.0.0")["error"] == "invalid_grant"
    granted = exchange(first)
    assert (granted["user_id"], exchange(first)["error"]) == (7, "invalid_grant")
    token = granted["access_token"]
    assert [status(prefix, token) for prefix in ("/one", "/two", "/plain")] == [200, 401, 401]
    assert status("/one", token, open_gateway(mount=MOUNTS)) == 200
    stored = b"".join(
        file.read_bytes() for file in gateway.state.store.engine.path.parent.glob("*.db*")
    )
    assert token.encode() not in stored
    assert b"tokens" not in gateway.backup()

    late, later = code(), time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    assert exchange(late)["error"] == "invalid_grant"
    assert gateway.run(gateway.http.get("/plain/apps/55/authorize")).status_code == 401
