"""A long write that holds the lock only briefly.

It runs on a private copy of the catalog, while every row that it writes is noted. Those rows then
go into the real catalog in one transaction. A product that somebody has changed in the meantime
gets the write's changes on top of theirs.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

from msgspec.structs import replace

from core.catalog import Catalog, Operation, Store
from core.changes import Change
from core.errors import Conflict
from core.merge import Merger
from core.model import Product
from core.storage import rows, schema
from core.storage.batch import Batch, Key
from core.storage.connection import Connection
from core.storage.engines import Insert, Row, Sqlite
from core.storage.recent import Recent
from core.transaction import Transaction

T = TypeVar("T")

_COPIED = (rows.PRODUCTS, rows.VARIANTS, rows.TERMS, rows.RECORDS)


class Overtaken(Conflict):
    summary = "The catalog has changed in the meantime, in a way that cannot be merged"


class _Recorder(Batch):
    """`steps` has what to do to the real batch, by the product that it is for, or else under 0."""

    def __init__(self, connection: Connection, catalog: str) -> None:
        super().__init__(connection, catalog)
        self.steps: defaultdict[int, list[tuple[Callable[..., None], Any]]] = defaultdict(list)
        self.statements: list[tuple[str, Row]] = []
        self.product = 0

    def put(
        self, table: rows.Table, key: Key, values: Row = (), only_content: bool = False
    ) -> None:
        self.steps[self.product].append((Batch.put, (table, key, values, only_content)))
        super().put(table, key, values, only_content)

    def delete(self, table: rows.Table, key: Key) -> None:
        self.steps[self.product].append((Batch.delete, (table, key)))
        super().delete(table, key)

    def log(self, changes: Sequence[Change]) -> None:
        self.steps[self.product].append(
            (Batch.log, (changes,)) if changes else (Batch.note_unlogged, ())
        )

    async def execute(self, sql: str, args: Row) -> None:
        self.statements.append((sql, args))
        await super().execute(sql, args)


class _Copy(Transaction):
    def __init__(self, batch: _Recorder, catalog: Catalog, source: str) -> None:
        super().__init__(batch, Recent(), catalog.settings)
        self._recorder, self.source = batch, source
        self.versions: dict[int, tuple[Product | None, Product]] = {}

    def store(self, product: Product, before: Product | None) -> None:
        self.versions[product.id] = self.versions.get(product.id, (before,))[0], product
        self._recorder.product = product.id
        super().store(product, before)
        self._recorder.product = 0


@dataclass
class Rehearsal(Generic[T]):
    result: T
    _recorder: _Recorder
    _versions: dict[int, tuple[Product | None, Product]]
    _start: tuple[int, int, int]
    """The copied catalog's last id, its place in the log, and its last unlogged revision."""

    async def perform(self, catalog: Transaction) -> T:
        """Raises `Overtaken` if the operation has to be run again."""
        last_id, seq, unlogged = self._start
        page = await catalog.log.after(seq, 2**31)
        others = {change.product for change in page.changes if change.product}
        has_new_categories = any(change.kind == "category" for change in page.changes)
        if catalog.batch.unlogged != unlogged or has_new_categories:
            raise Overtaken
        theirs = {product.id: product for product in await catalog.products_by_id(sorted(others))}
        self._check_names(theirs)
        for sql, args in self._recorder.statements:
            await catalog.batch.execute(sql, args)
        for product, steps in self._recorder.steps.items():
            for step, arguments in steps if product not in others else ():
                step(catalog.batch, *arguments)
        catalog.forget_products()
        if catalog.last_id == last_id:
            catalog.batch.last_id = self._recorder.last_id
        catalog.skip_ids(self._recorder.last_id)
        merger = Merger(catalog.settings, "", all_prices=True, removes=False)
        for number in others & self._versions.keys():
            before, after = self._versions[number]
            if not (before and number in theirs):
                raise Overtaken
            merged = merger.product(theirs[number], before, after)
            refs = (
                replace(merged.by_id[v.id], refs=merged.by_id[v.id].refs | v.refs)
                for v in after.variants
                if v.id in merged.by_id
            )
            await catalog.save(replace(merged, refs=merged.refs | after.refs).with_variants(refs))
        return self.result

    def _check_names(self, theirs: dict[int, Product]) -> None:
        """Nobody may have taken a handle, or another name, that the operation has given out."""
        taken = {term: p.id for p in theirs.values() for term in rows.unique_terms(p)}
        for _, product in self._versions.values() if taken else ():
            if any(
                taken.get(term, product.id) != product.id for term in rows.unique_terms(product)
            ):
                raise Overtaken


async def rehearse(
    store: Store,
    catalog: Catalog,
    operation: Operation[T],
    source: str,
    ids: tuple[int, int] | None,
) -> Rehearsal[T]:
    """`ids` are the highest that the operation brings along, and how many more it may need.

    They are set aside first. Without them nothing is, and the rehearsal cannot be performed.
    """
    first = await catalog.write(partial(_set_aside, *ids)) if ids else None
    with TemporaryDirectory(prefix="variant-gateway-") as folder:
        connection = Connection(Sqlite(str(Path(folder) / "copy.db")))
        try:
            start = await _copy(store, catalog.name, connection)
            recorder = _Recorder(connection, catalog.name)
            await recorder.begin()
            recorder.last_id = start[0] if first is None else first[0]
            copy = _Copy(recorder, catalog, source)
            result = await operation(copy)
        finally:
            await connection.close()
    if first and recorder.last_id > first[1]:
        raise Overtaken
    return Rehearsal(result, recorder, copy.versions, (first[1] if first else 0, *start[1:]))


async def _set_aside(highest: int, more: int, catalog: Transaction) -> tuple[int, int]:
    catalog.reserve_ids([highest])
    first = catalog.last_id
    catalog.skip_ids(first + more)
    return first, catalog.last_id


async def _copy(store: Store, name: str, into: Connection) -> tuple[int, int, int]:
    await schema.migrate(into)
    async with store.snapshot(name) as reader:
        sql = "SELECT last_id, last_seq, unlogged FROM vg_catalogs WHERE name = ?"
        state = await reader.fetch(sql, (name,))
        for table in _COPIED:
            columns = ", ".join(("catalog", *table.key, *table.values))
            found = await reader.fetch(
                f"SELECT {columns} FROM {table.name} WHERE catalog = ?", (name,)
            )
            if found:
                insert = Insert(f"INSERT INTO {table.name} ({columns})", found, "")
                await into.run([("BEGIN", ()), insert, ("COMMIT", ())])
    return (state[0][0], state[0][1], state[0][2]) if state else (0, 0, 0)
