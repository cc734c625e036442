"""Reading and writing records inside a batch."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from core.changes import Action, Change, changes_of
from core.model import PRIVATE, Product, Settings, Variant
from core.rules import changed_variants
from core.storage import rows
from core.storage.batch import Batch
from core.storage.engines import Row
from core.storage.reader import Reader
from core.storage.recent import Recent
from core.storage.revisions import Head
from core.storage.shelves import TOKENS, UPLOADS, Shelf, Shelves
from core.uploads import Upload, address_of, new_token

R = TypeVar("R", Product, Variant)
T = TypeVar("T")

_COUNTERS = Shelf("counters", int)
_PRIVATE_COUNTERS = Shelf("_counters", int)


class Receipt(msgspec.Struct, frozen=True):
    """The outcome of a write, kept so that a repeat of it can be answered alike."""

    fingerprint: str
    outcome: bytes


class Records(Reader):
    """Sees its own changes. A product is loaded once, however many writes touch it."""

    def __init__(self, batch: Batch, recent: Recent, language: str = "en") -> None:
        super().__init__(batch.engine, batch.catalog, batch.fetch)
        self._batch, self._recent = batch, recent
        self._touched: set[int] = set()
        self._maybe_unused: set[str] = set()
        self._language = language
        self.source = ""
        """Who is writing, for the change log."""
        self.cause: str | None = None
        """Set while products change only because a record of this kind does."""

    async def preload(self, product_ids: Sequence[int], variant_ids: Sequence[int]) -> None:
        missing = [each for each in product_ids if not self._recent.product(each)]
        if unplaced := [each for each in variant_ids if not self._recent.product_of(each)]:
            missing += (await self.owners(unplaced)).values()
        for product in await self.products_by_id(missing) if missing else ():
            self._recent.keep(product)

    async def product(self, product_id: int) -> Product | None:
        return self._recent.product(product_id) or self._kept(await super().product(product_id))

    async def product_of(self, variant_id: int) -> Product | None:
        found = self._recent.product_of(variant_id)
        return found or self._kept(await super().product_of(variant_id))

    def store(self, product: Product, before: Product | None) -> None:
        """Writes the product's row, and those of the variants and terms that differ."""
        self._put_row(rows.PRODUCTS, rows.product_facets, product, before)
        changed = changed_variants(product, before)
        for variant, old in changed:
            self._put_row(rows.VARIANTS, partial(rows.variant_facets, product.id), variant, old)
        if before:
            self._drop_variants(before.by_id.keys() - product.by_id.keys())
        if not rows.has_same_terms(product, before):
            self._replace_terms(product.id, _terms(before), _terms(product))
            if before and _has_other_refs(product, before, changed):
                self._batch.note_unlogged()
        self._log(changes_of(product, before, changed, self._language))
        self._recent.keep(product)
        self._touched.add(product.id)

    def drop(self, product: Product) -> None:
        self._batch.delete(rows.PRODUCTS, (product.id,))
        self.retire("product", [product.id])
        self._drop_variants(product.by_id)
        self._replace_terms(product.id, _terms(product), set())
        self._log(changes_of(None, product, [], self._language))
        self._recent.forget(product.id)
        self._touched.add(product.id)

    def note(self, kind: str, action: Action, record: int | str, **more: Any) -> None:
        """Logs a change of a record beside the products."""
        self._log([Change(action, kind, record=record, **more)])

    def note_settled(self, product: int, variant: int | None, name: str, how: str) -> None:
        """Logs a person's decision about a linked product, which also wakes whoever syncs it."""
        self._log([Change("updated", "link", product, variant, fields=(how,), name=name)])

    async def state(self) -> tuple[Head, int]:
        return self._batch.pending_head, self.last_id

    def expect_bulk(self) -> None:
        """For a write of many rows, which is never undone in part."""
        self._batch.expect_bulk()

    async def flush(self) -> None:
        """Hands the rows that wait to the database, so that a long write does not keep them all."""
        await self._batch.flush()

    def forget_log(self) -> None:
        """Leaves what this write has changed so far out of the log."""
        self._batch.forget_log()

    @property
    def last_seq(self) -> int:
        return self._batch.last_seq

    async def prune_log(self, before: datetime) -> None:
        await self._batch.prune_log(rows.millis(before))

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
        await self._batch.purge(rows.RECEIPTS, "expires_at <= ?", (rows.millis(moment),))

    def shelve(self, shelf: Shelf[T], key: object, record: T) -> None:
        self._batch.put(rows.RECORDS, (rows.term(shelf.name), str(key)), (shelf.encoded(record),))

    def unshelve(self, shelf: Shelf[T], key: object) -> None:
        self._batch.delete(rows.RECORDS, (rows.term(shelf.name), str(key)))

    async def next_key(self, shelf: Shelf[T], first: int = 1) -> int:
        """A number for a new record of this shelf. Products' ids do not depend on these."""
        counters = _PRIVATE_COUNTERS if shelf.name.startswith(PRIVATE) else _COUNTERS
        number = (await self.from_shelf(counters, shelf.name) or first - 1) + 1
        self.shelve(counters, shelf.name, number)
        return number

    def restore_shelves(self, shelves: Shelves) -> None:
        for name, records in shelves.items():
            for key, record in records.items():
                self.shelve(Shelf(name, object), key, record)

    async def keep_upload(self, upload: Upload, filename: str) -> str:
        """Gives its address. It is dropped again at the end of a write that leaves it unused."""
        if not (token := await self.from_shelf(TOKENS, upload.digest)):
            self.restore_upload(token := new_token(), upload)
        return address_of(token, filename, upload)

    def restore_upload(self, token: str, upload: Upload) -> None:
        self.shelve(UPLOADS, token, upload)
        self.shelve(TOKENS, upload.digest, token)
        self._maybe_unused.add(token)

    async def has_upload(self, token: str) -> bool:
        return bool(await self.holders(rows.UPLOAD, [token]))

    async def _drop_unused_uploads(self) -> None:
        used = await self.holders(rows.UPLOAD, [*self._maybe_unused])
        for token in self._maybe_unused - used.keys():
            if upload := await self.from_shelf(UPLOADS, token):
                self.unshelve(UPLOADS, token)
                self.unshelve(TOKENS, upload.digest)
        self._maybe_unused.clear()

    def index(self, product: Product) -> None:
        """Writes all of a stored product's terms, where an earlier version knew fewer."""
        self._replace_terms(product.id, set(), _terms(product))

    async def empty(self, shelf: Shelf[T]) -> None:
        await self._batch.purge(rows.RECORDS, "shelf = ?", (rows.term(shelf.name),))

    async def store_settings(self, settings: Settings) -> None:
        await self._batch.store_settings(msgspec.json.encode(settings).decode())

    async def clear(self) -> None:
        """Empties the catalog and starts its ids again."""
        await self._batch.clear()
        self._recent.clear()

    async def accept(self) -> None:
        if self._maybe_unused:
            await self._drop_unused_uploads()
        await self._batch.accept()
        self._touched.clear()

    async def undo(self) -> None:
        """Takes back all that the current write has changed."""
        await self._batch.undo()
        self._maybe_unused.clear()
        for product_id in self._touched:
            self._recent.forget(product_id)
        self._touched.clear()

    def _log(self, changes: list[Change]) -> None:
        for change in changes:
            change.source = self.source
            if self.cause and change.product:
                change.cause = self.cause
        self._batch.log(changes)
        if not changes:
            self._batch.note_unlogged()

    def _put_row(
        self, table: rows.Table, facets: Callable[[R], Row], new: R, old: R | None
    ) -> None:
        searched: Row = facets(new)
        only_content = old is not None and facets(old) == searched
        self._batch.put(table, (new.id,), (*searched, *rows.content(new)), only_content)

    def _kept(self, product: Product | None) -> Product | None:
        if product:
            self._recent.keep(product)
        return product

    def _drop_variants(self, ids: Iterable[int]) -> None:
        for variant_id in ids:
            self._batch.delete(rows.VARIANTS, (variant_id,))
            self.retire("variant", [variant_id])

    def _replace_terms(
        self, product_id: int, old: set[tuple[str, str]], new: set[tuple[str, str]]
    ) -> None:
        for space, text in old - new:
            self._batch.delete(rows.TERMS, (space, rows.term(text), product_id))
            if space == rows.UPLOAD:
                self._maybe_unused.add(text)
        for space, text in new - old:
            self._batch.put(rows.TERMS, (space, rows.term(text), product_id))


def _has_other_refs(
    product: Product, before: Product, changed: Sequence[tuple[Variant, Variant | None]]
) -> bool:
    """The log does not name a record for its refs, but a platform may show one as its id."""
    return product.refs != before.refs or any(
        old and old != new == replace(old, refs=new.refs) for new, old in changed
    )


def _terms(product: Product | None) -> set[tuple[str, str]]:
    return {*rows.unique_terms(product), *rows.shared_terms(product)} if product else set()
