"""pull and push against scripted replies. No request leaves the process."""

import json
from contextlib import closing, suppress
from decimal import Decimal

import httpx
import pytest
from httpx import Response
from msgspec.structs import replace

from core.model import Image, Price
from dialects.kit.calling.remote import Remote, Uncertain
from dialects.kit.calling.writes import Write
from dialects.kit.registry import dialect_named
from tests.support import product, variant

SHOP = "http://127.0.0.1:9/shop"
SECRET = "a-very-secret-key"
GONE = Response(404, json={"code": 404, "message": "Not Found", "description": None})
HTML = {"text": "<html>Bad gateway</html>", "headers": {"Content-Type": "text/html"}}


def mug(number=1, **facts):
    return {
        "id": number,
        "name": {"en": f"Mug {number}"},
        "variants": [{"id": number + 500} | facts],
    }


def last_page(number):
    return Response(
        404, json={"code": 404, "message": "Not Found", "description": f"Last page is {number}"}
    )


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr("dialects.kit.calling.remote.Remote.sleep", staticmethod(waited.append))
    return waited


@pytest.fixture
def shop(respx_mock):
    respx_mock.get(f"{SHOP}/store").mock(GONE)
    respx_mock.get(f"{SHOP}/").mock(GONE)
    return lambda method, path, *replies: respx_mock.request(method, SHOP + path).mock(
        side_effect=list(replies)
    )


@pytest.fixture
def run(cli, gateway, waits):
    def command(verb, name, *more, **expected):
        way = "--from" if verb == "pull" else "--to"
        here = ("--database", gateway.state.config.database)
        result = cli(
            verb,
            way,
            name,
            "--url",
            SHOP,
            *here,
            *more,
            env={"VARIANT_GATEWAY_KEY": SECRET},
            **expected,
        )
        assert SECRET not in result.output
        return result.output

    return command


def test_pull_goes_on_until_the_404_past_the_last_page(run, shop, gateway):
    pages = [Response(200, json=[mug(1), mug(2)]), Response(200, json=[mug(3)]), last_page(2)]
    listing = shop("GET", "/products", *pages)
    assert "3 created" in run("pull", "tiendanube")
    assert [call.request.url.params.get("page") for call in listing.calls] == [None, "2", "3"]
    assert listing.calls[0].request.headers["authentication"] == f"bearer {SECRET}"


@pytest.mark.parametrize("reply", [last_page(0), Response(200, json=[])])
def test_an_empty_shop(run, shop, reply):
    shop("GET", "/products", reply)
    assert "Pulled 0 products" in run("pull", "tiendanube")


def test_a_404_that_is_no_end_of_pages_is_an_error(run, shop):
    shop("GET", "/products", GONE)
    assert f"cannot read {SHOP} as Tiendanube: Not found" in run("pull", "tiendanube", expect=1)


@pytest.mark.parametrize(
    ("name", "path", "refusal", "empty", "wait"),
    [
        ("tiendanube", "/products", {"headers": {"x-rate-limit-reset": "1500"}}, [], 1.5),
        ("spiffy", "/products.json", {"headers": {"Retry-After": "7"}}, {"products": []}, 7),
        ("pretix", "/items/", {"headers": {"Retry-After": "2"}}, {"count": 0, "results": []}, 2),
        (
            "selectwin",
            "/products",
            {"json": {"error": {"retryAfterMinutes": 2}}},
            {"data": []},
            120,
        ),
    ],
)
def test_a_429_is_waited_out_in_the_platforms_unit(
    run, shop, waits, name, path, refusal, empty, wait
):
    shop("GET", path, Response(429, **refusal), Response(200, json=empty))
    run("pull", name)
    assert waits == [wait]


def test_5xx_and_timeouts_are_retried_with_growing_pauses(run, shop, waits):
    shop("GET", "/products", Response(502, **HTML), httpx.ReadTimeout("slow"), last_page(0))
    run("pull", "tiendanube")
    assert waits == [0.25, 0.5]


def test_retries_are_bounded_and_a_failed_pull_stores_nothing(run, shop, gateway):
    listing = shop("GET", "/products", Response(200, json=[mug()]), *[Response(502, **HTML)] * 9)
    assert "HTTP 502" in run("pull", "tiendanube", expect=1)
    assert (listing.call_count, gateway.products()) == (6, [])


def test_a_web_page_in_place_of_the_api(run, shop):
    shop("GET", "/products", Response(200, **HTML))
    assert "did not answer with JSON (text/html)" in run("pull", "tiendanube", expect=1)


@pytest.mark.parametrize(
    "reply",
    [
        Response(302, headers={"Location": "http://127.0.0.1:10/shop/products"}),
        Response(200, json=[mug()], headers={"Link": '<http://127.0.0.1:10/next>; rel="next"'}),
    ],
    ids=["redirect", "next link"],
)
def test_the_key_goes_to_no_other_origin(run, shop, respx_mock, reply):
    shop("GET", "/products", reply)
    assert "another origin" in run("pull", "tiendanube", expect=1)
    assert {call.request.url.port for call in respx_mock.calls} == {9}


