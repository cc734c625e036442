"""Decimal amounts and ISO 4217 minor units. Nothing here converts currency."""

from decimal import ROUND_HALF_UP, Decimal

from iso4217 import Currency

MAX_AMOUNT = Decimal(10) ** 13
MAX_PLACES = 8

EXPONENTS: dict[str, int] = {
    currency.code: currency.exponent for currency in Currency if currency.exponent is not None
}
_STEPS = [Decimal(1).scaleb(-places) for places in range(MAX_PLACES + 1)]


def exponent(currency: str) -> int:
    return EXPONENTS.get(currency, 2)


def rounded(amount: Decimal, places: int) -> Decimal:
    return amount.quantize(_STEPS[places], ROUND_HALF_UP)


def trimmed(amount: Decimal, at_least: int = 0, at_most: int = MAX_PLACES) -> Decimal:
    """Rounded to `at_most` places, then without trailing zeros beyond `at_least`."""
    short = amount.quantize(_STEPS[at_least], ROUND_HALF_UP)
    if short == amount:
        return short
    long = amount.quantize(_STEPS[at_most], ROUND_HALF_UP)
    return short if short == long else long.normalize()


def is_bounded(number: Decimal) -> bool:
    """Whether arithmetic on a number from outside is safe."""
    return number.is_finite() and -MAX_AMOUNT < number < MAX_AMOUNT


def to_minor(amount: Decimal | None, currency: str) -> int | None:
    return None if amount is None else int(rounded(amount.scaleb(exponent(currency)), 0))


def from_minor(units: int | None, currency: str) -> Decimal | None:
    return None if units is None else Decimal(units).scaleb(-exponent(currency))
