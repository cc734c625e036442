"""A remote shop, seen as core products."""

from collections.abc import Iterator
from typing import Any

from core.errors import Invalid, Unavailable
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
        told = self.client.settings()
        self.currency = assumed.currency or (told.currency if told else None)
        self.settings = assumed._replace(currency=self.currency).settings(catalog)
        self.scope = self.dialect.scope(self.settings, "live")
        self._numbering = Numbering(self.dialect.name)

    def pages(self) -> Iterator[Document]:
        return (self._read(records, Shape.PRODUCTS) for records in self.client.pages())

    def products(self) -> Iterator[Product]:
        for page in self.pages():
            yield from self._numbering.apply(page.products)

    def product_in(self, reply: Any) -> Product:
        [product] = self._numbering.apply(self._read(reply, Shape.PRODUCT).products)
        return product

    def refreshed(self, product: Product) -> Product:
        path = self.client.path(self.client.product_path, self.dialect, product)
        return self.product_in(self.remote.call("GET", path))

    def _read(self, payload: Any, shape: Shape) -> Document:
        try:
            document = read_document(self.dialect, payload, self.scope, shape)
        except Invalid as error:
            raise Unavailable(f"the shop's reply is not {self.dialect.title}'s: {error}") from None
        if document.error:
            raise document.error
        return document
