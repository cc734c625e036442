"""The CSV of Tiendanube's admin, with Spanish or Portuguese headers."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any

from msgspec import Struct
from msgspec.structs import replace

from core.model import Product, Variant
from core.text import pick, text_in
from dialects.format import Names, Said, Scope
from dialects.sheets.columns import Column
from dialects.sheets.sheet import Sheet
from dialects.tiendanube import mapping, wire

Words = str | None
Number = Decimal | None
Flag = bool | None


class Row(Struct):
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
    weight: Annotated[Number, Column(("Peso (kg)",))] = None
    height: Annotated[Number, Column(("Alto (cm)", "Altura (cm)"))] = None
    width: Annotated[Number, Column(("Ancho (cm)", "Largura (cm)"))] = None
    depth: Annotated[Number, Column(("Profundidad (cm)", "Comprimento (cm)"))] = None
    stock: Annotated[int | None, Column(("Stock", "Estoque"), signed=True)] = None
    sku: Annotated[Words, Column(("SKU",), code=True)] = None
    barcode: Annotated[Words, Column(("Código de barras",), code=True)] = None
    published: Annotated[Flag, Column(("Mostrar en tienda", "Exibir na loja"), "product")] = None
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
    cost: Annotated[Number, Column(("Costo", "Custo"), money=True)] = None


_OF_VARIANT = (
    *("price", "promotional_price", "weight", "height", "width", "depth", "stock"),
    *("sku", "barcode", "mpn", "cost"),
)
_TEXTS = ("description", "seo_title", "seo_description")
_PLAIN = ("published", "free_shipping", "requires_shipping", "tags", "brand")


class TiendanubeSheet(Sheet[Row]):
    """A row is a flat form of the API's payloads, so their mapping does the rest."""

    name = "tiendanube-csv"
    title = "Tiendanube's CSV"
    row = Row
    delimiter = ";"
    encoding = "utf-8-sig"
    usual = {
        "Visibilidad": ("visible",),
        "Visibilidade": ("visivel",),
        **dict.fromkeys(("Sexo", "Rango de edad", "Faixa etária"), ()),
    }
    names = Names(
        product={"active": "published", "options": "option1"},
        variant={
            "values": "value1",
            "amount": ("price", "promotional_price"),
            "compare_at": ("price", "promotional_price"),
            "grams": "weight",
            "length": "depth",
        },
    )

    def edition(self, scope: Scope) -> tuple[int, tuple[str, str]]:
        return (1, ("NÃO", "SIM")) if scope.language.startswith("pt") else (0, ("NO", "SI"))

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        return mapping.with_both_prices(scope, said, seen, sent)

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return mapping.kilograms(value) if fact == "grams" else value

    def rows_of(self, product: Product, scope: Scope) -> list[Row]:
        shown = mapping.show_product(product, scope)
        rows = [_nothing_for_zero(Row(**_taken(each, _OF_VARIANT))) for each in shown.variants]
        texts = {name: pick(text, scope.language) for name, text in _taken(shown, _TEXTS).items()}
        first, *rest = rows or [Row()]
        return [replace(first, category=product.category, **texts, **_taken(shown, _PLAIN)), *rest]

    def product_of(self, head: Row, rows: Sequence[Row], scope: Scope) -> Product:
        texts = {
            name: text_in(scope.language, words) for name, words in _taken(head, _TEXTS).items()
        }
        payload = wire.Product(**texts | _taken(head, _PLAIN))
        return replace(mapping.read_product(payload, scope), category=head.category or None)

    def variant_of(self, row: Row, scope: Scope) -> Variant:
        payload = wire.Variant(**_taken(_nothing_for_zero(row), _OF_VARIANT))
        return mapping.read_variant(payload, scope)


def _taken(record: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(record, name)) is not None}


def _nothing_for_zero(row: Row) -> Row:
    """The admin's files have 0.00 for unset, and a promotion must not make a thing free."""
    return replace(row, promotional_price=row.promotional_price or None, cost=row.cost or None)
