import json
from base64 import b64encode
from typing import Any

import httpx

from core.model import Product, now
from dialects.kit import Client, Platform, Write, moment
from dialects.spiffy import wire


class SpiffyClient(Client):
    products_path = "/products.json"
    product_path = "/products/{product}.json"
    variants_path = "/products/{product}/variations.json"
    variant_path = "/products/{product}/variations/{variant}.json"
    takes_uploads = True
    images_path = "/products/{product}/images.json"
    update_method = "PUT"
    stock_writing = "compare-and-set"
    first_page = "?limit=50"

    @staticmethod
    def credentials(dialect: Platform, key: str) -> dict[str, str]:
        """An API key and password are given as "KEY:PASSWORD"; anything else is a token."""
        if ":" in key:
            return {"Authorization": f"Basic {b64encode(key.encode()).decode()}"}
        return Client.credentials(dialect, key)

    @staticmethod
    def pause(response: httpx.Response) -> float | None:
        if (asked := Client.pause(response)) is not None or response.status_code != 429:
            return asked
        return SpiffyClient.rest(response)

    @staticmethod
    def rest(response: httpx.Response) -> float | None:
        try:
            limit = json.loads(response.headers["x-ratelimit"])
            until = moment(limit["until"])
        except (KeyError, TypeError, ValueError):
            return None
        if limit.get("remaining") and response.is_success:
            return 0
        return (until - now()).total_seconds() if until else None

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        full = len(body["products"]) >= 50
        return f"{self.products_path}{self.first_page}&page={number + 1}" if full else None

    def image_request(self, record: dict[str, Any]) -> object:
        return {"image": record}

    def product_update(self, have: Product, changes: dict[str, Any]) -> object:
        return super().product_update(have, {"id": have.id} | changes)

    def variant_update(
        self, path: str, have: wire.Variation, changes: dict[str, Any], summary: str
    ) -> Write:
        record = {"id": have.id} | changes
        if "inventory_quantity" in changes:
            record["old_inventory_quantity"] = have.inventory_quantity
        body = self.dialect.request(record, False)
        return Write("PUT", path, body, summary, guarded="inventory_quantity" in changes)
