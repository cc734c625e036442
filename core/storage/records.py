"""Reading and writing records inside a batch."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import msgspec

from core.model import Product, Settings
from core.rules import changed_variants
from core.storage import rows
from core.storage.batch import Batch
from core.storage.reader import Reader


class Receipt(msgspec.Struct, frozen=True):
    """The outcome of a write, kept so that a repeat of it can be answered alike."""

    fingerprint: str
    outcome: bytes


class Records(Reader):
    """Sees its own changes. A product is loaded once, however many writes touch it."""

    _MOST_REMEMBERED = 2000

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch.engine, batch.catalog, batch.fetch)
        self._batch = batch
        self._loaded: dict[int, Product | None] = {}
        self._owners: dict[int, int] = {}
        self._touched: set[int] = set()

    async def preload(self, product_ids: Sequence[int], variant_ids: Sequence[int]) -> None:
        if variant_ids:
            self._owners = await self.owners(variant_ids)
        if ids := [*product_ids, *self._owners.values()]:
            self._loaded = {product.id: product for product in await self.products_by_id(ids)}

    async def product(self, product_id: int) -> Product | None:
        if product_id not in self._loaded:
            self._remember(product_id, await super().product(product_id))
        return self._loaded[product_id]

    async def product_of(self, variant_id: int) -> Product | None:
        product = self._loaded.get(self._owners.get(variant_id, 0))
        if product and variant_id in product.by_id:
            return product
        return await super().product_of(variant_id)

    def store(self, product: Product, before: Product | None) -> None:
        """Writes the product's row, and those of the variants and terms that differ."""
        batch = self._batch
        batch.put(rows.PRODUCTS, (product.id,), rows.product_row(product))
        for variant, _ in changed_variants(product, before):
            batch.put(rows.VARIANTS, (variant.id,), rows.variant_row(product.id, variant))
        if before:
            self._drop_variants(before.by_id.keys() - product.by_id.keys())
        self._replace_terms(product.id, _terms(before), _terms(product))
        self._remember(product.id, product)
        self._touched.add(product.id)

    def drop(self, product: Product) -> None:
        self._batch.delete(rows.PRODUCTS, (product.id,))
        self.retire("product", [product.id])
        self._drop_variants(product.by_id)
        self._replace_terms(product.id, _terms(product), set())
        self._remember(product.id, None)
        self._touched.add(product.id)

    def retire(self, kind: str, ids: Iterable[int]) -> None:
        for each in ids:
            self._batch.put(rows.TERMS, (rows.retired_space(kind), str(each), 0))

    def next_id(self) -> int:
        self._batch.last_id += 1
        return self._batch.last_id

    @property
    def last_id(self) -> int:
        return self._batch.last_id

    def skip_ids(self, up_to: int) -> None:
        self._batch.last_id = max(self._batch.last_id, up_to)

    async def receipt(self, key: str, moment: datetime) -> Receipt | None:
        sql = "SELECT document FROM vg_receipts WHERE catalog = ? AND id = ? AND expires_at > ?"
        found = await self._fetch(sql, (self._catalog, key, rows.millis(moment)))
        return msgspec.json.decode(found[0][0], type=Receipt) if found else None

    def keep_receipt(self, key: str, receipt: Receipt, until: datetime) -> None:
        document = msgspec.json.encode(receipt).decode()
        self._batch.put(rows.RECEIPTS, (key,), (rows.millis(until), document))

    async def purge_receipts(self, moment: datetime) -> None:
        await self._batch.purge_receipts(rows.millis(moment))

    async def store_settings(self, settings: Settings) -> None:
        await self._batch.store_settings(msgspec.json.encode(settings).decode())

    async def clear(self) -> None:
        """Empties the catalog and starts its ids again."""
        await self._batch.clear()
        self._loaded.clear()

    async def accept(self) -> None:
        await self._batch.accept()
        self._touched.clear()

    async def undo(self) -> None:
        """Takes back all that the current write has changed."""
        await self._batch.undo()
        for product_id in self._touched:
            self._loaded.pop(product_id, None)
        self._touched.clear()

    def _remember(self, product_id: int, product: Product | None) -> None:
        if len(self._loaded) >= self._MOST_REMEMBERED:
            self._loaded.clear()
        self._loaded[product_id] = product

    def _drop_variants(self, ids: Iterable[int]) -> None:
        for variant_id in ids:
            self._batch.delete(rows.VARIANTS, (variant_id,))
            self.retire("variant", [variant_id])

    def _replace_terms(
        self, product_id: int, old: set[tuple[str, str]], new: set[tuple[str, str]]
    ) -> None:
        for space, text in old - new:
            self._batch.delete(rows.TERMS, (space, rows.term(text), product_id))
        for space, text in new - old:
            self._batch.put(rows.TERMS, (space, rows.term(text), product_id))


def _terms(product: Product | None) -> set[tuple[str, str]]:
    return {*rows.unique_terms(product), *rows.shared_terms(product)} if product else set()
