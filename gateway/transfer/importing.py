"""Documents into a catalog. A second import of the same records updates them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from core.errors import CatalogError, Invalid, Malformed, Unavailable
from core.identity import has_provisional_ids
from core.model import Product
from core.queries import ProductFilter, Window
from core.transaction import Transaction
from dialects.canonical import Canonical
from dialects.format import Document, Format, Ledger, Loss, Scope
from gateway.transfer.changes import Entry
from gateway.transfer.finding import Finder
from gateway.transfer.matching import origin
from gateway.transfer.saving import Saver
from gateway.translation.numbering import coalesced
from gateway.translation.report import counted


@dataclass
class Imported:
    products: Counter[str] = field(
        default_factory=lambda: Counter(created=0, updated=0, unchanged=0)
    )
    variants: int = 0
    losses: list[Loss] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def count(self, incoming: Product, before: Product | None, saved: Product) -> None:
        same = before and saved.updated_at == before.updated_at
        self.products["unchanged" if same else "updated" if before else "created"] += 1
        self.variants += len(incoming.variants)

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in self.products.items())
        products = counted(self.products.total(), "product")
        return f"{products} with {counted(self.variants, 'variant')}: {counts}"


@contextmanager
def naming(source: Format, product: Product) -> Iterator[None]:
    """Says which product a refusal is about."""
    try:
        yield
    except Unavailable:
        raise
    except CatalogError as error:
        raise Invalid(detail=f"{source.describe(product)}: {error}") from None


class Importer:
    """Never deletes, and leaves alone every field that a record does not mention."""

    def __init__(
        self, transaction: Transaction, source: Format, scope: Scope, url: str | None = None
    ) -> None:
        self._catalog, self._source, self._scope = transaction, source, scope
        self._finder = Finder(transaction, source, origin(source.name, url))
        self._saver = Saver(transaction, source, scope, origin(source.name, url))
        self.result = Imported(losses=self._saver.losses)

    async def run(self, documents: Iterable[Document]) -> Imported:
        documents = list(documents)
        if any(document.error for document in documents):
            raise Malformed("an error envelope holds nothing to import")
        self._saver.reserve_ids([each for document in documents for each in document.products])
        for document in documents:
            self.result.losses += document.losses
            self._saver.currency = document.currency or self._scope.settings.currency
            if document.ledger:
                await self._restore_ledger(document.ledger)
            whole = document.shape.whole
            for product in (
                document.products if whole else coalesced(document.products, self._scope)
            ):
                with naming(self._source, product):
                    await self._import(product, document)
        return self.result

    async def _import(self, incoming: Product, document: Document) -> None:
        whole = document.shape.whole
        if isinstance(self._source, Canonical) and whole and await self._is_restorable(incoming):
            before = await self._catalog.product(incoming.id)
            saved = await self._catalog.restore(incoming)
        elif before := await self._finder.product(incoming):
            known = self._finder.variants(before, incoming)
            saved = await self._saver.update(before, incoming, known, document.mentions, whole)
        else:
            saved = await self._saver.create(incoming)
        self._finder.done.add(saved.id)
        self.result.count(incoming, before, saved)

    async def _restore_ledger(self, ledger: Ledger) -> None:
        if not await self._catalog.products(ProductFilter(), Window(1)):
            await self._catalog.store_settings(ledger.settings)
            for kind, ids in ledger.retired.items():
                self._catalog.retire(kind, ids)
        self._catalog.reserve_ids([ledger.last_id])

    async def _is_restorable(self, product: Product) -> bool:
        """Whether a backup's product can take its old place: nothing else has its ids or handle."""
        if has_provisional_ids(product) or not (product.handle and product.created_at):
            return False
        holders = [
            await self._catalog.product(product.id),
            await self._catalog.product_by_handle(product.handle),
        ]
        owners = await self._catalog.owners(list(product.by_id))
        same = all((p.id, p.created_at) == (product.id, product.created_at) for p in holders if p)
        return same and set(owners.values()) <= {product.id}
