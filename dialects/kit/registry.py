"""Finding dialects and file formats among the installed packages."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import entry_points
from typing import TypeVar

from core.model import Product
from dialects.kit.dialect import Dialect
from dialects.kit.files.format import Format

F = TypeVar("F", bound=Format)


class UnknownFormat(ValueError):
    pass


@cache
def dialects() -> Mapping[str, Dialect]:
    return {e.name: e.load()() for e in entry_points(group="variant_gateway.dialects")}


@cache
def formats() -> Mapping[str, Format]:
    """The dialects, and the formats that exist only as files."""
    files = {e.name: e.load()() for e in entry_points(group="variant_gateway.formats")}
    return {**dialects(), **files}


def upgraded(product: Product) -> Product:
    """A product that was stored by version 1, as it is held today."""
    for dialect in dialects().values():
        product = dialect.upgraded(product)
    return product


def dialect_named(name: str) -> Dialect:
    return _named(name, dialects(), "dialect")


def format_named(name: str) -> Format:
    return _named(name, formats(), "format")


def _named(name: str, known: Mapping[str, F], kind: str) -> F:
    if name not in known:
        raise UnknownFormat(f"unknown {kind} {name!r}; choose from {', '.join(sorted(known))}")
    return known[name]
