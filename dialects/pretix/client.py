from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import httpx
from msgspec.structs import replace

from core.categories import Category
from core.errors import Invalid
from core.model import Product, Settings, Text, Variant
from core.money import EXPONENTS
from core.text import JOINER, label, pick
from dialects.kit import (
    Client,
    DocumentDecoder,
    Loss,
    LossKind,
    Remote,
    Scope,
    StockState,
    StockWrite,
    Write,
)
from dialects.pretix import mapping, wire
from dialects.pretix.mapping import ITEM_SLOT, NAME
from dialects.pretix.stock import Holding, Holdings, Member, holds_one, members_of, taken

_ACTIONS = [
    f"pretix.event.{action}"
    for action in (
        *("item.*", "quota.*", "order.placed", "order.placed.require_approval", "order.paid"),
        *(
            "order.canceled",
            "order.reactivated",
            "order.expired",
            "order.denied",
            "order.changed.*",
        ),
    )
]
_NOT_PATCHED = {f"slots.{NAME}.{key}" for key in ("picture", "addons", "bundles", "program_times")}


class PretixClient(Client):
    products_path = "/items/"
    product_path = "/items/{product}/"
    variants_path = "/items/{product}/variations/"
    variant_path = "/items/{product}/variations/{variant}/"
    categories_path = "/categories/"
    stock_writing = "idempotent"

    def __init__(self, remote: Remote) -> None:
        super().__init__(remote)
        self._holdings, self._is_read, self._has_quotas = Holdings(self.stock_sources), False, True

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

    def pages(self) -> Iterator[list[Any]]:
        self._is_read = False
        return super().pages()

    def categories(self, scope: Scope) -> list[Category] | None:
        records = self.records_at("/categories/")
        payloads = (DocumentDecoder().record(wire.Category, raw) for raw in records or ())
        return records and [mapping.read_category(each, scope) for each in payloads]

    def category_body(self, name: Text, parent: int | None) -> object:
        return {"name": mapping.show_category(Category(0, name)).name}

    def filing_fields(self, ids: Sequence[int]) -> dict[str, Any]:
        return {"category": next(iter(ids), None)}

    def category_ids(self, product: Product) -> list[int]:
        in_slot = ITEM_SLOT.get(product.slots, "category")
        return [in_slot] if in_slot else super().category_ids(product)

    def completed(self, product: Product, is_listed: bool) -> tuple[Product, list[Loss]]:
        if not (self._is_series or (is_listed and self._is_read)):
            self._read_quotas(None if is_listed else product.id)
        variants, losses = [], []
        for member, variant in members_of(product):
            stocked, remark = self._holdings.of(member).stocked(variant)
            if obstacle := self._stock_obstacle():
                stocked, remark = replace(variant, stock=0, uncounted=True), obstacle
            variants.append(stocked)
            if remark:
                kind: LossKind = "refused" if obstacle else "warning"
                record = self.dialect.describe(variant, product)
                losses.append(Loss(record, "quotas", kind, stocked.stock, remark, "buyer"))
        return replace(product, variants=tuple(variants)), losses

    def stock_state(self, product: Product, variant: Variant) -> StockState | None:
        holding = self._holding(product, variant)
        if obstacle := self._stock_obstacle():
            return StockState(hold=obstacle)
        if not (quota := holding.quota):
            return None
        if holding.is_paused:
            paused = f"its quota {quota.name!r} is closed, so its count is not written"
            return StockState(str(quota.id), paused, holding.left.get(quota.id), paused)
        return StockState(str(quota.id), remark=holding.cap(variant.stock))

    def _holding(self, product: Product, variant: Variant) -> Holding:
        return self._holdings.of(
            (product.id, variant.id if mapping.has_variations(product) else None)
        )

    def kept_beside(self, sent: Product, shown: Product) -> Product:
        def stocked(variant: Variant) -> Variant:
            own = sent.by_id[variant.id]
            return replace(variant, stock=own.stock and max(own.stock, 0), uncounted=own.uncounted)

        return replace(shown, variants=tuple(map(stocked, shown.variants)))

    def updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        yield from super().updates(have, want, scope)
        for member, variant in members_of(want) if not self._stock_obstacle() else ():
            old = have.by_id.get(variant.id)
            if old is None or (old.stock, old.uncounted) != (variant.stock, variant.uncounted):
                yield from self._restocking(want, member, variant, old is not None, scope)

    def completions(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        yield from super().updates(have, want, scope)
        for member, variant in members_of(want) if not self._stock_obstacle() else ():
            yield from self._restocking(want, member, variant, False, scope)

    def stock_write(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> StockWrite:
        """Sales never change a quota's size, so moving the size loses none of them."""
        quota = self._holding(product, variant).quota or wire.Quota()
        by = target - (variant.stock or 0)
        change = {"size": (quota.size or 0) + by} | ({"closed": False} if quota.closed else {})
        return StockWrite(Write("PATCH", f"/quotas/{quota.id}/", change, f"stock {by:+}"), target)

    def stock_in(self, reply: Any, scope: Scope) -> int | None:
        return None

    def stock_arrived(self, product: Product, variant: Variant, body: Any, by: int) -> bool | None:
        """Only we and the organizer change a quota's size."""
        quota, size = self._holding(product, variant).quota, body["size"]
        return {size: True, size - by: False}.get(quota.size) if quota else None

    def accept(self, write: Write, reply: Any) -> None:
        if write.path == "/quotas/":
            self._holdings.add(DocumentDecoder().record(wire.Quota, reply))

    def subscriptions(self, url: str, is_ours: Callable[[str], bool]) -> Iterator[Write]:
        """They belong to the organizer, so the key needs the right to change its settings."""
        path, event = (
            str(self.remote.base.join("../webhooks/")),
            self.remote.base.path.split("/")[-1],
        )
        wanted = {"target_url": url, "enabled": True, "all_events": False, "limit_events": [event]}
        body = wanted | {"action_types": _ACTIONS}
        hooks = (hook for page in self.pages_from(path) for hook in page)
        own = next((hook for hook in hooks if is_ours(str(hook.get("target_url")))), None)
        if own is None:
            yield Write("POST", path, body | {"comment": "variant-gateway"}, "the webhook")
        elif own | wanted != own or not {*_ACTIONS} <= {*own.get("action_types", ())}:
            yield Write("PATCH", f"{path}{own.get('id')}/", body, "the webhook")

    @staticmethod
    def notified_product(delivery: Any) -> int | None:
        """For a quota's action, `item` has the quota's id."""
        return delivery["item"] if delivery["action"].startswith("pretix.event.item.") else None

    def _restocking(
        self, item: Product, member: Member, variant: Variant, may_have_sales: bool, scope: Scope
    ) -> Iterator[Write]:
        """Sets what is available. A sale between the read and the write leaves one fewer."""
        holding, stock = self._holdings.of(member), variant.stock
        words = pick(item.name, scope.language), label(variant.values, scope.language)
        name, warning = JOINER.join(filter(None, words))[:200], holding.cap(stock)
        if (quota := holding.quota) is None:
            body = {"name": name, "size": stock, "items": [item.id]}
            body["variations"] = [member[1]] if member[1] else []
            then = partial(self._allowing_for_sales, stock) if may_have_sales and stock else None
            summary = f"give {name} a quota" + ", and then add what was sold" * bool(then)
            yield Write("POST", "/quotas/", body, summary, then=then, warning=warning)
            return
        change: dict[str, object] = {"size": None if stock is None else stock + self._sold(quota)}
        if holding.is_paused:
            warning = f"its quota {quota.name!r} was closed by hand, and stays closed"
        elif quota.closed and stock != 0:
            change["closed"] = False
        if change != {"size": quota.size}:
            path = f"/quotas/{quota.id}/"
            yield Write("PATCH", path, change, f"set the stock of {name}", warning=warning)

    def _allowing_for_sales(self, stock: int, created: Any) -> Write | None:
        """A new quota starts with all the earlier sales taken off."""
        path = f"/quotas/{int(created['id'])}/"
        sold = taken(self.remote.call("GET", f"{path}availability/"))
        return Write("PATCH", path, {"size": stock + sold}, "allow for sales") if sold else None

    def _sold(self, quota: wire.Quota) -> int:
        """Where nothing is available, the difference does not show how far it is oversold."""
        if quota.size is not None and isinstance(left := quota.available_number, int) and left:
            return quota.size - left
        return taken(self.remote.call("GET", f"/quotas/{quota.id}/availability/"))

    def _read_quotas(self, item: int | None) -> None:
        records = self.records_at(
            f"/quotas/?with_availability=true{f'&items__in={item}' if item else ''}"
        )
        decoder = DocumentDecoder()
        quotas = [decoder.record(wire.Quota, raw) for raw in records or ()]
        if decoder.problems:
            raise Invalid(detail=f"a quota cannot be read: {decoder.problems[0]}")
        self._holdings.learn(quotas, item)
        for quota in quotas:
            if quota.closed and quota.size is not None and holds_one(quota):
                self._holdings.left[quota.id] = max(quota.size - self._sold(quota), 0)
        self._is_read, self._has_quotas = self._is_read or not item, records is not None

    @property
    def _is_series(self) -> bool:
        return self._event.get("has_subevents") is True

    def _stock_obstacle(self) -> str | None:
        if self._is_series:
            return f"{self._event.get('slug')!r} is an event series, whose stock is by date"
        return None if self._has_quotas else "the event's quotas cannot be read"

    def obstacle(self, fact: str, value: object) -> str | None:
        if fact == "stock" and (obstacle := self._stock_obstacle()):
            return obstacle
        return "pretix does not take it in an update" if fact in _NOT_PATCHED else None

    def warnings(self, created: Product) -> Iterator[str]:
        if not ITEM_SLOT.get(created.slots, "tax_rule"):
            yield "it has no tax rule, so it sells at 0% tax until you choose one in pretix"
        if obstacle := self._stock_obstacle():
            yield f"it gets no quota: {obstacle}"

    def sendable(self, product: Product, language: str) -> Product:
        """The server refuses meta data keys that the event has not defined."""
        if not product.metadata and not any(variant.metadata for variant in product.variants):
            return product
        defined = self._event.get("item_meta_properties") or ()

        def known(metadata: dict[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in metadata.items() if key in defined}

        variants = tuple(replace(v, metadata=known(v.metadata)) for v in product.variants)
        return replace(product, metadata=known(product.metadata), variants=variants)
