"""The headers that merchants and suppliers write, in English, Spanish and Portuguese."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from core.money import EXPONENTS
from dialects.kit.files.headers import OPTION
from dialects.kit.files.sheets.numbers import currency_in
from dialects.kit.files.units import unit_named

CODE_OR_NAME = "code or name"
OTHER_PRICE = "other price"
"""One that may be a wholesaler's, or without tax."""

_LANGUAGES = ("en", "es", "pt")
_PHRASES = {
    "sku": (
        "sku, code, item code, product code, stock code, sku code, item sku, product sku, "
        "item number, article number, part number, reference",
        "sku, codigo, codigo articulo, codigo producto, codigo interno, codigo sku, referencia, "
        "clave, numero articulo",
        "sku, codigo, codigo produto, codigo item, codigo interno, codigo sku, referencia",
    ),
    CODE_OR_NAME: ("item, article, product", "articulo, producto", "artigo, produto, item"),
    "name": (
        "name, title, product name, item name, product title",
        "nombre, titulo, nombre producto, nombre articulo, denominacion",
        "nome, titulo, nome produto, nome item, mercadoria",
    ),
    "description": (
        "description, product description, item description, details",
        "descripcion, descripcion producto, descripcion articulo, detalle",
        "descricao, descricao produto, descricao item, detalhes",
    ),
    "price": (
        "price, unit price, retail price, selling price, list price, regular price, rrp, msrp",
        "precio, precios, precio unitario, precio venta, precio lista, precio contado, pvp, "
        "precio publico, precio venta publico, precio minorista, precio regular, precio normal, "
        "precio final",
        "preco, precos, preco unitario, preco venda, preco varejo, preco vista, preco tabela, "
        "preco final, valor, valor unitario, valor venda",
    ),
    "promotional_price": (
        "sale price, special price, offer price, promotional price",
        "precio promocional, precio oferta, precio rebajado",
        "preco promocional, preco oferta, preco promocao",
    ),
    "compare_at": (
        "compare at price, was price",
        "precio anterior, precio tachado",
        "preco anterior",
    ),
    "cost": (
        "cost, unit cost, cost price, purchase price, cost per item",
        "costo, coste, costo unitario, precio costo, precio compra",
        "custo, custo unitario, preco custo, preco compra, valor custo",
    ),
    "stock": (
        "stock, quantity, inventory, on hand, quantity on hand, available, quantity available, "
        "stock quantity, stock level, availability",
        "stock, cantidad, existencia, existencias, inventario, stock actual, stock disponible, "
        "cantidad disponible, cantidad stock, disponible, disponibilidad, unidades",
        "estoque, quantidade, estoque atual, quantidade estoque, quantidade disponivel, "
        "saldo estoque, disponivel",
    ),
    "barcode": (
        "barcode, bar code, ean, ean13, ean 13, upc, gtin, isbn",
        "codigo barras, codigo barra, codigo ean",
        "codigo barras, gtin ean, ean gtin",
    ),
    OPTION: (
        "size, colour, color, variant, flavour, flavor",
        "talle, talla, tamano, color, variante, sabor",
        "tamanho, cor, variacao, sabor, numeracao, voltagem",
    ),
    "brand": ("brand, manufacturer", "marca, fabricante", "marca, fabricante"),
    "category": (
        "category, department",
        "categoria, categorias, rubro, familia",
        "categoria, categorias, departamento",
    ),
    "tags": ("tags", "etiquetas", "etiquetas"),
    "weight": ("weight", "peso", "peso"),
    "length": ("length, depth", "largo, profundidad", "comprimento, profundidade"),
    "width": ("width", "ancho", "largura"),
    "height": ("height", "alto, altura", "altura"),
    "images": (
        "image, images, image url, photo",
        "imagen, imagenes, url imagen, foto",
        "imagem, imagens, url imagem, foto",
    ),
    "published": (
        "active, published, visible, status",
        "activo, publicado, visible, estado",
        "ativo, publicado, visivel, situacao",
    ),
    "currency": ("currency", "moneda", "moeda"),
    "handle": ("slug, handle", "", ""),
    **{f"option{n}": (f"attribute {n}", "", "") for n in (1, 2, 3)},
    **{f"value{n}": (f"attribute {n} value", "", "") for n in (1, 2, 3)},
}
_ABBREVIATIONS = {
    "codigo": "cod cdg",
    "articulo": "art",
    "producto": "prod",
    "referencia": "ref",
    "descripcion": "desc descr descri descrip",
    "precio": "p pr prec pcio",
    "unitario": "u un unit",
    "venta": "vta",
    "valor": "vl vlr",
    "promocional": "promo",
    "cantidad": "cant",
    "quantidade": "qt qtd qtde qtdade quant",
    "quantity": "qty",
    "stock": "stk",
    "existencia": "exist",
    "disponible": "disp",
    "number": "no nr",
    "tamanho": "tam",
}
_IN_FULL = {short: word for word, shorts in _ABBREVIATIONS.items() for short in shorts.split()}
_FILLERS = re.compile(
    r"\b((con|com|c|inc|incl|including|with) (iva|vat|tax)|(iva|vat|tax) incl\w*"
    r"|a|al|da|de|del|do|em|en|in|of|unid|uds|pcs|units)\b"
)
_SIGNS = re.compile(r"(?i:\b(?:r|us|u|ar))?\$S?|R\$|[€£]|\b[A-Z]{3}\b|(?<=[(_ ])[a-z]{3}\)?$")
_PRICE_WORDS = {"price", "precio", "preco", "pvp"}


