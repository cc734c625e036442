from typing import Any

import httpx

from dialects.client import Client
from dialects.selectwin import wire
from dialects.selectwin.errors import IN_PROGRESS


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

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        if not isinstance(body, dict) or not body.get("hasMore"):
            return None
        offset = int(response.url.params.get("offset", 0)) + len(body["data"])
        return f"{self.products_path}{self.first_page}&offset={offset}"
