"""What a cell of a table can hold."""

from decimal import Decimal


class Converted(str):
    """A workbook's cell that may not be what was typed: a date, or a number of over 15 digits."""

    is_date = False
    change = "rounded this code"


class Date(Converted):
    is_date = True
    change = "turned this into a date"


class Broken(str):
    """A workbook's cell that has no value: an error, or a formula that was never calculated."""

    address = ""


class Formatted(Decimal):
    """A workbook's number whose format says more. `label` is its text, such as "€" or "kg"."""

    shown = ""
    label = ""
    places = 0


Cell = str | Decimal
"""Only a workbook's cells can be numbers already."""


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return (isinstance(cell, Formatted) and cell.shown) or f"{cell:f}"
