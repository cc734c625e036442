"""What a running gateway does unasked: delivering webhooks, and pruning the change log."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from datetime import timedelta

from core.catalog import Catalog
from core.errors import Unavailable
from core.model import now
from gateway.state import State
from gateway.webhooks.dispatching import Dispatcher

_PRUNE_EVERY_SECONDS = 3600


@asynccontextmanager
async def in_background(state: State) -> AsyncIterator[None]:
    for catalog in state.catalogs.values():
        await prune(catalog, state.config.history_days)
    work = [Dispatcher(state, mount).run() for mount in state.mounts if mount.dialect.webhooks]
    tasks = [asyncio.create_task(each) for each in (*work, _keep_pruning(state))]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


async def prune(catalog: Catalog, days: float) -> None:
    await catalog.write(lambda transaction: transaction.prune_log(now() - timedelta(days)))


async def _keep_pruning(state: State) -> None:
    while True:
        await asyncio.sleep(_PRUNE_EVERY_SECONDS)
        for catalog in state.catalogs.values():
            with suppress(Unavailable):
                await prune(catalog, state.config.history_days)
