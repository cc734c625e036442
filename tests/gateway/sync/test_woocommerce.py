"""What only a WooCommerce shop does."""

from datetime import UTC, datetime

import httpx
import pytest
from msgspec.structs import replace

from core.model import Option
from gateway.laws.harness import KEY
from tests.gateway.sync.edits import priced, set_variant
from tests.support import base_url, client, edit, product, serve_in_public, until, variant

WOO = "woocommerce"
STOCK = 'take = ["stock", "new"]\nsend = ["stock"]'
MUG = {
    "name": "Mug",
    "sku": "MUG",
    "regular_price": "8",
    "manage_stock": True,
    "stock_quantity": 10,
}


def tee(number=0):
    sizes = (variant(s, sku=f"{s}{number}", stock=10, prices=priced(20)) for s in ("S", "L"))
    return product(*sizes, name=f"Tee {number}")


def with_settings(shop, **settings):
    answer = shop.answer

    def answering(request):
        name = request.url.path.rpartition("/woocommerce_")[2]
        return (
            httpx.Response(200, json={"value": settings[name]})
            if name in settings
            else answer(request)
        )

    shop.answer = answering


def test_it_keeps_one_count_with_tiendanube_under_the_stock_preset(seller):
    shops = seller.shop("tiendanube", STOCK), seller.shop(WOO, STOCK)
    for shop, price in zip(shops, (20, 22), strict=True):
        shop.save(tee())
        edit(shop, 0, prices=priced(price))
    seller.sync()
    edit(shops[0], 0, stock=8)
    edit(shops[1], 0, stock=7)
    seller.sync()
    assert seller.stocks() == [5, 5, 5]
    assert [shop.variants()[0].price.amount for shop in shops] == [20, 22]


def test_a_quiet_round_costs_no_request_for_each_product(seller):
    shop, paths = seller.shop(WOO), []
    for number in range(30):
        shop.save(tee(number))
    seller.sync()
    answer = shop.answer
    shop.answer = lambda request: paths.append(request.url) or answer(request)
    seller.sync()
    listings = [url for url in paths if "/settings/" not in url.path]
    assert len(listings) <= 3
    assert all(url.params["context"] == "edit" for url in listings)


@pytest.mark.parametrize("fault", ["lost reply", "lost request"])
def test_the_marker_tells_whether_a_lost_write_arrived(seller, fault):
    shop = seller.shop(WOO)
    shop.save(tee())
    seller.sync()
    edit(seller.home, 0, stock=9)
    shop.fault = fault
    seller.sync(expect=None)
    shop.fault = None
    edit(shop, 0, stock=shop.variants()[0].stock - 1)
    seller.sync()
    assert (seller.stocks(), seller.waiting()) == ([8, 8], [])


def test_a_delta_that_is_ignored_with_200_is_not_booked(seller):
    shop = seller.shop(WOO)
    shop.save(tee())
    seller.sync()
    edit(seller.home, 0, stock=9)
    shop.meanwhile = lambda: edit(shop, 0, stock=None)
    assert "ignored" in seller.sync(expect=1)
    assert seller.stocks() == [9, None]


def test_a_trashed_product_is_a_deleted_one(seller):
    shop = seller.shop(WOO)
    saved = shop.save(tee())
    shop.save(tee(1))
    seller.sync()
    shop.record(WOO, "DELETE", f"/products/{saved.id}")
    seller.sync(expect=1)
    assert [item["kind"] for item in seller.waiting()] == ["deletion"]
    assert (len(shop.products()), seller.home.products()[0].active) == (2, True)


def test_prices_that_exclude_tax_cross_in_neither_direction(seller):
    with_settings(shop := seller.shop(WOO), calc_taxes="yes", prices_include_tax="no")
    shop.save(tee())
    seller.home.save(tee(1))
    seller.sync(expect=None)
    prices = [{v.sku: v.price.amount for v in side.variants()} for side in (seller.home, shop)]
    assert prices == [
        {"S0": None, "L0": None, "S1": 20, "L1": 20},
        {"S0": 20, "L0": 20, "S1": None, "L1": None},
    ]


def test_a_count_that_the_product_holds_is_never_copied_or_written(seller):
    shop, other = seller.shop(WOO), seller.shop("tiendanube")
    saved = shop.save(product(*(replace(v, stock=None) for v in tee().variants)))
    shop.record(WOO, "PUT", f"/products/{saved.id}", {"manage_stock": True, "stock_quantity": 30})
    seller.sync()
    assert [each.stock for each in other.variants()] == [0, 0]
    edit(other, 0, stock=4)
    seller.sync(expect=None)
    shown = shop.request(WOO, "GET", f"/products/{saved.id}/variations").json()
    assert [(each["manage_stock"], each["stock_quantity"]) for each in shown] == [
        ("parent", 30)
    ] * 2


