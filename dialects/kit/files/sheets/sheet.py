"""A format with a row for each variant, in which the rows of a product share its handle."""

import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any

from msgspec.structs import replace

from core.errors import Malformed
from core.model import PRIVATE, Option, Product, Variant
from core.normalizing import normalized, without_placeholder_option
from core.text import folded, labels, option_names, pick, slug, text_in
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.format import Format, Said
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets import table
from dialects.kit.files.sheets.columns import defused
from dialects.kit.files.sheets.keeping import as_typed, other_cells, with_kept
from dialects.kit.files.sheets.layout import OPTIONS, VALUES, Layout, R, first_filled
from dialects.kit.files.sheets.mentioning import Sources
from dialects.kit.files.sheets.parsed import ParsedSheet

_BLANK = (None, "")
_HIDDEN = f"{PRIVATE}hidden"
_EDITION = f"{PRIVATE}edition"


class Sheet(Layout[R], Format):
    """Deals with names, options, visibility and kept cells. `names` gives attributes of the row."""

    media_type = "text/csv"
    only_products = True
    needs_ids = False

    @abstractmethod
    def rows_of(self, product: Product, scope: Scope) -> list[R]:
        """One for each variant, in order, and at least one. The first has the product's columns."""

    @abstractmethod
    def product_of(self, head: R, rows: Sequence[R], scope: Scope) -> Product:
        """Without options and variants. `head` has the product's columns."""

    @abstractmethod
    def variant_of(self, row: R, scope: Scope) -> Variant: ...

    def edition(self, scope: Scope, as_read: int = 0) -> tuple[int, tuple[str, str]]:
        """Which of each column's headers is written, and the words for false and true."""
        return 0, ("false", "true")

    def spelled(self, attribute: str, text: str, edition: int) -> str:
        """A cell in the words of this edition."""
        return text

    def read(self, data: bytes, scope: Scope) -> Document:
        parsed = ParsedSheet(self, data, scope)
        headers, sources = parsed.reader.headers, Sources(self, self.names, parsed)
        scope = self.scope(replace(scope.settings, currency=parsed.currency), scope.follow)
        edition, products = self._edition_of(headers), []
        for lines in parsed.products:
            if self.edition(scope, edition) != self.edition(scope):
                lines[0].row.kept[_EDITION] = edition
            products.append(self.read_back([[row for _, row in lines]], True, scope))
            sources.add(products[-1], lines)
        return Document(
            Shape.PRODUCTS,
            products,
            parsed.losses,
            sources.mentions,
            spellings={self.header(name): header for name, header in headers.items()},
            currency=parsed.currency,
            rows=sources.rows,
            needs_catalog=parsed.needs_catalog,
            only_updates=parsed.only_updates,
            headers=parsed.headers,
            notes=parsed.notes,
            language=self.language_of(headers),
        )

    def language_of(self, headers: Mapping[str, str]) -> str | None:
        """That of the file's headers, which are given by attribute."""
        return self.languages[self._edition_of(headers)] if self.languages else None

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[list[R]]:
        """The rows hold what reading them again would give."""

        def filled(attributes: Sequence[str], texts: Any) -> dict[str, str]:
            # Each in the sheet's language first, as they are when a row is matched.
            shown = [text_in(scope.language, words) for words in labels(texts, scope.language)]
            return dict(zip(attributes, labels(folded(shown, 3), scope.language), strict=False))

        names = filled(OPTIONS, option_names(product.options, scope.language))
        rows = self.rows_of(product, scope)
        for index, variant in enumerate(product.variants):
            named = names if not index or self.columns["option1"].of == "row" else {}
            kept = rows[index].kept | variant.slots.get(self.name, {})
            rows[index] = replace(rows[index], **named, **filled(VALUES, variant.values), kept=kept)
        name = pick(product.name, scope.language)
        rows[0] = replace(
            rows[0],
            name=name if name.strip() else product.handle or "Product",
            handle=product.handle,
            kept=product.slots.get(self.name, {}) | rows[0].kept,
            **self._gates_of(product),
        )
        return [[self._trimmed(row) for row in rows]]

    def read_back(self, shown: Sequence[list[R]], whole: bool, scope: Scope) -> Product:
        [rows], language = shown, scope.language
        shared = {name: first_filled(rows, name) for name in self._shared_columns}
        head: Any = replace(
            rows[0], **{name: first_filled(rows, name) for name in OPTIONS} | shared
        )
        selling = self.variant_rows(rows)
        used = [n for n, value in enumerate(VALUES) if first_filled(selling, value)]
        own = {k: v for k, v in head.kept.items() if not selling or self._is_products(k)}

        def variant(row: R) -> Variant:
            kept = (
                {k: v for k, v in row.kept.items() if k not in own} if row is rows[0] else row.kept
            )
            values = tuple([text_in(language, getattr(row, VALUES[n])) for n in used])
            read = self.variant_of(replace(row, **shared), scope)
            return with_kept(replace(read, values=values), self.name, kept)

        gates = {name: value for name in self.gates if (value := getattr(head, name)) not in _BLANK}
        active = all(self._is_open(name, value) for name, value in gates.items())
        own.pop(_HIDDEN, None)
        if not active and any(value != self.gates[name][1] for name, value in gates.items()):
            own[_HIDDEN] = gates
        product = replace(
            with_kept(self.product_of(head, rows, scope), self.name, own),
            name=text_in(language, head.name),
            handle=head.handle or "",
            active=active,
            options=tuple(Option(text_in(language, getattr(head, OPTIONS[n]))) for n in used),
            variants=tuple(map(variant, selling)),
        )
        return normalized(without_placeholder_option(product, language), scope.settings)

    def reflect_all(self, products: Sequence[Product], scope: Scope) -> list[Product]:
        shown = [self.show(product, True, scope)[0] for product in products]
        return [
            replace(self.read_back([rows], True, scope), handle=handle)
            for rows, handle in zip(shown, unique_handles(shown), strict=True)
        ]

    def dump(self, shown: Sequence[list[R]], shape: Shape, scope: Scope) -> bytes:
        as_read = max((int(rows[0].kept.get(_EDITION) == 1) for rows in shown), default=0)
        edition, words = self.edition(scope, as_read)
        records = []
        for rows, handle in zip(shown, unique_handles(shown), strict=True):
            for row in (replace(row, handle=handle) for row in rows):
                cells = {
                    name: self.spelled(
                        name, as_typed(row, name, column.write(getattr(row, name), words)), edition
                    )
                    for name, column in self.columns.items()
                }
                records.append((cells, other_cells(row)))
        own = {
            name: column.headers[: edition + 1][-1]
            for name, column in self.columns.items()
            if not column.optional or any(cells[name] for cells, _ in records)
        }
        kept = dict.fromkeys(header for _, more in records for header in more)
        others = [header for header in kept if header not in map(self.header, self.columns)]
        lines = (
            [*(cells[name] for name in own), *(defused(more.get(header, "")) for header in others)]
            for cells, more in records
        )
        header = [*own.values(), *map(defused, others)]
        return table.written([header, *lines], self.delimiter).encode(self.encoding)

    def completed_product(self, said: Said, seen: Product, sent: Product) -> Product:
        """A column that the file lacks goes on hiding a product, if it alone hid it before."""
        slot = {k: v for k, v in sent.slots.get(self.name, {}).items() if k != _EDITION}
        was = self._gates_of(seen)
        stays = all(self._is_open(name, was[name]) for name in was if said(f"slots.{name}"))
        return replace(
            sent,
            active=sent.active and (seen.active or not stays),
            slots={**sent.slots, self.name: slot} if self.name in sent.slots else sent.slots,
        )

    def field_name(self, record: Product | Variant, fact: str) -> str:
        name = super().field_name(record, fact)
        return self.header(name) if name in self.columns else name

    def has_place(self, kind: str, fact: str) -> bool:
        column = self.columns.get(self.names.all_for(kind, fact)[0])
        is_shared = fact in self.names.shared
        return column is not None and (is_shared or (column.of == "variant") == (kind == "variant"))

    def _gates_of(self, product: Product) -> dict[str, Any]:
        """The cells that show or hide it. One that was read as hidden gets the same ones back."""
        if product.is_offered:
            return {name: shown for name, (shown, _) in self.gates.items()}
        hidden = {name: value for name, (_, value) in self.gates.items()}
        as_read = product.slots.get(self.name, {}).get(_HIDDEN)
        kept = {n: as_read.get(n, hidden[n]) for n in hidden} if isinstance(as_read, dict) else {}
        return hidden if all(self._is_open(name, value) for name, value in kept.items()) else kept

    def _is_open(self, gate: str, value: object) -> bool:
        return table.header_key(str(value)) in self.open_words(gate)

    def open_words(self, gate: str) -> set[str]:
        """The keys of the values by which this column shows a product. Any other hides it."""
        return {table.header_key(str(self.gates[gate][0]))}

    def _is_products(self, key: str) -> bool:
        name = key.removeprefix(PRIVATE)
        if key.startswith(PRIVATE) and name in self.columns:
            return self.columns[name].of == "product"
        return key in (_EDITION, _HIDDEN) or bool(re.search(self.of_product, name, re.IGNORECASE))

    def _edition_of(self, headers: Mapping[str, str]) -> int:
        """1 if more of the file's headers are their column's second than its first."""
        keys = {name: table.header_key(header) for name, header in headers.items()}
        first, second = (
            sum(table.header_key(self.columns[n].headers[place]) == key for n, key in keys.items())
            for place in (0, -1)
        )
        return int(second > first)

    def _trimmed(self, row: R) -> R:
        texts = {name: getattr(row, name) for name in self._text_columns}
        return replace(
            row, **{n: self.columns[n].reread(text) if text else "" for n, text in texts.items()}
        )

    @cached_property
    def _shared_columns(self) -> list[str]:
        return [name for name, column in self.columns.items() if column.of == "product"]

    @cached_property
    def _text_columns(self) -> list[str]:
        return [name for name, column in self.columns.items() if column.kind is str]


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
