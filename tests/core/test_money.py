from decimal import Decimal

import pytest

from core import money


@pytest.mark.parametrize(
    ("amount", "currency", "units"),
    [("19.99", "BRL", 1999), ("1999", "CLP", 1999), ("1999", "JPY", 1999), ("1.999", "KWD", 1999)],
)
def test_minor_units(amount, currency, units):
    assert money.to_minor(Decimal(amount), currency) == units
    assert money.from_minor(units, currency) == Decimal(amount)


def test_halves_round_up():
    assert money.to_minor(Decimal("1.005"), "EUR") == 101


@pytest.mark.parametrize(
    ("amount", "shown"), [("10", "10.0"), ("49.950", "49.95"), ("1.999", "2.0"), ("1E+3", "1000.0")]
)
def test_trimming_to_between_one_and_two_places(amount, shown):
    assert str(money.trimmed(Decimal(amount), 1, 2)) == shown


@pytest.mark.parametrize("number", ["NaN", "Infinity", "1e999999", "-1e13"])
def test_unbounded_numbers(number):
    assert not money.is_bounded(Decimal(number))
