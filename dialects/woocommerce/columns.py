"""The product CSV's columns, under the API's names. Headers are English, Spanish and Portuguese."""

import re
from decimal import Decimal
from typing import Annotated, Any

from dialects.kit import Column, header_key, keeping

WEIGHT_UNITS = ("kg", "g", "lbs", "oz")
SIZE_UNITS = ("cm", "m", "mm", "in", "yd")
META = "Meta: "
ATTRIBUTE_HEADERS = {
    "name": ("Attribute {} name", "Nombre del atributo {}", "Nome do atributo {}"),
    "values": ("Attribute {} value(s)", "Valor(es) del atributo {}", "Valores do atributo {}"),
    "visible": ("Attribute {} visible", "Atributo visible {}", "Visibilidade do atributo {}"),
    "global": ("Attribute {} global", "Atributo global {}", "Atributo global {}"),
    "default": ("Attribute {} default", "Atributo por defecto {}", "Atributo padrão {}"),
}
_PARTS = {
    header_key(header.format("")): part
    for part, headers in ATTRIBUTE_HEADERS.items()
    for header in headers
} | {"atributovisivel": "visible", "atributopredeterminado": "default"}


def attribute_part(header: str) -> tuple[int, str] | None:
    """Gives 2 and "name" for "Attribute 2 name"."""
    key = header_key(header)
    number, part = re.search("[0-9]{1,4}", key), _PARTS.get(re.sub("[0-9]", "", key))
    return (int(number[0]), part) if number and part else None


def _column(headers: str, **more: Any) -> Column:
    """Those after the third are only read."""
    spellings = tuple(headers.split("|"))
    return Column(spellings[:3], also=spellings[3:], **more)


def _measure(headers: str, unit: str, units: tuple[str, ...]) -> Column:
    words = tuple(headers.split("|"))
    also = tuple(f"{word} ({each})" for word in words for each in units)
    return Column(words[:3], also=also, unit=unit)


Text = str | None
Flag = bool | None
Number = Decimal | None
Count = int | None


class Row(keeping.Row):
    """`kept` has the attribute and meta columns, and those that are not read."""

    id: Annotated[Count, _column("ID|ID|ID")] = None
    type: Annotated[Text, _column("Type|Tipo|Tipo")] = None
    sku: Annotated[Text, _column("SKU|SKU|SKU", code=True)] = None
    global_unique_id: Annotated[
        Text,
        _column("GTIN, UPC, EAN, or ISBN|GTIN, UPC, EAN o ISBN|GTIN, UPC, EAN ou ISBN", code=True),
    ] = None
    name: Annotated[Text, _column("Name|Nombre|Nome")] = None
    status: Annotated[Text, _column("Published|Publicado|Publicado")] = None
    featured: Annotated[Flag, _column("Is featured?|¿Está destacado?|Em destaque?")] = None
    catalog_visibility: Annotated[
        Text, _column("Visibility in catalog|Visibilidad en el catálogo|Visibilidade no catálogo")
    ] = None
    short_description: Annotated[
        Text, _column("Short description|Descripción corta|Descrição curta", verbatim=True)
    ] = None
    description: Annotated[Text, _column("Description|Descripción|Descrição", verbatim=True)] = None
    date_on_sale_from_gmt: Annotated[
        Text,
        _column(
            "Date sale price starts|Día en que empieza el precio rebajado"
            "|Data de preço promocional começa em",
            verbatim=True,
        ),
    ] = None
    date_on_sale_to_gmt: Annotated[
        Text,
        _column(
            "Date sale price ends|Día en que termina el precio rebajado"
            "|Data de preço promocional termina em",
            verbatim=True,
        ),
    ] = None
    tax_status: Annotated[Text, _column("Tax status|Estado del impuesto|Status do imposto")] = None
    tax_class: Annotated[Text, _column("Tax class|Clase de impuesto|Classe de imposto")] = None
    stock_status: Annotated[
        Text, _column("In stock?|¿En inventario?|Em estoque?|¿Existencias?|¿En stock?")
    ] = None
    stock_quantity: Annotated[
        Count, _column("Stock|Inventario|Estoque", signed=True, nothing=("PARENT",))
    ] = None
    low_stock_amount: Annotated[
        Count, _column("Low stock amount|Cantidad de bajo inventario|Quantidade baixa de estoque")
    ] = None
    backorders: Annotated[
        Text,
        _column(
            "Backorders allowed?|¿Permitir reservas de productos agotados?"
            "|São permitidas encomendas?"
        ),
    ] = None
    sold_individually: Annotated[
        Flag, _column("Sold individually?|¿Vendido individualmente?|Vendido individualmente?")
    ] = None
    weight: Annotated[Number, _measure("Weight|Peso|Peso", "g", WEIGHT_UNITS)] = None
    length: Annotated[Number, _measure("Length|Longitud|Comprimento", "cm", SIZE_UNITS)] = None
    width: Annotated[Number, _measure("Width|Anchura|Largura|Ancho", "cm", SIZE_UNITS)] = None
    height: Annotated[Number, _measure("Height|Altura|Altura", "cm", SIZE_UNITS)] = None
    reviews_allowed: Annotated[
        Flag,
        _column(
            "Allow customer reviews?|¿Permitir valoraciones de clientes?"
            "|Permitir avaliações de clientes?"
        ),
    ] = None
    purchase_note: Annotated[Text, _column("Purchase note|Nota de compra|Observação de compra")] = (
        None
    )
    sale_price: Annotated[
        Number, _column("Sale price|Precio rebajado|Preço promocional", money=True)
    ] = None
    regular_price: Annotated[
        Number, _column("Regular price|Precio normal|Preço|Preço normal", money=True)
    ] = None
    categories: Annotated[Text, _column("Categories|Categorías|Categorias")] = None
    tags: Annotated[Text, _column("Tags|Etiquetas|Tags")] = None
    images: Annotated[Text, _column("Images|Imágenes|Imagens")] = None
    download_limit: Annotated[
        Count, _column("Download limit|Límite de descargas|Limite de downloads", signed=True)
    ] = None
    download_expiry: Annotated[
        Count,
        _column(
            "Download expiry days|Días de caducidad de la descarga|Dias para expirar o download",
            signed=True,
        ),
    ] = None
    parent: Annotated[Text, _column("Parent|Superior|Ascendente|Padre", code=True)] = None
    external_url: Annotated[Text, _column("External URL|URL externa|URL externa")] = None
    button_text: Annotated[Text, _column("Button text|Texto del botón|Texto do botão")] = None
    menu_order: Annotated[Count, _column("Position|Posición|Posição", signed=True)] = None
