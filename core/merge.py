"""Three-way merge: how a write through a partial view changes a whole record.

`current` is the record, `seen` is what survives a trip through the writer's platform, and
`edited` is what the writer sent, read the same way. Only where `edited` differs from `seen`
does `current` change. That one rule gives the no-op and isolation laws to every dialect.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

from msgspec.structs import replace

from core import groups
from core.identity import Key, by_content, by_id, by_label, by_label_and_sku, by_ref, in_order, pair
from core.model import (
    PRODUCT_TEXTS,
    UNPLACED,
    Group,
    Image,
    Option,
    Price,
    Product,
    Settings,
    Slots,
    Text,
    Variant,
)
from core.text import folded, unfolded
from core.uploads import token_in

Mentions = Callable[[Product | Variant, str], bool]

_VARIANT_FACTS = (
    *("position", "active", "inherits_price", "cost", "stock", "backorder", "levels"),
    *("sku", "barcode", "mpn", "grams", "length", "width", "height"),
    *("uncounted", "requires_shipping", "gender", "age_group"),
)
_PRODUCT_FACTS = ("handle", "active", "position", "brand", "category", "tags", "base_price")
_PRICE_FACTS = ("currency", "amount", "compare_at", "cadence", "tax_rate")
_SAID_AS = {"uncounted": "stock", "categories": "category"}
_variant_facts = attrgetter(*_VARIANT_FACTS)


def _changed(seen: object, edited: object, names: Sequence[str]) -> dict[str, Any]:
    return {n: getattr(edited, n) for n in names if getattr(seen, n) != getattr(edited, n)}


def _paths(product: Product) -> set[str]:
    return {filing.path for filing in product.filings}


def _merge_price(current: Price, seen: Price, edited: Price) -> Price:
    changes = _changed(seen, edited, _PRICE_FACTS)
    if "currency" in changes:
        changes["stated"] = edited.stated
    if "amount" in changes and seen.compare_at is None and _is_dormant(current):
        changes.setdefault("compare_at", None)
    return replace(current, **changes, slots=merge_slots(current.slots, seen.slots, edited.slots))


def _is_dormant(price: Price) -> bool:
    """A crossed-out price that shows no saving, and would become one at a lower amount."""
    return price.compare_at is not None and (
        price.amount is None or price.compare_at <= price.amount
    )


@dataclass(frozen=True, slots=True)
class Merger:
    """Merges the writes of one platform.

    `mentions` says whether the writer's payload spoke of a field at all: what it left out
    stays as it is, and `complete` fills in what the rest cannot be read without. `removes` says
    whether a variant that it left out is to go.
    """

    settings: Settings
    namespace: str
    all_prices: bool = False
    needs_ids: bool = True
    mentions: Mentions | None = None
    removes: bool = True
    complete: Callable[[Variant, Variant], Variant] | None = None
    complete_product: Callable[[Product, Product], Product] | None = None

    def variant(self, current: Variant, seen: Variant, edited: Variant) -> Variant:
        changes: dict[str, Any] = {}
        if edited.uncounted and current.stock is not None:
            edited = replace(edited, stock=seen.stock, uncounted=seen.uncounted)
        if self.complete:
            edited = self.complete(seen, edited)
        if _variant_facts(seen) != _variant_facts(edited):
            changes = _changed(seen, edited, _VARIANT_FACTS)
            if edited.position == UNPLACED:
                changes.pop("position", None)
            shown_as_number = current.stock is None and seen.stock is not None
            if shown_as_number and changes.keys() & {"stock", "backorder"}:
                changes |= {"stock": edited.stock, "backorder": edited.backorder}
        if seen.values != edited.values and self._said(edited, "values"):
            changes["values"] = merge_values(current.values, seen.values, edited.values)
        if (seen.image and seen.image.identity) != (edited.image and edited.image.identity):
            changes["image"] = edited.image
        changes = self._with_common(changes, current, seen, edited)
        if seen.prices != edited.prices or "inherits_price" in changes:
            changes["prices"] = self._prices(current, seen, edited)
        return replace(current, **changes) if changes else current

    def product(self, current: Product, seen: Product, edited: Product) -> Product:
        if self.complete_product:
            edited = self.complete_product(seen, edited)
        if not edited.groups:
            return self._product(current, seen, edited)
        language = self.settings.language
        stored = groups.with_stored_groups(current, language)
        merged = self._product(*map(groups.without_group_option, (stored, seen, edited)))
        merged = replace(merged, groups=self._groups(stored, seen, edited, merged))
        merged = _without_unlisted_images(merged, seen, edited)
        merged = groups.with_group_option(merged, language, stored)
        return merged if current.groups else _derived_again(merged, stored, language)

    def pair_seen(self, current: Product, seen: Product) -> list[Variant | None]:
        """For each stored variant, the same variant as the dialect showed it, or None."""
        language = self.settings.language
        keys: list[Key[Variant]] = [by_ref(self.namespace), by_id]
        keys += [by_label_and_sku(language), by_label(language), in_order]
        return pair(seen.variants, current.variants, *keys)

    def _product(self, current: Product, seen: Product, edited: Product) -> Product:
        changes = _changed(seen, edited, _PRODUCT_FACTS)
        if not edited.handle:
            changes.pop("handle", None)
        if (edited.categories or seen.categories) and _paths(seen) != _paths(edited):
            known = {filing.path: filing for filing in current.categories}
            changes["categories"] = tuple(known.get(f.path, f) for f in edited.categories)
        for text in PRODUCT_TEXTS:
            changes[text] = merge_text(*(getattr(each, text) for each in (current, seen, edited)))
        with_alt = self._said(edited, "alt")
        changes["images"] = merge_images(current.images, seen.images, edited.images, with_alt)
        changes["options"] = merge_options(current.options, seen.options, edited.options)
        changes = self._with_common(changes, current, seen, edited)
        options = len(changes.get("options", current.options))
        return replace(current, **changes, variants=self._variants(current, seen, edited, options))

    def _variants(
        self, current: Product, seen: Product, edited: Product, options: int
    ) -> tuple[Variant, ...]:
        became = zip(self.pair_seen(current, seen), current.variants, strict=True)
        origins = {shown.id: variant for shown, variant in became if shown}
        keys: list[Key[Variant]] = [by_ref(self.namespace), by_id]
        nameless = all(v.id < 0 and self.namespace not in v.refs for v in seen.variants)
        if nameless or not self.needs_ids:
            keys += by_content(self.settings.language)
        merged = {} if self.removes else dict(current.by_id)
        counterparts = pair(seen.variants, edited.variants, *keys)
        for shown, sent in zip(counterparts, edited.variants, strict=True):
            if shown and shown.id in origins:
                variant = self.variant(origins[shown.id], shown, sent)
                if shown.group != sent.group:
                    variant = replace(variant, group=sent.group)
            elif shown and self.variant(shown, shown, sent) == shown:
                continue
            else:
                spread = sent.values if edited.groups else unfolded(sent.values, options)
                variant = replace(sent, values=spread)
            if options < len(current.options):
                variant = replace(variant, values=variant.values[:options])
            merged[variant.id] = variant
        kept = [merged.pop(v.id) for v in current.variants if v.id in merged]
        return (*kept, *merged.values())

    def _groups(
        self, current: Product, seen: Product, edited: Product, merged: Product
    ) -> tuple[Group, ...]:
        held, shown = {g.id: g for g in current.groups}, {g.id: g for g in seen.groups}

        def merge(sent: Group) -> Group:
            if sent.id not in held or sent.id not in shown:
                return sent
            group, before = held[sent.id], shown[sent.id]
            return replace(
                group,
                name=merge_text(group.name, before.name, sent.name),
                images=merge_images(group.images, before.images, sent.images),
                slots=merge_slots(group.slots, before.slots, sent.slots),
                refs=merge_keys(group.refs, before.refs, sent.refs),
            )

        listed, in_use = {g.id for g in edited.groups}, {v.group for v in merged.variants}
        unlisted = [g for g in current.groups if g.id not in listed]
        kept = [g for g in unlisted if g.id in in_use or not self.removes]
        return (*kept, *map(merge, edited.groups))

    def _prices(self, current: Variant, seen: Variant, edited: Variant) -> tuple[Price, ...]:
        if self.all_prices:
            if not self._said(edited, "amount"):
                return current.prices
            return _merge_price_list(current.prices, seen.prices, edited.prices)
        blank = Price(self.settings.default_currency)
        held, shown, sent = (v.prices[0] if v.prices else blank for v in (current, seen, edited))
        if seen.inherits_price and edited.inherits_price:
            sent = replace(sent, amount=shown.amount)
        elif seen.inherits_price != edited.inherits_price and held.amount is None:
            shown = replace(shown, amount=None)
        unsaid = [name for name in _PRICE_FACTS if not self._said(edited, name)]
        sent = replace(sent, **{name: getattr(shown, name) for name in unsaid})
        first = _merge_price(held, shown, sent)
        return () if first == blank and len(current.prices) < 2 else (first, *current.prices[1:])

    def _with_common(
        self,
        changes: dict[str, Any],
        current: Product | Variant,
        seen: Product | Variant,
        edited: Product | Variant,
    ) -> dict[str, Any]:
        if seen.description != edited.description:
            texts = current.description, seen.description, edited.description
            changes["description"] = merge_optional_text(*texts)
        if seen.metadata or edited.metadata:
            changes["metadata"] = merge_keys(current.metadata, seen.metadata, edited.metadata)
        shown = seen.slots
        if self.mentions:
            changes = {name: value for name, value in changes.items() if self._said(edited, name)}
            shown = {
                owner: {k: v for k, v in slot.items() if self._said(edited, f"slots.{k}")}
                for owner, slot in shown.items()
            }
        if shown != edited.slots:
            changes["slots"] = merge_slots(current.slots, shown, edited.slots)
        return changes

    def _said(self, edited: Product | Variant, field: str) -> bool:
        return self.mentions is None or self.mentions(edited, _SAID_AS.get(field, field))


def _merge_price_list(
    current: Sequence[Price], seen: Sequence[Price], edited: Sequence[Price]
) -> tuple[Price, ...]:
    held, shown, sent = (
        {(price.currency, price.cadence): price for price in prices}
        for prices in (current, seen, edited)
    )
    merged = [
        _merge_price(held[key], shown[key], price) if key in held and key in shown else price
        for price in edited
        for key in [(price.currency, price.cadence)]
    ]
    return (*merged, *(price for key, price in held.items() if key not in shown | sent))


def _without_unlisted_images(merged: Product, seen: Product, edited: Product) -> Product:
    """A group shows the images of its variants, so one taken off the group leaves them too."""
    before, after = ({(g.id, i.src) for g in p.groups for i in g.images} for p in (seen, edited))
    gone = before - after
    return merged.with_variants(
        replace(v, image=None)
        for v in merged.variants
        if v.image and (v.group, v.image.src) in gone
    )


def _derived_again(merged: Product, stored: Product, language: str) -> Product:
    """Drops the stored groups if grouping by the first option would give the same ones."""
    loose = tuple(replace(variant, group=None) for variant in merged.variants)
    plain = replace(merged, groups=(), variants=loose)
    again = groups.with_stored_groups(plain, language)
    same = merged.groups == stored.groups and again == merged
    return plain if same else merged


V = TypeVar("V")


def merge_keys(
    current: Mapping[str, V], seen: Mapping[str, V], edited: Mapping[str, V]
) -> dict[str, V]:
    kept = {key: value for key, value in current.items() if key in edited or key not in seen}
    return kept | {k: v for k, v in edited.items() if k not in seen or not _same(seen[k], v)}


def _same(one: object, other: object) -> bool:
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def merge_slots(current: Slots, seen: Slots, edited: Slots) -> Slots:
    if seen == edited:
        return current
    merged = {
        owner: merge_keys(current.get(owner, {}), seen.get(owner, {}), edited.get(owner, {}))
        for owner in current | edited
    }
    return {owner: slot for owner, slot in merged.items() if slot}


def merge_text(current: Text, seen: Text, edited: Text) -> Text:
    """Applies an edit of a text to the language that the text really is in.

    A name that exists only in Spanish is shown under "en" by an English catalog. An edit of it
    changes the Spanish text.
    """
    if seen == edited:
        return current
    origins = {
        shown: next((own for own in current if current[own] == words), shown)
        for shown, words in seen.items()
        if not current.get(shown)
    }

    def at_origin(text: Text) -> Text:
        return {origins.get(language, language): words for language, words in text.items()}

    return merge_keys(current, at_origin(seen), at_origin(edited))


def merge_optional_text(
    current: Text | None, seen: Text | None, edited: Text | None
) -> Text | None:
    if seen == edited:
        return current
    return merge_text(current or {}, seen or {}, edited or {}) or edited


def merge_values(
    current: Sequence[Text], seen: Sequence[Text], edited: Sequence[Text]
) -> tuple[Text, ...]:
    if seen == edited:
        return tuple(current)
    if len(seen) == len(edited) < len(current):
        edited = unfolded(edited, len(current))
        last = seen[-1]
        shown = folded(current, len(seen))[-1]
        # The joined text may not split, as a value can hold the joiner: fold it afresh.
        origins = {name: next((o for o in shown if shown[o] == last[name]), name) for name in last}
        rest = [
            {name: words for name in last if (words := value.get(origins[name]) or _any(value))}
            for value in current[len(seen) - 1 :]
        ]
        seen = (*seen[:-1], *rest)
    return tuple(
        merge_text(current[i], seen[i], value) if i < min(len(current), len(seen)) else value
        for i, value in enumerate(edited)
    )


def _any(text: Text) -> str:
    return next(iter(text.values()), "")


def merge_images(
    current: Sequence[Image], seen: Sequence[Image], edited: Sequence[Image], with_alt: bool = True
) -> tuple[Image, ...]:
    if [(i.src, i.alt, i.slots) for i in seen] == [(i.src, i.alt, i.slots) for i in edited]:
        return tuple(current)
    held, shown = {i.src: i for i in current}, {i.src: i for i in seen}

    def merged(image: Image) -> Image:
        if image.src not in held:
            return image
        own, before = held[image.src], shown.get(image.src) or Image()
        alt = merge_text(own.alt, before.alt, image.alt) if with_alt else own.alt
        return replace(own, alt=alt, slots=merge_slots(own.slots, before.slots, image.slots))

    # A writer that was not shown an upload has not removed it, and nobody could add it again.
    named = shown.keys() | {image.src for image in edited}
    unseen = (each for each in current if token_in(each.src) and each.src not in named)
    return (*map(merged, edited), *unseen)


def merge_options(
    current: Sequence[Option], seen: Sequence[Option], edited: Sequence[Option]
) -> tuple[Option, ...]:
    if seen == edited:
        return tuple(current)
    old_names, new_names = [o.name for o in seen], [o.name for o in edited]
    names = merge_values([option.name for option in current], old_names, new_names)

    def merged(index: int, name: Text) -> Option:
        if index >= len(current):
            return replace(edited[index], name=name)
        if index >= min(len(seen), len(edited)):
            return replace(current[index], name=name)
        slots = merge_slots(current[index].slots, seen[index].slots, edited[index].slots)
        return replace(current[index], name=name, slots=slots)

    return tuple(merged(index, name) for index, name in enumerate(names))
