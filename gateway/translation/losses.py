"""Losses are found, not listed: by comparing a record with what survives the target's mapping."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from core.groups import gallery, image_of
from core.model import Group, Price, Product, Slots, Text, Variant
from core.text import folded, label, pick
from dialects.format import Format, Loss, LossKind, Scope
from dialects.slots import PRIVATE

_VARIANT_FACTS = (
    *("active", "inherits_price", "cost", "stock", "backorder", "sku", "barcode", "mpn"),
    *("grams", "length", "width", "height"),
)
_PRODUCT_FACTS = ("handle", "active", "position", "brand", "category", "tags", "base_price")
_TIMES = ("created_at", "updated_at")
_NOTHING: tuple[object, ...] = (None, "", (), [], {})


class Comparison:
    """With `creating`, the target gives its own ids and times, so theirs are no loss."""

    def __init__(
        self,
        source: Format,
        target: Format,
        scope: Scope,
        creating: bool = False,
        currency_given: bool = False,
    ) -> None:
        self._source, self._target, self._scope = source, target, scope
        self._creating = creating
        self._merger = target.merger(scope)
        self._times = () if creating else _TIMES
        self._variant_facts = (*_VARIANT_FACTS, *self._times)
        self._facts_of = attrgetter(*self._variant_facts)
        self._assumes_currency = (
            target.has_currency and not source.has_currency and not currency_given
        )
        self._drops_currency = source.has_currency and not target.has_currency
        self._risks_free = target.may_default_price and (creating or target.only_products)
        self._no_place = f"{target.title} has no place for it"
        self._record: Product | Variant = Product()
        self._name, self._whole = "", True
        self._losses: list[Loss] = []

    def losses(self, original: Product, product: Product, back: Product, whole: bool) -> list[Loss]:
        """`product` is `original` with the ids that the target needed; `back` is what survived."""
        self._losses, self._whole = [], whole
        self._start(original)
        if whole:
            self._product(product, back)
        self._structure(original, product, back)
        same_order = [v.id for v in product.variants] == [v.id for v in back.variants]
        survivors = back.variants if same_order else self._merger.pair_seen(product, back)
        ranks = back.ranks if product.ranks != back.ranks else None
        for known, variant, survivor in zip(
            original.variants, product.variants, survivors, strict=True
        ):
            self._start(known, original)
            if survivor is None:
                self._add("id", "dropped", self._name, "the whole variant is left out")
                continue
            self._variant(product, variant, back, survivor)
            self._identity(known, variant, survivor)
            if ranks and ranks[survivor.id] != product.ranks[variant.id]:
                self._add(
                    "position",
                    "dropped",
                    product.ranks[variant.id],
                    "its place in the order is not kept",
                )
        return self._losses

    def _start(self, record: Product | Variant, within: Product | None = None) -> None:
        self._record, self._name = record, self._source.describe(record, within)

    def _add(self, fact: str, kind: LossKind, value: Any, reason: str | None = None) -> None:
        source, reason = self._source, self._target.remarks.get(fact) or reason or self._no_place
        if fact in ("id", "slots.id") and not self._whole and isinstance(self._record, Product):
            fact = "product_id"
        field = source.field_name(self._record, fact)
        value = source.field_value(self._record, fact, value)
        self._losses.append(Loss(self._name, field, kind, value, reason))

    def _fact(self, fact: str, value: Any, kept: Any) -> None:
        title = self._target.title
        if fact == "active":
            if value:
                self._add(
                    fact,
                    "assumed",
                    False,
                    f"without a price on sale, {title} must show it as inactive",
                )
            else:
                self._add(
                    fact, "dropped", False, f"{title} has no place for it, so this will be on sale"
                )
        elif fact == "stock" and value is None:
            self._add(
                fact,
                "assumed",
                None,
                f"{title} has no untracked stock, and shows 0 with backorders",
            )
        elif fact == "inherits_price":
            if value:
                self._add(fact, "dropped", "inherited", "the price no longer follows the product's")
        elif value in _NOTHING or (not value and fact not in ("stock", "amount", "cost")):
            if fact == "amount":
                self._add(
                    fact, "assumed", None, f"{title} needs a price, so it is shown as not on sale"
                )
        elif kept is not None and isinstance(value, Decimal | datetime):
            shown = self._source.field_value(self._record, fact, kept)
            self._add(fact, "rounded", value, f"{title} holds it as {shown}")
        else:
            self._add(fact, "dropped", value)

    def _variant(self, product: Product, variant: Variant, back: Product, kept: Variant) -> None:
        facts, survived = self._facts_of(variant), self._facts_of(kept)
        if facts != survived:
            for fact, value, other in zip(self._variant_facts, facts, survived, strict=True):
                if value != other:
                    self._fact(fact, value, other)
        if variant.prices != kept.prices or self._drops_currency or self._assumes_currency:
            self._prices(variant, kept)
        if self._risks_free and kept.price.amount is None:
            self._add(
                "amount", "assumed", None, "it has no price, which the platform may take as 0"
            )
        if variant.values != kept.values:
            self._values(variant.values, kept.values)
        if image := variant.image:
            shown = image_of(back, kept)
            if not shown or image.identity not in (shown.src, shown.id):
                later = self._creating and "image" in self._target.names.variant
                reason = "images have no ids to point at until they are created" if later else None
                self._add("image", "dropped", image.identity, reason)
        self._common(variant, kept)

    def _prices(self, variant: Variant, kept: Variant) -> None:
        if not variant.prices:
            if kept.price.amount is not None:
                self._fact("amount", None, kept.price.amount)
            return
        listed = {(price.currency, price.cadence): price for price in kept.prices}
        for index, price in enumerate(variant.prices):
            if self._target.lists_prices:
                survivor = listed.get((price.currency, price.cadence), Price(price.currency))
            else:
                survivor = kept.price
            if not index:
                self._first_price(price, survivor)
            elif not self._target.lists_prices or replace(price, slots={}) != replace(
                survivor, slots={}
            ):
                value = f"{price.amount} {price.currency} {price.cadence}"
                self._add(
                    "prices",
                    "dropped",
                    value,
                    f"{self._target.title} cannot hold this further price",
                )

    def _first_price(self, price: Price, kept: Price) -> None:
        if self._drops_currency:
            reason = f"{self._target.title} has no currency: the amounts are in {price.currency}"
            self._add("currency", "dropped", price.currency, reason)
        elif self._assumes_currency:
            reason = f"{self._source.title} names no currency; --currency sets it"
            self._add("currency", "assumed", price.currency, reason)
        if price == kept:
            return
        for fact in ("amount", "compare_at", "tax_rate"):
            if (value := getattr(price, fact)) != (other := getattr(kept, fact)):
                self._fact(fact, value, other)
        if price.cadence != kept.cadence and price.cadence != "once":
            self._add(
                "cadence", "dropped", price.cadence, f"{self._target.title} charges the price once"
            )
        self._slots(price.slots, kept.slots, "prices")

    def _values(self, values: Sequence[Text], kept: Sequence[Text], fact: str = "values") -> None:
        if not any(values):
            return
        if kept and len(kept) < len(values):
            joined = label(values, self._scope.language)
            values = folded(values, len(kept))
            if pick(values[-1], self._scope.language) in kept[-1].values():
                self._add(fact, "joined", joined, f"{self._target.title} holds fewer options")
        for index, value in enumerate(values):
            self._text(fact, value, kept[index] if index < len(kept) else None)

    def _text(self, fact: str, text: Text | None, kept: Text | None) -> None:
        if not text or text == kept:
            return
        survivors = (kept or {}).values()
        if lost := {
            language: words for language, words in text.items() if words and words not in survivors
        }:
            reason = f"{self._target.title} does not keep this language" if kept else None
            self._add(
                fact, "dropped", lost if self._source.multilingual else pick(lost, ""), reason
            )
        elif kept and self._target.multilingual and kept.keys() - text.keys():
            reason = f"{self._target.title} files it under {', '.join(kept.keys() - text.keys())}"
            self._add(fact, "assumed", text, reason)

    def _product(self, product: Product, back: Product) -> None:
        for fact in (*_PRODUCT_FACTS, *self._times):
            if (value := getattr(product, fact)) != (kept := getattr(back, fact)):
                self._fact(fact, value, kept)
        self._text("name", product.name, back.name)
        names, kept_names = ([option.name for option in each.options] for each in (product, back))
        self._values(names, kept_names if any(kept_names) else [], "options")
        self._common(product, back)

    def _structure(self, original: Product, product: Product, back: Product) -> None:
        """What even a list of variants says about their product."""
        self._identity(original, product, back)
        if product.images or product.groups:
            shown = {image.src: image for image in gallery(back)}
            for image in (*product.images, *(i for group in product.groups for i in group.images)):
                if image.src in shown:
                    self._slots(image.slots, shown[image.src].slots, "images")
                else:
                    self._add("images", "dropped", image.src)
        for option in product.options:
            if option.slots:
                alike = (
                    other for other in back.options if other.slots.keys() == option.slots.keys()
                )
                best = next(
                    (
                        other.slots
                        for other in alike
                        if _public(other.slots) == _public(option.slots)
                    ),
                    {},
                )
                self._slots(option.slots, best, "options")
        for index, group in enumerate(product.groups):
            self._group(product, group, back.groups[index] if index < len(back.groups) else Group())

    def _group(self, product: Product, group: Group, kept: Group) -> None:
        name = pick(group.name, self._scope.language)
        labels = {
            words
            for v in product.variants
            if v.group == group.id
            for value in v.values
            for words in value.values()
        }
        if name and name not in (*kept.name.values(), *product.name.values(), *labels):
            self._add_inner("groups", "name", name)
        if not self._creating:
            self._refs(group.refs, kept.refs, "groups")
        self._slots(group.slots, kept.slots, "groups")

    def _identity(
        self, known: Product | Variant, sent: Product | Variant, kept: Product | Variant
    ) -> None:
        if self._creating:
            return
        if known.id > 0 and sent.id != kept.id and self._target.name not in known.refs:
            self._add("id", "dropped", known.id)
        if known.refs:
            self._refs(known.refs, kept.refs)

    def _refs(
        self, refs: Mapping[str, str], kept: Mapping[str, str], holder: str | None = None
    ) -> None:
        for namespace, name in refs.items():
            if not namespace.startswith(PRIVATE) and kept.get(namespace) != name:
                self._add_inner(holder, namespace.partition(".")[2] or "id", name)

    def _common(self, record: Product | Variant, kept: Product | Variant) -> None:
        if record.description:
            self._text("description", record.description, kept.description)
        if record.metadata and record.metadata != kept.metadata:
            lost = {
                k: v
                for k, v in record.metadata.items()
                if k not in kept.metadata or kept.metadata[k] != v
            }
            self._add("metadata", "dropped", lost)
        if record.slots:
            self._slots(record.slots, kept.slots)

    def _slots(self, slots: Slots, kept: Slots, holder: str | None = None) -> None:
        for (owner, key), value in _public(slots).items():
            if kept.get(owner, {}).get(key) != value and not (self._creating and key == "id"):
                self._add_inner(holder, key, value)

    def _add_inner(self, holder: str | None, key: str, value: Any) -> None:
        if holder == "groups" and not self._whole:
            self._losses.append(Loss(self._name, key, "dropped", value, self._no_place))
        elif holder is None:
            self._add(f"slots.{key}", "dropped", value)
        else:
            field = f"{self._source.field_name(self._record, holder)}.{key}"
            self._losses.append(Loss(self._name, field, "dropped", value, self._no_place))


def _public(slots: Slots) -> dict[tuple[str, str], Any]:
    return {
        (owner, key): value
        for owner, slot in slots.items()
        for key, value in slot.items()
        if not key.startswith(PRIVATE) and value not in _NOTHING
    }
