"""Units of weight and length."""

import re
from decimal import Decimal

from core.model import Product

GRAMS = {
    "g": Decimal(1),
    "kg": Decimal(1000),
    "oz": Decimal("28.349523125"),
    "lb": Decimal("453.59237"),
}
CENTIMETRES = {
    "mm": Decimal("0.1"),
    "cm": Decimal(1),
    "m": Decimal(100),
    "in": Decimal("2.54"),
    "yd": Decimal("91.44"),
}

_SPELLINGS = {
    "g": "gr grs gram grams gramos gramas",
    "kg": "kgs kilo kilos kilograms kilogramos quilos",
    "oz": "ounces",
    "lb": "lbs pounds",
    "m": "mts metros",
    "cm": "cms",
    "in": "inch inches",
}
_UNITS = {unit: unit for unit in GRAMS | CENTIMETRES} | {
    word: unit for unit, words in _SPELLINGS.items() for word in words.split()
}
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([A-Za-z]+)\.?")


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.lower().rstrip("."))


def split_unit(text: str) -> tuple[str, str | None]:
    """Gives "0.05" and "kg" for "0.05 kg"."""
    found = _WITH_UNIT.fullmatch(text.strip())
    unit = found and unit_named(found[2])
    return (found[1], unit) if found and unit else (text, None)


def converted(number: Decimal, unit: str, to: str) -> Decimal:
    """Raises ValueError between a weight and a length."""
    table = GRAMS if to in GRAMS else CENTIMETRES
    if unit not in table:
        raise ValueError(f"{unit} is no unit of {'weight' if to in GRAMS else 'length'}")
    return number if unit == to else number * table[unit] / table[to]


def has_measures(product: Product) -> bool:
    return any(v.grams or v.length or v.width or v.height for v in product.variants)
