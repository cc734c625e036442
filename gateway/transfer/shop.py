"""A remote shop, seen as core products."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

from msgspec.structs import replace

from core.errors import CatalogError, Invalid
from core.model import Product, Settings
from dialects.kit.calling.remote import Remote
from dialects.kit.dialect import Dialect
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.losses import Loss
from dialects.kit.reading import read_document
from gateway.origins import id_in, origin
from gateway.transfer.carrying import Carrier
from gateway.transfer.shop_categories import ShopCategories
from gateway.translation.fitting import Fitter
from gateway.translation.inputs import with_stated_currency
from gateway.translation.translator import Assumptions


class Shop:
    """Each record that is read has the shop's id for it as its ref under `origin`.

    `currency` is the one that the shop tells, or else that the user names. `losses` are those
    of the last listing.
    """

    def __init__(self, remote: Remote, catalog: Settings, assumed: Assumptions) -> None:
        assert isinstance(remote.dialect, Dialect)
        self.remote, self.dialect, self.url = remote, remote.dialect, str(remote.base)
        self.origin = origin(self.dialect.name, self.url)
        self.client = self.dialect.client(remote)
        self.losses: list[Loss] = []
        with self._reading():
            told = (self.client.settings() or Settings()).currency
        stated = None if self.client.currency_is_assumed else told
        if stated and assumed.currency not in (None, stated):
            raise Invalid(detail=f"the shop sells in {stated}, not in {assumed.currency}")
        self.currency, self.catalog_currency = assumed.currency or told, catalog.currency
        self.settings = assumed._replace(currency=assumed.currency or stated).settings(catalog)
        self.scope = self.dialect.scope(self.settings, "live")
        self.categories = ShopCategories(self.client, self.scope)
        self.carrier = Carrier(
            self.dialect,
            self.scope,
            self.origin,
            self.settings.currency,
            self.client.sendable,
            Fitter(self.dialect) if assumed.fit else None,
            self._kept_beside,
        )

    def pages(self) -> Iterator[Document]:
        with self._reading():
            for records in self.client.pages():
                yield self._read(records, Shape.PRODUCTS)

    def products(self) -> Iterator[Product]:
        """A product that moves between pages while they are read is given once."""
        seen: set[str] = set()
        self.losses = []
        for page in self.pages():
            self.losses += page.losses
            for product in page.products:
                if product.refs[self.origin] not in seen:
                    seen.add(product.refs[self.origin])
                    yield product

    def product_in(self, reply: Any, is_new: bool = False) -> Product:
        """The product in a reply. One that `is_new` has no quotas yet, so those are not read."""
        [product] = self._read(reply, Shape.PRODUCT, is_new).products
        return product

    def refreshed(self, product: Product) -> Product:
        path = self.client.path(self.client.product_path, self.dialect, product)
        return self.product_in(self.remote.call("GET", path))

    def product(self, name: str) -> Product:
        """By its ref under `origin`. For an id such as "prd_7" that is the number, "7"."""
        spelled = self.dialect.ids.spell("product", int(name)) if name.isdecimal() else name
        path = self.client.product_path.format(product=quote(str(spelled), safe=""))
        return self.product_in(self.remote.call("GET", path))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except CatalogError as error:
            error.detail = f"cannot read {self.url} as {self.dialect.title}: {error}"
            raise

    def _read(self, payload: Any, shape: Shape, is_new: bool = False) -> Document:
        document = read_document(self.dialect, payload, self.scope, shape)
        if document.error:
            raise document.error
        completed = [
            (p, []) if is_new else self.client.completed(p, not shape.single)
            for p in document.products
        ]
        document.products = [self._named(self.categories.named(p)) for p, _ in completed]
        document.losses += [loss for _, losses in completed for loss in losses]
        return with_stated_currency(document, self.dialect, self.scope)

    def _kept_beside(self, sent: Product, shown: Product) -> Product:
        if self.client.categories_path and (sent.filings or shown.filings):
            shown = shown.filed_in(self.categories.held(sent))
        return self.client.kept_beside(sent, shown)

    def _named(self, product: Product) -> Product:
        """Notes the shop's ids as refs. A variant without an id of its own gets one like "12/0"."""
        if not (name := id_in(self.dialect, product)):
            raise Invalid(detail=f"{self.dialect.describe(product)} has no id")
        variants = (
            replace(v, refs=v.refs | {self.origin: id_in(self.dialect, v) or f"{name}/{place}"})
            for place, v in enumerate(product.variants)
        )
        return replace(product, refs=product.refs | {self.origin: name}, variants=tuple(variants))
