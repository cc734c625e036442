"""A remote shop, seen as core products."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from core.errors import CatalogError
from core.model import Product, Settings
from dialects.documents import read_document
from dialects.format import Document, Shape
from dialects.remote import Remote
from gateway.translation.numbering import Numbering
from gateway.translation.translator import Assumptions


class Shop:
    """Prices are in the currency that the user names, or else the shop, or else the catalog."""

    def __init__(self, remote: Remote, catalog: Settings, assumed: Assumptions) -> None:
        self.remote, self.dialect, self.url = remote, remote.dialect, str(remote.base)
        self.client = self.dialect.client(remote)
        with self._reading():
            told = self.client.settings()
        self.currency = assumed.currency or (told.currency if told else None)
        self.settings = assumed._replace(currency=self.currency).settings(catalog)
        self.scope = self.dialect.scope(self.settings, "live")
        self._numbering = Numbering(self.dialect.name)

    def pages(self) -> Iterator[Document]:
        with self._reading():
            for records in self.client.pages():
                yield self._read(records, Shape.PRODUCTS)

    def products(self) -> Iterator[Product]:
        for page in self.pages():
            yield from self._numbering.apply(page.products)

    def product_in(self, reply: Any) -> Product:
        [product] = self._numbering.apply(self._read(reply, Shape.PRODUCT).products)
        return product

    def refreshed(self, product: Product) -> Product:
        path = self.client.path(self.client.product_path, self.dialect, product)
        return self.product_in(self.remote.call("GET", path))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except CatalogError as error:
            error.detail = f"cannot read {self.url} as {self.dialect.title}: {error}"
            raise

    def _read(self, payload: Any, shape: Shape) -> Document:
        document = read_document(self.dialect, payload, self.scope, shape)
        if document.error:
            raise document.error
        return document
