"""Spiffy's rules for a variation in a request: its ids, its options and its stock."""

from typing import Any

from msgspec import UNSET
from msgspec.structs import replace

from core.errors import Conflict, Invalid, Problem
from core.model import Product, Variant
from dialects.kit import Call, jsontext
from dialects.spiffy import mapping, wire


def record_in(call: Call, *roots: str) -> dict[str, Any]:
    body = call.json()
    root = next((root for root in roots if isinstance(body, dict) and root in body), None)
    if root is None:
        raise Invalid([Problem(roots[:1], "required")])
    if not isinstance(record := body[root], dict):
        raise Invalid([Problem((root,), "object")])
    return record


def created(call: Call, product: Product, raw: Any) -> Variant:
    sent = call.decode(wire.Variation, raw)
    check_options(sent, len(product.options))
    return call.new_variant(product, with_opening_stock(sent))


def with_opening_stock(sent: wire.Variation) -> wire.Variation:
    if not sent.inventory_quantity_adjustment:
        return sent
    quantity = (sent.inventory_quantity or 0) + sent.inventory_quantity_adjustment
    return replace(sent, inventory_quantity=quantity)


def updated(call: Call, product: Product, variant: Variant, raw: Any) -> Variant:
    shown = call.show(product, variant)
    decoder = call.decoder()
    guard = decoder.record(wire.StockGuard, raw)
    sent = decoder.decode(wire.Variation, raw, shown)
    _check_id("id", guard.id, variant.id, required=True)
    _check_id("product_id", guard.product_id, product.id, required="product" not in call.params)
    if mapping.option_values(sent) != mapping.option_values(shown):
        check_options(sent, len(product.options))
    old = guard.old_inventory_quantity if raw.get("inventory_quantity") is not None else None
    return call.merged_variant(variant, shown, _with_stock(shown, sent, old))


def check_options(sent: wire.Variation, options: int) -> None:
    needed = min(max(options, 1), wire.MAX_OPTIONS)
    words = [*mapping.option_values(sent), "", "", ""]
    problems = [
        Problem((f"option{n}",), "required")
        if n <= needed
        else Problem((f"option{n}",), message=f"must be blank, as the product has no option {n}")
        for n in range(1, wire.MAX_OPTIONS + 1)
        if bool(words[n - 1].strip()) != (n <= needed)
    ]
    if problems:
        raise Invalid(problems)


def _check_id(field: str, given: int | None, actual: int, required: bool) -> None:
    if given is None and required:
        raise Invalid([Problem((field,), "required")])
    if given not in (None, actual):
        raise Invalid([Problem((field,), "mismatch", "the variation in the URL")])


def _with_stock(shown: wire.Variation, sent: wire.Variation, old: int | None) -> wire.Variation:
    """Compare-and-set, or add. The transaction makes either atomic."""
    actual, wanted = shown.inventory_quantity or 0, sent.inventory_quantity
    adjustment = sent.inventory_quantity_adjustment or 0
    sent = replace(sent, inventory_quantity_adjustment=UNSET)
    if wanted is None or wanted == (actual if old is None else old):
        return replace(sent, inventory_quantity=actual + adjustment)
    if adjustment:
        message = "can't be combined with a change of inventory_quantity"
        raise Invalid([Problem(("inventory_quantity_adjustment",), message=message)])
    if old is None:
        raise Invalid([Problem(("old_inventory_quantity",), "required")])
    if old != actual:
        raise Conflict(f"inventory_quantity has changed: it is {actual}, not {old}")
    if not shown.inventory_management:
        return replace(sent, inventory_management=mapping.TRACKED)
    return sent


def with_one_list(call: Call, product: Product, raw: dict[str, Any]) -> dict[str, Any]:
    """A client may send back both `variations` and `variants`, and have edited either one."""
    lists = raw.get("variations"), raw.get("variants")
    if not all(type(each) is list and all(type(v) is dict for v in each) for each in lists):
        return raw
    shown = jsontext.parse(call.dialect.encode(call.show_product(product).variations))
    held, merged = {str(each["id"]): each for each in shown}, {}
    for place, sent in enumerate(raw["variations"]):
        merged[str(sent.get("id") or f"new {place}")] = sent
    for place, sent in enumerate(raw["variants"]):
        key = str(sent.get("id") or f"new {place}")
        first, was = merged.get(key, {}), held.get(key, {})
        merged[key] = sent | {k: v for k, v in first.items() if k not in sent or v != was.get(k)}
    return raw | {"variations": [*merged.values()]}
