"""A record as a flat table of facts, for comparing two versions field by field.

    {"name.en": "Shirt", "active": False, "amount": "19.00", "slots.owner.key": 3}

Values are plain JSON. What a record does not know is left out, and so is a flag at its default:
nothing tells "on sale" from "nobody said".
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from msgspec.structs import replace

from core.groups import gallery
from core.model import PRIVATE, PRODUCT_TEXTS, Option, Price, Product, Text, Variant
from core.money import trimmed
from core.text import UNNAMED_VALUE

Facts = dict[str, Any]
R = TypeVar("R", Product, Variant)

TEXTS = (*PRODUCT_TEXTS, "description", "options", "values")
"""These have a fact for each language."""

_NOTHING: tuple[object, ...] = (None, "", [], {})
_OF_PRICE = ("amount", "compare_at", "currency", "cadence", "tax_rate")
_PLAIN = ("sku", "barcode", "mpn", "position", "gender", "age_group")
_MEASURES = ("grams", "length", "width", "height")


FIELDS = {
    "product": (
        *(*PRODUCT_TEXTS, "description", "options", "handle", "brand", "category", "position"),
        *("tags", "base_price", "images", "alt", "metadata", "active", "variants"),
    ),
    "variant": (
        *("values", *_OF_PRICE, "prices", "inherits_price", "cost", "backorder", "stock"),
        *("requires_shipping", *_PLAIN, *_MEASURES, "image", "description", "metadata", "active"),
    ),
}
"""Of which each kind of record has facts, besides its slots."""


def field_of(fact: str) -> str:
    """The field that a fact is, or is a part of: "name" for "name.en"."""
    return fact.partition(".")[0]


def facts_of(record: Product | Variant) -> Facts:
    own = _of_product(record) if isinstance(record, Product) else _of_variant(record)
    facts = {fact: value for fact, value in own if value not in _NOTHING}
    facts |= {f"description.{tongue}": w for tongue, w in (record.description or {}).items() if w}
    facts |= {f"metadata.{key}": v for key, v in record.metadata.items() if v not in _NOTHING}
    for owner, slot in record.slots.items():
        for key, value in slot.items():
            if not key.startswith(PRIVATE) and value not in _NOTHING:
                facts[f"slots.{owner}.{key}"] = value
    if not record.active:
        facts["active"] = False
    return facts


def with_facts(record: R, source: R, facts: Collection[str]) -> R:
    """A copy of the record in which these facts have the values that `source` has.

    A fact that `source` lacks is cleared.
    """
    for fact in facts:
        field, _, part = fact.partition(".")
        copy = _COPIERS.get(field)
        changes = copy(record, source, field, part) if copy else {field: getattr(source, field)}
        record = replace(record, **changes)
    return record


def with_companions(facts: set[str]) -> set[str]:
    """A price must be copied with whether it is inherited."""
    return facts | {"inherits_price"} if "amount" in facts else facts


def _of_product(product: Product) -> Iterator[tuple[str, Any]]:
    for text in PRODUCT_TEXTS:
        yield from ((f"{text}.{tongue}", words) for tongue, words in getattr(product, text).items())
    yield from _by_language("options", [option.name for option in product.options])
    yield from ((name, getattr(product, name)) for name in ("handle", "brand"))
    yield "category", sorted(filing.path for filing in product.filings)
    yield "position", product.position
    yield "tags", list(product.tags)
    yield "base_price", _number(product.base_price, 2)
    yield "images", [image.src for image in gallery(product)]
    yield from ((f"alt.{image.src}", image.alt) for image in product.images)


def _of_variant(variant: Variant) -> Iterator[tuple[str, Any]]:
    if [*map(set, map(dict.values, variant.values))] != [{UNNAMED_VALUE}]:
        yield from _by_language("values", variant.values)
    if variant.prices:
        yield from _of_price(variant.price)
    for price in variant.prices[1:]:
        yield f"prices.{price.currency} {price.cadence}", dict(_of_price(price))
    yield "inherits_price", variant.inherits_price or None
    yield "cost", _number(variant.cost, 2)
    yield "backorder", variant.backorder or None
    yield "stock", None if variant.uncounted else variant.stock
    yield "requires_shipping", None if variant.requires_shipping else False
    yield from ((name, getattr(variant, name)) for name in _PLAIN)
    yield from ((name, _number(getattr(variant, name) or None)) for name in _MEASURES)
    yield "image", variant.image and variant.image.src


def _of_price(price: Price) -> Iterator[tuple[str, Any]]:
    yield "amount", _number(price.amount, 2)
    yield "compare_at", _number(price.compare_at, 2)
    yield "currency", None if price.has_assumed_currency else price.currency
    yield "cadence", None if price.cadence == "once" else price.cadence
    yield "tax_rate", _number(price.tax_rate)


def _by_language(field: str, texts: Sequence[Text]) -> Iterator[tuple[str, list[str]]]:
    for language in {language: None for text in texts for language in text if text[language]}:
        yield f"{field}.{language}", [text.get(language, "") for text in texts]


def _number(number: Decimal | None, places: int = 0) -> str | None:
    return None if number is None else f"{trimmed(number, places):f}"


def _with_key(held: dict[str, Any] | None, source: dict[str, Any] | None, key: str) -> Any:
    others = {name: value for name, value in (held or {}).items() if name != key}
    return (held or {}) | {key: source[key]} if source and key in source else others


def _copy_key(record: Any, source: Any, field: str, key: str) -> dict[str, Any]:
    copied = _with_key(getattr(record, field), getattr(source, field), key)
    return {field: copied if copied or field != "description" else None}


def _copy_category(record: Product, source: Product, *_: str) -> dict[str, Any]:
    return {"category": source.category, "categories": source.categories}


def _copy_alt(record: Product, source: Product, _: str, src: str) -> dict[str, Any]:
    alt = next((image.alt for image in source.images if image.src == src), {})
    return {"images": tuple(replace(i, alt=alt) if i.src == src else i for i in record.images)}


def _copy_slot(record: Any, source: Any, _: str, part: str) -> dict[str, Any]:
    owner, _, key = part.partition(".")
    slots = record.slots | {owner: _with_key(record.slots.get(owner), source.slots.get(owner), key)}
    return {"slots": {name: slot for name, slot in slots.items() if slot}}


def _translated(held: Sequence[Text], source: Sequence[Text], language: str) -> list[Text]:
    """As many texts as the source has, if it has any in this language."""
    count = len(source) if any(language in text for text in source) else len(held)
    padded, given = ([*texts, *[{}] * count][:count] for texts in (held, source))
    return [_with_key(old, new, language) for old, new in zip(padded, given, strict=True)]


def _copy_values(record: Variant, source: Variant, _: str, language: str) -> dict[str, Any]:
    return {"values": tuple(_translated(record.values, source.values, language))}


def _copy_options(record: Product, source: Product, _: str, language: str) -> dict[str, Any]:
    held, given = ([option.name for option in each.options] for each in (record, source))
    names = _translated(held, given, language)
    options = [*record.options, *[Option()] * len(names)]
    return {"options": tuple(replace(o, name=n) for o, n in zip(options, names, strict=False))}


def _copy_price(record: Variant, source: Variant, field: str, _: str) -> dict[str, Any]:
    if not (record.prices or source.prices) or (field == "currency" and not source.prices):
        return {}
    first = record.price if record.prices else Price(source.price.currency)
    first = replace(first, **{field: getattr(source.price, field)})
    if field == "currency" or not record.prices:
        first = replace(first, stated=source.price.stated)
    is_blank = first == Price(first.currency, stated=first.stated) and len(record.prices) < 2
    return {"prices": () if is_blank else (first, *record.prices[1:])}


def _copy_further_price(record: Variant, source: Variant, _: str, key: str) -> dict[str, Any]:
    held, given = (
        {f"{price.currency} {price.cadence}": price for price in each.prices[1:]}
        for each in (record, source)
    )
    return {"prices": (*record.prices[:1], *_with_key(held, given, key).values())}


_COPIERS: dict[str, Callable[[Any, Any, str, str], dict[str, Any]]] = {
    **dict.fromkeys((*PRODUCT_TEXTS, "description", "metadata"), _copy_key),
    **dict.fromkeys(_OF_PRICE, _copy_price),
    "alt": _copy_alt,
    "category": _copy_category,
    "slots": _copy_slot,
    "values": _copy_values,
    "options": _copy_options,
    "prices": _copy_further_price,
}
