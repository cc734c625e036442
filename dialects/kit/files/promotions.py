"""A regular and a sale price, where the core has an amount and a crossed-out one."""

from decimal import Decimal

from msgspec.structs import replace

from core.model import Price, Variant, single_price

Amount = Decimal | None


def regular_and_sale(variant: Variant) -> tuple[Amount, Amount]:
    amount, was = variant.price.amount, variant.price.compare_at
    return (was, amount) if amount is not None and was and was > amount else (amount, None)


def prices(currency: str, regular: Amount, sale: Amount) -> tuple[Price, ...]:
    """A sale price that is not below the regular one is none."""
    if sale is not None and (regular is None or sale < regular):
        return single_price(currency, sale, regular)
    return single_price(currency, regular)


def completed(
    currency: str, has_regular: bool, has_sale: bool, seen: Variant, sent: Variant
) -> Variant:
    """An update that has only one of the two prices, with the other as it was."""
    if has_regular == has_sale:
        return sent
    regular, sale = regular_and_sale(seen)
    both = (sent.price.amount, sale) if has_regular else (regular, sent.price.amount)
    return replace(sent, prices=prices(currency, *both))
