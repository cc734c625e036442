"""Price, stock, codes and measures: what a simple product and a variation both hold."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace

from dialects.kit import (
    Category,
    Product,
    Scope,
    Variant,
    clock_text,
    moment,
    now,
    promotions,
    trimmed,
    units,
)
from dialects.woocommerce import wire

R = TypeVar("R", Product, Variant, Category)

NAME = "woocommerce"
SIZES = ("length", "width", "height")
DATES = ("date_on_sale_from_gmt", "date_on_sale_to_gmt")
OFF_SALE = "_off_sale"
"""In a slot: the sale was not on when it was stored. Its dates do not hold for a new promotion."""
NO_GTIN = re.compile("[^-0-9Xx]")
"""WooCommerce takes these characters out of a barcode, which would make it another."""

STOCK = "_stock"
"""In a slot: the status of a record that is not tracked, or that it is tracked without a count."""
_NO_COUNT = "no count"
TYPED = "_typed"
"""The text of each measure that has zeros at its end."""


def stamp(at: datetime | None) -> str | None:
    return clock_text(at)[:19] if at else None


def own(record: Any) -> dict[str, Any]:
    """Its slot."""
    slot: dict[str, Any] = record.slots.get(NAME, {})
    return slot


def with_own(record: R, **more: Any) -> R:
    """An empty value takes its key out of the slot."""
    slot = {k: v for k, v in (own(record) | more).items() if v or type(v) is int}
    others = {name: held for name, held in record.slots.items() if name != NAME}
    return replace(record, slots=others | ({NAME: slot} if slot else {}))


def read(payload: wire.Sellable, scope: Scope) -> Variant:
    """A count that the product holds is no count of this variant's: it is sold out elsewhere."""
    regular, sale = (Decimal(t) if t else None for t in (payload.regular_price, payload.sale_price))
    dates = {name: stamp(moment(getattr(payload, name))) for name in DATES}
    is_on, is_own = _is_sale_time(*dates.values()), payload.manage_stock is True
    is_sale = sale is not None and regular is not None and sale < regular
    status = _NO_COUNT if is_own and payload.stock_quantity is None else None
    if not payload.manage_stock and payload.stock_status != "instock":
        status = payload.stock_status
    uncounted = payload.manage_stock == wire.PARENT or status in (_NO_COUNT, "outofstock")
    texts = _measure_texts(payload)
    measures: dict[str, Any] = {
        name: trimmed(units.converted(Decimal(text), *_units(name, scope))) if text else None
        for name, text in texts.items()
    }
    variant = Variant(
        prices=promotions.prices(scope.currency, regular, sale if is_sale and is_on else None),
        stock=0 if uncounted else payload.stock_quantity if is_own else None,
        uncounted=uncounted,
        backorder=payload.backorders != "no" and payload.manage_stock != wire.PARENT,
        sku=payload.sku.strip() or None,
        barcode=payload.global_unique_id or None,
        requires_shipping=not payload.virtual,
        **measures,
    )
    return with_own(
        variant,
        sale_price=payload.sale_price if not (is_sale and is_on) else None,
        **dates,
        **{STOCK: status, OFF_SALE: any(dates.values()) and not (is_sale and is_on)},
        _notify=is_own and payload.backorders == "notify",
        **{TYPED: {n: t for n, t in texts.items() if t and t != f"{trimmed(Decimal(t)):f}"}},
    )


def shown(variant: Variant, scope: Scope) -> dict[str, Any]:
    """Keyword arguments for a payload."""
    measures = {name: _measure(variant, name, scope) for name in ("grams", *SIZES)}
    return {
        "sku": variant.sku or "",
        "global_unique_id": "" if NO_GTIN.search(variant.barcode or "") else variant.barcode or "",
        "virtual": not variant.requires_shipping,
        "weight": measures.pop("grams"),
        "dimensions": wire.Dimensions(**measures),
        **_prices(variant),
        **stock_of(variant),
    }


def stock_of(variant: Variant) -> dict[str, Any]:
    status, count = own(variant).get(STOCK), variant.stock
    if count is None or (variant.uncounted and status == "outofstock"):
        is_told = status in ("onbackorder", "outofstock") and variant.uncounted == (
            status == "outofstock"
        )
        status = status if is_told else "instock"
        return {
            "manage_stock": False,
            "stock_status": status,
            "backordered": status == "onbackorder",
        }
    backorders = ("notify" if own(variant).get("_notify") else "yes") if variant.backorder else "no"
    return {
        "manage_stock": True,
        "stock_quantity": None if variant.uncounted and status == _NO_COUNT else count,
        "stock_status": "instock"
        if count > 0
        else "onbackorder"
        if variant.backorder
        else "outofstock",
        "backorders": backorders,
        "backorders_allowed": variant.backorder,
        "backordered": variant.backorder and count <= 0,
    }


def is_sold_out_by_hand(variant: Variant) -> bool:
    return variant.uncounted and own(variant).get(STOCK) == "outofstock"


def has_own_count(variant: Variant) -> bool:
    return variant.stock is not None and (
        not variant.uncounted or own(variant).get(STOCK) == _NO_COUNT
    )


class Sale(NamedTuple):
    regular: Decimal | None
    price: Decimal | None
    start: str | None
    end: str | None

    @property
    def is_on(self) -> bool:
        is_lower = self.price is not None and self.regular is not None and self.price < self.regular
        return is_lower and _is_sale_time(self.start, self.end)


def sale_of(variant: Variant) -> Sale:
    """Its promotion, or else the sale that waits in its slot."""
    slot, (regular, price) = own(variant), promotions.regular_and_sale(variant)
    is_waiting = slot.get(OFF_SALE)
    start, end = (None if price is not None and is_waiting else slot.get(n) for n in DATES)
    if price is None and slot.get("sale_price") and (regular is None or is_waiting):
        price = Decimal(slot["sale_price"])
    return Sale(regular, price, start, end)


def _prices(variant: Variant) -> dict[str, Any]:
    regular, sale, start, end = whole = sale_of(variant)
    is_on = whole.is_on
    regular_text, sale_text = ("" if each is None else f"{each:f}" for each in (regular, sale))
    return {
        "price": sale_text if is_on else regular_text,
        "regular_price": regular_text,
        "sale_price": sale_text,
        "on_sale": is_on,
        **dict.fromkeys(("date_on_sale_from", DATES[0]), start),
        **dict.fromkeys(("date_on_sale_to", DATES[1]), end),
    }


def _is_sale_time(start: str | None, end: str | None) -> bool:
    present = str(stamp(now())) if start or end else ""
    return (start or present) <= present <= (end or present)


def _measure_texts(payload: wire.Sellable) -> dict[str, str]:
    return {"grams": payload.weight} | {name: getattr(payload.dimensions, name) for name in SIZES}


def _units(measure: str, scope: Scope) -> tuple[str, str]:
    """The shop's, and the core's."""
    if measure == "grams":
        return str(units.unit_named(scope.options.weight_unit)), "g"
    return scope.options.dimension_unit, "cm"


def _measure(variant: Variant, name: str, scope: Scope) -> str:
    if (held := getattr(variant, name)) is None:
        return ""
    theirs, ours = _units(name, scope)
    number = trimmed(units.converted(held, ours, theirs), 0, 8 if ours == theirs else 6)
    typed = own(variant).get(TYPED, {}).get(name)
    return str(typed) if typed and Decimal(typed) == number else f"{number:f}"
