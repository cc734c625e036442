"""One database transaction, shared by the writes that were waiting for it."""

from collections import defaultdict
from collections.abc import Sequence

from core.storage import rows
from core.storage.connection import Connection
from core.storage.engines import Row
from core.storage.rows import Table

Key = tuple[object, ...]
Changes = defaultdict[Table, dict[Key, Row | None]]


class Batch:
    """Rows wait in memory and go out in bulk, before the next query or at the commit.

    A write that fails is usually undone by forgetting its rows. It needs a savepoint only
    if it queried the database after changing something.
    """

    def __init__(self, connection: Connection, catalog: str) -> None:
        self.engine, self.catalog = connection.engine, catalog
        self.last_id = self.revision = 0
        self._connection = connection
        self._accepted: Changes = defaultdict(dict)
        self._tentative: Changes = defaultdict(dict)
        self._whole_rows: defaultdict[Table, set[Key]] = defaultdict(set)
        self._accepted_last_id = 0
        self._in_savepoint = False
        self._changed = False

    async def begin(self) -> None:
        """Takes the catalog's lock, which is held until the commit."""
        await self._connection.fetch_afresh(self.engine.begin)
        lock = f"SELECT last_id, revision FROM vg_catalogs WHERE name = ?{self.engine.for_update}"
        while not (found := await self._connection.fetch(lock, (self.catalog,))):
            create = "INSERT INTO vg_catalogs VALUES (?, 0, 0, '{}') ON CONFLICT DO NOTHING"
            await self._connection.fetch(create, (self.catalog,))
        self.last_id = self._accepted_last_id = found[0][0]
        self.revision = found[0][1]

    def put(self, table: Table, key: Key, values: Row = (), only_content: bool = False) -> None:
        """`only_content` spares the other columns' indexes, which most writes leave as they are."""
        if not only_content:
            self._whole_rows[table].add(key)
        self._tentative[table][key] = values

    def delete(self, table: Table, key: Key) -> None:
        self._tentative[table][key] = None

    async def fetch(self, sql: str, args: Row = ()) -> Sequence[Row]:
        await self._flush(self._accepted)
        if self._tentative:
            await self._enter_savepoint()
            await self._flush(self._tentative)
        return await self._connection.fetch(sql, args)

    async def store_settings(self, document: str) -> None:
        sql = "UPDATE vg_catalogs SET settings = ? WHERE name = ?"
        await self._execute(sql, (document, self.catalog))

    async def purge(self, table: Table, condition: str = "1 = 1", args: Row = ()) -> None:
        sql = f"DELETE FROM {table.name} WHERE catalog = ? AND {condition}"
        await self._execute(sql, (self.catalog, *args))

    async def clear(self) -> None:
        for table in rows.TABLES:
            await self.purge(table)
        self.last_id = 0

    async def accept(self) -> None:
        """Ends a write that succeeded."""
        if self._in_savepoint:
            await self._connection.fetch("RELEASE SAVEPOINT one_write")
        for table, changes in self._tentative.items():
            self._accepted[table].update(changes)
        self._changed |= self._in_savepoint or bool(self._tentative)
        self._changed |= self._accepted_last_id != self.last_id
        self._tentative.clear()
        self._accepted_last_id, self._in_savepoint = self.last_id, False

    async def undo(self) -> None:
        """Ends a write that failed."""
        if self._in_savepoint:
            await self._connection.fetch("ROLLBACK TO SAVEPOINT one_write")
            await self._connection.fetch("RELEASE SAVEPOINT one_write")
        self._tentative.clear()
        self.last_id, self._in_savepoint = self._accepted_last_id, False

    async def commit(self) -> None:
        await self._flush(self._accepted)
        if self._changed:
            self.revision += 1
            sql = "UPDATE vg_catalogs SET revision = ?, last_id = ? WHERE name = ?"
            await self._connection.fetch(sql, (self.revision, self.last_id, self.catalog))
        await self._connection.fetch("COMMIT")

    async def _execute(self, sql: str, args: Row) -> None:
        await self._enter_savepoint()
        await self.fetch(sql, args)

    async def _enter_savepoint(self) -> None:
        if not self._in_savepoint:
            await self._flush(self._accepted)
            await self._connection.fetch("SAVEPOINT one_write")
            self._in_savepoint = True

    async def _flush(self, changes: Changes) -> None:
        for table, changed in changes.items():
            if gone := [key for key, values in changed.items() if values is None]:
                await self._delete(table, gone)
            by_columns = defaultdict(list)
            for key, row in changed.items():
                if row is not None:
                    columns = table.values if key in self._whole_rows[table] else rows.CONTENT
                    by_columns[columns].append((self.catalog, *key, *row))
            for columns, kept in by_columns.items():
                await self._upsert(table, kept, columns)
        changes.clear()

    async def _upsert(self, table: Table, kept: Sequence[Row], columns: Sequence[str]) -> None:
        key = ", ".join(("catalog", *table.key))
        updates = ", ".join(f"{name} = excluded.{name}" for name in columns)
        await self._connection.insert(
            f"INSERT INTO {table.name} ({', '.join((key, *table.values))})",
            kept,
            f"ON CONFLICT ({key}) DO {f'UPDATE SET {updates}' if updates else 'NOTHING'}",
        )

    async def _delete(self, table: Table, keys: Sequence[Key]) -> None:
        head = f"DELETE FROM {table.name} WHERE catalog = ? AND "
        if table.key == ("id",):
            ids = self.engine.pack([int(str(key[0])) for key in keys])
            await self._connection.fetch(f"{head}id {self.engine.among}", (self.catalog, ids))
            return
        sql = head + " AND ".join(f"{name} = ?" for name in table.key)
        for key in keys:
            await self._connection.fetch(sql, (self.catalog, *key))
