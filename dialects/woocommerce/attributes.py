"""A product's attributes: those that vary are its options, and the others only describe it."""

from collections.abc import Sequence
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from dialects.kit import (
    DocumentDecoder,
    Option,
    Product,
    Text,
    Variant,
    likeness,
    option_names,
    pick,
    slug,
    text_in,
)
from dialects.woocommerce import wire
from dialects.woocommerce.selling import own
from dialects.woocommerce.text import escaped, unescaped

LAYOUT = "_attributes"
"""In a slot: the attributes as they came, where the options and values do not tell them all."""


def varying(payload: wire.Listed) -> list[wire.Attribute]:
    chosen = (each for each in payload.attributes if each.variation and payload.type == "variable")
    return sorted(chosen, key=lambda each: each.position)


def is_same(one: wire.Attribute | wire.Value, other: wire.Attribute | wire.Value) -> bool:
    if one.id or other.id:
        return one.id == other.id
    return likeness(one.name) == likeness(other.name)


def words_of(option: str, attribute: wire.Attribute | wire.Value) -> str:
    """The shop's own attributes have terms, whose names are escaped."""
    return unescaped(option) if attribute.id else option


def read(payload: wire.Product, language: str) -> tuple[tuple[Option, ...], dict[str, Any]]:
    """The options, and what goes into the slot."""
    options = varying(payload)
    describing = (each for each in payload.attributes if each not in options)
    used = [
        [
            *dict.fromkeys(
                v.option
                for each in payload.variations
                for v in each.attributes
                if is_same(v, option)
            )
        ]
        for option in options
    ]
    plain = [
        _plain(each.name, n, values)
        for n, (each, values) in enumerate(zip(options, used, strict=True))
    ]
    is_plain = plain == [replace(each, slug=each.name) for each in payload.attributes]
    defaults = {}
    for default in payload.default_attributes:
        for each in (each for each in options if is_same(each, default)):
            words = [words_of(option, each) for option in each.options]
            named = (w for w in words if default.option in (w, slug(w)))
            defaults[each.name] = next(named, default.option)
    slot = {
        "attributes": {each.name: [words_of(o, each) for o in each.options] for each in describing},
        "default_attributes": defaults,
        LAYOUT: None if is_plain else to_builtins(payload.attributes),
    }
    return tuple(Option(text_in(language, each.name)) for each in options), slot


def read_values(
    payload: wire.Variation, options: Sequence[wire.Attribute], language: str
) -> tuple[Text, ...]:
    """An option that a variation leaves out means any value, and is blank."""
    return tuple(
        next(
            (
                text_in(language, words_of(v.option, v))
                for v in payload.attributes
                if is_same(v, option)
            ),
            {},
        )
        for option in options
    )


def options_of(product: Product, language: str) -> list[wire.Attribute]:
    """One for each of its options, without the values that only its variants tell of."""
    layout = {likeness(each.name): each for each in _layout(product)}
    names = [pick(name, language) for name in option_names(product.options, language)]
    options = [
        replace(known, name=name, variation=True)
        if (known := layout.get(likeness(name)))
        else _plain(name, place, [])
        for place, name in enumerate(names)
    ]
    places = [each.position for each in options]
    return (
        options
        if places == sorted(places)
        else [replace(o, position=n) for n, o in enumerate(options)]
    )


def shown(product: Product, language: str) -> list[wire.Attribute]:
    options = []
    for place, option in enumerate(options_of(product, language)):
        used = (spelled(pick(v.values[place], language), option) for v in product.variants)
        options.append(
            replace(option, options=[*dict.fromkeys([*option.options, *filter(None, used)])])
        )
    layout = {each.name: each for each in _layout(product)}
    describing = [
        replace(known, options=[spelled(each, known) for each in words])
        for place, (name, words) in enumerate(
            own(product).get("attributes", {}).items(), len(options)
        )
        for known in [layout.get(name) or replace(_plain(name, place, []), variation=False)]
    ]
    return sorted([*options, *describing], key=lambda each: each.position)


def shown_values(
    variant: Variant, options: Sequence[wire.Attribute], language: str
) -> list[wire.Value]:
    return [
        wire.Value(
            option.id,
            option.name,
            option.slug if option.id else slug(option.name),
            spelled(words, option),
        )
        for option, value in zip(options, variant.values, strict=False)
        if (words := pick(value, language))
    ]


def shown_defaults(product: Product, options: Sequence[wire.Attribute]) -> list[wire.Value]:
    defaults = own(product).get("default_attributes", {})
    return [
        wire.Value(each.id, each.name, option=slug(words) if each.id else words)
        for each in options
        if (words := defaults.get(each.name))
    ]


def as_local(product: Product) -> list[Any] | None:
    """Its layout for another shop, where an id would mean another attribute, or none."""
    local = [
        replace(each, id=0, slug=each.name, options=[words_of(o, each) for o in each.options])
        for each in _layout(product)
    ]
    return to_builtins(local) or None


def _layout(product: Product) -> list[wire.Attribute]:
    return [DocumentDecoder().record(wire.Attribute, raw) for raw in own(product).get(LAYOUT, ())]


def _plain(name: str, place: int, options: list[str]) -> wire.Attribute:
    return wire.Attribute(0, name, name, place, True, True, options)


def spelled(words: str, attribute: wire.Attribute) -> str:
    """A bar would split a product's own value in two."""
    return escaped(words) if attribute.id else words.replace("|", "\N{BROKEN BAR}")
