"""Testing an app that waits for a webhook. Run it with: pytest examples/test_webhook.py"""


def test_a_new_product_is_announced(variant_gateway):
    shop, receiver = variant_gateway.tiendanube.client(), variant_gateway.receiver()
    shop.post("/webhooks", json={"event": "product/created", "url": receiver.url})
    mug = shop.post("/products", json={"name": "Mug"}).json()
    assert receiver.next().json() == {"store_id": 1, "event": "product/created", "id": mug["id"]}
