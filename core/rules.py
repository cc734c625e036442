"""Rules that differ by platform. Each refuses only a write that newly breaks it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from core.errors import CatalogError, Duplicate, Invalid, Limit, Problem
from core.model import MAX_ID, Product, Settings, Text, Variant
from core.text import labels


class Rules(Struct, frozen=True, kw_only=True):
    unique_values: bool = False
    unique_skus: bool = False
    keeps_last_variant: bool = False
    max_variants: int | None = None
    unique_barcodes: bool = False

    @property
    def unique_codes(self) -> tuple[str, ...]:
        """The fields in which no two variants of a shop may be alike."""
        return ("sku",) * self.unique_skus + ("barcode",) * self.unique_barcodes


NO_RULES = Rules()


def main_language(values: Sequence[Text], language: str) -> str:
    """The language in which a combination of values is compared with others."""
    return language if not values or language in values[0] else next(iter(values[0]), language)


def changed_variants(
    product: Product, before: Product | None
) -> list[tuple[Variant, Variant | None]]:
    known = before.by_id if before else {}
    return [(v, old) for v in product.variants if (old := known.get(v.id)) is not v and old != v]


def violations(
    product: Product, before: Product | None, rules: Rules, settings: Settings
) -> Iterator[CatalogError]:
    count, had = len(product.variants), len(before.variants) if before else 0
    if rules.max_variants is not None and count > max(rules.max_variants, had):
        yield Limit(rules.max_variants)
    if rules.keeps_last_variant and had and not count:
        yield Limit()
    changed = changed_variants(product, before)
    if rules.unique_values:
        relabelled = [new for new, old in changed if _relabelled(new, old)]
        if twins := _twins(product, relabelled, settings.language):
            yield Duplicate("values", twins)
    for code in rules.unique_codes:
        if repeats := _repeated(product, code, new_codes(changed, code)):
            yield Duplicate(code, repeats)
    for new, old in changed:
        if problems := list(_problems(new, old, settings)):
            yield Invalid(problems)


def new_codes(changed: Sequence[tuple[Variant, Variant | None]], code: str) -> set[str]:
    pairs = ((getattr(new, code), old and getattr(old, code)) for new, old in changed)
    return {value for value, was in pairs if value and value != was}


def _relabelled(new: Variant, old: Variant | None) -> bool:
    return old is None or list(filter(None, new.values)) != list(filter(None, old.values))


def _twins(product: Product, relabelled: Sequence[Variant], language: str) -> list[int]:
    holders: dict[str, defaultdict[tuple[str, ...], list[int]]] = {}
    clashes = set()
    for variant in relabelled:
        tongue = main_language(variant.values, language)
        if tongue not in holders:
            holders[tongue] = defaultdict(list)
            for other in product.variants:
                holders[tongue][labels(other.values, tongue)].append(other.id)
        clashes.add((tongue, labels(variant.values, tongue)))
    same = (holders[tongue][combination] for tongue, combination in clashes)
    return sorted({twin for ids in same if len(ids) > 1 for twin in ids})


def _repeated(product: Product, code: str, values: set[str]) -> list[int]:
    holders = defaultdict(list)
    for variant in product.variants:
        if (value := getattr(variant, code)) in values:
            holders[value].append(variant.id)
    return [holder for ids in holders.values() if len(ids) > 1 for holder in ids]


def _problems(new: Variant, old: Variant | None, settings: Settings) -> Iterator[Problem]:
    currency = new.price.currency
    allowed = ("", settings.currency, old.price.currency if old else "")
    if settings.currency and currency not in allowed:
        yield Problem(("currency",), "choice", settings.currency, currency, canonical=True)
    if len({(price.currency, price.cadence) for price in new.prices}) < len(new.prices):
        message = "a variant has one price for each currency and cadence"
        yield Problem(("currency",), message=message, canonical=True)
    if new.stock is not None and abs(new.stock) > MAX_ID:
        yield Problem(("stock",), "max", MAX_ID, canonical=True)


def codes_of(variants: Iterable[Variant], rules: Rules) -> Iterator[tuple[str, str]]:
    """The field and value of each code of theirs that must be unique."""
    pairs = ((code, getattr(each, code)) for each in variants for code in rules.unique_codes)
    return (pair for pair in pairs if pair[1])
