"""Sync needs few requests, and a sale does not wait for a long run of them."""

import json

import httpx
import pytest
from msgspec.structs import replace

from tests.gateway.sync.edits import cap, priced, sell

SIZES = ("XS", "S", "M", "L", "XL")


def stocked(seller, dialect, products=20):
    shop = seller.shop(dialect)
    for number in range(products):
        seller.home.save(cap(*SIZES, name=f"Cap {number}"))
    seller.sync()
    return shop


def change_all(side, **facts):
    for product in side.products():
        side.save(product.with_variants([replace(each, **facts) for each in product.variants]))


@pytest.mark.parametrize(
    ("dialect", "facts", "writes"),
    [
        ("tiendanube", {"prices": priced(12)}, 2),
        ("tiendanube", {"barcode": "77"}, 20),
        ("tiendanube", {"stock": 7}, 100),
        ("pretix", {"stock": 7}, 100),
    ],
)
def test_the_plan_tells_the_requests_and_nothing_is_read_again(
    seller, respx_mock, dialect, facts, writes
):
    shop = stocked(seller, dialect)
    change_all(seller.home, **facts)
    respx_mock.reset()
    assert f"in {writes} requests" in seller.cli("sync").output
    reads, shop.writes = len(respx_mock.calls), 0
    seller.sync()
    assert (shop.writes, len(respx_mock.calls)) == (writes, 2 * reads + writes)
    assert "0 taken, 0 sent" in seller.sync()


def test_a_refusal_inside_a_batch_is_its_own_products(seller):
    shop = stocked(seller, "tiendanube", 4)
    victim, answer = shop.products()[2].id, shop.answer

    def refusing(request):
        entries = json.loads(request.content) if request.url.path.endswith("stock-price") else []
        if f"/products/{victim}/" in request.url.path or victim in [e["id"] for e in entries]:
            return httpx.Response(422, json={"price": ["is too low"]})
        return answer(request)

    shop.answer = refusing
    change_all(seller.home, prices=priced(12))
    assert "3 sent, 1 waiting" in seller.sync(expect=1)
    assert [each.variants[0].price.amount for each in shop.products()] == [12, 12, 10, 12]
    assert [item["name"].partition(" (")[0] for item in seller.waiting()] == ["Cap 2"]


def test_a_sale_overtakes_a_long_run_of_writes(seller, respx_mock):
    shop = stocked(seller, "tiendanube")
    change_all(seller.home, barcode="77")
    respx_mock.reset()
    shop.meanwhile = lambda: sell(seller.home, place=-1)
    seller.sync()
    writes = [call.request.url.path for call in respx_mock.calls if call.request.method != "GET"]
    assert [path.endswith("/stock") for path in writes].index(True) == 1
    assert (shop.variants()[-1].stock, {each.barcode for each in shop.variants()}) == (9, {"77"})