def test_a_key_that_the_server_quotes_is_masked(run, shop):
    quoted = {"code": 401, "message": "Unauthorized", "description": f"Unknown token {SECRET}"}
    shop("GET", "/products", Response(401, json=quoted))
    assert "Unknown token ***" in run("pull", "tiendanube", expect=1)


def test_clearing_a_tiendanube_price_or_stock_is_a_blank(run, shop, gateway):
    theirs = mug(price="9.00", stock=4) | {"handle": {"en": "mug-1"}}
    shop("GET", "/products", *[Response(200, json=[theirs]), last_page(1)] * 2)
    run("pull", "tiendanube")
    [saved] = gateway.products()
    gateway.save(saved.with_variants([replace(saved.variants[0], prices=(), stock=None)]))
    update = shop("PUT", "/products/1/variants/501", Response(200, json={}))
    run("push", "tiendanube", "--apply")
    assert json.loads(update.calls[0].request.content) == {"price": "", "stock": ""}


@pytest.mark.parametrize("status", [409, 422])
def test_a_stock_conflict_is_shown_and_not_overwritten(run, shop, gateway, status):
    def theirs(stock):
        variation = {
            "id": 2,
            "option1": "Default Title",
            "price": "10.0",
            "inventory_quantity": stock,
        }
        return {"id": 1, "title": "Mug", "handle": "mug", "variations": [variation]}

    gateway.save(product(variant(stock=9), name="Mug"))
    shop("GET", "/products.json", Response(200, json={"products": [theirs(5)]}))
    shop("GET", "/products/1.json", Response(200, json={"product": theirs(4)}))
    update = shop(
        "PUT", "/products/1/variations/2.json", Response(status, json={"errors": "Stale"})
    )
    output = run("push", "spiffy", "--apply", expect=1)
    [sent] = [json.loads(call.request.content)["variation"] for call in update.calls]
    assert sent == {"id": 2, "inventory_quantity": 9, "old_inventory_quantity": 5}
    assert "Mug (product 1)" in output
    assert "the stock has moved" in output
    assert "4 -> 9" in output


@pytest.mark.parametrize("happened", [True, False])
def test_a_create_that_timed_out_is_looked_for_and_not_sent_again(run, shop, gateway, happened):
    gateway.save(product(variant(), name="Mug 1"))
    made = mug(price="10.00") | {"handle": {"en": "mug-1"}}
    shop("GET", "/products", last_page(0), *[Response(200, json=[made])] * happened, last_page(0))
    create = shop("POST", "/products", httpx.ReadTimeout("slow"), Response(201, json=made))
    output = run("push", "tiendanube", "--apply", expect=0 if happened else 1)
    assert ("1 created" if happened else "was not sent again") in output
    assert create.call_count == 1


def test_a_create_is_repeated_under_one_idempotency_key(run, shop, gateway):
    gateway.save(product(variant(), name="Mug"))
    made = {"id": 7, "name": {"en": "Mug"}, "default_price": "10.00"}
    shop("POST", "/quotas/", Response(201, json={"id": 1}))
    shop("GET", "/items/7/", Response(200, json=made))
    shop("GET", "/quotas/", Response(200, json={"count": 0, "results": []}))
    shop("GET", "/items/", Response(200, json={"count": 0, "results": []}))
    create = shop(
        "POST", "/items/", Response(500), httpx.ReadTimeout("slow"), Response(201, json=made)
    )
    run("push", "pretix", "--apply")
    keys = [call.request.headers["x-idempotency-key"] for call in create.calls]
    assert (len(keys), len(set(keys))) == (3, 1)


def sent(route):
    return [json.loads(call.request.content) for call in route.calls]


def one_page(*products):
    return Response(200, json=list(products), headers={"x-total-count": str(len(products))})


@pytest.mark.parametrize(
    ("total", "levels"), [(11, [4, 7]), (0, [0, 0]), (15, [8, 7]), (3, [0, 3])]
)
def test_tiendanube_stock_goes_by_location(run, shop, gateway, total, levels):
    held = [
        {"id": 8, "location_id": "NORTH", "stock": 5},
        {"id": 9, "location_id": "TOWN", "stock": 7},
    ]
    gateway.save(product(variant(stock=total), name="Mug 1"))
    shop("GET", "/products", one_page(mug(price="10.00", stock=12, inventory_levels=held)))
    update = shop("PUT", "/products/1/variants/501", Response(200, json={}))
    run("push", "tiendanube", "--apply")
    wanted = [
        {"location_id": at, "stock": n} for at, n in zip(["NORTH", "TOWN"], levels, strict=True)
    ]
    assert sent(update) == [{"inventory_levels": wanted}]


def test_a_bare_422_keeps_its_reason(run, shop, gateway):
    gateway.save(product(variant(), name="Mug"))
    shop("GET", "/products", last_page(0))
    shop("POST", "/products", Response(422, json={"name": ["is reserved"]}))
    assert "name: is reserved" in run("push", "tiendanube", "--apply", expect=1)


