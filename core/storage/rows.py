"""Records as rows, and back."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from hashlib import blake2b
from operator import attrgetter

import msgspec
from msgspec.structs import replace

from core.changes import Change
from core.model import Product, Variant
from core.saving import variant_order
from core.storage.engines import Row
from core.uploads import tokens_of

HANDLE = "handle"
CATEGORY = "category"
UPLOAD = "upload"
FILED = "filed"
_MAX_TERM = 200
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)

_term_sources = attrgetter("handle", "category", "categories", "refs", "slots", "groups", "images")
_variant_term_sources = attrgetter("refs", "image")
_encode = msgspec.json.Encoder().encode
_decode_product = msgspec.json.Decoder(Product).decode
change_from = msgspec.json.Decoder(Change).decode
_decode_variants = msgspec.json.Decoder(list[Variant]).decode


@dataclass(frozen=True, eq=False)
class Table:
    """A row starts with the catalog's name, then its `key`, then its `values`."""

    name: str
    key: tuple[str, ...]
    values: tuple[str, ...] = ()


CONTENT = ("updated_at", "document")
_STAMPED = ("created_at", *CONTENT)
PRODUCTS = Table(
    "vg_products", ("id",), ("name", "tags", "active", "on_sale", "position", *_STAMPED)
)
VARIANTS = Table("vg_variants", ("id",), ("product_id", "sku", "currency", "active", *_STAMPED))
TERMS = Table("vg_terms", ("space", "term", "product_id"))
RECEIPTS = Table("vg_receipts", ("id",), ("expires_at", "document"))
RECORDS = Table("vg_records", ("shelf", "id"), ("document",))
CHANGES = Table("vg_changes", ("seq",), ("at", "product_id", "variant_id", "document"))
TABLES = (PRODUCTS, VARIANTS, TERMS, RECEIPTS, RECORDS, CHANGES)


@lru_cache(maxsize=64)
def millis(moment: datetime | None) -> int:
    return (moment - _EPOCH) // _MILLISECOND if moment else 0


def term(text: str) -> str:
    """Text of any length as an index key: PostgreSQL refuses long ones."""
    return text if len(text) <= _MAX_TERM else blake2b(text.encode()).hexdigest()


def may_be_hashed(key: str) -> bool:
    return len(key) == 2 * blake2b.MAX_DIGEST_SIZE


def product_facets(product: Product) -> Row:
    """The columns that are searched and seldom change."""
    return (
        "\n".join(product.name.values()).casefold(),
        "\n".join(product.tags).casefold(),
        int(product.active),
        int(product.on_sale),
        product.position,
        millis(product.created_at),
    )


def variant_facets(product_id: int, variant: Variant) -> Row:
    return (
        product_id,
        variant.sku and term(variant.sku),
        variant.price.currency,
        int(variant.active),
        millis(variant.created_at),
    )


def content(record: Product | Variant) -> Row:
    """The columns that every change rewrites."""
    alone = replace(record, variants=()) if isinstance(record, Product) else record
    return millis(record.updated_at), _encode(alone).decode()


def change_row(change: Change, at: int) -> Row:
    return at, change.product, change.variant, _encode(change).decode()


def product_from(row: Row) -> Product:
    """From a product's document and those of its variants, joined by commas."""
    variants = _decode_variants(f"[{row[1] or ''}]")
    variants.sort(key=variant_order)
    return replace(_decode_product(row[0]), variants=tuple(variants))


def handles_from(document: str) -> tuple[str, ...]:
    return _decode_product(document).handles


def variant_from(document: str) -> Variant:
    return _decode_variants(f"[{document}]")[0]


def ref_space(kind: str, namespace: str) -> str:
    return f"{kind}:{namespace}"


def field_of(space: str) -> str:
    """What a unique term of this space is called in an error."""
    return "handle" if space == HANDLE else "id"


def fact_space(fact: str) -> str:
    return f"slot:{term(fact)}"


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


def has_same_terms(product: Product, before: Product | None) -> bool:
    """A shortcut for most writes, which spares listing the terms."""
    return (
        before is not None
        and _term_sources(product) == _term_sources(before)
        and [*map(_variant_term_sources, product.variants)]
        == [*map(_variant_term_sources, before.variants)]
    )


def shared_terms(product: Product) -> Iterator[tuple[str, str]]:
    if product.category:
        yield CATEGORY, product.category
    yield from ((FILED, filing.term) for filing in product.filings)
    yield from ((UPLOAD, token) for token in tokens_of(product))
    for owner, slot in product.slots.items():
        for key, value in slot.items():
            if isinstance(value, str):
                yield fact_space(f"{owner}.{key}"), value
