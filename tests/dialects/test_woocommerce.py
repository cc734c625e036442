"""The WooCommerce mount, driven by the vendor's own client where that can say it."""

import hmac
import json
from base64 import b64encode
from datetime import UTC, datetime
from decimal import Decimal

import httpx
import pytest
from woocommerce import API

from dialects.woocommerce import keys
from gateway.laws.harness import KEY
from tests.support import product, shirt, variant

WOO = "woocommerce"
SIZES = [{"name": "Size", "variation": True, "options": ["S", "L"]}]


def sized(size, **more):
    return {"regular_price": "4", "attributes": [{"name": "Size", "option": size}]} | more


def socks(gateway, **more):
    body = {"name": "Sock", "type": "variable", "attributes": SIZES} | more
    path = f"/products/{gateway.record(WOO, 'POST', '/products', body)['id']}"
    gateway.request(WOO, "POST", f"{path}/variations/batch", {"create": [sized("S"), sized("L")]})
    return path


def test_the_official_client_signs_its_way_through_and_no_key_is_logged(serve):
    server = serve("--access-log", "json", "--sandbox")
    api = API(f"{server.url}/{WOO}", "ck_anything", KEY)
    sock = api.post("products", {"name": "Söck & co", "type": "variable", "attributes": SIZES})
    path = f"products/{sock.json()['id']}"
    made = api.post(f"{path}/variations/batch", {"create": [sized("S", sku="S 1"), sized("L")]})
    small = made.json()["create"][0]["id"]
    counted = api.put(f"{path}/variations/{small}", {"manage_stock": True, "stock_quantity": 5})
    assert counted.json()["stock_quantity"] == 5
    assert api.get("products", params={"sku": "s 1"}).json()[0]["id"] == small
    assert len(api.get("products", params={"search": "söck & co"}).json()) == 1
    page = api.get(f"{path}/variations", params={"per_page": 1})
    assert (page.headers["X-WP-TotalPages"], "oauth" in page.headers["Link"]) == ("2", False)
    assert api.delete(path, params={"force": True}).status_code == 200
    assert api.get(path).status_code == 404
    assert API(f"{server.url}/{WOO}", "ck", "wrong").get("products").status_code == 401

    url = f"{server.url}/{WOO}/wp-json/wc/v3/products?consumer_key=ck&consumer_secret={KEY}"
    assert httpx.get(url, trust_env=False).status_code == 200
    admin = {"Authorization": f"Bearer {KEY}"}
    journal = httpx.get(
        f"{server.url}/_gateway/catalogs/default/journal", headers=admin, trust_env=False
    )
    server.stop()
    for text in (journal.raise_for_status().text, server.log.read_text()):
        assert "/products" in text
        assert "oauth_signature" not in text
        assert f"secret={KEY}" not in text


def test_a_signature_holds_once_for_its_own_request_and_not_for_long(gateway, monkeypatch):
    def signed():
        return keys.signed(gateway.prepared(WOO, "GET", "/products?page=1"), f"ck:{KEY}")

    def message(request):
        reply = gateway.run(gateway.http.send(request))
        return "ok" if reply.is_success else reply.json()["message"]

    request, altered = signed(), signed()
    altered.url = altered.url.copy_set_param("page", 2)
    with monkeypatch.context() as patch:
        patch.setattr("time.time", lambda: 1_000_000)
        stale = signed()
    assert [message(each).split(" - ")[0] for each in (request, request, altered, stale)] == [
        "ok",
        "Invalid nonce",
        "Invalid signature",
        "Invalid timestamp.",
    ]


def test_a_count_that_the_product_holds_is_sold_out_elsewhere_and_survives_a_write_there(gateway):
    path = socks(gateway, manage_stock=True, stock_quantity=30)
    [theirs] = gateway.request("tiendanube", "GET", "/products").json()
    assert [each["stock"] for each in theirs["variants"]] == [0, 0]
    small = theirs["variants"][0]
    gateway.record("tiendanube", "PUT", f"{path}/variants/{small['id']}", small | {"price": "5"})
    shown = gateway.record(WOO, "GET", f"{path}/variations/{small['id']}")
    assert (shown["manage_stock"], shown["stock_quantity"]) == ("parent", 30)
    assert Decimal(shown["price"]) == 5


