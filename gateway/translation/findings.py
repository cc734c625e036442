"""Putting a difference into words: the kind of loss, and the source's name for the field."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from core.model import Product, Slots, Text, Variant
from core.text import folded, label, pick
from dialects.format import Format, Loss, LossKind
from dialects.slots import PRIVATE

_NOTHING: tuple[object, ...] = (None, "", (), [], {})
_ZERO_MEANS_SOMETHING = ("stock", "amount", "cost")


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

    def add(self, fact: str, kind: LossKind, value: Any, reason: str | None = None) -> None:
        if fact in ("id", "slots.id") and not self._whole and self._record is self._product:
            fact = "product_id"
        field = self._source.field_name(self._record, fact)
        value = self._source.field_value(self._record, fact, value)
        self._note(field, kind, value, self._target.remarks.get(fact) or reason)

    def add_inner(self, holder: str | None, key: str, value: Any) -> None:
        """A key of the record's own slot or, with a `holder`, of something that it holds."""
        if holder is None:
            self.add(f"slots.{key}", "dropped", value)
        elif holder == "groups" and not self._whole:
            self._note(key, "dropped", value)
        else:
            self._note(f"{self._source.field_name(self._record, holder)}.{key}", "dropped", value)

    def fact(self, fact: str, value: Any, kept: Any) -> None:
        title = self._target.title
        if fact == "active" and value:
            self.add(fact, "assumed", False, f"without a price, {title} must show it as inactive")
        elif fact == "active":
            self.add(fact, "dropped", False, f"{title} has no place for it, so it will be on sale")
        elif fact == "stock" and value is None:
            self.add(fact, "assumed", None, f"{title} shows untracked stock as 0 with backorders")
        elif fact == "amount" and value is None:
            self.add(fact, "assumed", None, f"{title} needs a price, so it is shown as not on sale")
        elif fact == "inherits_price" and value:
            self.add(fact, "dropped", "inherited", "the price no longer follows the product's")
        elif value in _NOTHING or (not value and fact not in _ZERO_MEANS_SOMETHING):
            return
        elif kept is not None and isinstance(value, Decimal | datetime):
            shown = self._source.field_value(self._record, fact, kept)
            self.add(fact, "rounded", value, f"{title} holds it as {shown}")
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

    def _note(self, field: str, kind: LossKind, value: Any, reason: str | None = None) -> None:
        reason = reason or f"{self._target.title} has no place for it"
        self.losses.append(Loss(self.record_name, field, kind, value, reason))


def public(slots: Slots) -> dict[tuple[str, str], Any]:
    """By owner and key, without bookkeeping and empty values."""
    return {
        (owner, key): value
        for owner, slot in slots.items()
        for key, value in slot.items()
        if not key.startswith(PRIVATE) and value not in _NOTHING
    }
