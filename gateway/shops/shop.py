"""Reading a remote shop as core products."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from hashlib import blake2b
from typing import Any
from urllib.parse import quote

import msgspec
from msgspec.structs import replace

from core.errors import CatalogError, Invalid
from core.facts import FIELDS
from core.identity import images_in
from core.model import Image, Product, Settings, Variant, now
from core.uploads import token_in, with_sources
from dialects.kit.calling.remote import Remote
from dialects.kit.calling.writes import StockState
from dialects.kit.dialect import Dialect
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.losses import Loss
from dialects.kit.payloads.fields import fields_of
from dialects.kit.reading import read_document
from gateway.origins import id_in
from gateway.shops.categories import ShopCategories
from gateway.translation.fitting import Fitter
from gateway.translation.inputs import with_stated_currency
from gateway.translation.translator import Assumptions

REMOTE = "_remote"
"""The namespace in which each record that is read has the shop's id for it."""
PRODUCT = ""
"""The key of a product's own record. A variant's is its remote id."""


def remote_id(record: Product | Variant) -> str:
    return record.refs[REMOTE]


def records_of(product: Product) -> dict[str, Product | Variant]:
    return {PRODUCT: product} | {remote_id(variant): variant for variant in product.variants}


@dataclass(frozen=True)
class Found:
    """One product of a shop. The mappings are by the record's key.

    `silent` has the fields whose keys the reply lacked. `arrived` says of each stock write
    without a reply whether it has run, where the shop can tell.
    """

    product: Product
    silent: Mapping[str, frozenset[str]] = field(default_factory=dict)
    stock: Mapping[str, StockState] = field(default_factory=dict)
    arrived: Mapping[str, bool | None] = field(default_factory=dict)
    read_at: datetime = field(default_factory=now)

    @property
    def id(self) -> str:
        return remote_id(self.product)

    @cached_property
    def variants(self) -> dict[str, Variant]:
        return {remote_id(variant): variant for variant in self.product.variants}

    @cached_property
    def digest(self) -> bytes:
        """Of all that it says, without the provisional ids that each reading makes up."""

        def image(old: Image) -> Image:
            return replace(old, id=0)

        def variant(old: Variant) -> Variant:
            is_steady = old.id > 0 and old.image is None
            return old if is_steady else replace(old, id=0, image=old.image and image(old.image))

        product = self.product
        groups = tuple(replace(g, images=tuple(map(image, g.images))) for g in product.groups)
        images, variants = tuple(map(image, product.images)), tuple(map(variant, product.variants))
        steady = replace(product, id=0, images=images, groups=groups, variants=variants)
        return blake2b(msgspec.json.encode((steady, self.stock)), digest_size=16).digest()


