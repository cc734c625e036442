"""The `core` format: the canonical model as versioned JSON, which loses nothing."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from typing import Any

import msgspec
from msgspec.structs import replace

from core import errors, money
from core.categories import CATEGORIES
from core.errors import CatalogError, Invalid, Malformed, Problem
from core.groups import GROUP_IDS
from core.identity import has_provisional_ids, images_in, renumbered
from core.model import PRIVATE, Product, RecordKind, provisional_id
from core.normalizing import normalized
from core.storage.shelves import UPLOADS, Shelf, Shelves
from dialects.kit.files.document import Document, Ledger, Shape
from dialects.kit.files.format import Format
from dialects.kit.files.scope import Scope
from dialects.kit.files.textfiles import as_utf8
from dialects.kit.payloads import jsontext
from dialects.kit.registry import dialects, upgraded

MARK = "variant-gateway"
VERSION = 2

_ERRORS = {
    kind.__name__: kind
    for kind in vars(errors).values()
    if isinstance(kind, type) and issubclass(kind, CatalogError) and kind is not CatalogError
}


class _Error(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    error: str
    detail: str | None = None
    problems: list[Problem] = []
    kind: str | None = None
    field: str | None = None
    ids: list[int] = []
    most: int | None = None
    retry_after: float | None = None


class _File(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    format: str
    version: int
    shape: Shape
    products: list[Product] = []
    ledger: Ledger | None = None
    error: _Error | None = None


def is_canonical(payload: Any) -> bool:
    return isinstance(payload, dict) and payload.get("format") == MARK


class Canonical(Format):
    name = "core"
    title = "Core JSON"
    has_currency = multilingual = lists_prices = True
    needs_ids = False

    def read(self, data: bytes, scope: Scope) -> Document:
        data = as_utf8(data)
        payload = jsontext.parse(data)
        if not is_canonical(payload):
            raise Malformed(f'the core format is an object with "format": "{MARK}"')
        if (version := payload.get("version")) not in range(1, VERSION + 1):
            raise Malformed(f"the file has version {version}; this release reads up to {VERSION}")
        try:
            file = msgspec.json.decode(data, type=_File, strict=False)
        except (msgspec.MsgspecError, RecursionError) as error:
            raise Malformed(str(error)) from None
        if file.shape is Shape.ERROR:
            return Document(Shape.ERROR, error=_error_from(file.error))
        if file.shape.single and len(file.products) != 1:
            raise Malformed(f"the shape {file.shape.value} needs exactly one product")
        products = [_checked(product, file.version, scope) for product in file.products]
        if file.ledger:
            _check_records(file.ledger.records)
        return Document(file.shape, products, ledger=file.ledger)

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[Product]:
        return [product]

    def read_back(self, shown: Sequence[Product], whole: bool, scope: Scope) -> Product:
        return shown[0]

    def dump(
        self, shown: Sequence[Product], shape: Shape, scope: Scope, ledger: Ledger | None = None
    ) -> bytes:
        """Records that have no id yet are written as -1, -2, and so on."""
        numbers = count(-1, -1)
        products = [
            renumbered(product, lambda _, old: next(numbers) if old < 0 else old)
            if has_provisional_ids(product)
            else product
            for product in shown
        ]
        return msgspec.json.encode(_File(MARK, VERSION, shape, products, ledger))

    def dump_error(self, error: CatalogError) -> bytes:
        name = next(kind.__name__ for kind in type(error).__mro__ if kind in _ERRORS.values())
        held = {key: value for key, value in vars(error).items() if key in _Error.__struct_fields__}
        return msgspec.json.encode(_File(MARK, VERSION, Shape.ERROR, error=_Error(name, **held)))


def _error_from(stored: _Error | None) -> CatalogError:
    if stored is None or stored.error not in _ERRORS:
        raise Malformed(f"error must name one of {', '.join(_ERRORS)}")
    error = _ERRORS[stored.error](detail=stored.detail)
    for key in vars(error):
        if value := getattr(stored, key):
            setattr(error, key, value)
    return error


def _checked(product: Product, version: int, scope: Scope) -> Product:
    """A file may have been edited, and what is stored must be showable in every dialect."""
    for fault in _faults(product):
        raise Malformed(f"product {product.id}: {fault}")

    def number(kind: RecordKind, old: int) -> int:
        return provisional_id() if old < 0 or (old == 0 and kind != "group") else old

    product = renumbered(product, number)
    product = replace(_in_utc(product), variants=tuple(map(_in_utc, product.variants)))
    try:
        product = normalized(upgraded(product) if version == 1 else product, scope.settings)
    except (Invalid, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Malformed(f"product {product.id}: a slot is invalid: {error}") from None
    for name, dialect in dialects().items():
        try:
            if any(name in slots for slots in _slots_in(product)):
                dialect.reflect(product, True, dialect.scope(scope.settings))
        except (
            Invalid,
            ArithmeticError,
            AttributeError,
            LookupError,
            TypeError,
            ValueError,
        ) as error:
            raise Malformed(f"product {product.id}: its {name} slot is invalid: {error}") from None
    return product


def _check_records(records: Shelves) -> None:
    declared: list[Shelf[Any]] = [
        CATEGORIES,
        UPLOADS,
        *(shelf for each in dialects().values() for shelf in each.shelves),
    ]
    kinds: dict[str, Any] = {"counters": int} | {shelf.name: shelf.holds for shelf in declared}
    for name, held in records.items():
        if name.startswith(PRIVATE):
            raise Malformed(f"a backup cannot hold the private records {name!r}")
        try:
            msgspec.convert(list(held.values()), list[kinds.get(name, Any)])  # type: ignore[misc]
        except msgspec.ValidationError as error:
            raise Malformed(f"among the records {name!r}: {error}") from None


def _faults(product: Product) -> Iterator[str]:
    groups = {group.id for group in product.groups}
    if len(product.by_id) < len(product.variants) or len(groups) < len(product.groups):
        yield "two of its records have the same id"
    if any(group >= GROUP_IDS for group in groups):
        yield "a group's id is too large"
    numbers: list[Decimal | None] = [product.base_price]
    for variant in product.variants:
        numbers += [variant.cost, variant.grams, variant.length, variant.width, variant.height]
        if variant.group not in groups and (groups or variant.group is not None):
            yield f"variant {variant.id} is in none of its groups"
        for price in variant.prices:
            numbers += [price.amount, price.compare_at, price.tax_rate]
            if price.currency not in money.EXPONENTS:
                yield f"variant {variant.id}: {price.currency!r} is not an ISO 4217 currency"
    for number in numbers:
        if number is not None and not (number.is_finite() and money.is_bounded(number / 1000)):
            yield f"{number} is out of bounds"


def _in_utc(record: Any) -> Any:
    def utc(at: datetime | None) -> datetime | None:
        try:
            return at and at.astimezone(UTC)
        except OverflowError:
            raise Malformed(f"the time {at} is out of bounds") from None

    return replace(record, created_at=utc(record.created_at), updated_at=utc(record.updated_at))


def _slots_in(product: Product) -> Iterator[dict[str, Any]]:
    prices = (price for variant in product.variants for price in variant.prices)
    records: list[Any] = [product, *product.options, *product.groups, *product.variants]
    return (record.slots for record in (*records, *prices, *images_in(product)))
