"""Running a follower for each of a mount's subscriptions, in the one process that has the lock."""

import asyncio

from core.errors import Unavailable
from dialects.kit.serving.webhooks import SUBSCRIPTIONS, Subscription
from gateway.serving.mount import Mount
from gateway.serving.observe import logger
from gateway.state import State
from gateway.webhooks.addresses import networks_of
from gateway.webhooks.following import Follower
from gateway.webhooks.sending import Sender

_LOOK_EVERY_SECONDS = 0.2


class Dispatcher:
    def __init__(self, state: State, mount: Mount) -> None:
        self._mount, self._sender = mount, Sender(networks_of(state.config))
        self._lock = state.store.lock(f"webhooks {mount.catalog.name} {mount.prefix}")
        self._followers: dict[int, tuple[Subscription, asyncio.Task[None]]] = {}

    async def run(self) -> None:
        try:
            while True:
                await asyncio.sleep(_LOOK_EVERY_SECONDS)
                try:
                    await self._follow(await self._wanted())
                except Unavailable:
                    await self._follow({})
                except Exception:
                    logger.exception("webhooks cannot be delivered")
                    await asyncio.sleep(10)
        finally:
            await self._follow({})
            await self._lock.release()

    async def _wanted(self) -> dict[int, Subscription]:
        """Empty, unless this process is the one that delivers."""
        stored = (await self._mount.catalog.shelved(SUBSCRIPTIONS)).values()
        own = {
            each.id: each for each in stored if each.mount == self._mount.prefix and each.enabled
        }
        return own if own and await self._lock.hold() else {}

    async def _follow(self, wanted: dict[int, Subscription]) -> None:
        for number, (subscription, task) in list(self._followers.items()):
            if task.done() or wanted.get(number) != subscription:
                del self._followers[number]
                task.cancel()
                await asyncio.wait([task])
                error = None if task.cancelled() else task.exception()
                if error and not isinstance(error, Unavailable):
                    logger.error("webhook %d failed", number, exc_info=error)
        webhooks = self._mount.dialect.webhooks
        for number in wanted.keys() - self._followers.keys() if webhooks else ():
            assert webhooks
            follower = Follower(self._mount, webhooks, self._sender, wanted[number])
            self._followers[number] = wanted[number], asyncio.create_task(follower.run())
