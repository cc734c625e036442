"""Selectwin's rules for a variant in a request: its trial, its price and its attributes."""

from typing import Any

from msgspec.structs import replace

from core.currency import in_currency
from core.errors import Invalid, Path, Problem
from core.merge import merge_text
from core.model import Product, Variant
from core.text import JOINER, pick, text_in
from dialects.kit import Call
from dialects.selectwin import mapping, wire

_DAYS = {"day": 1, "week": 7, "month": 30, "year": 365}


def completed(
    sent: wire.Variant, path: Path = (), shown: wire.Variant | None = None
) -> wire.Variant:
    """`daysTrial` and the `trialInterval` pair are one trial: a change to either sets both."""
    pricing, old = sent.pricing or wire.Pricing(), (shown and shown.pricing) or wire.Pricing()
    if shown is None and pricing.unit_price is None and pricing.schema != "tiered":
        raise Invalid([Problem((*path, "pricing", "unitPrice"), "required")])
    interval, count = pricing.trial_interval, pricing.trial_interval_count
    if (interval, count) != (old.trial_interval, old.trial_interval_count):
        days = count * _DAYS.get(interval or "day", 1) if count else None
        if days or pricing.days_trial == old.days_trial:
            pricing = replace(pricing, days_trial=days)
    elif (days := pricing.days_trial) != old.days_trial:
        pricing = replace(
            pricing, trial_interval="day" if days else None, trial_interval_count=days
        )
    return replace(sent, pricing=pricing)


def created(call: Call, product: Product, raw: Any) -> Variant:
    sent = completed(call.decode(wire.Variant, raw))
    names, given = _option_names(call, product), sent.attributes or {}
    if len(names) > 1 and len(sent.name.split(JOINER)) != len(names) and given.keys() >= {*names}:
        variant = mapping.read_variant(_own_attributes(sent, names), call.scope)
        values = tuple(text_in(call.scope.language, _value(name, given[name])) for name in names)
        return replace(variant, values=values)
    variant = call.new_variant(product, _own_attributes(sent, names))
    return _with_attributes(call, product, variant, given, renamed=True)


def updated(call: Call, product: Product, variant: Variant, raw: Any, path: Path = ()) -> Variant:
    shown = call.show(product, variant)
    sent = completed(call.decode(wire.Variant, raw, shown, path), path, shown)
    names = _option_names(call, product)
    edited = call.merged_variant(
        variant, _own_attributes(shown, names), _own_attributes(sent, names)
    )
    if not variant.prices and (named := (raw.get("pricing") or {}).get("currency")):
        edited = in_currency(edited, named.upper())
    changed = {k: v for k, v in (sent.attributes or {}).items() if shown.attributes.get(k) != v}
    return _with_attributes(call, product, edited, changed, renamed=sent.name != shown.name)


def _option_names(call: Call, product: Product) -> list[str]:
    return [pick(option.name, call.scope.language) for option in product.options]


def _own_attributes(variant: wire.Variant, options: list[str]) -> wire.Variant:
    own = {k: v for k, v in (variant.attributes or {}).items() if not k or k not in options}
    return replace(variant, attributes=own)


def _with_attributes(
    call: Call, product: Product, variant: Variant, attributes: dict[str, Any], renamed: bool
) -> Variant:
    """An attribute that is named like an option sets that option's value."""
    language, values = call.scope.language, list(variant.values)
    for index, name in enumerate(_option_names(call, product) if attributes else ()):
        if name and name in attributes:
            old, new = pick(values[index], language), _value(name, attributes[name])
            if renamed and old != new:
                raise Invalid([Problem(("attributes", name), "mismatch", "the variant's name")])
            values[index] = merge_text(
                values[index], text_in(language, old), text_in(language, new)
            )
    return replace(variant, values=tuple(values))


def _value(name: str, given: object) -> str:
    if type(given) not in (str, int) or not str(given).strip():
        raise Invalid([Problem(("attributes", name), "text")])
    return str(given)
