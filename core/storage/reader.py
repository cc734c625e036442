"""Reading one catalog. Every product comes from one statement, so it is never torn."""

from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Iterator, Sequence
from typing import TypeVar

import msgspec

from core.currency import common_currency
from core.model import Product, Settings
from core.queries import Filter, Placed, ProductFilter, VariantFilter, Window
from core.storage import rows
from core.storage.engines import Engine, Row
from core.storage.log import Fetch, Log
from core.storage.revisions import Head
from core.storage.shelves import Shelf, Shelves

T = TypeVar("T")
__all__ = ["Fetch", "Reader", "all_products"]

Condition = tuple[str, Row]

_EVERYTHING = Window()
_NO_LIMIT = 2**62
_WITH_TERM = "(SELECT product_id FROM vg_terms WHERE catalog = ? AND space = ?{})"


class Reader:
    def __init__(self, engine: Engine, catalog: str, fetch: Fetch) -> None:
        self._engine, self._catalog, self._fetch = engine, catalog, fetch
        self._documents = (
            f"p.document, (SELECT {engine.concat}(v.document, ',') FROM vg_variants v"
            " WHERE v.catalog = p.catalog AND v.product_id = p.id)"
        )

    def fetch(self, sql: str, args: Row) -> Awaitable[Sequence[Row]]:
        return self._fetch(sql, args)

    @property
    def log(self) -> Log:
        return Log(self._catalog, self._fetch)

    async def product(self, product_id: int) -> Product | None:
        return next(iter(await self._load("p.id = ?", (product_id,))), None)

    async def product_of(self, variant_id: int) -> Product | None:
        owner = "p.id = (SELECT product_id FROM vg_variants WHERE catalog = ? AND id = ?)"
        return next(iter(await self._load(owner, (self._catalog, variant_id))), None)

    async def products_by_id(self, ids: Sequence[int]) -> list[Product]:
        return await self._load(f"p.id {self._engine.among}", (self._engine.pack(ids),))

    async def product_by_handle(self, handle: str) -> Product | None:
        return await self._product_by_term(rows.HANDLE, handle)

    async def product_by_ref(self, kind: str, namespace: str, name: str) -> Product | None:
        """The product that is, or that holds, the record known by this name elsewhere."""
        return await self._product_by_term(rows.ref_space(kind, namespace), name)

    async def products(self, wanted: ProductFilter, window: Window = _EVERYTHING) -> list[Product]:
        page, args = self._page("vg_products", "id, position", wanted, window)
        sql = (
            f"SELECT {self._documents} FROM ({page}) page"
            " CROSS JOIN vg_products p WHERE p.catalog = ? AND p.id = page.id"
            f" ORDER BY {_ordering(window, 'page.')}"
        )
        return [rows.product_from(row) for row in await self._fetch(sql, (*args, self._catalog))]

    async def variants(self, wanted: VariantFilter, window: Window = _EVERYTHING) -> list[Placed]:
        page, args = self._page("vg_variants", "id, product_id", wanted, window)
        sql = (
            f"SELECT {self._documents}, owners.ids FROM (SELECT product_id,"
            f" {self._engine.concat}(CAST(id AS TEXT), ',') AS ids FROM ({page}) page"
            " GROUP BY product_id) owners"
            " CROSS JOIN vg_products p WHERE p.catalog = ? AND p.id = owners.product_id"
        )
        found = []
        for row in await self._fetch(sql, (*args, self._catalog)):
            product = rows.product_from(row)
            found += [Placed(product, product.by_id[int(each)]) for each in row[2].split(",")]
        return sorted(found, key=lambda placed: placed.variant.id, reverse=window.descending)

    async def count(self, wanted: ProductFilter | VariantFilter) -> int:
        table = "vg_products" if isinstance(wanted, ProductFilter) else "vg_variants"
        where, args = self._where(wanted)
        return int((await self._fetch(f"SELECT count(*) FROM {table} WHERE {where}", args))[0][0])

    async def currency(self) -> str | None:
        """The currency of every variant's first price, if there is just one and it was stated."""
        extreme = (
            "(SELECT document FROM vg_variants WHERE catalog = ? AND currency > ''"
            " ORDER BY currency {} LIMIT 1)"
        )
        sql = f"SELECT {extreme.format('ASC')}, {extreme.format('DESC')}"
        [documents] = await self._fetch(sql, (self._catalog, self._catalog))
        return common_currency(rows.variant_from(each) for each in documents if each)

    async def shelved(self, shelf: Shelf[T]) -> dict[str, T]:
        """All that is on a shelf, by key."""
        sql = "SELECT id, document FROM vg_records WHERE catalog = ? AND shelf = ?"
        found = await self._fetch(sql, (self._catalog, rows.term(shelf.name)))
        return {row[0]: shelf.decoded(row[1]) for row in found}

    async def from_shelf(self, shelf: Shelf[T], key: object) -> T | None:
        sql = "SELECT document FROM vg_records WHERE catalog = ? AND shelf = ? AND id = ?"
        found = await self._fetch(sql, (self._catalog, rows.term(shelf.name), str(key)))
        return shelf.decoded(found[0][0]) if found else None

    async def from_shelf_by_keys(self, shelf: Shelf[T], keys: Sequence[str]) -> dict[str, T]:
        sql = (
            "SELECT id, document FROM vg_records "
            f"WHERE catalog = ? AND shelf = ? AND id {self._engine.among}"
        )
        found = await self._fetch(
            sql, (self._catalog, rows.term(shelf.name), self._engine.pack(keys))
        )
        return {row[0]: shelf.decoded(row[1]) for row in found}

    async def shelf_names(self, prefix: str) -> list[str]:
        sql = "SELECT DISTINCT shelf FROM vg_records WHERE catalog = ?"
        found = await self._fetch(sql, (self._catalog,))
        return sorted(row[0] for row in found if row[0].startswith(prefix))

    async def public_shelves(self) -> Shelves:
        """All that goes into a backup."""
        sql = "SELECT shelf, id, document FROM vg_records WHERE catalog = ?"
        shelves: Shelves = {}
        for row in await self._fetch(f"{sql} AND substr(shelf, 1, 1) <> '_'", (self._catalog,)):
            shelves.setdefault(row[0], {})[row[1]] = msgspec.json.decode(row[2])
        return {name: dict(sorted(held.items())) for name, held in sorted(shelves.items())}

    async def tracked_variants(self) -> dict[int, tuple[int, int]]:
        """The product and the stock of each variant whose stock is tracked, by its id."""
        stock = self._engine.stock_in_document
        sql = f"SELECT id, product_id, {stock} FROM vg_variants WHERE catalog = ? AND {stock}"
        found = await self._fetch(f"{sql} IS NOT NULL", (self._catalog,))
        return {row[0]: (row[1], int(row[2])) for row in found}

    async def stored_settings(self) -> Settings:
        """The language and currency with which the catalog was last served."""
        sql = "SELECT settings FROM vg_catalogs WHERE name = ?"
        found = await self._fetch(sql, (self._catalog,))
        return msgspec.json.decode(found[0][0], type=Settings) if found else Settings()

    async def stored_last_id(self) -> int | None:
        """None for a catalog that was never written."""
        found = await self._fetch(
            "SELECT last_id FROM vg_catalogs WHERE name = ?", (self._catalog,)
        )
        return found[0][0] if found else None

    async def state(self) -> tuple[Head, int]:
        """How far the catalog has got, and its last id."""
        sql = "SELECT revision, last_seq, unlogged, last_id FROM vg_catalogs WHERE name = ?"
        found = await self._fetch(sql, (self._catalog,))
        return (Head(*found[0][:3]), found[0][3]) if found else (Head(), 0)

    async def handles(self) -> dict[int, list[str]]:
        """Of every product: its main handle as the index has it, and those in other languages."""
        sql = "SELECT product_id, term FROM vg_terms WHERE catalog = ? AND space = ?"
        handles = {row[0]: [row[1]] for row in await self._fetch(sql, (self._catalog, rows.HANDLE))}
        sql = "SELECT id, document FROM vg_products WHERE catalog = ? AND document LIKE ?"
        for row in await self._fetch(sql, (self._catalog, '%"handle":{%')):
            handles[row[0]] += rows.handles_from(row[1])[1:]
        return handles

    async def holders(self, space: str, terms: Sequence[str]) -> dict[str, int]:
        """Looks up names in the index, such as handles: the product id for each that is in use."""
        keys = {rows.term(text): text for text in terms}
        sql = "SELECT term, product_id FROM vg_terms WHERE catalog = ? AND space = ? AND term "
        args = (self._catalog, space, self._engine.pack(list(keys)))
        return {keys[row[0]]: row[1] for row in await self._fetch(sql + self._engine.among, args)}

    async def owners(self, variant_ids: Sequence[int]) -> dict[int, int]:
        """Product ids by variant id."""
        # Without the ordering, SQLite prefers to walk an index that holds both columns.
        sql = (
            f"SELECT id, product_id FROM vg_variants WHERE catalog = ? AND id {self._engine.among}"
        )
        found = await self._fetch(
            f"{sql} ORDER BY id", (self._catalog, self._engine.pack(variant_ids))
        )
        return {row[0]: row[1] for row in found}

    async def variants_by_sku(self, skus: Sequence[str]) -> dict[str, list[int]]:
        """For each SKU that is in use, the product of each variant that has it."""
        keys, holders = {rows.term(sku): sku for sku in skus}, defaultdict(list)
        sql = "SELECT sku, product_id FROM vg_variants WHERE catalog = ? AND sku "
        args = (self._catalog, self._engine.pack(list(keys)))
        for row in await self._fetch(sql + self._engine.among, args):
            holders[keys[row[0]]].append(row[1])
        return holders

    async def sku_holders(self, skus: Sequence[str]) -> set[int]:
        return {each for ids in (await self.variants_by_sku(skus)).values() for each in ids}

    async def retired(self, kind: str) -> list[int]:
        """The ids of deleted records."""
        sql = "SELECT term FROM vg_terms WHERE catalog = ? AND space = ?"
        found = await self._fetch(sql, (self._catalog, rows.retired_space(kind)))
        return sorted(int(row[0]) for row in found)

    async def _product_by_term(self, space: str, text: str) -> Product | None:
        condition, args = self._has_term(space, text)
        return next(iter(await self._load(f"p.{condition}", args)), None)

    async def _load(self, condition: str, args: Row) -> list[Product]:
        sql = f"SELECT {self._documents} FROM vg_products p WHERE p.catalog = ? AND {condition}"
        return [rows.product_from(row) for row in await self._fetch(sql, (self._catalog, *args))]

    def _page(self, table: str, columns: str, wanted: Filter, window: Window) -> Condition:
        where, args = self._where(wanted)
        times = (wanted.created_min, wanted.created_max, wanted.updated_min, wanted.updated_max)
        # "+ 0" keeps the planner from walking every id in order to spare itself a sort.
        ordering = _ordering(window, suffix=" + 0" if any(times) else "")
        sql = f"SELECT {columns} FROM {table} WHERE {where} ORDER BY {ordering} LIMIT ? OFFSET ?"
        limit = _NO_LIMIT if window.limit is None else window.limit
        return sql, (*args, limit, min(window.offset, _NO_LIMIT))

    def _where(self, wanted: Filter) -> Condition:
        conditions = [("catalog = ?", (self._catalog,)), *self._conditions(wanted)]
        where = " AND ".join(sql for sql, _ in conditions)
        return where, [value for _, args in conditions for value in args]

    def _conditions(self, wanted: Filter) -> Iterator[Condition]:
        # Beside a condition that few records meet, the index of one that most meet must not win.
        narrow = any(
            getattr(wanted, name, None) is not None for name in ("ids", "product_id", "sku")
        )
        active, currency = ("active + 0", "currency || ''") if narrow else ("active", "currency")
        tests: dict[str, object] = {
            f"id {self._engine.among}": None
            if wanted.ids is None
            else self._engine.pack(wanted.ids),
            "id > ?": wanted.since_id,
            f"{active} = ?": wanted.active,
            "created_at >= ?": wanted.created_min and rows.millis(wanted.created_min),
            "created_at <= ?": wanted.created_max and rows.millis(wanted.created_max),
            "updated_at >= ?": wanted.updated_min and rows.millis(wanted.updated_min),
            "updated_at <= ?": wanted.updated_max and rows.millis(wanted.updated_max),
        }
        if isinstance(wanted, VariantFilter):
            tests["product_id = ?"] = wanted.product_id
            tests["sku = ?"] = wanted.sku and rows.term(wanted.sku)
            tests["lower(sku) = lower(?)"] = wanted.sku_in_any_case
            tests["document LIKE ? ESCAPE '!'"] = wanted.barcode and _containing(
                f'"barcode":"{wanted.barcode}"', folds=False
            )
            tests[f"{currency} = ?"] = wanted.currency
        elif isinstance(wanted, ProductFilter):
            tests["on_sale = ?"] = wanted.on_sale
            tests["name LIKE ? ESCAPE '!'"] = wanted.name and _containing(wanted.name)
            yield from self._product_conditions(wanted)
        for sql, value in tests.items():
            if value is not None:
                yield sql, (int(value) if isinstance(value, bool) else value,)

    def _product_conditions(self, wanted: ProductFilter) -> Iterator[Condition]:
        for space, text in ((rows.HANDLE, wanted.handle), (rows.CATEGORY, wanted.category)):
            if text is not None:
                yield self._has_term(space, text)
        if wanted.filed_under is not None:
            terms = self._engine.pack(list(map(rows.term, wanted.filed_under)))
            holders = _WITH_TERM.format(f" AND term {self._engine.among}")
            yield f"id IN {holders}", (self._catalog, rows.FILED, terms)
        for fact, text in wanted.facts.items():
            if text is None:
                yield f"id NOT IN {_WITH_TERM.format('')}", (self._catalog, rows.fact_space(fact))
            else:
                yield self._has_term(rows.fact_space(fact), text)
        if wanted.search:
            part = _containing(wanted.search)
            yield (
                "(name LIKE ? ESCAPE '!' OR tags LIKE ? ESCAPE '!' OR id IN"
                " (SELECT product_id FROM vg_variants WHERE catalog = ? AND sku = ?))",
                (part, part, self._catalog, rows.term(wanted.search)),
            )

    def _has_term(self, space: str, text: str) -> Condition:
        holders = _WITH_TERM.format(" AND term = ?")
        return f"id IN {holders}", (self._catalog, space, rows.term(text))


def _ordering(window: Window, prefix: str = "", suffix: str = "") -> str:
    first = f"{prefix}{window.order}{suffix}{' DESC' if window.descending else ''}"
    return first if window.order == "id" else f"{first}, {prefix}id DESC"


def _containing(text: str, folds: bool = True) -> str:
    escaped = (
        (text.casefold() if folds else text)[:1000]
        .replace("!", "!!")
        .replace("%", "!%")
        .replace("_", "!_")
    )
    return f"%{escaped}%"


async def all_products(reader: Reader, chunk: int = 500) -> AsyncIterator[Product]:
    last = 0
    while products := await reader.products(ProductFilter(since_id=last), Window(chunk)):
        for product in products:
            yield product
        last = products[-1].id
