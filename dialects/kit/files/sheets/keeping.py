"""Cells that the core has no field for. They ride in the format's slot, and are written again.

A column that is not read is kept under its header, and is a loss in any other format. Under a
private key go the cells that are no loss: a usual value, or another spelling of what the core
holds, such as "0.00" for no crossed-out price.
"""

from collections.abc import Mapping
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from core.model import PRIVATE, Image, Product, Variant

T = TypeVar("T", Product, Variant, Image)


class Row(Struct, kw_only=True):
    """The base of a sheet's row type. `kept` has such cells, under their keys in the slot."""

    kept: dict[str, Any] = {}


def respelled(attribute: str, ours: str, theirs: str) -> dict[str, list[str]]:
    """Says to write `theirs` for as long as the cell would be `ours`."""
    return {} if ours == theirs else {PRIVATE + attribute: [ours, theirs]}


def as_typed(row: Row, attribute: str, text: str) -> str:
    spelling = row.kept.get(PRIVATE + attribute)
    return str(spelling[1]) if isinstance(spelling, list) and spelling[:-1] == [text] else text


def other_cells(row: Row) -> dict[str, str]:
    """By header."""
    return {k.removeprefix(PRIVATE): v for k, v in row.kept.items() if isinstance(v, str)}


def with_kept(record: T, owner: str, cells: Mapping[str, Any]) -> T:
    if not cells:
        return record
    return replace(record, slots=record.slots | {owner: {**record.slots.get(owner, {}), **cells}})