class Shop:
    """`currency` is the one that the shop tells, or else that the user names.

    `losses` are those of the last listing. `unanswered` has, by a variant's remote id, the body
    and the units of a stock write for which each reading is to look.
    """

    def __init__(self, remote: Remote, catalog: Settings, assumed: Assumptions) -> None:
        assert isinstance(remote.dialect, Dialect)
        self.remote, self.dialect, self.url = remote, remote.dialect, str(remote.base)
        self.client = self.dialect.client(remote)
        self.losses: list[Loss] = []
        self.unanswered: dict[str, tuple[Any, int]] = {}
        with self._reading():
            told = (self.client.settings() or Settings()).currency
            options = self.client.shop_options()
        stated = None if self.client.currency_is_assumed else told
        if stated and assumed.currency not in (None, stated):
            raise Invalid(detail=f"the shop sells in {stated}, not in {assumed.currency}")
        self.currency, self.catalog_currency = assumed.currency or told, catalog.currency
        self.settings = assumed._replace(currency=assumed.currency or stated).settings(catalog)
        self.scope = self.dialect.scope(self.settings, "live")
        self.scope.options = options
        self.categories = ShopCategories(self.client, self.scope)
        self.public_url = assumed.public_url and assumed.public_url.rstrip("/")
        self.fitter = Fitter(self.dialect) if assumed.fit else None

    def listing(self) -> Iterator[Found]:
        """A product that moves between pages while they are read is given once."""
        seen: set[str] = set()
        self.losses = []
        with self._reading():
            for records in self.client.pages():
                for found in self._found(records, Shape.PRODUCTS, self.losses):
                    if found.id not in seen:
                        seen.add(found.id)
                        yield found

    def product(self, name: str) -> Found:
        """By its remote id. For an id such as "prd_7" that is the number, "7"."""
        spelled = self.dialect.ids.spell("product", int(name)) if name.isdecimal() else name
        path = self.client.product_path.format(product=quote(str(spelled), safe=""))
        [found] = self._found(self.client.fetch_product(path), Shape.PRODUCT, [])
        return found

    def told(self, path: str, reply: Any) -> Product | list[Variant]:
        """The product in the reply to a write, or else its variants, without stock kept beside."""
        routes = (self.client.products_path, self.client.variant_path)
        is_about_products = path.startswith(tuple(re.split(r"/?[{.]", each)[0] for each in routes))
        with suppress(CatalogError):
            document = (
                self._document(reply, None)
                if reply and is_about_products
                else Document(Shape.VARIANTS)
            )
            if document.shape is Shape.PRODUCT:
                return self._with_remote_ids(self.categories.named(document.products[0]))
            variants = (variant for each in document.products for variant in each.variants)
            return [
                replace(variant, refs=variant.refs | {REMOTE: name})
                for variant in variants
                if not document.shape.whole and (name := id_in(self.dialect, variant))
            ]
        return []

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except CatalogError as error:
            error.detail = f"cannot read {self.url} as {self.dialect.title}: {error}"
            raise

    def _document(self, payload: Any, shape: Shape | None) -> Document:
        document = read_document(self.dialect, payload, self.scope, shape)
        if document.error:
            raise document.error
        if self.public_url:
            document.products = [
                with_sources(p, self._as_stored) if any(images_in(p)) else p
                for p in document.products
            ]
        return with_stated_currency(document, self.dialect, self.scope)

    def _as_stored(self, src: str) -> str:
        """An upload that the shop got by its address is the same image as the catalog's."""
        return path if token_in(path := src.removeprefix(self.public_url or "")) else src

    def _found(self, payload: Any, shape: Shape, losses: list[Loss]) -> Iterator[Found]:
        document, client = self._document(payload, shape), self.client
        losses += document.losses
        for read, raw in zip(document.products, self.dialect.unwrap(payload).records, strict=True):
            product, remarks = client.completed(read, not shape.single)
            losses += remarks
            product = self._with_remote_ids(self.categories.named(product))
            states = ((remote_id(v), client.stock_state(product, v)) for v in product.variants)
            arrived = {
                remote_id(variant): client.stock_arrived(product, variant, *write)
                for variant in product.variants
                if (write := self.unanswered.get(remote_id(variant)))
            }
            stock = {key: state for key, state in states if state}
            yield Found(product, self._silent(product, raw), stock, arrived)

    def _silent(self, product: Product, raw: Any) -> dict[str, frozenset[str]]:
        dialect = self.dialect
        raw = dialect.product_wire.prepare(raw)
        shared = self._absent("product", raw)
        silent = {PRODUCT: shared}
        for variant, each in zip(
            product.variants, dialect.variant_records(raw, True), strict=False
        ):
            own = self._absent("variant", dialect.variant_wire.prepare(each))
            silent[remote_id(variant)] = own | shared.intersection(dialect.names.shared)
        return {key: fields for key, fields in silent.items() if fields}

    def _absent(self, kind: str, raw: Mapping[str, Any]) -> frozenset[str]:
        expected = self._expected[kind]
        return frozenset().union(*(expected[name] for name in expected.keys() - raw.keys()))

    @cached_property
    def _expected(self) -> dict[str, dict[str, set[str]]]:
        """For each key that the platform always shows, the fields that rest on it."""
        dialect, expected = self.dialect, {}
        for kind, wire in (("product", dialect.product_wire), ("variant", dialect.variant_wire)):
            keys = {
                n: {f"slots.{dialect.name}.{n}"}
                for n, f in fields_of(wire).items()
                if f.always_shown
            }
            for of, fact in [(kind, each) for each in FIELDS[kind]] + [
                ("variant", each) for each in dialect.names.shared
            ]:
                names = dialect.names.all_for(of, fact)
                for name in names if fact == "compare_at" else names[:1]:
                    if (
                        dialect.wire_for(of, fact) is wire
                        and (head := name.partition(".")[0]) in keys
                    ):
                        keys[head].add(fact)
            expected[kind] = keys
        return expected

    def _with_remote_ids(self, product: Product) -> Product:
        """A variant without an id of its own gets one like "12/0"."""
        if not (name := id_in(self.dialect, product)):
            raise Invalid(detail=f"{self.dialect.describe(product)} has no id")
        variants = (
            replace(v, refs=v.refs | {REMOTE: id_in(self.dialect, v) or f"{name}/{place}"})
            for place, v in enumerate(product.variants)
        )
        return replace(product, refs=product.refs | {REMOTE: name}, variants=tuple(variants))