def test_what_a_variation_inherits_is_not_stored_as_its_own(gateway):
    path = socks(gateway, sku="SOCK", weight="0.1")
    for shown in gateway.request(WOO, "GET", f"{path}/variations").json():
        assert (shown["sku"], shown["weight"]) == ("SOCK", "0.1")
        gateway.record(WOO, "PUT", f"{path}/variations/{shown['id']}", shown | {"menu_order": 2})
    assert [(each.sku, each.grams) for each in gateway.variants()] == [(None, None)] * 2


def test_a_sale_that_has_not_begun_is_not_the_price(gateway):
    later = {"sale_price": "6", "date_on_sale_from_gmt": "2090-01-01T00:00:00"}
    shown = gateway.record(WOO, "POST", "/products", {"regular_price": "8"} | later)
    [stored] = gateway.variants()
    assert (shown["price"], shown["sale_price"]) == ("8", "6")
    assert (stored.price.amount, stored.price.compare_at) == (8, None)


@pytest.mark.parametrize("price", ["25,50", "abc"])
def test_a_price_that_is_no_number_is_refused(gateway, price):
    assert gateway.request(WOO, "POST", "/products", {"regular_price": price}).status_code == 400
    assert gateway.products() == []


def test_weights_are_in_the_mounts_units(open_gateway):
    gateway = open_gateway(mount=[{"prefix": "/w", "dialect": WOO, "weight_unit": "lbs"}])
    assert gateway.record(WOO, "POST", "/products", {"weight": "2.50"})["weight"] == "2.50"
    assert gateway.variants()[0].grams == Decimal("1133.980925")
    setting = gateway.request(WOO, "GET", "/settings/products/woocommerce_weight_unit")
    assert setting.json()["value"] == "lbs"


def test_no_stock_with_backorders_is_backordered_and_no_price_ends_the_sale(gateway):
    body = {"regular_price": "8", "sale_price": "6", "stock_quantity": 0, "backorders": "yes"}
    shown = gateway.record(WOO, "POST", "/products", body | {"manage_stock": True})
    assert (shown["backordered"], shown["stock_status"]) == (True, "onbackorder")
    shown = gateway.record(WOO, "PUT", f"/products/{shown['id']}", {"regular_price": ""})
    assert (shown["price"], shown["sale_price"]) == ("", "")


def test_the_trash_hides_a_product_in_the_other_dialects(gateway):
    saved = gateway.save(shirt())
    gateway.record(WOO, "DELETE", f"/products/{saved.id}")
    assert gateway.request(WOO, "GET", "/products").json() == []
    assert gateway.record("tiendanube", "GET", f"/products/{saved.id}")["published"] is False
    gateway.record(WOO, "PUT", f"/products/{saved.id}", {"status": "publish"})
    assert [each.stock for each in gateway.variants()] == [5, 7]
    assert gateway.products()[0].active


def test_a_barcode_that_it_would_alter_is_not_shown_and_not_lost(gateway):
    saved = gateway.save(product(variant(barcode="AB-12")))
    shown = gateway.record(WOO, "GET", f"/products/{saved.id}")
    gateway.record(WOO, "PUT", f"/products/{saved.id}", shown | {"sku": "NEW"})
    assert (shown["global_unique_id"], gateway.variants()[0].barcode) == ("", "AB-12")


def test_a_change_in_any_dialect_is_delivered_whole_and_signed(variant_gateway):
    def post(path, body):
        url = f"{variant_gateway.url}/{WOO}/wp-json/wc/v3{path}"
        return httpx.post(url, json=body, auth=("ck", variant_gateway.key), trust_env=False).json()

    receiver = variant_gateway.receiver()
    mug = post("/products", {"name": "Mug", "manage_stock": True, "stock_quantity": 3})
    post("/webhooks", {"topic": "product.updated", "delivery_url": receiver.url, "secret": "s3"})
    post(f"/products/{mug['id']}", {"inventory_delta": -1})
    ping, delivery = receiver.next(), receiver.next()
    signature = b64encode(hmac.digest(b"s3", delivery.body, "sha256")).decode()
    assert ping.body.startswith(b"webhook_id=")
    assert delivery.headers["x-wc-webhook-signature"] == signature
    assert json.loads(delivery.body)["stock_quantity"] == 2


