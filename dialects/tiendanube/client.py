from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import httpx

from core.categories import Category
from core.errors import Invalid, NotFound
from core.model import Level, Product, Settings, Variant
from core.money import EXPONENTS
from core.stock import spread
from core.text import refiled
from dialects.kit import Batch, Client, DocumentDecoder, Scope, StockWrite, Write
from dialects.tiendanube import mapping, wire

_RATE_HEADERS = ("limit", "remaining", "reset")
_EVENTS = (
    *("product/created", "product/updated", "product/deleted"),
    *("order/created", "order/cancelled", "order/edited"),
)
_CLEARED_BY_BLANK = ("price", "promotional_price", "stock", "cost")


class TiendanubeClient(Client):
    images_path = "/products/{product}/images"
    categories_path = "/categories"
    nests_categories = True
    update_method = "PUT"
    stock_writing = "relative"
    updates_together = True
    first_page = "?per_page=200"
    most_inline_images = wire.MAX_INLINE_IMAGES
    takes_uploads = True
    hidden_category = {"visibility": "hidden"}

    @staticmethod
    def pause(response: httpx.Response) -> float | None:
        milliseconds = response.headers.get("x-rate-limit-reset", "")
        is_limit = response.status_code == 429 and milliseconds.isdecimal()
        return float(milliseconds) / 1000 if is_limit else Client.pause(response)

    @staticmethod
    def rest(response: httpx.Response) -> float | None:
        """The bucket drains evenly, and `reset` is the time until it is empty."""
        try:
            limit, left, reset = (
                float(response.headers[f"x-rate-limit-{n}"]) for n in _RATE_HEADERS
            )
            return 0 if left >= 1 else reset / 1000 / max(limit - 1, 1)
        except (KeyError, ValueError):
            return None

    @cached_property
    def _store(self) -> dict[str, Any]:
        """The platform wants a contact in the User-Agent. Failing another, it is the store's."""
        store = self.description("/store")
        email = str(store.get("email") or "")
        if email and email.isascii() and email.isprintable() and not self.remote.contact:
            self.remote.introduce(email)
        return store

    def settings(self) -> Settings | None:
        if (currency := str(self._store.get("main_currency"))) not in EXPONENTS:
            return None
        return Settings(str(self._store.get("main_language") or "es"), currency)

    def sendable(self, product: Product, language: str) -> Product:
        """Text that is only in the catalog's language goes under the store's main one."""
        told = self.settings()
        return refiled(product, language, told.language) if told else product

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
        return str(response.url.copy_set_param("page", number + 1))

    def categories(self, scope: Scope) -> list[Category] | None:
        records = self.records_at(f"{self.categories_path}{self.first_page}")
        payloads = (DocumentDecoder().record(wire.CategoryRecord, raw) for raw in records or ())
        return records and [mapping.read_category(each, scope.language) for each in payloads]

    def product_update(self, have: Product, changes: dict[str, Any]) -> object:
        return mapping.with_one_switch(changes)

    def category_ids(self, product: Product) -> list[int]:
        unnamed = mapping.PRODUCT_SLOT.get(product.slots, "categories", ())
        return super().category_ids(product) + [each["id"] for each in unnamed if each.get("id")]

    def subscriptions(self, url: str, is_ours: Callable[[str], bool]) -> Iterator[Write]:
        hooks = (hook for page in self.pages_from(f"/webhooks{self.first_page}") for hook in page)
        ours = {hook.get("event"): hook for hook in hooks if is_ours(str(hook.get("url")))}
        for event in _EVENTS:
            body = {"event": event, "url": url}
            if event not in ours:
                yield Write("POST", "/webhooks", body, event)
            elif ours[event]["url"] != url:
                yield Write("PUT", f"/webhooks/{ours[event].get('id')}", body, event)

    @staticmethod
    def notified_product(delivery: Any) -> int | None:
        return delivery["id"] if delivery["event"].startswith("product/") else None

    def stock_writes(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> Iterator[StockWrite]:
        """Each location stops at 0, which hides a sale. So units come off the fullest first."""
        held, level = mapping.levels_of(variant), variant.stock or 0
        if target < level:
            held = tuple(sorted(held, key=lambda each: -(each.stock or 0)))
        path = f"{self.path(self.variants_path, self.dialect, product)}/stock"
        for old, new in zip(held, spread(held, target), strict=True):
            if by := (new.stock or 0) - (old.stock or 0):
                body = {"action": "variation", "value": by, "id": variant.id}
                body |= {"location_id": old.location} if len(held) > 1 else {}
                yield StockWrite(Write("POST", path, body, f"stock {by:+}"), level := level + by)

    def stock_write(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> StockWrite:
        return next(self.stock_writes(product, variant, target, scope))

    def variant_updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """Prices and counts go 50 at a time, whatever their products. All else goes by product."""
        writes = list(super().variant_updates(have, want, scope))
        is_simple = all(_is_stock_or_price(write.entry) for write in writes)
        by_product = Batch(
            "PATCH",
            self.path(self.variants_path, self.dialect, have),
            wire.MAX_VARIANTS,
            _own_records,
        )
        for write in writes:
            if is_simple:
                yield replace(write, batch=_STOCK_PRICE, entry=(have.id, _with_levels(write.entry)))
            else:
                yield replace(write, batch=by_product)

    def variant_update(
        self, path: str, have: wire.Variant, changes: dict[str, Any], summary: str
    ) -> Write:
        """The live service ignores a null price, and writes `stock` to the first location only."""
        record = {k: "" if v is None and k in _CLEARED_BY_BLANK else v for k, v in changes.items()}
        if "stock" in changes and len(have.inventory_levels) > 1:
            del record["stock"]
            record["inventory_levels"] = list(_level_changes(have, changes["stock"]))
        write = super().variant_update(path, have, record, summary)
        return replace(write, entry={"id": have.id} | record)


def _level_changes(have: wire.Variant, total: int | None) -> Iterator[dict[str, Any]]:
    levels = [Level(each.location_id or "", each.stock) for each in have.inventory_levels]
    for new in spread(levels, total):
        yield {"location_id": new.location, "stock": "" if new.stock is None else new.stock}


def _is_stock_or_price(record: dict[str, Any]) -> bool:
    """Nothing is known of clearing either by that route."""
    counts = [level["stock"] for level in record.get("inventory_levels", ())]
    return record.keys() <= {"id", "price", "stock", "inventory_levels"} and "" not in [
        *record.values(),
        *counts,
    ]


def _with_levels(record: dict[str, Any]) -> dict[str, Any]:
    """That route does not document a plain `stock`."""
    rest = {key: value for key, value in record.items() if key != "stock"}
    return (
        rest | {"inventory_levels": [{"stock": record["stock"]}]} if "stock" in record else record
    )


def _by_product(entries: Sequence[tuple[int, Any]]) -> list[dict[str, Any]]:
    variants: dict[int, list[Any]] = {}
    for product, record in entries:
        variants.setdefault(product, []).append(record)
    return [{"id": product, "variants": records} for product, records in variants.items()]


def _successes(reply: Any, entries: Sequence[tuple[int, Any]]) -> list[Invalid | None]:
    done = {str(each["id"]) for product in reply for each in product["variants"] if each["success"]}
    return [
        None if str(record["id"]) in done else Invalid(detail="the shop has not taken it")
        for _, record in entries
    ]


def _own_records(reply: Any, entries: Sequence[Any]) -> list[Any]:
    records = {str(record["id"]): record for record in reply}
    return [records.get(str(entry["id"])) for entry in entries]


_STOCK_PRICE = Batch(
    "PATCH", "/products/stock-price", wire.MOST_STOCK_PRICE_VARIANTS, _successes, _by_product
)
