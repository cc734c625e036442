"""SKUs and their prices. Webround stores net; the core holds what the buyer pays."""

from collections.abc import Sequence
from decimal import Decimal
from typing import cast

from core import model
from core.model import Cadence, Text
from core.money import exponent, rounded, trimmed
from dialects.kit import Scope, Slot
from dialects.webround import ids, wire
from dialects.webround.ids import IDS, NAME
from dialects.webround.wire import ZERO

SKU_SLOT = Slot(
    NAME,
    wire.Sku,
    (
        *("allow_free_shipping", "backorder_days", "force_free_shipping", "purchase_restock"),
        *("is_favourite", "max_order_quantity"),
    ),
)
_PRICE_SLOT = Slot(NAME, wire.Price, ("quantity_table", "external_id"))


def show_sku(variant: model.Variant, options: dict[str, str]) -> wire.Sku:
    """Untracked stock is 0 with backorders allowed: there is always more."""
    prices: list[wire.Price] = []
    for index, price in enumerate(variant.prices):
        if price.amount is not None:
            prices.append(_show_price(price, price.amount, variant.id, index, not prices))
    return wire.Sku(
        quantity=variant.stock or 0,
        allow_backorder=variant.backorder or variant.stock is None,
        mpn=variant.mpn or "",
        ean=variant.barcode or "",
        options=options,
        sku=variant.sku or "",
        prices=prices,
        id=IDS.of("variant", variant),
        **SKU_SLOT.show(variant.slots),
    )


def read_sku(
    payload: wire.Sku, scope: Scope, values: tuple[Text, ...] = (), group: int | None = None
) -> model.Variant:
    number, refs = IDS.read("variant", payload.id)
    prices = payload.prices
    if len(prices) > 1:
        prices = sorted(prices, key=lambda price: not price.is_default)
    return model.Variant(
        id=number,
        values=values,
        prices=tuple([_read_price(price, scope) for price in prices]),
        stock=payload.quantity,
        backorder=payload.allow_backorder,
        sku=payload.sku or None,
        barcode=payload.ean or None,
        mpn=payload.mpn or None,
        group=group,
        slots=SKU_SLOT.keep(payload),
        refs=refs,
    )


def _show_price(
    price: model.Price, amount: Decimal, owner: int, index: int, default: bool
) -> wire.Price:
    rate = price.tax_rate or ZERO
    gross, gross_compare = trimmed(amount), trimmed(price.compare_at) if price.compare_at else ZERO
    net, net_compare = _net(gross, rate, price.currency), _net(gross_compare, rate, price.currency)
    return wire.Price(
        amount=net,
        is_default=default,
        compare_price=net_compare,
        id=_PRICE_SLOT.get(price.slots, "id") or ids.derive("price", owner, index),
        currency_code=price.currency,
        cadence=price.cadence,
        net_amount=net,
        gross_amount=gross,
        rate=rate,
        net_compare=net_compare,
        gross_compare=gross_compare,
        **_PRICE_SLOT.show(price.slots),
    )


def _read_price(payload: wire.Price, scope: Scope) -> model.Price:
    currency, rate = payload.currency_code or scope.currency, payload.rate
    return model.Price(
        currency,
        _gross(payload.amount, payload.gross_amount, rate, currency),
        _gross(payload.compare_price, payload.gross_compare, rate, currency) or None,
        cast(Cadence, payload.cadence),
        rate or None,
        _PRICE_SLOT.keep(payload, id=ids.foreign("price", payload.id)),
        scope.states_fallback(payload.currency_code),
    )


def _net(gross: Decimal, rate: Decimal, currency: str) -> Decimal:
    """Exact where the gross amount came from a net one, and otherwise to the minor unit."""
    if rate <= 0 or not gross:
        return gross
    net = gross / (1 + rate / 100)
    exact = trimmed(net, at_most=6)
    return (
        exact
        if _taxed(exact, rate) == gross and exact == rounded(net, 4)
        else trimmed(net, at_most=exponent(currency))
    )


def _gross(
    net: Decimal | None, given: Decimal | None, rate: Decimal, currency: str
) -> Decimal | None:
    """A given gross amount is believed only if it leads back to the net one."""
    if net is None or rate <= 0:
        return given if net is None else net
    return given if given is not None and _net(given, rate, currency) == net else _taxed(net, rate)


def _taxed(net: Decimal, rate: Decimal) -> Decimal:
    return trimmed(net * (1 + rate / 100))


def price_ranges(skus: Sequence[wire.Sku]) -> list[wire.PriceRange]:
    alike: dict[tuple[str, str], list[wire.Price]] = {}
    for sku in skus:
        for price in sku.prices:
            alike.setdefault((price.currency_code, price.cadence), []).append(price)
    ranges = []
    for (currency, cadence), prices in alike.items():
        net = [price.amount or ZERO for price in prices]
        gross = [price.gross_amount or ZERO for price in prices]
        net_compare = [price.compare_price or ZERO for price in prices]
        gross_compare = [price.gross_compare or ZERO for price in prices]
        ranges.append(
            wire.PriceRange(
                currency,
                cadence,
                *(min(net), max(net), min(gross), max(gross)),
                *(min(net_compare), max(net_compare), min(gross_compare), max(gross_compare)),
                prices[0].rate,
            )
        )
    return ranges


def availability(variants: Sequence[model.Variant], low: int) -> str:
    if any(variant.stock is None for variant in variants):
        return "available"
    total = sum(max(variant.stock or 0, 0) for variant in variants)
    if not total and not any(variant.backorder for variant in variants):
        return "not_available"
    return "low_availability" if total <= low else "available"
