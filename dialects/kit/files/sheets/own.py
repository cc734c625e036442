"""`sheet`: a merchant's own sheet, or a supplier's price list, under whatever headers it has."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any

from msgspec.structs import replace

from core.groups import gallery
from core.model import Image, Product, Variant
from core.money import trimmed
from core.text import join_tags, likeness, pick, split_tags, text_in
from dialects.kit.files import promotions
from dialects.kit.files.format import Names, Said
from dialects.kit.files.headers import Header, How, choice, refuse
from dialects.kit.files.losses import Loss, LossKind
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets import keeping, table, vocabulary
from dialects.kit.files.sheets.cells import Cell
from dialects.kit.files.sheets.columns import Column, is_flag
from dialects.kit.files.sheets.layout import VALUES
from dialects.kit.files.sheets.sheet import Sheet
from dialects.kit.files.sheets.table import Table
from dialects.kit.files.units import split_unit

Words = str | None
Number = Decimal | None

_NOT_TOLD = ("-", "ND", "N/D", "N/A", "S/D")
_NO_PRICE = (*_NOT_TOLD, "CONSULTAR", "A CONSULTAR", "SOB CONSULTA", "POA", "$ -", "R$ -")
_SOME = ("IN STOCK", "IN_STOCK", "EN STOCK", "EM ESTOQUE", "DISPONIBLE", "DISPONÍVEL")
_SOLD_OUT = (
    *("OUT OF STOCK", "OUT_OF_STOCK", "SOLD OUT", "SIN STOCK", "S/STOCK", "AGOTADO"),
    *("SEM ESTOQUE", "ESGOTADO"),
)
_UNLIMITED = ("UNLIMITED", "ILIMITADO", "∞")
_CODE = re.compile(r"\S*\d\S*")


def _column(header: str, *of: Any, **details: Any) -> Column:
    """An empty cell changes nothing."""
    return Column((header,), *of, **{"quiet": True, "optional": True} | details)


class Row(keeping.Row):
    handle: Annotated[Words, _column("Slug", "row")] = None
    name: Annotated[Words, _column("Name", "product", optional=False)] = None
    option1: Annotated[Words, _column("Attribute 1", "row")] = None
    value1: Annotated[Words, _column("Attribute 1 value")] = None
    option2: Annotated[Words, _column("Attribute 2", "row")] = None
    value2: Annotated[Words, _column("Attribute 2 value")] = None
    option3: Annotated[Words, _column("Attribute 3", "row")] = None
    value3: Annotated[Words, _column("Attribute 3 value")] = None
    sku: Annotated[Words, _column("SKU", code=True, optional=False)] = None
    barcode: Annotated[Words, _column("Barcode", code=True)] = None
    price: Annotated[Number, _column("Price", money=True, nothing=_NO_PRICE, optional=False)] = None
    promotional_price: Annotated[
        Number, _column("Promotional price", money=True, nothing=_NOT_TOLD, quiet=False)
    ] = None
    compare_at: Annotated[
        Number, _column("Was price", money=True, nothing=_NOT_TOLD, quiet=False)
    ] = None
    cost: Annotated[Number, _column("Cost", money=True, nothing=_NO_PRICE)] = None
    currency: Annotated[Words, _column("Currency")] = None
    stock: Annotated[
        int | None,
        _column(
            "Stock",
            signed=True,
            nothing=(*_NOT_TOLD, *_SOME, *_UNLIMITED),
            zero=_SOLD_OUT,
            clearing=_UNLIMITED,
            blank=_NOT_TOLD[0],
        ),
    ] = None
    weight: Annotated[Number, _column("Weight (kg)", unit="kg", nothing=_NOT_TOLD)] = None
    length: Annotated[Number, _column("Length (cm)", unit="cm", nothing=_NOT_TOLD)] = None
    width: Annotated[Number, _column("Width (cm)", unit="cm", nothing=_NOT_TOLD)] = None
    height: Annotated[Number, _column("Height (cm)", unit="cm", nothing=_NOT_TOLD)] = None
    published: Annotated[bool | None, _column("Published", "product")] = None
    brand: Annotated[Words, _column("Brand", "product")] = None
    category: Annotated[Words, _column("Category", "product")] = None
    tags: Annotated[Words, _column("Tags", "product")] = None
    images: Annotated[Words, _column("Images", "row")] = None
    description: Annotated[Words, _column("Description", "product", verbatim=True)] = None


_MEASURES = ("weight", "length", "width", "height")


class OwnSheet(Sheet[Row]):
    """The price is the regular one, as a promotion is no part of a price list."""

    name = "sheet"
    title = "A plain sheet"
    row = Row
    encoding = "utf-8-sig"
    gates = {"published": (True, False)}
    has_free_headers = True
    names = Names(
        product={"active": "published", "options": "option1"},
        variant={
            "values": VALUES,
            "amount": ("price", "promotional_price"),
            "compare_at": ("promotional_price", "compare_at", "price"),
            "grams": "weight",
        },
    )

    def knows(self, header: Cell) -> bool:
        return vocabulary.meaning(str(header))[0] is not None

    def likelihood(self, data: bytes) -> int:
        """Any platform's own evidence counts for more."""
        is_a_table = len(table.header_row(data, self.knows)) > 1
        return int(is_a_table and table.known_headers(data, self.knows) > 0)

    def language_of(self, headers: Mapping[str, str]) -> str | None:
        return vocabulary.language_of(headers.values())

    def recognised(
        self, read: Table, free: Collection[int], taken: Collection[str]
    ) -> dict[int, tuple[str, How]]:
        cells = {place: read.filled(place) for place in free}
        meant = {place: vocabulary.meaning(read.header[place])[0] for place in free}
        fields = {p: each for p, each in meant.items() if each and self._fits(each, cells[p])}
        for place, field in [*fields.items()]:
            rivals = [p for p, other in fields.items() if other == field and p != place]
            is_outdone = field == "sku" and any(
                table.header_key(read.header[p]) == "sku" for p in rivals
            )
            if is_outdone or (not cells[place] and any(cells[p] for p in rivals)):
                del fields[place]
            elif field == vocabulary.CODE_OR_NAME:
                fields[place] = _code_or_name(cells[place], "sku" in (*meant.values(), *taken))
        if "name" not in (*fields.values(), *taken) and len(fields) + len(taken) > 2:
            fields = {p: "name" if each == "description" else each for p, each in fields.items()}
        has_price = "price" in (*fields.values(), *taken)
        guesses: dict[int, tuple[str, How]] = {}
        for place, field in fields.items():
            may_be_the_price = table.header_key(read.header[place]) == "saleprice" and not has_price
            if field == vocabulary.OTHER_PRICE or may_be_the_price:
                guesses[place] = "price", "doubted"
            elif field:
                guesses[place] = field, "guessed"
        return guesses

    @staticmethod
    def _fits(field: str, cells: Sequence[str]) -> bool:
        """Its cells can speak against a header: "Desc." may be a discount."""
        if field == "description":
            return not cells or any(re.search(r"[^\W\d]", cell) for cell in cells)
        if field == "images":
            return all(cell.startswith(("http://", "https://")) for cell in cells)
        if field == vocabulary.OTHER_PRICE:
            return bool(cells)
        return field != "published" or all(map(is_flag, cells))

    def check_headers(self, headers: Sequence[Header], places: Mapping[str, int]) -> None:
        if places.keys().isdisjoint(("sku", "name", "handle")):
            texts = [
                h.text for h in headers if h.samples and h.field in (None, "barcode", "description")
            ]
            ways = " or ".join(choice(text, "sku") for text in texts[:6] or ["HEADER"])
            lack = "no column has a SKU or a name to match by"
            refuse([f"{lack}; say which has with {ways}, or the same with name"])
        if {"promotional_price", "compare_at"} <= places.keys():
            both = (headers[places[name]].text for name in ("promotional_price", "compare_at"))
            ways = " or ".join(choice(text, "ignore") for text in both)
            refuse([f"a variant has two prices at most, and these are three; say {ways}"])

    def assumptions(self, read: Table, places: Mapping[str, int]) -> Iterator[Loss]:
        for name in (name for name in _MEASURES if name in places):
            header, unit = read.header[places[name]], self.columns[name].unit
            cells = read.filled(places[name])
            if not (vocabulary.unit_in(header) or all(split_unit(cell)[1] for cell in cells)):
                reason = f"it names no unit, so it is taken as {unit}; add one to its header"
                yield Loss("document", header, "assumed", unit, reason)

    def product_key(self, values: Mapping[str, Any]) -> object:
        """Rows with one name are one product, if they have a size, a colour or the like."""
        has_values = any(values.get(name) for name in VALUES)
        by_name = values.get("name") and has_values and ("name", likeness(values["name"]))
        return super().product_key(values) or by_name

    def read_back(self, shown: Sequence[list[Row]], whole: bool, scope: Scope) -> Product:
        """How a supplier spells a cell is not worth a change of the catalog."""
        product = super().read_back(shown, whole, scope)
        return replace(
            product, slots={}, variants=tuple(replace(v, slots={}) for v in product.variants)
        )

    def reading_losses(self, row: Row) -> Iterator[tuple[str, LossKind, Any, str]]:
        if row.promotional_price and row.price is not None and row.promotional_price > row.price:
            yield "promotional_price", "dropped", row.promotional_price, "it is above the price"

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        """A promotion goes on under a new price, unless that price is as low."""
        if said("slots.compare_at"):
            return sent
        given = said("slots.price"), said("slots.promotional_price")
        return promotions.completed(scope.currency, *given, seen, sent)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return trimmed(value / 1000, 2) if fact == "grams" else value

    def rows_of(self, product: Product, scope: Scope) -> list[Row]:
        first, *rest = [_row(variant) for variant in product.variants] or [Row()]
        head = replace(
            first,
            description=pick(product.description, scope.language),
            brand=product.brand,
            category=product.category,
            tags=join_tags(product.tags),
            images=" ".join(str(image.src) for image in gallery(product)),
        )
        return [head, *rest]

    def product_of(self, head: Row, rows: Sequence[Row], scope: Scope) -> Product:
        sources = (
            src for row in rows for src in re.split(r"[\s,|]+(?=https?://)", row.images or "")
        )
        return Product(
            description=text_in(scope.language, head.description) or None,
            brand=head.brand or None,
            category=head.category or None,
            tags=split_tags(head.tags),
            images=tuple(Image(src=src) for src in dict.fromkeys(sources) if src),
        )

    def variant_of(self, row: Row, scope: Scope) -> Variant:
        uncounted = row.stock is None and keeping.as_typed(row, "stock", "").upper() not in (
            "",
            *_UNLIMITED,
        )
        regular, sale = (
            (row.compare_at, row.price)
            if row.compare_at and row.price is not None and row.compare_at > row.price
            else (row.price, row.promotional_price or None)
        )
        return Variant(
            prices=promotions.prices(scope.currency, regular, sale),
            cost=row.cost or None,
            stock=0 if uncounted else row.stock,
            uncounted=uncounted,
            sku=row.sku or None,
            barcode=row.barcode or None,
            grams=None if row.weight is None else trimmed(row.weight * 1000),
            length=row.length,
            width=row.width,
            height=row.height,
        )


def _code_or_name(cells: Sequence[str], has_sku: bool) -> str:
    """Nothing for a column that numbers the rows, or that is a second code."""
    coded = [cell for cell in cells if _CODE.fullmatch(cell)]
    if 2 * len(coded) <= len(cells):
        return "name"
    return "" if has_sku or coded == [str(n + 1) for n in range(len(coded))] else "sku"


def _row(variant: Variant) -> Row:
    price, promotional = promotions.regular_and_sale(variant)
    word = _NOT_TOLD[0] if variant.uncounted else _UNLIMITED[0].lower()
    has_no_count = variant.uncounted or variant.stock is None
    return Row(
        sku=variant.sku,
        barcode=variant.barcode,
        price=price,
        promotional_price=promotional,
        cost=variant.cost,
        stock=None if has_no_count else variant.stock,
        weight=None if variant.grams is None else trimmed(variant.grams / 1000),
        length=variant.length,
        width=variant.width,
        height=variant.height,
        kept=keeping.respelled("stock", "", word) if has_no_count else {},
    )
