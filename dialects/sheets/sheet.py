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
from dialects.format import Document, Format, Loss, Scope, Shape, kind_of
from dialects.sheets import table
from dialects.sheets.columns import Column, columns_of
from dialects.sheets.rows import RowReader

R = TypeVar("R", bound=Struct)

OPTIONS = ("option1", "option2", "option3")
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
        found = table.known_headers(data, self._known)
        return found if found > 1 else 0

    def read(self, data: bytes, scope: Scope) -> Document:
        reader = RowReader(table.read_table(data, self._known), self._columns, scope.decimal_mark)
        headers = reader.headers
        if not headers.keys() & {"handle", "name"}:
            wanted = " or ".join(repr(self._header(name)) for name in ("handle", "name"))
            raise Malformed(f"the sheet needs the column {wanted}")
        document = Document(Shape.PRODUCTS)
        for rows in self._grouped(reader, document.losses):
            document.products.append(self.read_back([rows], True, scope))
        reader.raise_problems()
        document.spellings = {self._header(name): header for name, header in headers.items()}
        document.mentions = lambda record, fact: any(
            name in headers for name in self.names.all_for(kind_of(record), fact)
        )
        return document

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[list[R]]:
        """The rows hold what reading them again would give."""

        def filled(attributes: Sequence[str], texts: Any) -> dict[str, str]:
            return dict(zip(attributes, labels(folded(texts, 3), scope.language), strict=False))

        names = filled(OPTIONS, option_names(product.options, scope.language))
        rows = self.rows_of(product, scope)
        for index, variant in enumerate(product.variants):
            named = names if not index or self._columns["option1"].of == "row" else {}
            rows[index] = replace(rows[index], **named, **filled(VALUES, variant.values))
        name = pick(product.name, scope.language)
        name = name if name.strip() else product.handle or "Product"
        rows[0] = replace(rows[0], name=name, handle=product.handle)
        return [[self._trimmed(row) for row in rows]]

    def read_back(self, shown: Sequence[list[R]], whole: bool, scope: Scope) -> Product:
        [rows], language = shown, scope.language
        shared = {name for name, column in self._columns.items() if column.of == "product"}
        head: Any = replace(rows[0], **{name: _first(rows, name) for name in {*shared, *OPTIONS}})
        selling = [row for row in rows if self._is_variant(row)]
        if not selling and (head.value1, head.sku) != (None, None):
            selling = rows[:1]
        used = [n for n, value in enumerate(VALUES) if _first(selling, value)]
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

    def dump(self, shown: Sequence[list[R]], shape: Shape, scope: Scope) -> bytes:
        edition, words = self.edition(scope)
        columns = self._columns
        lines = [[column.headers[: edition + 1][-1] for column in columns.values()]]
        for rows, handle in zip(shown, _handles(shown), strict=True):
            for row in (replace(row, handle=handle) for row in rows):
                lines.append([c.write(getattr(row, name), words) for name, c in columns.items()])
        return table.written(lines, self.delimiter).encode(self.encoding)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        name = super().field_name(record, fact)
        return self._header(name) if name in self._columns else name

    def _grouped(self, reader: RowReader, losses: list[Loss]) -> Iterator[list[R]]:
        """A row without a handle is a product of its own if it has a name, and else goes on."""
        groups: dict[object, list[tuple[int, R]]] = {}
        key: object = None
        for number, values, others in reader.rows():
            if values.get("handle") or values.get("name") or not values.get("value1") or not groups:
                key = values.get("handle") or number
            row = self.row(**values)
            groups.setdefault(key, []).append((number, row))
            losses += self._unread(number, others)
            losses += [
                Loss(f"row {number}", reader.headers.get(name) or self._header(name), *rest)
                for name, *rest in self.reading_losses(row)
            ]
        for key, numbered in groups.items():
            rows = [row for _, row in numbered]
            if not _first(rows, "name") and ("name" in reader.headers or isinstance(key, int)):
                column = reader.headers.get("name") or reader.headers["handle"]
                reader.complain(numbered[0][0], column, "a product's first row must have one")
            losses += self._contradictions(numbered, reader.headers)
            yield rows

    def _contradictions(
        self, numbered: Sequence[tuple[int, R]], headers: Mapping[str, str]
    ) -> Iterator[Loss]:
        for name, header in headers.items():
            if self._columns[name].of == "product" or name in OPTIONS:
                first = _first([row for _, row in numbered], name)
                for number, row in numbered:
                    if (value := getattr(row, name)) not in (None, "", first):
                        reason = "an earlier row of the product says otherwise"
                        yield Loss(f"row {number}", header, "dropped", value, reason)

    def _unread(self, number: int, cells: Mapping[str, table.Cell]) -> Iterator[Loss]:
        for header, cell in cells.items():
            if table.header_key(cell) not in self._usual.get(table.header_key(header), ()):
                reason = "the column has no place in the catalog"
                yield Loss(f"row {number}", header, "dropped", str(cell).strip(), reason)

    def _is_variant(self, row: R) -> bool:
        own = (name for name, column in self._columns.items() if column.of == "variant")
        return any(getattr(row, name) not in (None, "") for name in own)

    def _trimmed(self, row: R) -> R:
        texts = ((name, column) for name, column in self._columns.items() if column.kind is str)
        return replace(row, **{n: c.read(c.write(getattr(row, n), ("", ""))) for n, c in texts})

    def _header(self, attribute: str) -> str:
        return self._columns[attribute].headers[0]

    @cached_property
    def _columns(self) -> dict[str, Column]:
        return columns_of(self.row)

    @cached_property
    def _usual(self) -> dict[str, tuple[str, ...]]:
        return {table.header_key(header): values for header, values in self.usual.items()}

    @cached_property
    def _known(self) -> set[str]:
        headers = (header for column in self._columns.values() for header in column.headers)
        return {*map(table.header_key, headers), *self._usual}


def _first(rows: Sequence[Any], attribute: str) -> Any:
    values = [getattr(row, attribute) for row in rows]
    return next((value for value in values if value not in (None, "")), values[0] if rows else None)


def _handles(products: Sequence[Sequence[Any]]) -> Iterator[str]:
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
