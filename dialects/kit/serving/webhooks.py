"""A dialect's part in webhooks: its routes, and a pure function from a change to deliveries."""

import secrets
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from msgspec import Struct
from msgspec.structs import replace

from core.changes import Change
from core.errors import Invalid, Problem
from core.storage.shelves import Shelf
from dialects.kit.files.scope import Scope
from dialects.kit.serving.resources import Resource

MOST_SUBSCRIPTIONS = 50
"""That are enabled on one mount. Ten times as many may be kept in all."""

_LONGEST_URL = 2000


class Subscription(Struct, frozen=True):
    """It gets the changes after `start`. `details` are the dialect's own, as plain JSON.

    `run` is new whenever deliveries begin afresh, which tells it from an earlier one of its id.
    """

    url: str
    events: tuple[str, ...]
    enabled: bool = True
    details: dict[str, Any] = {}
    id: int = 0
    mount: str = ""
    start: int = 0
    run: str = ""


SUBSCRIPTIONS = Shelf("_webhooks", Subscription)
PROGRESS_SHELF = "_webhook progress"


class Delivery(NamedTuple):
    """One POST. `event` names it in the record of attempts.

    Where it carries a record as that is when it is sent, `completed` makes it from the reply to a
    GET of `path`. It is left out if that gives None, or if the record is gone.
    """

    event: str
    body: bytes
    headers: Mapping[str, str] = {}
    path: str = ""
    completed: "Callable[[bytes], Delivery | None] | None" = None


@dataclass(frozen=True)
class Webhooks:
    """`deliveries` is also given the mount's scope and its first key.

    `waits` are the seconds before each retry. A status in `disabling` ends the subscription, and
    so do `most_failures` in a row.
    """

    deliveries: Callable[[Change, Subscription, Scope, str], Iterable[Delivery]]
    timeout: float
    waits: Sequence[float]
    disabling: tuple[int, ...] = ()
    most_failures: int | None = None


def host_of(url: str) -> str | None:
    """None if this is no http or https URL."""
    try:
        parts = urlsplit(url)
        is_plain = url.isprintable() and " " not in url and len(url) <= _LONGEST_URL
        return (
            parts.hostname
            if is_plain and parts.scheme in ("http", "https") and parts.port != 0
            else None
        )
    except ValueError:
        return None


def without_credentials(url: str) -> str:
    """For logs and records. A query may hold a secret too."""
    parts = urlsplit(url)
    host, query = parts.netloc.rpartition("@")[2], "?..." * bool(parts.query)
    return f"{parts.scheme}://{host}{parts.path}{query}"


def _masked(subscription: Subscription) -> Subscription:
    """For a read-only key, which must not learn what would let it pose as the shop."""
    details = dict(subscription.details)
    if details.get("headers"):
        details["headers"] = dict.fromkeys(details["headers"], "***")
    return replace(subscription, url=without_credentials(subscription.url), details=details)


class Subscriptions(Resource[Subscription]):
    noun = "webhook"
    is_backed_up = False

    @abstractmethod
    def read(self, sent: Any, old: Subscription | None) -> Subscription:
        """The first four fields. Raises if the platform refuses the payload."""

    async def records(self) -> Sequence[Subscription]:
        stored = (await self.catalog.shelved(SUBSCRIPTIONS)).values()
        own = (each for each in stored if each.mount == self.call.request.mount)
        return sorted(
            own if self.call.request.may_write else map(_masked, own), key=lambda each: each.id
        )

    async def create(self, sent: Any, raw: dict[str, Any]) -> Subscription:
        return await self.store(self.read(sent, None), None)

    async def update(
        self, record: Subscription, shown: Any, sent: Any, raw: dict[str, Any]
    ) -> Subscription:
        return record if sent == shown else await self.store(self.read(sent, record), record)

    async def delete(self, record: Subscription) -> None:
        self.call.transaction.unshelve(SUBSCRIPTIONS, record.id)
        self.call.transaction.unshelve(Shelf(PROGRESS_SHELF, object), record.id)

    async def store(self, new: Subscription, old: Subscription | None) -> Subscription:
        catalog = self.call.transaction
        if old and (old.enabled or not new.enabled):
            new = replace(new, id=old.id, mount=old.mount, start=old.start, run=old.run)
        else:
            others = await self.records()
            is_full = sum(each.enabled for each in others) >= MOST_SUBSCRIPTIONS
            if is_full or (not old and len(others) >= 10 * MOST_SUBSCRIPTIONS):
                message = f"At most {MOST_SUBSCRIPTIONS} webhooks can be enabled."
                raise Invalid([Problem(("webhooks",), message=message)])
            number = old.id if old else await catalog.next_key(SUBSCRIPTIONS)
            mount, run = self.call.request.mount, secrets.token_hex(8)
            new = replace(new, id=number, mount=mount, start=catalog.last_seq, run=run)
        catalog.shelve(SUBSCRIPTIONS, new.id, new)
        return new
