"""What a cell of a table can hold."""

from decimal import Decimal


class Converted(str):
    """A workbook's cell that may not be what was typed: a date, or a number of over 15 digits."""

    is_date = False
    change = "rounded this code"


class Date(Converted):
    is_date = True
    change = "turned this into a date"


Cell = str | Decimal
"""Only a workbook's cells can be numbers already."""
