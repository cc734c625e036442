"""Records as rows, and back."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from hashlib import blake2b

import msgspec
from msgspec.structs import replace

from core.model import Product, Variant
from core.storage.engines import Row

HANDLE = "handle"
CATEGORY = "category"
_MAX_TERM = 200
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)

_encode = msgspec.json.Encoder().encode
_decode_product = msgspec.json.Decoder(Product).decode
_decode_variants = msgspec.json.Decoder(list[Variant]).decode


@dataclass(frozen=True, eq=False)
class Table:
    """A row starts with the catalog's name, then its `key`, then its `values`."""

    name: str
    key: tuple[str, ...]
    values: tuple[str, ...] = ()


_STAMPED = ("created_at", "updated_at", "document")
PRODUCTS = Table(
    "vg_products", ("id",), ("name", "tags", "active", "on_sale", "position", *_STAMPED)
)
VARIANTS = Table("vg_variants", ("id",), ("product_id", "sku", "currency", "active", *_STAMPED))
TERMS = Table("vg_terms", ("space", "term", "product_id"))
RECEIPTS = Table("vg_receipts", ("id",), ("expires_at", "document"))
TABLES = (PRODUCTS, VARIANTS, TERMS, RECEIPTS)


def millis(moment: datetime | None) -> int:
    return (moment - _EPOCH) // _MILLISECOND if moment else 0


def term(text: str) -> str:
    """Text of any length as an index key: PostgreSQL refuses long ones."""
    return text if len(text) <= _MAX_TERM else blake2b(text.encode()).hexdigest()


def product_row(product: Product) -> Row:
    return (
        "\n".join(product.name.values()).casefold(),
        "\n".join(product.tags).casefold(),
        int(product.active),
        int(product.on_sale),
        product.position,
        millis(product.created_at),
        millis(product.updated_at),
        _encode(replace(product, variants=())).decode(),
    )


def variant_row(product_id: int, variant: Variant) -> Row:
    return (
        product_id,
        variant.sku and term(variant.sku),
        variant.price.currency,
        int(variant.active),
        millis(variant.created_at),
        millis(variant.updated_at),
        _encode(variant).decode(),
    )


def product_from(row: Row) -> Product:
    """From a product's document and those of its variants, joined by commas."""
    variants = _decode_variants(f"[{row[1] or ''}]")
    variants.sort(key=lambda variant: (variant.position, variant.id))
    return replace(_decode_product(row[0]), variants=tuple(variants))


def ref_space(kind: str, namespace: str) -> str:
    return f"{kind}:{namespace}"


def fact_space(fact: str) -> str:
    return f"slot:{fact}"


def retired_space(kind: str) -> str:
    return f"retired:{kind}"


def unique_terms(product: Product) -> Iterator[tuple[str, str]]:
    """The names by which a product is found, and which no other record may have."""
    yield HANDLE, product.handle
    kinds = ("product", (product,)), ("group", product.groups), ("variant", product.variants)
    for kind, records in kinds:
        for record in records:
            for namespace, name in record.refs.items():
                yield ref_space(kind, namespace), name


def shared_terms(product: Product) -> Iterator[tuple[str, str]]:
    if product.category:
        yield CATEGORY, product.category
    for owner, slot in product.slots.items():
        for key, value in slot.items():
            if isinstance(value, str):
                yield fact_space(f"{owner}.{key}"), value
