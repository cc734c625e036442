"""How far each subscription has got, and its last attempts."""

from collections.abc import Callable
from datetime import datetime

from msgspec import Struct

from core.catalog import Catalog
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from core.transaction import Transaction
from dialects.kit.serving.webhooks import PROGRESS_SHELF, SUBSCRIPTIONS, Subscription

MOST_ATTEMPTS_KEPT = 50


class Attempt(Struct, frozen=True):
    """`outcome` is "delivered", "failed" or "given up"."""

    at: datetime
    seq: int
    event: str
    outcome: str
    status: int | None = None
    error: str | None = None


class Progress(Struct, frozen=True):
    """All changes up to `place` are done, and `done` deliveries of the next.

    `failures` counts those of the delivery that is due at `retry_at`. `again` has changes that
    somebody has asked to have sent once more.
    """

    run: str
    place: int
    done: int = 0
    failures: int = 0
    retry_at: datetime | None = None
    again: tuple[int, ...] = ()
    total_failures: int = 0
    attempts: tuple[Attempt, ...] = ()


PROGRESS = Shelf(PROGRESS_SHELF, Progress)


async def progress_of(catalog: Reader, subscription: Subscription) -> Progress:
    stored = await catalog.from_shelf(PROGRESS, subscription.id)
    is_current = stored and stored.run == subscription.run
    return stored if stored and is_current else Progress(subscription.run, subscription.start)


async def advance(
    catalog: Catalog, subscription: Subscription, change: Callable[[Progress], Progress]
) -> None:
    """Does nothing for a subscription that has gone in the meantime."""

    async def write(transaction: Transaction) -> None:
        current = await transaction.from_shelf(SUBSCRIPTIONS, subscription.id)
        if current and current.run == subscription.run:
            before = await progress_of(transaction, subscription)
            if (after := change(before)) != before:
                transaction.shelve(PROGRESS, subscription.id, after)

    await catalog.write(write)
