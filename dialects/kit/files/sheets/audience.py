"""Gender and age group, which sheets spell in words of their own."""

from collections.abc import Iterator, Mapping
from typing import Any

from dialects.kit.files.losses import LossKind
from dialects.kit.files.sheets.table import header_key

Words = Mapping[str, tuple[str, ...]]

_WORDS: Mapping[str, Words] = {
    "gender": {
        "female": ("femenino", "feminino", "mujer", "women"),
        "male": ("masculino", "hombre", "men"),
        "unisex": ("unissex",),
    },
    "age_group": {
        "newborn": ("0a3meses", "reciennacido", "recemnascido"),
        "infant": ("3a12meses", "bebe"),
        "toddler": ("1a5anos",),
        "kids": ("5a13anos", "nino", "crianca", "infantil"),
        "adult": ("adulto",),
    },
}
_MEANINGS = {
    attribute: {word: value for value, words in table.items() for word in (value, *words)}
    for attribute, table in _WORDS.items()
}
ATTRIBUTES = tuple(_WORDS)


def meaning(attribute: str, cell: str | None) -> str | None:
    """The core's value. A remark in brackets, as in "Adult (13+ years old)", is passed over."""
    return cell and _MEANINGS[attribute].get(header_key(cell.partition("(")[0]), "")


def unknown_words(row: Any) -> Iterator[tuple[str, LossKind, Any, str]]:
    for attribute in ATTRIBUTES:
        if (cell := getattr(row, attribute)) and not meaning(attribute, cell):
            known = ", ".join(_WORDS[attribute])
            yield attribute, "unresolved", cell, f"it is none of {known}; only this format keeps it"
