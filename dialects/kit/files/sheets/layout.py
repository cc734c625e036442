"""What a sheet format declares about its file: the columns, and how rows are to be understood."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from core.errors import Malformed
from core.text import likeness
from dialects.kit.files.headers import IGNORE, OPTION, Header, How
from dialects.kit.files.losses import Loss, LossKind
from dialects.kit.files.sheets import table
from dialects.kit.files.sheets.cells import Cell
from dialects.kit.files.sheets.columns import Column, columns_of
from dialects.kit.files.sheets.keeping import Row
from dialects.kit.files.sheets.table import Table

R = TypeVar("R", bound=Row)

OPTIONS = ("option1", "option2", "option3")
VALUES = ("value1", "value2", "value3")
UNNAMED_COLUMN = "column "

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

    own_unread: ClassVar[str] = "(?!)"
    """A pattern for the keys of the platform's other headers. Their columns are kept."""
    has_free_headers: ClassVar[bool] = False
    """Whether people make up the headers, so that they are guessed at, and no column is kept."""
    languages: ClassVar[tuple[str, ...]] = ()
    """That of each edition's headers, if the texts below them are usually in it too."""

    def knows(self, header: Cell) -> bool:
        return table.header_key(header) in self.known_headers

    def headers_of(self, read: Table, chosen: Mapping[str, str]) -> list[Header]:
        """`chosen` has a person's word on some headers. It displaces any other claim to a field."""
        named = self._named(read, chosen)
        taken = {*named.values()} - {OPTION, IGNORE}
        meant = self.recognised(read, [p for p in range(len(read.header)) if p not in named], taken)
        meant = {place: each for place, each in meant.items() if each[0] not in taken}
        meant |= {place: (field, "named") for place, field in named.items()}

        def header(place: int, text: str) -> Header:
            key = table.header_key(text)
            is_own = key in self._unread_keys or re.fullmatch(self.own_unread, key)
            field, how = meant.get(place) or (None, "kept" if is_own else "unknown")
            return Header(text or f"{UNNAMED_COLUMN}{place + 1}", field, how, read.samples(place))

        return [header(place, text) for place, text in enumerate(read.header)]

    def _named(self, read: Table, chosen: Mapping[str, str]) -> dict[int, str]:
        texts = [text or f"{UNNAMED_COLUMN}{n + 1}" for n, text in enumerate(read.header)]
        named: dict[int, str] = {}
        for header, field in chosen.items():
            if field not in self.fields:
                raise Malformed(
                    f"there is no field {field!r}; choose from {', '.join(self.fields)}"
                )
            key = table.header_key(header)
            places = [n for n, text in enumerate(texts) if likeness(text) == likeness(header)]
            places = places or [
                n for n, text in enumerate(texts) if key and table.header_key(text) == key
            ]
            if not places:
                raise Malformed(f"there is no column {header!r}; the file has {', '.join(texts)}")
            named |= dict.fromkeys(places, field)
        return named

    def recognised(
        self, read: Table, free: Collection[int], taken: Collection[str]
    ) -> dict[int, tuple[str, How]]:
        """The field of each of the `free` columns that has one. Those `taken` are a person's."""
        keys = {place: table.header_key(read.header[place]) for place in free}
        return {
            p: (self._fields_by_key[k], "recognised")
            for p, k in keys.items()
            if k in self._fields_by_key
        }

    def check_headers(self, headers: Sequence[Header], places: Mapping[str, int]) -> None:
        """Raises if these columns cannot be read together."""

    def assumptions(self, read: Table, places: Mapping[str, int]) -> Iterable[Loss]:
        return ()

    def product_key(self, values: Mapping[str, Any]) -> object:
        """What the rows of one product share. Something false for a row that stands alone."""
        return likeness(values.get("handle") or "")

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
        """How many headers are known, if there is evidence that is this format's own.

        That is a telling header, or else nothing but its own spellings. Suppliers call a product's
        name its "Description", though, so that header is no evidence.
        """
        keys = {*map(table.header_key, table.header_row(data, self.knows))} - {""}
        known = keys & self.known_headers.keys()
        telling = sum(bool(re.fullmatch(self.telling, key)) for key in known)
        has_text = "description" in map(self._fields_by_key.get, known)
        if telling or self.telling == Layout.telling:
            is_likely = telling > 1 or len(known) > len(keys) * _MOSTLY
        else:
            is_likely = known == keys and not has_text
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
    def fields(self) -> list[str]:
        """What a person can call a column."""
        return [*self.columns, OPTION, IGNORE]

    @cached_property
    def _fields_by_key(self) -> dict[str, str]:
        columns = self.columns.items()
        return {table.header_key(text): name for name, c in columns for text in c.spellings}

    @cached_property
    def _unread_keys(self) -> set[str]:
        return {*map(table.header_key, self.usual)}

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
