"""Keeping the fields that only one platform has."""

from collections.abc import Collection
from operator import attrgetter
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from core.categories import Category
from core.errors import Invalid
from core.model import PRIVATE, Image, Product, Slots, Variant
from dialects.kit.payloads.decoding import DocumentDecoder
from dialects.kit.payloads.fields import Wire, fields_of
from dialects.kit.payloads.kinds import Refused

__all__ = ["PRIVATE", "Slot", "taken_out"]

R = TypeVar("R", Category, Product, Variant, Image)


class Slot:
    """Moves these fields of a payload to and from a record's slot. Defaults are not stored."""

    def __init__(self, owner: str, wire: type[Wire], attributes: Collection[str]) -> None:
        self.owner = owner
        self._fields = {n: f for n, f in fields_of(wire).items() if f.attribute in attributes}
        self._values = attrgetter(*(field.attribute for field in self._fields.values()))
        self._defaults = self._values(wire())

    @property
    def names(self) -> Collection[str]:
        return self._fields.keys()

    def keep(self, payload: Wire, /, **more: Any) -> Slots:
        kept = {key: value for key, value in more.items() if value} if more else {}
        if self._values(payload) != self._defaults:
            for name, field in self._fields.items():
                if (value := getattr(payload, field.attribute)) != field.default:
                    kept[name] = value if type(value) is str else msgspec.to_builtins(value)
        return {self.owner: kept} if kept else {}

    def show(self, slots: Slots) -> dict[str, Any]:
        """Keyword arguments for the payload."""
        if self.owner not in slots:
            return {}
        decoder, shown = DocumentDecoder(), {}
        for name, value in slots[self.owner].items():
            if field := self._fields.get(name):
                try:
                    shown[field.attribute] = (
                        value if value is None else decoder.value(field.kind, value, ())
                    )
                except Refused:
                    raise Invalid(detail=f"slots.{self.owner}.{name} is invalid") from None
        return shown

    def get(self, slots: Slots, key: str, default: Any = None) -> Any:
        return slots[self.owner].get(key, default) if self.owner in slots else default


def taken_out(record: R, owner: str, *keys: str) -> tuple[R, dict[str, Any]]:
    """The record without these keys in the owner's slot, and what they held."""
    slot = record.slots.get(owner, {})
    if not (taken := {key: slot[key] for key in keys if key in slot}):
        return record, {}
    slots = record.slots | {owner: {k: v for k, v in slot.items() if k not in taken}}
    return replace(record, slots={name: held for name, held in slots.items() if held}), taken
