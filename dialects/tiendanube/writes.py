"""Tiendanube's rules for the variants in a request."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from core.errors import Invalid, Malformed, Problem
from core.model import Product, Text, Variant
from core.rules import main_language
from core.text import labels
from dialects.kit import UNSAID_LANGUAGE, Call, Refused, spoken
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.errors import BAD_INPUT, EMPTY_VALUES, Described
from dialects.tiendanube.levels import restocked


def check_values(values: Sequence[Text], attributes: int) -> None:
    if len(values) != attributes:
        raise Invalid([Problem(("values",), "count", attributes)])
    if not all(any(words.strip() for words in value.values()) for value in values):
        raise Described(EMPTY_VALUES)


async def written(
    call: Call, product: Product, entries: Sequence[tuple[Variant | None, Any]]
) -> list[Variant]:
    """Each variant as its part of the request leaves it; None stands for a new one."""
    decoder = call.decoder()
    shown = [call.show(product, variant) if variant else None for variant, _ in entries]
    sent = [
        decoder.record(wire.Variant, raw, base)
        for (_, raw), base in zip(entries, shown, strict=True)
    ]
    if decoder.problems:
        raise Invalid(decoder.problems)
    results = []
    for (variant, raw), before, after in zip(entries, shown, sent, strict=True):
        if before is None or before.values != after.values:
            check_values(after.values, len(product.options))
        if variant and before:
            after = replace(after, stock_management=after.stock is not None)
            edited = call.merged_variant(variant, before, after)
        else:
            ships = mapping.requires_shipping(product)
            edited = replace(call.new_variant(product, after), requires_shipping=ships)
        has_levels = "inventory_levels" in raw or edited.levels
        results.append(await restocked(call, variant, edited, raw) if has_levels else edited)
    return results


def check_product(call: Call, sent: wire.Product, shown: wire.Product) -> None:
    """The rules that only the live service is known to have."""
    if call.scope.follow != "live":
        return
    names = labels(sent.attributes, call.scope.language)
    if sent.attributes != shown.attributes and len({*names}) < len(names):
        raise Invalid([Problem(("attributes",), "repeated")])
    if sent.video_url != shown.video_url and (sent.video_url or "").startswith("http://"):
        raise Described("The video url field is not a secure url")


def records_in(body: Any) -> list[dict[str, Any]]:
    if not isinstance(body, list) or not all(isinstance(raw, dict) for raw in body):
        raise Malformed(BAD_INPUT)
    return body


def matched_by_values(
    call: Call, product: Product, records: Sequence[dict[str, Any]]
) -> list[tuple[Variant | None, Any]]:
    """A match keeps the languages of its values that the request left out."""
    indexes: dict[str, dict[tuple[str, ...], Variant]] = {}
    claimed: set[object] = set()
    entries: list[tuple[Variant | None, Any]] = []
    for raw in records:
        values = _values_in(raw, call)
        language = main_language(values, call.scope.language)
        if language not in indexes:
            indexes[language] = {labels(v.values, language): v for v in reversed(product.variants)}
        combination = labels(values, language)
        variant = indexes[language].get(combination)
        if (claim := variant.id if variant else combination) in claimed:
            raise Described("Variant values should not be repeated")
        claimed.add(claim)
        if variant:
            raw = raw | {
                "values": [old | new for old, new in zip(variant.values, values, strict=True)]
            }
        entries.append((variant, raw))
    return entries


def _values_in(raw: dict[str, Any], call: Call) -> list[Text]:
    given = raw.get("values")
    if given is None or given == []:
        if call.scope.follow == "live":
            raise Invalid([Problem(("values",), "count")])
        raise Malformed(EMPTY_VALUES)
    try:
        if not isinstance(given, list):
            raise Refused("list")
        return [spoken(wire.Translated().parse(value), call.scope.language) for value in given]
    except Refused:
        raise Malformed("Invalid values format") from None


def with_other_languages(shown: wire.Product, sent: wire.Product, language: str) -> wire.Product:
    """A product PUT merges: the languages that it leaves out stay."""

    def merged(old: Text | None, new: Text | None) -> Text | None:
        if not old or not new:
            return new
        if UNSAID_LANGUAGE in new:
            new = spoken(new, language if language in old else next(iter(old)))
        return old | new

    texts = ("name", "description", "seo_title", "seo_description")
    return replace(
        sent, **{name: merged(getattr(shown, name), getattr(sent, name)) for name in texts}
    )