COUNTED = {"name": "Jar", "manage_stock": True, "stock_quantity": 5, "regular_price": "8"}


@pytest.mark.parametrize(
    ("made", "sent", "shown"),
    [
        (COUNTED, {"stock_quantity": 5, "inventory_delta": 1}, {"stock_quantity": 5}),
        (COUNTED | {"low_stock_amount": 2}, {"manage_stock": False}, {"low_stock_amount": None}),
        ({}, {"low_stock_amount": 2}, {"low_stock_amount": None}),
        ({}, {"tax_class": "standard"}, {"tax_class": ""}),
        ({}, {"name": 'Jo\'s 2" & <3"'}, {"name": "Jo's 2\" &amp; &lt;3&quot;"}),
        ({"status": "draft"}, {"name": "Tall jar", "status": "publish"}, {"slug": "tall-jar"}),
        ({"name": "Jar"}, {"name": "Tall jar"}, {"slug": "jar"}),
        (
            {"type": "variable"},
            {"virtual": True, "weight": "0.50"},
            {"virtual": False, "weight": "0.50"},
        ),
        (
            {"type": "external"},
            {"manage_stock": True},
            {"code": "product_external_invalid_manage_stock"},
        ),
        (
            {"type": "external"},
            {"backorders": "yes"},
            {"code": "product_external_invalid_backorders"},
        ),
    ],
)
def test_a_write_has_the_effect_that_it_has_in_a_real_shop(gateway, made, sent, shown):
    path = f"/products/{gateway.record(WOO, 'POST', '/products', made)['id']}"
    reply = gateway.request(WOO, "PUT", path, sent).json()
    assert {key: reply.get(key, "absent") for key in shown} == shown


@pytest.mark.parametrize(("follow", "alone"), [("docs", ("6", 5)), ("live", ("", 0))])
def test_null_empties_a_field_only_in_a_single_write_to_the_live_service(
    open_gateway, follow, alone
):
    gateway, nulls = open_gateway(follow=follow), {"sale_price": None, "stock_quantity": None}
    jar = gateway.record(WOO, "POST", "/products", COUNTED | {"sale_price": "6"})["id"]
    batch = gateway.request(WOO, "POST", "/products/batch", {"update": [nulls | {"id": jar}]})
    replies = batch.json()["update"][0], gateway.record(WOO, "PUT", f"/products/{jar}", nulls)
    assert [(each["sale_price"], each["stock_quantity"]) for each in replies] == [("6", 5), alone]


def test_a_variation_keeps_the_standard_tax_class_under_a_reduced_product(gateway):
    path = socks(gateway, tax_class="reduced-rate")
    made = gateway.record(WOO, "POST", f"{path}/variations", sized("M", tax_class=""))
    gateway.request(WOO, "PUT", f"{path}/variations/{made['id']}", {"regular_price": "5"})
    listed = gateway.request(WOO, "GET", f"{path}/variations?orderby=id&order=asc").json()
    assert [each["tax_class"] for each in listed] == ["reduced-rate", "reduced-rate", ""]


def test_two_spellings_of_a_tag_are_one(gateway):
    gateway.save(shirt(tags=("Red", "linen", "red")))
    [shown] = gateway.request(WOO, "GET", "/products").json()
    assert [tag["name"] for tag in shown["tags"]] == ["Red", "linen"]


def test_a_sale_begins_without_any_write(gateway, monkeypatch):
    path = socks(gateway)
    sale = sized("M", sale_price="3", date_on_sale_from_gmt="2090-01-01T00:00:00")
    own = f"{path}/variations/{gateway.record(WOO, 'POST', f'{path}/variations', sale)['id']}"

    def seen():
        *single, page, on_sale = (
            gateway.request(WOO, "GET", each).json()
            for each in (own, path, f"{path}/variations", "/products?on_sale=true")
        )
        return [each["price"] for each in (*single, page[0])], len(on_sale)

    assert seen() == (["4"] * 3, 0)
    monkeypatch.setattr(
        "dialects.woocommerce.selling.now", lambda: datetime(2090, 1, 2, tzinfo=UTC)
    )
    assert seen() == (["3"] * 3, 1)