def test_its_webhook_brings_a_sale_without_a_poll(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("THEIR_KEY", KEY)
    server = serve("--sandbox", "--database", "sqlite:///shop.db")
    shop = client(server, WOO)
    mug = shop.post("/products", json=MUG).json()
    table = f'[[shop]]\nname = "w"\ndialect = "{WOO}"\nurl = "{base_url(server, WOO)}"\n'
    (tmp_path / "gateway.toml").write_text(
        table + 'key_env = "THEIR_KEY"\nnotify = true\ninterval = 3600'
    )
    home = client(serve_in_public(serve), WOO)

    def counts():
        return [each["stock_quantity"] for each in home.get("/products").json()]

    until(lambda: counts() == [10] and len(shop.get("/webhooks").json()) == 4)
    shop.put(f"/products/{mug['id']}", json={"inventory_delta": -3})
    until(lambda: counts() == [7])


@pytest.mark.parametrize("fault", [None, 500, "lost request"])
def test_a_new_option_arrives_with_its_values_though_the_second_request_fails(seller, fault):
    shop = seller.shop(WOO)
    shop.save(tee())
    seller.sync()
    [own] = seller.home.products()
    slim = (replace(each, values=({"en": "Slim"}, *each.values)) for each in own.variants)
    seller.home.save(
        replace(own, options=(Option({"en": "Cut"}), *own.options)).with_variants(slim)
    )
    shop.fault, shop.countdown = fault, 1
    seller.sync(expect=int(bool(fault)))
    shop.fault = None
    seller.sync()
    assert [{v["en"] for v in each.values} for each in shop.variants()] == [
        {"Slim", "S"},
        {"Slim", "L"},
    ]


SALE = {
    "sale_price": "6",
    "date_on_sale_from_gmt": "2080-01-01T00:00:00",
    "date_on_sale_to_gmt": "2090-01-01T00:00:00",
}


@pytest.fixture
def go_to(monkeypatch):
    return lambda year: monkeypatch.setattr(
        "dialects.woocommerce.selling.now", lambda: datetime(year, 6, 1, tzinfo=UTC)
    )


def mug(shop, **changes):
    return shop.record(WOO, "PUT" if changes else "GET", "/products/1", changes or None)


def prices(seller, woo, other):
    seller.sync()
    assert "->" not in seller.sync()
    return {float(mug(woo)["price"]), *(s.variants()[0].price.amount for s in (seller.home, other))}


@pytest.fixture
def on_sale(seller, go_to):
    woo, other = seller.shop(WOO), seller.shop()
    woo.record(WOO, "POST", "/products", MUG | SALE)
    assert prices(seller, woo, other) == {8}
    go_to(2085)
    assert prices(seller, woo, other) == {6}
    return woo, other


@pytest.mark.parametrize("rules", ["", 'take = ["stock"]'])
@pytest.mark.parametrize("is_cleared_first", [False, True])
def test_a_dated_sale_begins_and_ends_in_every_shop(
    seller, on_sale, go_to, rules, is_cleared_first
):
    woo, _ = on_sale
    seller.enter(woo.name, WOO, woo.url, rules)
    seller.sync()
    go_to(2095)
    if not is_cleared_first:
        assert prices(seller, *on_sale) == {8}
    mug(woo, **dict.fromkeys(SALE, ""))
    assert prices(seller, *on_sale) == {8}


def test_a_sale_that_was_extended_in_the_shop_goes_on(seller, on_sale, go_to):
    mug(on_sale[0], date_on_sale_to_gmt="2099-01-01T00:00:00")
    go_to(2095)
    assert prices(seller, *on_sale) == {6}


@pytest.mark.parametrize("is_ended_early", [False, True])
def test_old_dates_do_not_end_a_later_promotion(seller, on_sale, go_to, is_ended_early):
    if is_ended_early:
        set_variant(on_sale[1], prices=priced(8))
        assert prices(seller, *on_sale) == {8}
    go_to(2095)
    seller.sync()
    set_variant(on_sale[1], prices=priced(6, 8))
    assert prices(seller, *on_sale) == {6}


@pytest.mark.parametrize("command", [["pull"], ["push", "--apply"]])
def test_pull_and_push_end_a_sale_whose_time_is_over(seller, on_sale, go_to, command):
    go_to(2095)
    seller.cli(*command, on_sale[0].name)
    assert (seller.home.variants()[0].price.amount, mug(on_sale[0])["price"]) == (8, "8")


@pytest.mark.parametrize("name", [WOO, "woocommerce-csv"])
def test_a_file_ends_a_sale_whose_time_is_over(seller, on_sale, go_to, name):
    go_to(2095)
    database = on_sale[0].state.config.database
    file = seller.cli("export", "--to", name, "--database", database).stdout_bytes
    seller.cli("import", "-", "--from", name, input=file)
    assert [(v.price.amount, v.price.compare_at) for v in seller.home.variants()] == [(8, None)]


def test_a_new_regular_price_is_set_beside_a_sale_that_has_begun_since(gateway, go_to):
    gateway.record(WOO, "POST", "/products", MUG | SALE)
    go_to(2085)
    mug(gateway, regular_price="9")
    assert [(v.price.amount, v.price.compare_at) for v in gateway.variants()] == [(6, 9)]
