"""Putting a difference into words: the kind of loss, and the source's name for the field."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from core.model import Product, Slots, Text, Variant
from core.text import folded, label, pick
from dialects.kit.files.format import Format, kind_of
from dialects.kit.files.losses import Harm, Loss, LossKind, harm_of
from dialects.kit.payloads.slots import PRIVATE
from dialects.kit.registry import formats

_NOTHING: tuple[object, ...] = (None, "", (), [], {})
_FALSE_MEANS_SOMETHING = ("stock", "amount", "cost", "active", "requires_shipping")
_EFFECTS = {
    "active": ", so it will be on sale",
    "stock": ", so it sells without limit",
    "backorder": ", so it is not sold beyond its stock",
    "compare_at": ", so buyers see no saving",
    "requires_shipping": ", so shipping may be charged",
    "tax_rate": ", so the shop's own tax applies",
}


class Findings:
    """The losses of one product. Each method takes a value and what was kept of it."""

    def __init__(
        self, source: Format, target: Format, language: str, product: Product, whole: bool
    ) -> None:
        self._source, self._target, self._language = source, target, language
        self._product, self._whole = product, whole
        self._record: Product | Variant = product
        self.record_name = source.describe(product)
        self.losses: list[Loss] = []

    def turn_to(self, variant: Variant) -> None:
        self._record, self.record_name = variant, self._source.describe(variant, self._product)

    def add(
        self,
        fact: str,
        kind: LossKind,
        value: Any,
        reason: str | None = None,
        level: Harm | None = None,
    ) -> None:
        if fact in ("id", "slots.id") and not self._whole and self._record is self._product:
            fact = "product_id"
        field = self._source.field_name(self._record, fact)
        reason = reason or self._why_dropped(fact, value)
        value = self._source.field_value(self._record, fact, value)
        self._note(field, kind, value, reason, level or harm_of(fact))

    def add_inner(self, holder: str | None, key: str, value: Any, owner: str = "") -> None:
        """A key of the record's own slot or, with a `holder`, of something that it holds."""
        known = formats().get(owner)
        level = "buyer" if known and re.fullmatch(known.of_buyers, key) else harm_of(f".{key}")
        if owner == self._target.name:
            reason = f"{self._target.title} does not take it here"
        elif holder is None and self._target.has_place(kind_of(self._record), key):
            reason = f"{self._target.title} holds only one"
        else:
            reason = f"{self._target.title} has no place for it"
        reason += ", so what buyers get or pay may differ" * (level == "buyer")
        if holder is None:
            self.add(f"slots.{key}", "dropped", value, reason, level)
        elif holder == "groups" and not self._whole:
            self._note(key, "dropped", value, reason, level)
        else:
            field = f"{self._source.field_name(self._record, holder)}.{key}"
            self._note(field, "dropped", value, reason, level)

    def fact(self, fact: str, value: Any, kept: Any) -> None:
        title = self._target.title
        if fact == "active" and value:
            self.add(fact, "assumed", False, f"{title} shows it as inactive, as {self._why_off()}")
        elif fact == "stock" and value is None:
            self.add(fact, "assumed", None, f"{title} shows untracked stock as 0 with backorders")
        elif fact == "uncounted":
            reason = f"it is tracked, with no count given, so {title} shows it as sold out"
            if self._target.has_place("variant", "stock"):
                self.add("stock", "assumed", 0, reason)
        elif fact == "amount" and value is None:
            self.add(fact, "assumed", None, f"{title} needs a price, so it is shown as not on sale")
        elif fact == "inherits_price" and value:
            self.add(fact, "dropped", "inherited", "the price no longer follows the product's")
        elif fact == "requires_shipping" and value:
            self.add(fact, "assumed", False, f"{title} has it once, for the whole product")
        elif value in _NOTHING or (not value and fact not in _FALSE_MEANS_SOMETHING):
            return
        elif kept is not None and isinstance(value, Decimal | datetime):
            shown = self._source.field_value(self._record, fact, kept)
            kind: LossKind = "rounded" if _is_rounding(value, kept) else "dropped"
            self.add(fact, kind, value, f"{title} holds it as {shown}")
        else:
            self.add(fact, "dropped", value)

    def values(self, fact: str, values: Sequence[Text], kept: Sequence[Text]) -> None:
        if not any(values):
            return
        if kept and len(kept) < len(values):
            joined, values = label(values, self._language), folded(values, len(kept))
            if pick(values[-1], self._language) in kept[-1].values():
                self.add(fact, "joined", joined, f"{self._target.title} holds fewer options")
        for index, value in enumerate(values):
            self.text(fact, value, kept[index] if index < len(kept) else None)

    def text(self, fact: str, text: Text | None, kept: Text | None) -> None:
        if not text or text == kept:
            return
        title, survivors = self._target.title, (kept or {}).values()
        if lost := {
            tongue: said for tongue, said in text.items() if said and said not in survivors
        }:
            reason = f"{title} does not keep this language" if kept else None
            if len(text) == 1 and kept:
                reason = f"{title} holds it as {pick(kept, '')[:60]!r}"
            self.add(fact, "dropped", lost if self._source.multilingual else pick(lost, ""), reason)
        elif kept and self._target.multilingual and (others := kept.keys() - text.keys()):
            self.add(fact, "assumed", text, f"{title} files it under {', '.join(sorted(others))}")

    def refs(
        self, refs: Mapping[str, str], kept: Mapping[str, str], holder: str | None = None
    ) -> None:
        for namespace, name in refs.items():
            if not namespace.startswith(PRIVATE) and kept.get(namespace) != name:
                self.add_inner(holder, namespace.partition(".")[2] or "id", name)

    def _why_dropped(self, fact: str, value: Any) -> str:
        target, kind = self._target, kind_of(self._record)
        if remark := target.remarks.get(fact):
            return remark
        if not target.has_place(kind, fact):
            return f"{target.title} has no place for it{_EFFECTS.get(fact, '')}"
        if kind == "product" and not self._whole:
            return "it is the product's, and only variants are written"
        objection = target.objection(kind, fact, value)
        why = f": {objection}" if objection else _EFFECTS.get(fact, "")
        return f"{target.title} does not take this value{why}"

    def _why_off(self) -> str:
        is_off = self._record is self._product and not self._product.is_offered
        return "none of its variants is on sale" if is_off else "it has no price"

    def _note(self, field: str, kind: LossKind, value: Any, reason: str, level: Harm) -> None:
        self.losses.append(Loss(self.record_name, field, kind, value, reason, level))


def _is_rounding(value: Decimal | datetime, kept: Any) -> bool:
    """Whether only the last digits differ."""
    return bool(abs(value - kept) <= (1 if isinstance(value, Decimal) else timedelta(seconds=1)))


def public(slots: Slots) -> dict[tuple[str, str], Any]:
    """By owner and key, without bookkeeping and empty values."""
    return {
        (owner, key): value
        for owner, slot in slots.items()
        for key, value in slot.items()
        if not key.startswith(PRIVATE) and value not in _NOTHING
    }
