"""A sale with dates. The catalog has the price that held when the variant was last stored."""

from msgspec.structs import replace

from dialects.kit import Format, Product, Scope, Variant, promotions
from dialects.woocommerce.selling import DATES, OFF_SALE, own, sale_of, with_own

_KEYS = ("sale_price", *DATES, OFF_SALE)


def is_dated(variant: Variant) -> bool:
    return bool(variant.slots) and not own(variant).keys().isdisjoint(DATES)


def as_of_now(product: Product) -> Product:
    """The same object, unless one of its sales has begun or ended."""
    due = [now for v in product.variants if is_dated(v) and (now := _as_of_now(v)) is not v]
    return product.with_variants(due) if due else product


def _as_of_now(variant: Variant) -> Variant:
    sale = sale_of(variant)
    if sale.price is None and not own(variant).get(OFF_SALE):
        # It was ended early in another dialect, and its dates must not end the next one.
        return with_own(variant, **{OFF_SALE: True})
    if (is_on := sale.is_on) == _is_promoted(variant):
        return variant
    amount, was = (sale.price, sale.regular) if is_on else (sale.regular, None)
    prices = (replace(variant.price, amount=amount, compare_at=was), *variant.prices[1:])
    waiting = {"sale_price": not is_on and f"{sale.price:f}", OFF_SALE: not is_on}
    return with_own(replace(variant, prices=prices), **waiting)


def _is_promoted(variant: Variant) -> bool:
    return promotions.regular_and_sale(variant)[1] is not None


class WithDatedSales(Format):
    def reflect(self, product: Product, whole: bool, scope: Scope) -> Product:
        """With the stored price, whatever the time.

        Or a sale that has ended in a shop or a file would seem to have ended here too, and stay.
        """
        if not (dated := {v.id: own(v) for v in product.variants if is_dated(v)}):
            return super().reflect(product, whole, scope)
        undated = (with_own(product.by_id[number], **dict.fromkeys(_KEYS)) for number in dated)
        back = super().reflect(product.with_variants(undated), whole, scope)
        seen = zip(self.merger(scope).pair_seen(product, back), product.variants, strict=True)
        return back.with_variants(
            with_own(variant, **{key: slot.get(key) for key in _KEYS})
            for variant, stored in seen
            if variant and (slot := dated.get(stored.id))
            if not (slot.get(OFF_SALE) and _is_promoted(stored))
        )
