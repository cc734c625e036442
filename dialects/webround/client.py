"""Webround's own routes are not public, so this speaks only to another gateway."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import httpx
import msgspec

from core.model import Product
from dialects.kit import Client, Scope, Write, differences, request_body
from dialects.webround import mapping, wire


class WebroundClient(Client):
    variant_path = "/skus/{variant}"
    first_page = "?limit=200"
    restructures_at_once = True

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        more = isinstance(body, dict) and number * body.get("limit", 0) < body.get("total", 0)
        return f"{self.products_path}{self.first_page}&page={number + 1}" if more else None

    def updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """A change of structure goes as one edit of the tree, which the server merges by id."""
        old, new = mapping.show_product(have, scope), mapping.show_product(want, scope)
        changes = differences(old, new)
        changes.pop("variants", None)
        restructured = changes.pop("options", None) or want.by_id.keys() - have.by_id.keys()
        if restructured:
            known = {group.id for group in old.variants}
            known |= {sku.id for group in old.variants for sku in group.skus}
            changes["options"] = msgspec.to_builtins(new.options)
            changes["variants"] = [
                _entry(group, known) | {"skus": [_entry(sku, known) for sku in group.skus]}
                for group in new.variants
            ]
        if changes:
            path = self.path(self.product_path, self.dialect, have)
            yield Write(
                "PATCH", path, changes, f"set {', '.join(changes)}", once=bool(restructured)
            )
        if not restructured:
            yield from self.variant_updates(have, want, scope)


def _entry(record: wire.Variant | wire.Sku, known: set[str | None]) -> dict[str, Any]:
    if record.id not in known:
        return {key: value for key, value in request_body(record).items() if key != "slug"}
    if isinstance(record, wire.Variant):
        return {"id": record.id}
    sku: dict[str, Any] = msgspec.to_builtins(record, builtin_types=(Decimal,))
    return sku
