"""Changing a JSON payload as little as possible, so that its spelling and unknown keys survive."""

from collections.abc import Sequence
from typing import Any

from core.model import Product
from dialects.kit.dialect import Dialect
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.files.textfiles import as_utf8
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.fields import Many, Nested, Wire, fields_of


def patched(
    dialect: Dialect,
    original: bytes,
    before: Sequence[Product],
    after: Sequence[Product],
    whole: bool,
    scope: Scope,
) -> tuple[bytes, list[Loss]]:
    """`before` is the original as it was read; it changes only where `after` shows otherwise."""
    payload = jsontext.parse(as_utf8(original))
    contents = dialect.unwrap(payload)
    wire = (
        dialect.product_wire
        if whole or not contents.records
        else dialect.lone_wire(contents.records[0])
    )

    def shown(products: Sequence[Product]) -> Any:
        if wire is dialect.variant_wire:
            records = [
                dialect.mapping.show_variant(p, v, scope) for p in products for v in p.variants
            ]
        else:
            records = [
                record for product in products for record in dialect.show(product, whole, scope)
            ]
        return jsontext.parse(dialect.encode(records))

    patch = _Patch()
    records = patch.items(contents.records, shown(before), shown(after), wire, "record")
    if not contents.single:
        _recount(payload, len(contents.records), len(records))
        contents.records[:] = records
    elif len(records) == 1:
        replacement = dict(records[0])
        contents.records[0].clear()
        contents.records[0].update(replacement)
    else:
        payload = records
    return jsontext.encode_numbers(payload), patch.losses


def _recount(envelope: Any, old: int, new: int) -> None:
    for key in ("count", "total", "updated") if isinstance(envelope, dict) else ():
        if type(envelope.get(key)) is int:
            envelope[key] += new - old


class _Patch:
    def __init__(self) -> None:
        self.losses: list[Loss] = []

    def record(self, raw: Any, old: Any, new: Any, wire: type[Wire] | None) -> Any:
        if old == new:
            return raw
        if not (isinstance(raw, dict) and isinstance(old, dict) and isinstance(new, dict)):
            return new
        fields = fields_of(wire) if wire else {}
        renamed = wire.prepare(raw) if wire else raw
        result = dict(renamed if raw.keys() - renamed.keys() else raw)
        for key in old.keys() - new.keys():
            result.pop(key, None)
        for key, value in new.items():
            field = fields.get(key)
            if (key in old and old[key] == value) or (
                key not in result and field and not field.writable
            ):
                continue
            kind = field and (field.kind.item if isinstance(field.kind, Many) else field.kind)
            inner = kind.wire if isinstance(kind, Nested) else None
            if all(isinstance(each, list) for each in (result.get(key), old.get(key), value)):
                result[key] = self.items(result[key], old[key], value, inner, key)
            else:
                result[key] = self.record(
                    result.get(key), old.get(key, NotImplemented), value, inner
                )
        return result

    def items(
        self, raw: list[Any], old: list[Any], new: list[Any], wire: type[Wire] | None, name: str
    ) -> list[Any]:
        if len(raw) != len(old):
            self.losses.append(
                Loss("document", name, "joined", raw, "the edit replaces these as a whole")
            )
            return new
        shown = {_id(item): item for item in old}
        if None in shown or len(shown) < len(old):
            changed = [self.record(*three, wire) for three in zip(raw, old, new, strict=False)]
            return changed + new[len(old) :]
        if {_id(item) for item in raw} == shown.keys():
            held = {_id(item): item for item in raw}
        else:
            held = dict(zip(shown, raw, strict=True))
        return [
            self.record(held[_id(item)], shown[_id(item)], item, wire)
            if _id(item) in shown
            else item
            for item in new
        ]


def _id(item: Any) -> str | None:
    return str(item["id"]) if isinstance(item, dict) and item.get("id") is not None else None
