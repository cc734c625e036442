from collections.abc import Iterator
from functools import cached_property
from typing import Any

import httpx
from msgspec.structs import replace

from core.model import Product, Settings
from core.money import EXPONENTS
from dialects.client import Client
from dialects.pretix.mapping import ITEM_SLOT, NAME

_NOT_PATCHED = {f"slots.{NAME}.{key}" for key in ("picture", "addons", "bundles", "program_times")}


class PretixClient(Client):
    products_path = "/items/"
    product_path = "/items/{product}/"
    variants_path = "/items/{product}/variations/"
    variant_path = "/items/{product}/variations/{variant}/"
    caveat = "a pretix item or variation sells only once it is in a quota, and none is created"

    @staticmethod
    def asks_to_wait(response: httpx.Response) -> bool:
        """409 means that a request with the same idempotency key is still running."""
        return response.status_code in (409, 429)

    @cached_property
    def _event(self) -> dict[str, Any]:
        return self.description("/")

    def settings(self) -> Settings | None:
        currency = str(self._event.get("currency"))
        return Settings(currency=currency) if currency in EXPONENTS else None

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        link = body.get("next") if isinstance(body, dict) else None
        return str(response.url.join(link)) if isinstance(link, str) else None

    def obstacle(self, fact: str, value: object) -> str | None:
        return "pretix does not take it in an update" if fact in _NOT_PATCHED else None

    def warnings(self, created: Product) -> Iterator[str]:
        if not ITEM_SLOT.get(created.slots, "tax_rule"):
            yield "it has no tax rule, so it sells at 0% tax until you choose one in pretix"

    def sendable(self, product: Product, language: str) -> Product:
        """The server refuses meta data keys that the event has not defined."""
        if not product.metadata and not any(variant.metadata for variant in product.variants):
            return product
        defined = self._event.get("item_meta_properties") or ()

        def known(metadata: dict[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in metadata.items() if key in defined}

        variants = tuple(replace(v, metadata=known(v.metadata)) for v in product.variants)
        return replace(product, metadata=known(product.metadata), variants=variants)
