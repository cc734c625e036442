"""The tables, and the steps from each schema version to the next."""

import asyncio

from core.storage.connection import Connection, Outage
from core.storage.engines import StorageError

# A record is one JSON document, with money as text. The other columns exist to be searched.
_VERSION_1 = (
    """CREATE TABLE vg_catalogs (
        name TEXT PRIMARY KEY, revision BIGINT NOT NULL, last_id BIGINT NOT NULL,
        settings TEXT NOT NULL)""",
    """CREATE TABLE vg_products (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, name TEXT NOT NULL, tags TEXT NOT NULL,
        active INTEGER NOT NULL, on_sale INTEGER NOT NULL, position BIGINT NOT NULL,
        created_at BIGINT NOT NULL, updated_at BIGINT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, id))""",
    "CREATE INDEX vg_products_created ON vg_products (catalog, created_at, id)",
    "CREATE INDEX vg_products_updated ON vg_products (catalog, updated_at, id)",
    "CREATE INDEX vg_products_active ON vg_products (catalog, active, id)",
    "CREATE INDEX vg_products_on_sale ON vg_products (catalog, on_sale, id)",
    "CREATE INDEX vg_products_position ON vg_products (catalog, position, id)",
    """CREATE TABLE vg_variants (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, product_id BIGINT NOT NULL, sku TEXT,
        currency TEXT NOT NULL, active INTEGER NOT NULL, created_at BIGINT NOT NULL,
        updated_at BIGINT NOT NULL, document TEXT NOT NULL, PRIMARY KEY (catalog, id))""",
    "CREATE INDEX vg_variants_product ON vg_variants (catalog, product_id, id)",
    "CREATE INDEX vg_variants_sku ON vg_variants (catalog, sku, id)",
    "CREATE INDEX vg_variants_currency ON vg_variants (catalog, currency, id)",
    "CREATE INDEX vg_variants_active ON vg_variants (catalog, active, id)",
    "CREATE INDEX vg_variants_created ON vg_variants (catalog, created_at, id)",
    "CREATE INDEX vg_variants_updated ON vg_variants (catalog, updated_at, id)",
    """CREATE TABLE vg_terms (
        catalog TEXT NOT NULL, space TEXT NOT NULL, term TEXT NOT NULL, product_id BIGINT NOT NULL,
        PRIMARY KEY (catalog, space, term, product_id)){clustered}""",
    """CREATE TABLE vg_receipts (
        catalog TEXT NOT NULL, id TEXT NOT NULL, expires_at BIGINT NOT NULL,
        document TEXT NOT NULL, PRIMARY KEY (catalog, id))""",
    "CREATE INDEX vg_receipts_expiry ON vg_receipts (catalog, expires_at)",
)

_VERSION_2 = (
    """CREATE TABLE vg_records (
        catalog TEXT NOT NULL, shelf TEXT NOT NULL, id TEXT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, shelf, id))""",
    """CREATE TABLE vg_changes (
        catalog TEXT NOT NULL, seq BIGINT NOT NULL, at BIGINT NOT NULL, product_id BIGINT,
        variant_id BIGINT, document TEXT NOT NULL, PRIMARY KEY (catalog, seq)){clustered}""",
    "ALTER TABLE vg_catalogs ADD COLUMN last_seq BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE vg_catalogs ADD COLUMN pruned_seq BIGINT NOT NULL DEFAULT 0",
    # The last revision that changed something which the log does not name.
    "ALTER TABLE vg_catalogs ADD COLUMN unlogged BIGINT NOT NULL DEFAULT 0",
    # Version 1 kept facts in slots that now have fields. See core/upgrading.py.
    "INSERT INTO vg_records SELECT name, '_upgrade', 'pending', 'true' FROM vg_catalogs",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_VERSION_1, _VERSION_2)


async def migrate(connection: Connection) -> None:
    """Brings the database to the current version. A newer one is refused untouched."""
    engine = connection.engine
    version = await _version(connection)
    for statement in engine.on_start:
        await _insist(connection, statement)
    if version == len(MIGRATIONS):
        return
    for statement in (engine.begin, *engine.migration_lock):
        await connection.fetch(statement)
    await connection.fetch("CREATE TABLE IF NOT EXISTS vg_schema (version INTEGER NOT NULL)")
    for migration in MIGRATIONS[await _version(connection) :]:
        for statement in migration:
            await connection.fetch(statement.format(clustered=engine.clustered))
    await connection.fetch("DELETE FROM vg_schema")
    await connection.fetch("INSERT INTO vg_schema VALUES (?)", (len(MIGRATIONS),))
    await connection.fetch("COMMIT")


async def _insist(connection: Connection, statement: str) -> None:
    """SQLite does not wait for its lock when two processes change the journal mode at once."""
    for _ in range(20):
        try:
            await connection.fetch(statement)
        except Outage as outage:
            if "readonly" in outage.reason:
                return
            if "locked" not in outage.reason:
                raise
            await asyncio.sleep(0.05)
        else:
            return
    await connection.fetch(statement)


async def _version(connection: Connection) -> int:
    if not await connection.fetch(connection.engine.table_exists, ("vg_schema",)):
        return 0
    version: int = (await connection.fetch("SELECT max(version) FROM vg_schema"))[0][0] or 0
    if version > len(MIGRATIONS):
        raise StorageError(
            f"{connection.engine.label} has schema version {version}, from a newer release; "
            f"this one reads up to {len(MIGRATIONS)}"
        )
    return version
