"""One database transaction, shared by the writes that were waiting for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from core.changes import Change
from core.model import now
from core.storage import rows
from core.storage.connection import Connection
from core.storage.engines import Insert, Row, Statement
from core.storage.revisions import Head
from core.storage.rows import Table

Key = tuple[object, ...]
Changes = defaultdict[Table, dict[Key, Row | None]]

MOST_FOLLOWED = 2_000
"""After more changes at once than this, a cache does better to start afresh than to read them."""


class Batch:
    """Rows wait in memory and go out in bulk, before the next query or at the commit.

    A write that fails is usually undone by forgetting its rows. It needs a savepoint only
    if it queried the database after changing something.
    """

    def __init__(self, connection: Connection, catalog: str) -> None:
        self.engine, self.catalog = connection.engine, catalog
        self.last_id = self.revision = self.last_seq = self.unlogged = 0
        self.logged: list[Change] = []
        """The entries so far, for as long as there are few enough to be followed."""
        self._entries: list[Change] = []
        self._is_unlogged = False
        self._connection = connection
        self._accepted: Changes = defaultdict(dict)
        self._tentative: Changes = defaultdict(dict)
        self._whole_rows: defaultdict[Table, set[Key]] = defaultdict(set)
        self._accepted_last_id = self._accepted_seq = self._accepted_logged = 0
        self._has_sent_rows = False
        """Whether the database has some of the current write already."""
        self._uses_savepoint = self.is_shared = True
        self._changed = False
        self.head = Head()
        """As it is committed: that before this batch, and after `commit` that with it."""

    async def begin(self) -> None:
        """Takes the catalog's lock, which is held until the commit."""
        state = "SELECT last_id, revision, last_seq, unlogged FROM vg_catalogs WHERE name = ?"
        lock = state + self.engine.for_update, (self.catalog,)
        found = await self._connection.run_afresh([(self.engine.begin, ()), lock])
        while not found:
            create = (
                "INSERT INTO vg_catalogs VALUES (?, 0, 0, '{}', 0, 0, 0) ON CONFLICT DO NOTHING"
            )
            found = await self._connection.run([(create, (self.catalog,)), lock])
        self.last_id = self._accepted_last_id = found[0][0]
        _, self.revision, self.last_seq, self.unlogged = found[0]
        self._accepted_seq = self.last_seq
        self.head = Head(self.revision, self.last_seq, self.unlogged)

    @property
    def pending_head(self) -> Head:
        """With the writes that are accepted but not committed. -1 is a revision not yet known."""
        return Head(self.revision, self.last_seq, -1 if self._is_unlogged else self.unlogged)

    def put(self, table: Table, key: Key, values: Row = (), only_content: bool = False) -> None:
        """Queues an insert or update of one row.

        With `only_content`, an existing row gets just its document and time of change, so that the
        indexes on its other columns are not touched.
        """
        if not only_content:
            self._whole_rows[table].add(key)
        self._tentative[table][key] = values

    def delete(self, table: Table, key: Key) -> None:
        self._tentative[table][key] = None

    def log(self, changes: Sequence[Change]) -> None:
        """Queues entries of the change log. They are numbered when they go out."""
        self._entries += changes

    def note_unlogged(self) -> None:
        """Says that something has changed which no entry names, so that caches drop all."""
        self._is_unlogged = True

    def forget_log(self) -> None:
        self._entries.clear()
        self.note_unlogged()

    async def prune_log(self, before: int) -> None:
        sql = "SELECT seq FROM vg_changes WHERE catalog = ? AND at >= ? ORDER BY seq LIMIT 1"
        kept = await self.fetch(sql, (self.catalog, before))
        end = kept[0][0] - 1 if kept else self.last_seq
        sql = "SELECT 1 FROM vg_changes WHERE catalog = ? AND seq <= ? LIMIT 1"
        if await self.fetch(sql, (self.catalog, end)):
            await self.purge(rows.CHANGES, "seq <= ?", (end,))
            await self._set_pruned(end)
            self.note_unlogged()

    async def fetch(self, sql: str, args: Row = ()) -> Sequence[Row]:
        return await self._connection.run([*self._pending(bool(self._tentative)), (sql, args)])

    async def store_settings(self, document: str) -> None:
        sql = "UPDATE vg_catalogs SET settings = ? WHERE name = ?"
        await self.execute(sql, (document, self.catalog))

    async def purge(self, table: Table, condition: str = "1 = 1", args: Row = ()) -> None:
        sql = f"DELETE FROM {table.name} WHERE catalog = ? AND {condition}"
        await self.execute(sql, (self.catalog, *args))

    async def clear(self) -> None:
        for table in rows.TABLES:
            await self.purge(table)
        await self._set_pruned(0)
        self.last_id, self.last_seq, self._is_unlogged = 0, 0, True
        self._entries.clear()

    def expect_bulk(self) -> None:
        """Spares a large write the savepoint, if no other write shares the transaction.

        SQLite keeps every page under a savepoint in memory, and walks them after each statement.
        """
        if not (self.is_shared or self._has_sent_rows):
            self._uses_savepoint = False

    async def flush(self) -> None:
        self._number_entries()
        await self._connection.run(self._pending(True))

    async def accept(self) -> None:
        """Ends a write that succeeded."""
        if self._has_sent_rows and self._uses_savepoint:
            await self._connection.fetch("RELEASE SAVEPOINT one_write")
        self._number_entries()
        self._accepted_seq, self._accepted_logged = self.last_seq, len(self.logged)
        for table, changes in self._tentative.items():
            self._accepted[table].update(changes)
        self._changed |= self._has_sent_rows or bool(self._tentative)
        self._changed |= self._accepted_last_id != self.last_id
        self._tentative.clear()
        self._accepted_last_id, self._has_sent_rows = self.last_id, False

    async def undo(self) -> None:
        """Ends a write that failed."""
        if self._has_sent_rows and self._uses_savepoint:
            await self._connection.fetch("ROLLBACK TO SAVEPOINT one_write")
            await self._connection.fetch("RELEASE SAVEPOINT one_write")
        elif self._has_sent_rows:
            # The commit that follows ends an empty transaction.
            await self._connection.run([("ROLLBACK", ()), (self.engine.begin_snapshot, ())])
        self._tentative.clear()
        self._entries.clear()
        del self.logged[self._accepted_logged :]
        self.last_id, self.last_seq = self._accepted_last_id, self._accepted_seq
        self._has_sent_rows = False

    async def commit(self) -> None:
        script = self._pending(False)
        if self._changed:
            self.revision += 1
            self.unlogged = self.revision if self._is_unlogged else self.unlogged
            sql = "UPDATE vg_catalogs SET revision = ?, last_id = ?, last_seq = ?, unlogged = ?"
            state = (self.revision, self.last_id, self.last_seq, self.unlogged, self.catalog)
            script.append((f"{sql} WHERE name = ?", state))
        await self._connection.run([*script, ("COMMIT", ())])
        self.head = Head(self.revision, self.last_seq, self.unlogged)

    async def execute(self, sql: str, args: Row) -> None:
        """A statement that writes, and is undone if the current write fails."""
        await self._connection.run([*self._pending(True), (sql, args)])

    def _number_entries(self) -> None:
        if not self._entries:
            return
        at = rows.millis(moment := now())
        for change in self._entries:
            self.last_seq += 1
            change.seq, change.at = self.last_seq, moment
            self.put(rows.CHANGES, (change.seq,), rows.change_row(change, at))
        if len(self.logged) <= MOST_FOLLOWED:
            self.logged += self._entries
        self._entries.clear()

    async def _set_pruned(self, seq: int) -> None:
        sql = "UPDATE vg_catalogs SET pruned_seq = ? WHERE name = ?"
        await self.execute(sql, (seq, self.catalog))

    def _pending(self, with_current_write: bool) -> list[Statement | Insert]:
        """Takes the queued rows, and gives the statements that write them."""
        script = list(self._statements(self._accepted))
        if with_current_write and not self._has_sent_rows and self._uses_savepoint:
            script.append(("SAVEPOINT one_write", ()))
        self._has_sent_rows |= with_current_write
        return [*script, *self._statements(self._tentative)] if with_current_write else script

    def _statements(self, changes: Changes) -> Iterator[Statement | Insert]:
        for table, changed in changes.items():
            if gone := [key for key, values in changed.items() if values is None]:
                yield from self._deletes(table, gone)
            by_columns, whole = defaultdict(list), self._whole_rows[table]
            for key, row in changed.items():
                if row is not None:
                    columns = table.values if key in whole else rows.CONTENT
                    by_columns[columns].append((self.catalog, *key, *row))
            for columns, kept in by_columns.items():
                head, tail = _upsert(table, columns)
                yield Insert(head, kept, tail)
        changes.clear()

    def _deletes(self, table: Table, keys: Sequence[Key]) -> Iterator[Statement]:
        head = f"DELETE FROM {table.name} WHERE catalog = ? AND "
        if table.key == ("id",):
            ids = self.engine.pack([int(str(key[0])) for key in keys])
            yield f"{head}id {self.engine.among}", (self.catalog, ids)
            return
        sql = head + " AND ".join(f"{name} = ?" for name in table.key)
        yield from ((sql, (self.catalog, *key)) for key in keys)


@cache
def _upsert(table: Table, columns: tuple[str, ...]) -> tuple[str, str]:
    key = ", ".join(("catalog", *table.key))
    updates = ", ".join(f"{name} = excluded.{name}" for name in columns)
    return (
        f"INSERT INTO {table.name} ({', '.join((key, *table.values))})",
        f"ON CONFLICT ({key}) DO {f'UPDATE SET {updates}' if updates else 'NOTHING'}",
    )
