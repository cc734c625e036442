"""The product CSV. Its rows become the API's records, so that both are read by one mapping."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from dialects.kit import (
    PRIVATE,
    Cell,
    Column,
    Document,
    DocumentDecoder,
    Follow,
    Layout,
    Loss,
    Malformed,
    Product,
    RowReader,
    Said,
    Scope,
    Settings,
    Shape,
    Variant,
    exporter_of,
    header_key,
    header_row,
    keeping,
    places_of,
    read_document,
    table_for,
    trimmed,
    unit_in,
    units,
    written,
)
from dialects.woocommerce import WooCommerce, rows, wire
from dialects.woocommerce.columns import ATTRIBUTE_HEADERS, META, Row, attribute_part
from dialects.woocommerce.schedule import WithDatedSales
from dialects.woocommerce.selling import DATES, SIZES

_API = WooCommerce()
_ID, _SHOP_WIDE, _EDITION, _UNITS = (f"{PRIVATE}{n}" for n in ("id", "global", "edition", "units"))
_MEASURES = ("weight", *SIZES)
_USUAL_UNITS = ["kg", "cm", "cm", "cm"]
_FREE_TEXT = Column(("",), verbatim=True)
_FIRST_FREE_ID = 2_000_000_000
"""The importer takes an ID that the shop has for that product, so made-up ones are out of reach."""

Family = list[tuple[int, Row]]
"""A product's row and its variations', each with its number."""


class WooCommerceSheet(Layout[Row], WithDatedSales):
    name = "woocommerce-csv"
    holds_slots_of = WooCommerce.name
    title = "WooCommerce's CSV"
    media_type = "text/csv"
    row = Row
    only_products = True
    needs_ids = False
    names = WooCommerce.names
    remarks = {name: WooCommerce.remarks[name] for name in ("compare_at", "barcode")}
    of_buyers = WooCommerce.of_buyers
    assumed_units = "a shop drops the weights and sizes unless their headers name its own units"
    languages = ("en", "es", "pt")
    telling = "visibilityincatalog|visibilidadenelcatalogo|visibilidadenocatalogo|attribute1values"
    own_unread = (
        "meta.+|.*(attribute|atributo|download|descarga).*|shippingclass|clas+e?deen(vio|trega)"
        "|grouped.+|productosagrupados|grupodeprodutos|upsells|crosssells|ven[dt]as?.+|aumentar.+"
        "|brands|marcas"
    )

    def knows(self, header: Cell) -> bool:
        return super().knows(header) or bool(attribute_part(str(header)))

    def likelihood(self, data: bytes) -> int:
        """Its evidence is strong, so it outweighs a sheet that knows the same common headers."""
        headers = header_row(data, self.knows)
        is_telling = any(re.fullmatch(self.telling, header_key(each)) for each in headers)
        is_likely = is_telling or exporter_of(data) == WooCommerce.title
        return 2 * sum(map(self.knows, headers)) * is_likely

    def scope(self, settings: Settings, follow: Follow = "docs", mark: str | None = None) -> Scope:
        return Scope(settings, follow, rows.IN_CORE_UNITS, decimal_mark=mark)

    def read(self, data: bytes, scope: Scope) -> Document:
        table = table_for(self, data, scope.columns)
        headers = self.headers_of(table, scope.columns)
        others = [place for place, header in enumerate(headers) if not header.field]
        reader = RowReader(table, self.columns, places_of(headers, ()), others, scope)
        if not reader.headers.keys() & {"name", "sku"}:
            raise Malformed("the sheet needs the column 'Name' or 'SKU'")
        for text in (reader.headers[name] for name in _MEASURES if name in reader.headers):
            if not unit_in(text):
                raise Malformed(f"the header {text!r} must name its unit, as 'Weight (kg)' does")
        losses: list[Loss] = []
        families = self._families(reader, [*self._checked(reader, losses)])
        reader.raise_problems()
        records = [rows.record_of([row for _, row in each], reader.headers) for each in families]
        document = read_document(_API, records, self.scope(scope.settings), Shape.PRODUCTS)
        edition, numbers = self._edition_of(reader.headers), {}
        named = (unit_in(reader.headers.get(name, "")) for name in _MEASURES)
        in_units = [unit or usual for unit, usual in zip(named, _USUAL_UNITS, strict=True)]
        as_read = {_EDITION: edition, _UNITS: in_units != _USUAL_UNITS and in_units}
        for place, family in enumerate(families):
            product = self._with_cells(document.products[place], [row for _, row in family])
            document.products[place] = keeping.with_kept(product, self.name, _filled(as_read))
            numbers[product.id] = family[0][0]
            numbers |= {
                v.id: n for v, (n, _) in zip(product.variants, family[1:] or family, strict=False)
            }
        if nameless := [family[0][0] for family in families if not family[0][1].name]:
            document.needs_catalog = Malformed(
                f"row {nameless[0]} has no name, or its Parent is not in the file, so it can only "
                "update a catalog's product, by its SKU"
            )
        document.spellings = {self.header(name): text for name, text in reader.headers.items()}
        document.losses = losses + [
            replace(x, field=self._header_for(x.field)) for x in document.losses
        ]
        document.rows, document.headers, said = numbers, headers, document.mentions
        document.mentions = lambda record, fact: bool(
            fact.removeprefix("slots.") in record.slots.get(self.name, {})
            or (said and said(record, fact))
        )
        document.language = self.languages[edition]
        return document

    def _checked(self, reader: RowReader, losses: list[Loss]) -> Iterator[tuple[int, Row]]:
        for read in reader.rows():
            row = Row(**read.values, kept={h: _FREE_TEXT.read(c) for h, c in read.others.items()})
            codes = {name: cell for name in rows.WORDS if (cell := getattr(row, name))}
            row = replace(row, **{name: cell.removesuffix(".0") for name, cell in codes.items()})
            for name, fault in _faults(row):
                reader.complain(
                    read.number, reader.headers[name], f"{getattr(row, name)!r}: {fault}"
                )
            reason = "a spreadsheet has ruined this code, so it is left out"
            losses += [
                Loss(f"row {read.number}", reader.headers[name], "fitted", text, reason)
                for name, text in read.ruined
            ]
            yield read.number, row

    def _families(self, reader: RowReader, lines: Family) -> list[Family]:
        """A variation whose parent is not in the file gets a bare one."""
        families = [[line] for line in lines if rows.type_of(line[1]) != "variation"]
        parents: dict[str, Family] = {}
        for family in families:
            [(number, row)] = family
            for name, key in (("id", row.id and f"id:{row.id}"), ("sku", row.sku)):
                if key and parents.setdefault(key.lower(), family) is not family:
                    first = parents[key.lower()][0][0]
                    reader.complain(number, reader.headers[name], f"row {first} has the same")
        for number, row in (line for line in lines if rows.type_of(line[1]) == "variation"):
            key = (row.parent or f"row {number}").lower()
            if key not in parents:
                families.append(parents.setdefault(key, [(number, Row(type="variable"))]))
            if rows.type_of(parents[key][0][1]) != "variable":
                reader.complain(number, reader.headers["parent"], "that product is not variable")
            parents[key].append((number, row))
        return families

    def _edition_of(self, headers: Mapping[str, str]) -> int:
        def matches(edition: int) -> int:
            spelled = (
                (self.columns[name].headers[edition], text) for name, text in headers.items()
            )
            return sum(header_key(own) == header_key(text) for own, text in spelled)

        return max(range(len(self.languages)), key=matches)

    def _with_cells(self, product: Product, family: Sequence[Row]) -> Product:
        """With what the rows hold beyond the API's record."""

        def rest(row: Row) -> dict[str, Any]:
            unread = {
                h: c for h, c in row.kept.items() if not (attribute_part(h) or h.startswith(META))
            }
            return unread | _filled({_ID: row.id if row.id and row.id < _FIRST_FREE_ID else None})

        head, *others = family
        shop_wide = [each["name"] for each in rows.attributes_of(head) if each.get("global") == "1"]
        variants = [
            keeping.with_kept(v, self.name, rest(row))
            for v, row in zip(product.variants, others, strict=False)
        ]
        product = replace(product, variants=tuple(variants) or product.variants)
        return keeping.with_kept(product, self.name, rest(head) | _filled({_SHOP_WIDE: shop_wide}))

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[list[Row]]:
        slot = product.slots.get(self.name, {})
        family = rows.rows_of(product, scope, slot.get(_SHOP_WIDE, ()))
        slots = [slot, *(each.slots.get(self.name, {}) for each in product.variants)]
        family[0] = replace(family[0], name=family[0].name or product.handle or "Product")
        return [
            [
                replace(row, id=kept.get(_ID), kept=kept | row.kept)
                for row, kept in zip(family, slots, strict=False)
            ]
        ]

    def read_back(self, shown: Sequence[list[Row]], whole: bool, scope: Scope) -> Product:
        [family] = shown
        payload = DocumentDecoder().record(wire.Product, rows.record_of(family, self.columns))
        return self._with_cells(_API.read_back([payload], True, scope), family)

    def dump(self, shown: Sequence[list[Row]], shape: Shape, scope: Scope) -> bytes:
        """In English, which every shop's importer knows, unless it was read in another language."""
        as_read = next((family[0].kept for family in shown if _UNITS in family[0].kept), {})
        edition = max((family[0].kept.get(_EDITION, 0) for family in shown), default=0)
        in_units = dict(zip(_MEASURES, as_read.get(_UNITS, _USUAL_UNITS), strict=True))
        lines = [row for place, family in enumerate(shown) for row in _linked(family, place)]
        kept = dict.fromkeys(h for row in lines for h in row.kept if not h.startswith(PRIVATE))
        others = sorted(kept, key=lambda header: (attribute_part(header) or [0])[0])

        def header(name: str) -> str:
            unit = f" ({in_units[name].replace('lb', 'lbs')})" if name in in_units else ""
            return self.columns[name].headers[edition] + unit

        def other(text: str) -> str:
            number, part = attribute_part(text) or (0, None)
            return ATTRIBUTE_HEADERS[part][edition].format(number) if part else _free(text)

        def cell(row: Row, name: str, column: Column) -> str:
            value = getattr(row, name)
            if column.unit and value:
                places = 6 if in_units[name] in ("lb", "oz", "in", "yd") else 8
                value = trimmed(units.converted(value, column.unit, in_units[name]), 0, places)
            return column.write(value, ("0", "1"))

        cells = (
            [
                *(cell(row, *each) for each in self.columns.items()),
                *(_free(row.kept.get(text, "")) for text in others),
            ]
            for row in lines
        )
        return written([[*map(header, self.columns), *map(other, others)], *cells], ",").encode(
            "utf-8-sig"
        )

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        return _API.completed(scope, said, seen, sent)

    def has_place(self, kind: str, fact: str) -> bool:
        return _API.has_place(kind, fact) and self._header_for(fact) != fact

    def field_name(self, record: Product | Variant, fact: str) -> str:
        return self._header_for(_API.field_name(record, fact))

    def _header_for(self, field: str) -> str:
        name = {"manage_stock": "stock_quantity", "virtual": "type", "image": "images"}.get(
            field, field
        )
        name = name.removeprefix("dimensions.")
        return self.header(name) if name in self.columns else field


def _faults(row: Row) -> Iterator[tuple[str, str]]:
    for name, words in rows.WORDS.items():
        if (cell := getattr(row, name)) and cell.lower() not in words:
            yield name, f"it must be one of {', '.join(words)}"
    if not {*rows.items((row.type or "").lower())} <= {*rows.TYPE_WORDS}:
        yield "type", f"only {', '.join(rows.TYPE_WORDS)} are read"
    for name in DATES:
        if (cell := (getattr(row, name) or "").strip()) and not rows.DATE.fullmatch(cell):
            yield name, "it must be a date, such as 2030-12-31 or 2030-12-31 23:59:59"


def _linked(family: Sequence[Row], place: int) -> list[Row]:
    head, *variations = family
    if variations and not (head.sku or head.id):
        head = replace(head, id=_FIRST_FREE_ID + place)
    return [head, *(replace(row, parent=head.sku or f"id:{head.id}") for row in variations)]


def _free(text: object) -> str:
    return _FREE_TEXT.write(str(text), ("0", "1"))


def _filled(slot: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in slot.items() if value}
