"""Calling a WooCommerce shop."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import httpx
from msgspec import ValidationError, convert
from msgspec.structs import replace

from dialects.kit import (
    EXPONENTS,
    PRIVATE,
    Batch,
    Category,
    Client,
    DocumentDecoder,
    Invalid,
    Loss,
    NotFound,
    Platform,
    Product,
    Scope,
    Settings,
    StockState,
    StockWrite,
    Text,
    Unavailable,
    Variant,
    Write,
    differences,
    gallery,
    label_of,
    pick,
    summary_of,
)
from dialects.woocommerce import attributes, errors, keys, mapping, selling, wire
from dialects.woocommerce.selling import NAME, own, with_own
from dialects.woocommerce.terms import read_category
from dialects.woocommerce.text import escaped

MARKER = "_variant_gateway"
"""The key in `meta_data` under which each stock write leaves a mark of its own."""

_PRICES = ("regular_price", "sale_price")
_TOPICS = ("product.created", "product.updated", "product.deleted", "product.restored")
_EXCLUDES_TAX = "the shop's prices exclude tax, and the catalog's include it"
_SHARED = "its product holds one count for all its variations, which is neither copied nor written"
_BY_HAND = "it is not tracked, and was marked as sold out by hand"
_OF_THE_SHARED_COUNT = {f"slots.{NAME}.{key}" for key in ("manage_stock", "stock_quantity")}


class WooCommerceClient(Client):
    variants_path = "/products/{product}/variations"
    variant_path = "/products/{product}/variations/{variant}"
    categories_path = "/products/categories"
    nests_categories = True
    tells_category_paths = False
    update_method = "PUT"
    first_page = f"?context=edit&orderby=id&order=asc&per_page={wire.MOST_IN_A_PAGE}"
    as_stored = "?context=edit"
    for_good = "?force=true"
    most_inline_variants = 0
    stock_writing = "relative"
    lag_of_writes = 5
    _was_listed = False

    @staticmethod
    def credentials(dialect: Platform, key: str) -> dict[str, str]:
        consumer, secret = keys.parts_of(key)
        return keys.BASIC.spell(secret, consumer)

    @staticmethod
    def signed(request: httpx.Request, key: str) -> httpx.Request:
        return keys.signed(request, key)

    # What the shop's numbers mean

    def settings(self) -> Settings | None:
        return Settings(currency=self._currency) if self._currency in EXPONENTS else None

    @cached_property
    def _currency(self) -> str:
        return self._setting("general", "currency")

    def shop_options(self) -> wire.Options:
        return self._units

    @cached_property
    def _units(self) -> wire.Options:
        told = {name: self._setting("products", name) for name in wire.Options.__struct_fields__}
        try:
            return convert(told, wire.Options)
        except ValidationError:
            raise Invalid(
                detail="it does not tell its units, so the key must be allowed to read its settings"
            ) from None

    @cached_property
    def _excludes_tax(self) -> bool:
        is_taxed = self._setting("general", "calc_taxes") == "yes"
        return is_taxed and self._setting("tax", "prices_include_tax") != "yes"

    @cached_property
    def _ignores_counts(self) -> bool:
        return self._setting("products", "manage_stock") == "no"

    def _setting(self, group: str, name: str) -> str:
        assumed = self.currency_is_assumed
        told = self.description(f"/settings/{group}/woocommerce_{name}")
        self.currency_is_assumed |= assumed
        return str(told.get("value", ""))

    def _check_settings(self) -> None:
        """A watch lasts for months, and a number in other units or money would be a wrong one."""
        before, was_assumed = (self._units, self._currency), self.currency_is_assumed
        for name in ("_units", "_currency", "_excludes_tax", "_ignores_counts"):
            vars(self).pop(name, None)
        if before[0] != self._units or (before[1] != self._currency and not was_assumed):
            vars(self).update(_units=before[0], _currency=before[1])
            raise Unavailable("its units or its currency have changed, so start the sync again")

    # Reading

    def pages(self) -> Iterator[list[Any]]:
        """The variations of all products come in one list, where the shop has that route."""
        if self._was_listed:
            self._check_settings()
        self._was_listed, pages = True, list(super().pages())
        has_any = any(record.get("type") == "variable" for page in pages for record in page)
        listed = self.records_at(f"/variations{self.first_page}") if has_any else []
        by_parent = defaultdict(list)
        for variation in {each.get("id"): each for each in listed or ()}.values():
            by_parent[variation.get("parent_id")].append(variation)
        for page in pages:
            yield [
                self._whole(each, None if listed is None else by_parent[each.get("id")])
                for each in page
            ]

    def fetch_product(self, path: str) -> Any:
        record = self.remote.call("GET", path + self.as_stored)
        if not isinstance(record, dict):
            raise Unavailable(f"{path} did not answer with a product")
        if record.get("status") == mapping.TRASH or record.get("type") == "variation":
            raise NotFound("product")
        return self._whole(record, None)

    def _whole(self, record: dict[str, Any], variations: list[Any] | None) -> dict[str, Any]:
        """A key that is left out is silence."""
        if record.get("type") != "variable":
            variations = []
        elif variations is None:
            path = self.variants_path.format(product=record.get("id")) + self.first_page
            variations = [each for page in self.pages_from(path) for each in page]
        unknown = (
            _PRICES * self._excludes_tax + ("manage_stock", "stock_quantity") * self._ignores_counts
        )

        def known(raw: dict[str, Any]) -> dict[str, Any]:
            told = {key: value for key, value in raw.items() if key not in unknown}
            return told | ({"stock_status": "outofstock"} if self._ignores_counts else {})

        return known(record) | {"variations": [*map(known, variations)]}

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        pages = response.headers.get("x-wp-totalpages", "")
        has_more = number < int(pages) if pages.isdecimal() else len(body) >= wire.MOST_IN_A_PAGE
        return str(response.url.copy_set_param("page", number + 1)) if has_more else None

    def categories(self, scope: Scope) -> list[Category] | None:
        records = self.records_at(f"{self.categories_path}{self.first_page}")
        payloads = (DocumentDecoder().record(wire.Category, raw) for raw in records or ())
        return records and [read_category(each, scope.language) for each in payloads]

    def completed(self, product: Product, is_listed: bool) -> tuple[Product, list[Loss]]:
        loss = Loss("document", "regular_price", "dropped", None, _EXCLUDES_TAX, "buyer")
        return product, [loss] * self._excludes_tax

    def stock_state(self, product: Product, variant: Variant) -> StockState | None:
        if obstacle := self.obstacle("stock", 0):
            return StockState(hold=obstacle)
        if mapping.shares_stock(product, variant):
            return StockState(hold=_SHARED, remark=_SHARED)
        return (
            StockState(hold=_BY_HAND, remark=_BY_HAND)
            if selling.is_sold_out_by_hand(variant)
            else None
        )

    # Writing

    def obstacle(self, fact: str, value: object) -> str | None:
        if fact == "stock" and self._ignores_counts:
            return "stock management is switched off in the shop's settings"
        if fact in ("amount", "compare_at") and self._excludes_tax:
            return _EXCLUDES_TAX
        if fact.startswith("options."):
            return "a renamed attribute would lose its variations' values; rename it in the shop"
        return (
            "a count that a product holds is changed in the shop alone"
            if fact in _OF_THE_SHARED_COUNT
            else None
        )

    def warnings(self, created: Product) -> Iterator[str]:
        if self._excludes_tax:
            yield f"it gets no price: {_EXCLUDES_TAX}"
        if obstacle := self.obstacle("stock", 0):
            yield f"it gets no count: {obstacle}"

    def sendable(self, product: Product, language: str) -> Product:
        """The shop copies an image whenever it is named, so variations point at the product's."""
        local = with_own(product, **{attributes.LAYOUT: attributes.as_local(product)})
        return replace(local, images=gallery(product))

    def category_body(self, name: Text, parent: int | None) -> object:
        return {"name": escaped(pick(name, "")), "parent": parent or 0}

    def filing_fields(self, ids: Sequence[int]) -> dict[str, Any]:
        return {"categories": [{"id": number} for number in ids]}

    def create(self, record: dict[str, Any]) -> Write:
        return super().create(
            self._writable({k: v for k, v in record.items() if k != "variations"})
        )

    def completions(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        return (
            self._variation_writes(have, want, scope)
            if self.dialect.shows_variant(want)
            else iter(())
        )

    def updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """A variable product stays so, since making it simple would delete its variations."""
        is_variable = self.dialect.shows_variant(have)
        want = with_own(want, _variable=True) if is_variable and want.sole_variant else want
        before, after = (mapping.show_product(each, scope) for each in (have, want))
        changes = self._changes(replace(before, variations=[]), replace(after, variations=[]))
        for name in ("categories", *["stock_status"] * is_variable):
            changes.pop(name, None)
        if "images" in changes:
            changes["images"] = [_image(image, have) for image in after.images]
        if "tags" in changes:
            changes["tags"] = [{"name": tag.name} for tag in after.tags]
        if changes:
            path, summary = (
                self.path(self.product_path, self.dialect, have),
                summary_of(before, changes),
            )
            batch = Batch("POST", "/products/batch", wire.MOST_IN_A_BATCH, _updated, _updates)
            yield Write("PUT", path, changes, summary, batch=batch, entry={"id": have.id} | changes)
        if is_variable:
            yield from self._variation_writes(have, want, scope)

    def _variation_writes(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """Updates go first, as a new variation may take over a SKU."""
        path, pictured = (
            self.path(self.variants_path, self.dialect, have),
            replace(have, images=want.images),
        )
        before = {each.id: each for each in mapping.show_variants(have, have.variants, scope)}
        added = []
        for variant, shown in zip(
            want.variants, mapping.show_variants(want, want.variants, scope), strict=True
        ):
            old = before.get(variant.id)
            if old is None:
                shown = mapping.without_inherited(variant, shown, scope)
            record = (
                self._changes(old, shown) if old else self._writable(self.dialect.creation(shown))
            )
            if record.get("sku") and not variant.sku:
                record["sku"] = ""
            if "image" in record:
                record["image"] = _image(shown.image, pictured) if shown.image else {"id": 0}
            if old is None:
                batch = Batch("POST", f"{path}/batch", wire.MOST_IN_A_BATCH, _created, _creates)
                added.append(
                    Write(
                        "POST",
                        path,
                        record,
                        f"add {label_of(variant)}",
                        True,
                        adds=variant.id,
                        batch=batch,
                        entry=record,
                    )
                )
            elif (record and variant != have.by_id[variant.id]) or "attributes" in record:
                batch = Batch("POST", f"{path}/batch", wire.MOST_IN_A_BATCH, _updated, _updates)
                summary = f"{label_of(variant)}: {summary_of(old, record)}"
                yield Write(
                    "PUT",
                    f"{path}/{variant.id}",
                    record,
                    summary,
                    batch=batch,
                    entry={"id": variant.id} | record,
                )
        yield from added

    def _changes(self, before: wire.Sellable, after: wire.Sellable) -> dict[str, Any]:
        """Only "" clears a date, and only a record that is not tracked takes a stock status."""
        changes = differences(before, after)
        changes |= {name: "" for name in selling.DATES if changes.get(name, "") is None}
        changes.pop("stock_status", None)
        if not after.manage_stock and (
            before.manage_stock or before.stock_status != after.stock_status
        ):
            changes["stock_status"] = after.stock_status
        if after.manage_stock is not True:
            changes.pop("stock_quantity", None)
        if changes.pop("meta_data", None) is not None:
            old, new = ({m.key: m.value for m in each.meta_data} for each in (before, after))
            named = [
                key
                for key in old | new
                if old.get(key) != new.get(key) and not key.startswith(PRIVATE)
            ]
            changes |= (
                {"meta_data": [{"key": key, "value": new.get(key)} for key in named]}
                if named
                else {}
            )
        return self._writable(changes)

    def _writable(self, record: dict[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in record.items() if not (k in _PRICES and self._excludes_tax)}

    def stock_write(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> StockWrite:
        """The shop reads, adds and stores, so a sale within those milliseconds is erased."""
        template = self.variant_path if self.dialect.shows_variant(product) else self.product_path
        by, mark = target - (variant.stock or 0), {"key": MARKER, "value": secrets.token_hex(8)}
        path, body = (
            self.path(template, self.dialect, product, variant),
            {"inventory_delta": by, "meta_data": [mark]},
        )
        return StockWrite(Write("PUT", path, body, f"stock {by:+}"), target)

    def stock_arrived(self, product: Product, variant: Variant, body: Any, by: int) -> bool | None:
        holder = variant if self.dialect.shows_variant(product) else product
        return bool(own(holder).get("_meta", {}).get(MARKER) == body["meta_data"][0]["value"])

    def accept(self, write: Write, reply: Any) -> None:
        is_a_delta = isinstance(write.body, dict) and "inventory_delta" in write.body
        if is_a_delta and not (isinstance(reply, dict) and reply.get("manage_stock") is True):
            raise Invalid(detail="the shop has ignored it, as the record has no count of its own")

    def subscriptions(self, url: str, is_ours: Callable[[str], bool]) -> Iterator[Write]:
        """A sale is an update of the record that has the count."""
        hooks = (hook for page in self.pages_from("/webhooks?per_page=100") for hook in page)
        ours = {hook.get("topic"): hook for hook in hooks if is_ours(str(hook.get("delivery_url")))}
        for topic in _TOPICS:
            wanted = {"topic": topic, "delivery_url": url, "status": "active"}
            if topic not in ours:
                yield Write("POST", "/webhooks", wanted | {"name": "variant-gateway"}, topic)
            elif ours[topic] | wanted != ours[topic]:
                yield Write("PUT", f"/webhooks/{ours[topic].get('id')}", wanted, topic)

    @staticmethod
    def notified_product(delivery: Any) -> int | None:
        """Of a deleted record it tells only the id, which may be a variation's."""
        return (delivery.get("parent_id") or delivery["id"]) if "type" in delivery else None


def _image(image: wire.Image, held: Product) -> dict[str, Any]:
    if any(each.id == image.id for each in gallery(held)):
        return {"id": image.id}
    return {"src": image.src} | ({"alt": image.alt} if image.alt else {})


def _creates(entries: Sequence[Any]) -> object:
    return {"create": list(entries)}


def _updates(entries: Sequence[Any]) -> object:
    return {"update": list(entries)}


def _created(reply: Any, entries: Sequence[Any]) -> list[Any]:
    return _outcomes(reply["create"], entries)


def _updated(reply: Any, entries: Sequence[Any]) -> list[Any]:
    return _outcomes(reply["update"], entries)


def _outcomes(records: Sequence[Any], entries: Sequence[Any]) -> list[Any]:
    """A failed item has an error in its place."""
    return [
        errors.parse(each["error"], None) or Invalid(detail=str(each["error"]))
        if "error" in each
        else each
        for each, _ in zip(records, entries, strict=True)
    ]
