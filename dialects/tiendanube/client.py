from functools import cached_property
from typing import Any

import httpx
from msgspec.structs import replace

from core.errors import Forbidden, NotFound
from core.model import Product, Settings, Text
from core.money import EXPONENTS
from dialects.client import Client, Write

_CLEARED_BY_BLANK = ("price", "promotional_price", "stock", "cost")


class TiendanubeClient(Client):
    update_method = "PUT"
    first_page = "?per_page=200"

    @staticmethod
    def pause(response: httpx.Response) -> float | None:
        milliseconds = response.headers.get("x-rate-limit-reset", "")
        is_limit = response.status_code == 429 and milliseconds.isdecimal()
        return float(milliseconds) / 1000 if is_limit else Client.pause(response)

    def settings(self) -> Settings | None:
        return self._store

    def sendable(self, product: Product, language: str) -> Product:
        """Text that is only in the catalog's language goes under the store's main one."""
        main = self._store.language if self._store else language

        def filed(text: Text) -> Text:
            return {main: text[language]} if text.keys() == {language} else text

        return replace(
            product,
            name=filed(product.name),
            description=product.description and filed(product.description),
            options=tuple(replace(option, name=filed(option.name)) for option in product.options),
            variants=tuple(
                replace(v, values=tuple(map(filed, v.values))) for v in product.variants
            ),
        )

    @cached_property
    def _store(self) -> Settings | None:
        try:
            store = self.remote.call("GET", "/store")
        except (NotFound, Forbidden):
            return None
        if not isinstance(store, dict) or str(store.get("main_currency")) not in EXPONENTS:
            return None
        return Settings(str(store.get("main_language") or "es"), store["main_currency"])

    def fetch_page(self, path: str) -> httpx.Response | None:
        try:
            return super().fetch_page(path)
        except NotFound as error:
            if str(error).startswith("Last page is"):
                return None
            raise

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        if response.links:
            link = response.links.get("next")
            return str(response.url.join(link["url"])) if link else None
        if number == 1 and response.headers.get("x-total-count") == str(len(body)):
            return None
        return f"{self.products_path}{self.first_page}&page={number + 1}"

    def variant_update(self, path: str, have: Any, changes: dict[str, Any], summary: str) -> Write:
        """The live service ignores a null price; a blank one clears it."""
        blanked = {key: "" for key in _CLEARED_BY_BLANK if key in changes and changes[key] is None}
        return super().variant_update(path, have, changes | blanked, summary)
