"""Numbers as people type them, and which of "." and "," is a file's decimal mark."""

import re
from collections.abc import Iterable
from decimal import Decimal

from core.money import EXPONENTS

_CURRENCY = r"(?:[A-Z]{0,2}\$[A-Z]?|[€£¥₲₡]|S/\.?|Gs\.?|Bs\.?|(?P<{}>[A-Z]{3}))"
_PRICE = re.compile(
    rf"(?P<sign>-?)\s*{_CURRENCY.replace('{}', 'before')}?\s*(?P<digits>-?[0-9.,][0-9.,\s'’]*?)"  # noqa: RUF001
    rf"\s*{_CURRENCY.replace('{}', 'after')}?"
)
_SPACED = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")  # noqa: RUF001
_EITHER = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIGNS = {"€": "EUR", "£": "GBP", "R$": "BRL", "US$": "USD", "U$S": "USD"}
_FORMS = {
    mark: re.compile(
        rf"-?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+|(?=[{mark}]))(?:[{mark}][0-9]+)?"
        r"(?:(?<=[0-9])[eE][-+]?[0-9]{1,2})?"
    )
    for mark, other in (".,", ",.")
}


def digits_of(text: str, money: bool) -> str:
    """Without a currency sign, and without spaces between thousands."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    found = _PRICE.fullmatch(text) if money else None
    if found and {found["before"], found["after"]} <= {None, *EXPONENTS}:
        text = found["sign"] + found["digits"]
    return _SPACED.sub("", text)


def currency_in(text: str) -> str | None:
    """The one that a price's sign or code names beyond doubt."""
    mark = re.sub(r"[-0-9.,\s]", "", text)
    return mark if mark in EXPONENTS else _SIGNS.get(mark)


def readings(digits: str) -> dict[str, Decimal]:
    """The number under each decimal mark with which it is well formed."""
    return {
        mark: Decimal(digits.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(digits)
    }


def proven_marks(numbers: Iterable[str]) -> set[str]:
    """The marks of those numbers that can be read in one way only."""
    return {next(iter(ways)) for ways in map(readings, set(numbers)) if len(ways) == 1}


def marks_of_counts(counts: Iterable[str]) -> set[str]:
    """A count is whole, so "1,205" has a point for its decimal mark. "1,000" tells nothing."""
    whole = ([m for m, n in readings(each).items() if n == n.to_integral()] for each in counts)
    return {marks[0] for marks in whole if len(marks) == 1}


def unmistakable(number: Decimal) -> str:
    text = f"{number:f}"
    return f"{text}0" if _EITHER.fullmatch(text) else text
