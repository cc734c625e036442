"""What a sheet format declares about its file: the columns, and how rows are to be understood."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from dialects.kit.files.losses import Loss, LossKind
from dialects.kit.files.sheets import table
from dialects.kit.files.sheets.columns import Column, columns_of
from dialects.kit.files.sheets.keeping import Row
from dialects.kit.files.sheets.table import Table

R = TypeVar("R", bound=Row)

OPTIONS = ("option1", "option2", "option3")
VALUES = ("value1", "value2", "value3")
_MOSTLY = 0.6
_ZERO_PRICE = Decimal("0.00")


def first_filled(rows: Sequence[Any], attribute: str) -> Any:
    for row in rows:
        if (value := getattr(row, attribute)) is not None and value != "":
            return value
    return getattr(rows[0], attribute) if rows else None


class Layout(Generic[R]):
    """The row type has `handle`, `name`, `sku`, OPTIONS and VALUES, beside its own columns."""

    row: type[R]
    delimiter: ClassVar[str] = ","
    encoding: ClassVar[str] = "utf-8"
    usual: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For columns that are not read, the values that are no loss."""
    gates: ClassVar[Mapping[str, tuple[Any, Any]]] = {}
    """The columns that can hide a product, each with its values for shown and for hidden."""
    telling: ClassVar[str] = "(?!)"
    """A pattern for the keys of headers that other platforms do not use."""
    of_product: ClassVar[str] = "(?!)"
    """A pattern for the headers of those unread columns that describe the product."""

    def converted(self, read: Table) -> tuple[Table, list[Loss]]:
        """A file of another layout, rewritten in this one. Such a file only updates."""
        return read, []

    def tidied(self, rows: Sequence[R]) -> Iterable[Mapping[str, Any]]:
        """For each row of a product, the cells that mean something else than they say."""
        return ({} for _ in rows)

    def reading_losses(self, row: R) -> Iterable[tuple[str, LossKind, Any, str]]:
        """The attribute, kind, value and reason of what is lost of a row."""
        return ()

    def likelihood(self, data: bytes) -> int:
        """How many headers are known, if most are, or if those that are belong here alone."""
        keys = table.header_keys(data, self.known_headers)
        known = keys & self.known_headers.keys()
        telling = sum(bool(re.fullmatch(self.telling, key)) for key in known)
        is_likely = telling > 1 or len(known) > len(keys) * _MOSTLY / (1 + telling)
        return len(known) if len(known) > 1 and is_likely else 0

    def variant_rows(self, rows: Sequence[R]) -> list[R]:
        """A row with just an image is none. Without any there is one, if the file could say."""
        could_say = any(getattr(rows[0], name) is not None for name in ("value1", "sku"))
        return self.filled_variant_rows(rows) or list(rows[:could_say])

    def filled_variant_rows(self, rows: Sequence[R]) -> list[R]:
        def is_variant(row: R, names: Sequence[str]) -> bool:
            for name in names:  # noqa: SIM110 - a generator would cost more than the search
                if getattr(row, name) not in (None, ""):
                    return True
            return False

        values, flags = self._of_variant
        filled = [row for row in rows if is_variant(row, values)]
        return filled or [row for row in rows[:1] if is_variant(row, flags)]

    def written(self, attribute: str, value: Any) -> str:
        column = self.columns[attribute]
        return column.write(
            _ZERO_PRICE if column.money and value == 0 else value, ("false", "true")
        )

    def header(self, attribute: str) -> str:
        return self.columns[attribute].headers[0]

    @cached_property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.row)

    @cached_property
    def known_headers(self) -> dict[str, tuple[str, ...]]:
        """By key, with the usual values of those that are not read."""
        read = {header: () for column in self.columns.values() for header in column.spellings}
        return {table.header_key(header): usual for header, usual in {**read, **self.usual}.items()}

    @cached_property
    def _of_variant(self) -> tuple[list[str], list[str]]:
        own = {name: column for name, column in self.columns.items() if column.of == "variant"}
        flags = [name for name, column in own.items() if column.kind is bool]
        return [name for name in own if name not in flags], flags
