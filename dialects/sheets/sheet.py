"""A format with a row for each variant, in which the rows of a product share its handle."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any, ClassVar, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from core.errors import Malformed
from core.model import Option, Product, Variant
from core.settle import settled, without_placeholder_option
from core.text import folded, labels, option_names, pick, slug, text_in
from dialects.format import Document, Format, Scope, Shape, kind_of
from dialects.sheets import table
from dialects.sheets.columns import Column, columns_of
from dialects.sheets.parsed import OPTIONS, ParsedSheet, first_filled

R = TypeVar("R", bound=Struct)

VALUES = ("value1", "value2", "value3")


class Sheet(Format, Generic[R]):
    """The row type has `handle`, `name`, `sku`, OPTIONS and VALUES, which are dealt with here.

    `names` gives attributes of the row. `usual` has, for columns that are not read, the values
    that are no loss.
    """

    media_type = "text/csv"
    only_products = True
    needs_ids = False
    row: type[R]
    delimiter: ClassVar[str] = ","
    encoding: ClassVar[str] = "utf-8"
    usual: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    @abstractmethod
    def rows_of(self, product: Product, scope: Scope) -> list[R]:
        """One for each variant, in order, and at least one. The first has the product's columns."""

    @abstractmethod
    def product_of(self, head: R, rows: Sequence[R], scope: Scope) -> Product:
        """Without options and variants. `head` has the product's columns."""

    @abstractmethod
    def variant_of(self, row: R, scope: Scope) -> Variant: ...

    def reading_losses(self, row: R) -> Iterable[tuple[str, Any, Any, str]]:
        """The attribute, kind, value and reason of what is lost of a row."""
        return ()

    def edition(self, scope: Scope) -> tuple[int, tuple[str, str]]:
        """Which of each column's headers is written, and the words for false and true."""
        return 0, ("false", "true")

    def likelihood(self, data: bytes) -> int:
        found = table.known_headers(data, self.known_headers)
        return found if found > 1 else 0

    def read(self, data: bytes, scope: Scope) -> Document:
        parsed = ParsedSheet(self, data, scope)
        headers = parsed.reader.headers
        scope = self.scope(replace(scope.settings, currency=parsed.currency), scope.follow)

        def mentions(record: Product | Variant, fact: str) -> bool:
            return any(name in headers for name in self.names.all_for(kind_of(record), fact))

        return Document(
            Shape.PRODUCTS,
            [self.read_back([[row for _, row in lines]], True, scope) for lines in parsed.products],
            parsed.losses,
            mentions,
            spellings={self.header(name): header for name, header in headers.items()},
            currency=parsed.currency,
        )

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[list[R]]:
        """The rows hold what reading them again would give."""

        def filled(attributes: Sequence[str], texts: Any) -> dict[str, str]:
            return dict(zip(attributes, labels(folded(texts, 3), scope.language), strict=False))

        names = filled(OPTIONS, option_names(product.options, scope.language))
        rows = self.rows_of(product, scope)
        for index, variant in enumerate(product.variants):
            named = names if not index or self.columns["option1"].of == "row" else {}
            rows[index] = replace(rows[index], **named, **filled(VALUES, variant.values))
        name = pick(product.name, scope.language)
        name = name if name.strip() else product.handle or "Product"
        rows[0] = replace(rows[0], name=name, handle=product.handle)
        return [[self._trimmed(row) for row in rows]]

    def read_back(self, shown: Sequence[list[R]], whole: bool, scope: Scope) -> Product:
        [rows], language = shown, scope.language
        shared = {name for name, column in self.columns.items() if column.of == "product"}
        head: Any = replace(
            rows[0], **{name: first_filled(rows, name) for name in {*shared, *OPTIONS}}
        )
        selling = self.variant_rows(rows)
        used = [n for n, value in enumerate(VALUES) if first_filled(selling, value)]
        product = replace(
            self.product_of(head, rows, scope),
            name=text_in(language, head.name),
            handle=head.handle or "",
            options=tuple(Option(text_in(language, getattr(head, OPTIONS[n]))) for n in used),
            variants=tuple(
                replace(
                    self.variant_of(row, scope),
                    values=tuple(text_in(language, getattr(row, VALUES[n])) for n in used),
                )
                for row in selling
            ),
        )
        return settled(without_placeholder_option(product, language), scope.settings)

    def reflect_all(self, products: Sequence[Product], scope: Scope) -> list[Product]:
        shown = [self.show(product, True, scope)[0] for product in products]
        return [
            replace(self.read_back([rows], True, scope), handle=handle)
            for rows, handle in zip(shown, unique_handles(shown), strict=True)
        ]

    def dump(self, shown: Sequence[list[R]], shape: Shape, scope: Scope) -> bytes:
        edition, words = self.edition(scope)
        columns = self.columns
        lines = [[column.headers[: edition + 1][-1] for column in columns.values()]]
        for rows, handle in zip(shown, unique_handles(shown), strict=True):
            for row in (replace(row, handle=handle) for row in rows):
                lines.append([c.write(getattr(row, name), words) for name, c in columns.items()])
        return table.written(lines, self.delimiter).encode(self.encoding)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        name = super().field_name(record, fact)
        return self.header(name) if name in self.columns else name

    def variant_rows(self, rows: Sequence[R]) -> list[R]:
        """A row with just an image is none. Without any there is one, if the file could say."""
        telling = [n for n, c in self.columns.items() if c.of == "variant" and c.kind is not bool]
        found = [row for row in rows if any(getattr(row, n) not in (None, "") for n in telling)]
        could_say = any(getattr(rows[0], name) is not None for name in ("value1", "sku"))
        return found or list(rows[:could_say])

    def _trimmed(self, row: R) -> R:
        texts = ((name, column) for name, column in self.columns.items() if column.kind is str)
        return replace(row, **{n: c.read(c.write(getattr(row, n), ("", ""))) for n, c in texts})

    def header(self, attribute: str) -> str:
        return self.columns[attribute].headers[0]

    @cached_property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.row)

    @cached_property
    def known_headers(self) -> dict[str, tuple[str, ...]]:
        """By key, with the usual values of those that are not read."""
        read = {header: () for column in self.columns.values() for header in column.headers}
        return {table.header_key(header): usual for header, usual in {**read, **self.usual}.items()}


def unique_handles(products: Sequence[Sequence[Any]]) -> Iterator[str]:
    """Rows with one handle are one product, so each product needs a handle of its own."""
    taken: set[str] = set()
    for handle in filter(None, (rows[0].handle for rows in products)):
        if handle in taken:
            raise Malformed(f"two products have the handle {handle!r}, which would make them one")
        taken.add(handle)
    numbers: dict[str, Iterator[int]] = {}
    for first, *_ in products:
        handle = stem = first.handle or slug(first.name) or "product"
        while not first.handle and handle in taken:
            handle = f"{stem}-{next(numbers.setdefault(stem, count(2)))}"
        taken.add(handle)
        yield handle