def _words(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", header).encode("ascii", "ignore").decode()
    spaced = " ".join(re.findall("[a-z0-9]+", re.sub("([a-z])([A-Z])", r"\1 \2", plain).lower()))
    return [_IN_FULL.get(word, word) for word in _FILLERS.sub("", spaced).split()]


_MEANINGS: dict[str, tuple[str, set[str]]] = {}
for _field, _lists in _PHRASES.items():
    for _language, _list in zip(_LANGUAGES, _lists, strict=True):
        for _phrase in filter(None, _list.split(", ")):
            _MEANINGS.setdefault("".join(_words(_phrase)), (_field, set()))[1].add(_language)


def currency_named(header: str) -> str | None:
    """As in "Precio (USD)" or "Preço R$"."""
    signs = (sign.upper().rstrip(")") for sign in _SIGNS.findall(header))
    return next(filter(None, map(currency_in, signs)), None)


def unit_in(header: str) -> str | None:
    """As in "Peso (g)" or "weight_kg"."""
    return unit_named((re.findall(r"[^\W\d_]+", header) or [""])[-1])


@lru_cache(maxsize=4096)
def meaning(header: str) -> tuple[str | None, frozenset[str]]:
    """The field that a header names, and the languages in which it does."""

    def unsigned(sign: re.Match[str]) -> str:
        code = sign[0].upper().rstrip(")")
        return sign[0] if code.isalpha() and code not in EXPONENTS else " "

    words = _words(_SIGNS.sub(unsigned, header)) if len(header) < 80 else []
    bare = words[:-1] if words and unit_named(words[-1]) else words
    if known := _MEANINGS.get("".join(words)) or _MEANINGS.get("".join(bare)):
        return known[0], frozenset(known[1])
    first_and_last = (re.sub(r"\d+$", "", word) for word in (*words[:1], *words[-1:]))
    is_a_price = (
        len(words) < 6
        and not re.search("[;,\t|]", header)
        and _PRICE_WORDS.intersection(first_and_last)
    )
    return OTHER_PRICE if is_a_price else None, frozenset()


def language_of(headers: Iterable[str]) -> str | None:
    """The one in which more of them have a meaning than in any other."""
    votes = Counter(language for header in headers for language in meaning(header)[1])
    [(first, most), (_, next_most)] = [*votes.most_common(2), ("", 0), ("", 0)][:2]
    return first if most > next_most else None
