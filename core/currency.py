"""Which currency a price is in. One that was stated is never swapped; an assumed one may be."""

from collections.abc import Callable, Iterable

from msgspec.structs import replace

from core.model import FALLBACK_CURRENCY, Product, Variant

Relabel = Callable[[Variant, str], Variant]


def in_currency(variant: Variant, currency: str) -> Variant:
    """The same amounts, with `currency` stated for those whose currency was only assumed."""
    prices = (
        replace(price, currency=currency, stated=currency == FALLBACK_CURRENCY)
        if price.has_assumed_currency
        else price
        for price in variant.prices
    )
    return replace(variant, prices=tuple(prices))


def all_in_currency(product: Product, currency: str, relabel: Relabel = in_currency) -> Product:
    assumed = [v for v in product.variants if v.price.has_assumed_currency]
    return product.with_variants(relabel(v, currency) for v in assumed) if assumed else product


def common_currency(variants: Iterable[Variant]) -> str | None:
    """That of all their first prices, if it is one currency and was stated."""
    prices = [variant.price for variant in variants if variant.prices]
    if len({price.currency for price in prices}) != 1 or prices[0].has_assumed_currency:
        return None
    return prices[0].currency


def newly_assumed(product: Product, before: Product | None) -> list[Variant]:
    """The variants that get their first price now, and in no stated currency."""
    known = before.by_id if before else {}
    return [
        variant
        for variant in product.variants
        if not ((old := known.get(variant.id)) and old.prices)
        and variant.price.has_assumed_currency
    ]


def priced_besides(product: Product, variants: Iterable[Variant]) -> list[Variant]:
    """The product's other variants that have a price."""
    these = {variant.id for variant in variants}
    return [each for each in product.variants if each.prices and each.id not in these]
