"""Bringing stored products up to date, where the schema alone cannot.

When a fact moves from a dialect's slot to a field of the model, only that dialect knows how to
read the slot. So a migration just marks each catalog, and the function that does know is given
to the `Store`.
"""

from collections.abc import Callable

from core.model import Product
from core.storage.connection import Connection
from core.storage.reader import all_products
from core.storage.shelves import Shelf
from core.transaction import Transaction

Upgrade = Callable[[Product], Product]

_PENDING = Shelf("_upgrade", bool)


async def pending_catalogs(connection: Connection) -> list[str]:
    sql = (
        "SELECT name FROM vg_catalogs c WHERE EXISTS"
        " (SELECT 1 FROM vg_records WHERE catalog = c.name AND shelf = ?)"
    )
    return [row[0] for row in await connection.fetch(sql, (_PENDING.name,))]


async def upgrade_catalog(transaction: Transaction, upgrade: Upgrade) -> None:
    """Timestamps stay as they are, and nothing is logged. Running it twice does no harm."""
    async for product in all_products(transaction):
        upgraded = await transaction.categories.filed(upgrade(product))
        transaction.index(await transaction.restore(upgraded))
    await transaction.empty(_PENDING)
    transaction.forget_log()
