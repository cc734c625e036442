"""Testing a client of your own against the gateway. Run it with: pytest examples/test_retry.py"""

import time

MUG = {"id": 1, "name": {"en": "Mug"}, "variants": [{"id": 2, "price": "9.00", "stock": 5}]}


def sell_one(shop, product_id):
    """The code under test. `shop` is an httpx client for a Tiendanube store."""
    for _ in range(5):
        reply = shop.post(
            f"/products/{product_id}/variants/stock", json={"action": "variation", "value": -1}
        )
        if reply.status_code != 429:
            break
        time.sleep(int(reply.headers["x-rate-limit-reset"]) / 1000)
    reply.raise_for_status()


def test_a_sale_gets_through_a_rate_limit_and_counts_once(variant_gateway):
    variant_gateway.load(MUG, source="tiendanube")
    variant_gateway.fail("tiendanube", 429, on="writes", count=2, retry_after=0.05)

    sell_one(variant_gateway.tiendanube.client(), 1)

    assert [entry["status"] for entry in variant_gateway.journal()] == [429, 429, 200]
    seen_by_spiffy = variant_gateway.spiffy.client().get("/variations/2.json").json()
    assert seen_by_spiffy["variation"]["inventory_quantity"] == 4
