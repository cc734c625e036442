from typing import Any

import httpx
from msgspec import UNSET

from core.facts import field_of
from core.model import Product, Settings
from dialects.kit import Client, Write, fields_of
from dialects.selectwin import mapping, wire
from dialects.selectwin.errors import IN_PROGRESS

_NEVER_NULL = {"amount", "compare_at", "cost", "sku", "description"} | {
    f"slots.{mapping.NAME}.{name}"
    for payload in (wire.Product, wire.Variant, wire.Pricing)
    for name, field in fields_of(payload).items()
    if field.default in (None, UNSET) and name != "cycles"
}


class SelectwinClient(Client):
    first_page = "?limit=100"
    most_inline_variants = wire.MAX_INLINE_VARIANTS

    @staticmethod
    def pause(response: httpx.Response) -> float | None:
        if (asked := Client.pause(response)) is not None:
            return asked
        try:
            return float(response.json()["error"]["retryAfterMinutes"]) * 60
        except (KeyError, TypeError, ValueError):
            return None

    @staticmethod
    def asks_to_wait(response: httpx.Response) -> bool:
        return response.status_code == 429 or (
            response.status_code == 409 and IN_PROGRESS in response.text
        )

    def obstacle(self, fact: str, value: object) -> str | None:
        if value is None and (field_of(fact) in _NEVER_NULL or fact in _NEVER_NULL):
            return "Selectwin takes no null for it, so it must be cleared there"
        return None

    def product_update(self, have: Product, changes: dict[str, Any]) -> object:
        """The vendor's update bodies declare defaults, which it may apply to what is left out."""
        shown = mapping.show_product(have, self.dialect.scope(Settings()))
        return {"enabled": shown.enabled, "language": shown.language} | changes

    def variant_update(
        self, path: str, have: wire.Variant, changes: dict[str, Any], summary: str
    ) -> Write:
        record = {"enabled": have.enabled} | changes
        if pricing := changes.get("pricing"):
            record["pricing"] = {k: v for k, v in pricing.items() if v is not None or k == "cycles"}
        return super().variant_update(path, have, record, summary)

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        if not isinstance(body, dict) or not body.get("hasMore"):
            return None
        offset = int(response.url.params.get("offset", 0)) + len(body["data"])
        return f"{self.products_path}{self.first_page}&offset={offset}"
