"""The CSV of Tiendanube's admin, with Spanish or Portuguese headers."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Any

from msgspec.structs import replace

from core.model import Filing, Product, Variant
from core.text import join_tags, pick, split_tags, text_in
from dialects.kit import Column, LossKind, Names, Said, Scope, Sheet, audience, header_key, keeping
from dialects.tiendanube import mapping, wire

Words = str | None
Number = Decimal | None
Flag = bool | None


class Row(keeping.Row):
    handle: Annotated[Words, Column(("Identificador de URL", "Identificador URL"), "row")] = None
    name: Annotated[Words, Column(("Nombre", "Nome"), "product")] = None
    category: Annotated[Words, Column(("Categorías", "Categorias"), "product")] = None
    option1: Annotated[Words, Column(("Nombre de propiedad 1", "Nome da variação 1"), "row")] = None
    value1: Annotated[Words, Column(("Valor de propiedad 1", "Valor da variação 1"))] = None
    option2: Annotated[Words, Column(("Nombre de propiedad 2", "Nome da variação 2"), "row")] = None
    value2: Annotated[Words, Column(("Valor de propiedad 2", "Valor da variação 2"))] = None
    option3: Annotated[Words, Column(("Nombre de propiedad 3", "Nome da variação 3"), "row")] = None
    value3: Annotated[Words, Column(("Valor de propiedad 3", "Valor da variação 3"))] = None
    price: Annotated[Number, Column(("Precio", "Preço"), money=True)] = None
    promotional_price: Annotated[
        Number, Column(("Precio promocional", "Preço promocional"), money=True)
    ] = None
    weight: Annotated[Number, Column(("Peso (kg)",), unit="kg")] = None
    height: Annotated[Number, Column(("Alto (cm)", "Altura (cm)"), unit="cm")] = None
    width: Annotated[Number, Column(("Ancho (cm)", "Largura (cm)"), unit="cm")] = None
    depth: Annotated[Number, Column(("Profundidad (cm)", "Comprimento (cm)"), unit="cm")] = None
    stock: Annotated[
        int | None, Column(("Stock", "Estoque"), signed=True, nothing=("-", "ND", "N/D", "∞"))
    ] = None
    sku: Annotated[Words, Column(("SKU",), code=True)] = None
    barcode: Annotated[Words, Column(("Código de barras",), code=True)] = None
    published: Annotated[
        Flag,
        Column(
            ("Mostrar en tienda", "Exibir na loja"),
            "product",
            also=(
                "Mostrar en mi tienda en línea",
                "Mostrar en mi tienda online",
                "Mostrar en la tienda",
                "Exibir na minha loja",
            ),
        ),
    ] = None
    free_shipping: Annotated[Flag, Column(("Envío sin cargo", "Frete gratis"), "product")] = None
    description: Annotated[
        Words, Column(("Descripción", "Descrição"), "product", verbatim=True)
    ] = None
    tags: Annotated[Words, Column(("Tags",), "product")] = None
    seo_title: Annotated[Words, Column(("Título para SEO",), "product")] = None
    seo_description: Annotated[
        Words, Column(("Descripción para SEO", "Descrição para SEO"), "product")
    ] = None
    brand: Annotated[Words, Column(("Marca",), "product")] = None
    requires_shipping: Annotated[Flag, Column(("Producto Físico", "Produto Físico"), "product")] = (
        None
    )
    mpn: Annotated[
        Words,
        Column(
            ("MPN (Número de pieza del fabricante)", "MPN (Cód. Exclusivo Modelo Fabricante)"),
            code=True,
        ),
    ] = None
    gender: Annotated[Words, Column(("Sexo",), optional=True)] = None
    age_group: Annotated[Words, Column(("Rango de edad", "Faixa etária"), optional=True)] = None
    cost: Annotated[Number, Column(("Costo", "Custo"), money=True)] = None
    visibility: Annotated[
        Words, Column(("Visibilidad", "Visibilidade"), "product", quiet=True, optional=True)
    ] = None


_OF_VARIANT = (
    *("price", "promotional_price", "weight", "height", "width", "depth", "stock"),
    *("sku", "barcode", "mpn", "cost", "gender", "age_group"),
)
_ZERO_IS_NONE = ("promotional_price", "cost")
_AUDIENCE = {
    "female": ("Femenino", "Feminino"),
    "male": ("Masculino", "Masculino"),
    "unisex": ("Unisex", "Unissex"),
    "newborn": ("0 a 3 meses",) * 2,
    "infant": ("3 a 12 meses",) * 2,
    "toddler": ("1 a 5 años", "1 a 5 anos"),
    "kids": ("5 a 13 años", "5 a 13 anos"),
    "adult": ("Adulto",) * 2,
}
_TEXTS = ("description", "seo_title", "seo_description")
_PLAIN = ("free_shipping", "requires_shipping", "tags", "brand")


class TiendanubeSheet(Sheet[Row]):
    """A row is a flat form of the API's payloads, so their mapping does the rest."""

    name = "tiendanube-csv"
    title = "Tiendanube's CSV"
    row = Row
    delimiter = ";"
    encoding = "utf-8-sig"
    gates = {"published": (True, False), "visibility": ("", "")}
    languages = ("es", "pt")
    telling = (
        r"identificador\w+|\w+depropiedad\d|\w+davariacao\d|mostraren\w+|exibirna\w+"
        r"|enviosincargo|fretegratis|produc?tofisico|\w+paraseo|mpn\w+|rangodeedad|faixaetaria"
    )
    remarks = {"compare_at": "Tiendanube shows one only above a price that is not 0"}
    names = Names(
        product={"active": ("published", "visibility"), "options": "option1"},
        variant={
            "values": "value1",
            "amount": ("price", "promotional_price"),
            "compare_at": ("price", "promotional_price"),
            "grams": "weight",
            "length": "depth",
        },
        shared=("requires_shipping",),
    )

    def edition(self, scope: Scope, as_read: int = 0) -> tuple[int, tuple[str, str]]:
        """By the language, if that is Spanish or Portuguese, and else as the sheet was read."""
        is_portuguese = {"es": False, "pt": True}.get(scope.language[:2], as_read == 1)
        return (1, ("NÃO", "SIM")) if is_portuguese else (0, ("NO", "SI"))

    def spelled(self, attribute: str, text: str, edition: int) -> str:
        return (
            _AUDIENCE[text][edition]
            if attribute in audience.ATTRIBUTES and text in _AUDIENCE
            else text
        )

    def open_words(self, gate: str) -> set[str]:
        return {"", "visible", "visivel"} if gate == "visibility" else super().open_words(gate)

    def tidied(self, rows: Sequence[Row]) -> Iterator[dict[str, Any]]:
        """The admin's files have 0.00 for unset, and a promotion must not make a thing free."""
        for row in rows:
            changes: dict[str, Any] = {
                name: None for name in _ZERO_IS_NONE if getattr(row, name) == 0
            }
            if row.tags:
                changes["tags"] = join_tags(split_tags(row.tags))
            if row.visibility and header_key(row.visibility) in self.open_words("visibility"):
                changes["visibility"] = ""
            words = ((name, getattr(row, name)) for name in audience.ATTRIBUTES)
            yield changes | {name: audience.meaning(name, cell) for name, cell in words if cell}

    def reading_losses(self, row: Row) -> Iterator[tuple[str, LossKind, Any, str]]:
        return audience.unknown_words(row)

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        return mapping.with_both_prices(scope, said, seen, sent)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return mapping.kilograms(value) if fact == "grams" else value

    def rows_of(self, product: Product, scope: Scope) -> list[Row]:
        shown = mapping.show_product(product, scope)
        rows = [Row(**_of_variant(each)) for each in shown.variants]
        texts = {name: pick(text, scope.language) for name, text in _taken(shown, _TEXTS).items()}
        first, *rest = rows or [Row()]
        return [
            replace(first, category=listed(product.filings), **texts, **_taken(shown, _PLAIN)),
            *rest,
        ]

    def product_of(self, head: Row, rows: Sequence[Row], scope: Scope) -> Product:
        texts = {
            name: text_in(scope.language, words) for name, words in _taken(head, _TEXTS).items()
        }
        payload = wire.Product(**texts | _taken(head, _PLAIN))
        return mapping.read_product(payload, scope).filed_in(_filings_in(head.category or ""))

    def variant_of(self, row: Row, scope: Scope) -> Variant:
        variant = mapping.read_variant(wire.Variant(**_of_variant(row)), scope)
        return replace(variant, requires_shipping=row.requires_shipping is not False)


def _filings_in(cell: str) -> list[Filing]:
    """Categories are separated by commas. A comma in a name has a backslash before it."""
    paths = (path.replace("\\,", ",") for path in re.split(r"(?<!\\),", cell))
    return [Filing(path.strip()) for path in paths if path.strip()]


def listed(filings: Sequence[Filing]) -> str:
    return ", ".join(filing.path.replace(",", "\\,") for filing in filings)


def _taken(record: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(record, name)) is not None}


def _of_variant(record: Row | wire.Variant) -> dict[str, Any]:
    taken = _taken(record, _OF_VARIANT)
    return {name: value for name, value in taken.items() if value or name not in _ZERO_IS_NONE}
