"""What Tiendanube hides stays hidden."""

import pytest

from tests.support import shirt

TN = "tiendanube"


def file_under_a_hidden_parent(shop):
    hidden = {"name": {"en": "Staff"}, "visibility": "hidden"}
    parent = shop.record(TN, "POST", "/categories", hidden)["id"]
    child = shop.record(TN, "POST", "/categories", {"name": {"en": "Caps"}, "parent": parent})["id"]
    plain = shop.record(TN, "POST", "/categories", {"name": {"en": "Hats"}})["id"]
    return shop.record(
        TN, "PUT", f"/products/{shop.save(shirt()).id}", {"categories": [child, plain]}
    )


def visibilities(shop):
    return {c["name"]["en"]: c["visibility"] for c in shop.request(TN, "GET", "/categories").json()}


def test_a_hidden_category_stays_hidden_through_pull_and_push(gateway, new_shop):
    first, second, other = new_shop(), new_shop(), new_shop()
    file_under_a_hidden_parent(first)
    first.pull(TN)
    second.push(TN, "--apply")
    wanted = {"Staff": "hidden", "Caps": "soft-hidden", "Hats": "visible"}
    assert visibilities(gateway) == visibilities(second) == wanted
    assert "categor" in other.push("woocommerce", "--apply").partition("Plan:")[2]
    assert visibilities(other) == {"Hats": "visible"}

    staff = gateway.request(TN, "GET", "/categories?handle=staff").json()[0]["id"]
    gateway.record(TN, "PUT", f"/categories/{staff}", {"visibility": "visible"})
    assert set(visibilities(gateway).values()) == {"visible"}


def test_one_that_is_imported_without_its_hidden_parent_is_hidden_itself(gateway, new_shop, cli):
    shop = new_shop()
    product = shop.request(TN, "GET", f"/products/{file_under_a_hidden_parent(shop)['id']}").text
    cli("import", "-", "--database", gateway.state.config.database, input=product)
    assert visibilities(gateway) == {"Caps": "hidden", "Hats": "visible"}


def test_unlisted_survives_a_round_trip_and_a_push(gateway, new_shop):
    shop = new_shop()
    made = gateway.record(TN, "POST", "/products", {"name": "Mug", "visibility": "unlisted"})
    path = f"/products/{made.pop('variants')[0]['product_id']}"
    assert gateway.record(TN, "PUT", path, made | {"brand": "Ona"})["visibility"] == "unlisted"
    for visibility in ("unlisted", "hidden", "unlisted", "visible"):
        gateway.record(TN, "PUT", path, {"visibility": visibility})
        shop.push(TN, "--apply")
        assert shop.request(TN, "GET", "/products").json()[0]["visibility"] == visibility
    assert not any(
        b'"published"' in w.content and b'"visibility"' in w.content for w in shop.writes
    )


def test_how_a_record_was_hidden_is_forgotten_when_any_dialect_shows_it(gateway):
    sizes = {"attributes": ["Size"], "variants": [{"values": [n], "price": 5} for n in "SL"]}
    mug = gateway.record(TN, "POST", "/products", {"name": "Mug", "visibility": "unlisted"} | sizes)
    whole, small = f"/products/{mug['id']}", mug["variants"][0]["id"]
    for path in (f"{whole}/variations/{small}", whole):
        gateway.record("woocommerce", "DELETE", path)
    for path in (f"/items/{mug['id']}/", f"/items/{mug['id']}/variations/{small}/"):
        for active in (True, False):
            gateway.record("pretix", "PATCH", path, {"active": active})
    assert gateway.record(TN, "GET", whole)["visibility"] == "hidden"
    shown = (
        gateway.record("woocommerce", "GET", p) for p in (whole, f"{whole}/variations/{small}")
    )
    assert [each["status"] for each in shown] == ["draft", "private"]


@pytest.mark.parametrize("change", [{"published": True}, {"visibility": "visible"}])
def test_the_switch_that_was_changed_counts(gateway, change):
    made = gateway.record(TN, "POST", "/products", {"name": "Mug", "published": False})
    del made["variants"]
    shown = gateway.record(TN, "PUT", f"/products/{made['id']}", made | change)
    assert (made["visibility"], shown["published"], shown["visibility"]) == (
        "hidden",
        True,
        "visible",
    )


@pytest.mark.parametrize(("follow", "status"), [("docs", 201), ("live", 422)])
def test_an_unknown_category(open_gateway, follow, status):
    reply = open_gateway(follow=follow).request(
        TN, "POST", "/products", {"name": "Mug", "categories": [7]}
    )
    assert reply.status_code == status