def test_an_unpaid_store_stops_the_push(run, shop, gateway):
    for name in ("Mug", "Cup"):
        gateway.save(product(variant(), name=name))
    shop("GET", "/products", last_page(0))
    create = shop("POST", "/products", *[Response(402, json={})] * 2)
    assert "The store is unpaid" in run("push", "tiendanube", "--apply", expect=1)
    assert create.call_count == 1


def test_the_user_agent_names_a_contact_and_the_shops_key_comes_first(cli, shop):
    listing = shop("GET", "/products", last_page(0))
    keys = {"VARIANT_GATEWAY_KEY": "the-admin-key", "VARIANT_GATEWAY_SHOP_KEY": SECRET}
    cli("pull", "--from", "tiendanube", "--url", SHOP, "--contact", "me@shop.example", env=keys)
    headers = listing.calls[0].request.headers
    assert headers["user-agent"] == "variant-gateway (me@shop.example)"
    assert headers["authentication"] == f"bearer {SECRET}"


def test_images_past_the_ninth_follow_the_create_and_are_never_sent_twice(run, shop, gateway):
    def copies(count):
        images = [{"id": 70 + n, "src": f"https://cdn.example/copy-{n}.jpg"} for n in range(count)]
        return mug(price="10.00") | {"images": images}

    images = tuple(Image(src=f"https://images.example/{n}.png") for n in range(11))
    gateway.save(product(variant(image=images[10]), name="Mug 1", images=images))
    finished = copies(11) | {"variants": [{"id": 501, "price": "10.00", "image_id": 80}]}
    shop("GET", "/products", last_page(0), one_page(finished), one_page(finished))
    create = shop("POST", "/products", Response(201, json=copies(9)))
    added = shop("POST", "/products/1/images", *[Response(201, json={})] * 2)
    shop("GET", "/products/1", Response(200, json=copies(11)), Response(200, json=finished))
    pointed = shop("PUT", "/products/1/variants/501", Response(200, json={}))
    assert run("push", "tiendanube", "--apply").count("POST /products/NEW/images") == 2
    assert len(sent(create)[0]["images"]) == 9
    assert sent(added) == [{"src": image.src} for image in images[9:]]
    assert sent(pointed) == [{"image_id": 80}]
    assert "1 unchanged" in run("push", "tiendanube")
    run("pull", "tiendanube")
    assert [image.src for image in gateway.products()[0].images] == [i.src for i in images]


def test_a_compare_and_set_is_not_resent_after_a_lost_reply(run, shop, gateway):
    """5 to 6 is applied, its reply is lost, and a sale makes 5 again."""
    variation = {"id": 2, "option1": "Default Title", "price": "10.0", "inventory_quantity": 5}
    theirs = {"id": 1, "title": "Mug", "handle": "mug", "variations": [variation]}
    shop("GET", "/products.json", *[Response(200, json={"products": [theirs]})] * 3)
    run("pull", "spiffy")
    [saved] = gateway.products()
    gateway.save(saved.with_variants([replace(saved.variants[0], stock=6)]))
    shop("GET", "/products/1.json", Response(200, json={"product": theirs}))
    update = shop("PUT", "/products/1/variations/2.json", httpx.ReadTimeout("slow"))
    assert "was not sent again" in run("push", "spiffy", "--apply", expect=1)
    again = run("push", "spiffy", "--apply", "--strict", expect=1)
    assert "stock 5 -> 6  (overwrites a change in the shop)" in again
    assert update.call_count == 1


@pytest.mark.parametrize(("safe", "attempts"), [(False, 1), (True, 2)])
def test_a_write_is_repeated_only_if_its_client_opts_in(shop, waits, safe, attempts):
    write = Write("PUT", "/thing", {}, "set it", safe=safe)
    route = shop("PUT", "/thing", Response(502, **HTML), Response(200))
    with closing(Remote(dialect_named("spiffy"), SHOP, SECRET)) as remote, suppress(Uncertain):
        remote.call(write.method, write.path, write.body, write.once, safe=write.safe)
    assert route.call_count == attempts


def test_selectwin_is_sent_no_null_and_always_its_defaulted_fields(run, shop, gateway):
    pricing = {"unitPrice": 1900, "oldPrice": 2500, "currency": "EUR"}
    plan = {"id": "var_a", "name": "Plan", "sku": "P", "enabled": False, "pricing": pricing}
    theirs = {"id": "prd_a", "name": "Course", "language": "es", "variants": [plan]}
    shop("GET", "/products", *[Response(200, json={"data": [theirs]})] * 2)
    run("pull", "selectwin")
    [saved] = gateway.products()
    ended = replace(saved.variants[0], prices=(Price("EUR", Decimal(25)),), sku=None)
    gateway.save(replace(saved.with_variants([ended]), category="Courses"))
    of_product = shop("PATCH", "/products/prd_a", Response(200, json={}))
    of_variant = shop("PATCH", "/products/prd_a/variants/var_a", Response(200, json={}))
    assert "takes no null" in run("push", "selectwin", "--apply")
    assert sent(of_product) == [{"enabled": True, "language": "es", "category": "Courses"}]
    assert sent(of_variant) == [{"enabled": False, "pricing": {"unitPrice": 2500}}]
