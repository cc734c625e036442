"""One subscription's deliveries: in order, at least once, and a page of the log at a time."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

from msgspec.structs import replace

from core.changes import Change
from core.errors import NotFound
from core.model import now
from core.storage.log import PlaceLost
from core.transaction import Transaction
from dialects.kit.serving.webhooks import (
    SUBSCRIPTIONS,
    Delivery,
    Subscription,
    Webhooks,
    without_credentials,
)
from gateway.serving.mount import Mount
from gateway.serving.observe import logger
from gateway.webhooks.progress import MOST_ATTEMPTS_KEPT, Attempt, Progress, advance, progress_of
from gateway.webhooks.sending import Outcome, Sender

_LONGEST_WAIT = 60
_PAUSE = 0.02
"""Lets a burst of writes gather into one page."""


class Follower:
    """A new one tries at once whatever was waiting for a retry, as a restart may have mended it."""

    def __init__(self, mount: Mount, webhooks: Webhooks, sender: Sender, to: Subscription) -> None:
        self._mount, self._catalog, self._webhooks = mount, mount.catalog, webhooks
        self._sender, self._to = sender, to

    async def run(self) -> None:
        """Ends as cancelled once the subscription changes. The dispatcher then starts another."""
        await advance(self._catalog, self._to, lambda progress: replace(progress, retry_at=None))
        while True:
            revision = await self._catalog.revision()
            progress = await progress_of(self._catalog, self._to)
            wait = (progress.retry_at - now()).total_seconds() if progress.retry_at else 0
            if progress.again:
                await self._send_again(progress.again[0])
            elif wait > 0 or not await self._send_page(progress):
                await self._catalog.changed_since(
                    revision, min(wait, _LONGEST_WAIT) if wait > 0 else _LONGEST_WAIT
                )
                await asyncio.sleep(_PAUSE)

    async def _send_page(self, progress: Progress) -> bool:
        """False if there was nothing to do."""
        try:
            page = await self._catalog.log.after(progress.place)
        except PlaceLost as lost:
            attempt = Attempt(now(), lost.start, "", "given up", error=str(lost).partition(";")[0])
            url = without_credentials(self._to.url)
            logger.warning("webhook %d to %s: never sent: %s", self._to.id, url, attempt.error)
            await self._record(attempt, place=lost.start, done=0, failures=0, retry_at=None)
            return True
        for change in page.changes:
            done = progress.done if change.seq == progress.place + 1 else 0
            for place, delivery in list(enumerate(self._deliveries(change)))[done:]:
                if not await self._send(change.seq, place, delivery, progress.failures):
                    return True
                progress = replace(progress, failures=0)
        if page.changes:
            await advance(
                self._catalog, self._to, lambda old: replace(old, place=page.last, done=0)
            )
        return bool(page.changes)

    async def _send(self, seq: int, place: int, delivery: Delivery, failures: int) -> bool:
        """Whether the next delivery may follow."""
        if (outcome := await self._attempt(delivery)) is None:
            return True
        waits = self._webhooks.waits
        is_over = outcome.is_success or failures >= len(waits)
        verdict = "delivered" if outcome.is_success else "given up" if is_over else "failed"
        await self._record(
            Attempt(now(), seq, delivery.event, verdict, *outcome),
            place=seq - 1,
            done=place + is_over,
            failures=0 if is_over else failures + 1,
            retry_at=None if is_over else now() + timedelta(seconds=waits[failures]),
        )
        if outcome.status in self._webhooks.disabling or await self._keeps_failing():
            await self._catalog.write(self._disable)
        return is_over

    async def _send_again(self, seq: int) -> None:
        with suppress(PlaceLost):
            for change in (await self._catalog.log.after(seq - 1, 1)).changes:
                for delivery in self._deliveries(change):
                    if (outcome := await self._attempt(delivery)) is not None:
                        verdict = "delivered" if outcome.is_success else "given up"
                        await self._record(Attempt(now(), seq, delivery.event, verdict, *outcome))
        await advance(self._catalog, self._to, lambda old: replace(old, again=old.again[1:]))

    def _deliveries(self, change: Change) -> Iterator[Delivery]:
        config = self._mount.config
        key = (*config.keys, *config.read_only_keys)[0]
        return iter(self._webhooks.deliveries(change, self._to, self._mount.scope, key))

    async def _keeps_failing(self) -> bool:
        if not (most := self._webhooks.most_failures):
            return False
        last = (await progress_of(self._catalog, self._to)).attempts[-most:]
        return len(last) == most and all(each.outcome != "delivered" for each in last)

    async def _attempt(self, delivery: Delivery) -> Outcome | None:
        """None if there is nothing left to tell."""
        if delivery.completed:
            try:
                whole = delivery.completed(await self._mount.look_up(delivery.path))
            except NotFound:
                return None
            return whole and await self._attempt(whole)
        if await self._catalog.from_shelf(SUBSCRIPTIONS, self._to.id) != self._to:
            raise asyncio.CancelledError
        outcome = await self._sender.send(self._to.url, delivery, self._webhooks.timeout)
        if not outcome.is_success:
            url = without_credentials(self._to.url)
            logger.warning(
                "webhook %d to %s: %s", self._to.id, url, outcome.error or outcome.status
            )
        return outcome

    async def _record(self, attempt: Attempt, **changes: Any) -> None:
        def recorded(old: Progress) -> Progress:
            attempts = (*old.attempts, attempt)[-MOST_ATTEMPTS_KEPT:]
            failures = old.total_failures + (attempt.outcome != "delivered")
            return replace(old, attempts=attempts, total_failures=failures, **changes)

        await advance(self._catalog, self._to, recorded)

    async def _disable(self, transaction: Transaction) -> None:
        if await transaction.from_shelf(SUBSCRIPTIONS, self._to.id) == self._to:
            transaction.shelve(SUBSCRIPTIONS, self._to.id, replace(self._to, enabled=False))
