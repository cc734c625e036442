"""Idempotency keys. A reply is stored in the transaction of the write that it answers."""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from hashlib import sha256

import msgspec

from core.errors import CatalogError, Unavailable
from core.model import now
from core.storage.records import Receipt
from core.transaction import Transaction
from dialects.kit.http.access import Idempotency
from dialects.kit.http.messages import Reply, Request
from dialects.kit.http.statuses import KeyInProgress, KeyReused

_PURGE_EVERY = timedelta(minutes=1)
_WORTH_ANOTHER_TRY = (409, 429)


def _digest(*parts: bytes) -> str:
    return sha256(b"\0".join(parts)).hexdigest()


class Receipts:
    """A twin on the same worker is refused. One on another waits for the lock, then replays."""

    def __init__(
        self, policy: Idempotency, prefix: str, refuse: Callable[[CatalogError], Reply]
    ) -> None:
        self._policy, self._prefix, self._refuse = policy, prefix, refuse
        self._header = policy.header.lower()
        self._running: set[str] = set()
        self._purged: datetime | None = None

    def key_for(self, request: Request, credential: str) -> str | None:
        given = request.headers.get(self._header)
        return (
            _digest(self._prefix.encode(), credential.encode(), given.encode()) if given else None
        )

    @contextmanager
    def running(self, key: str) -> Iterator[None]:
        if key in self._running:
            raise KeyInProgress
        self._running.add(key)
        try:
            yield
        finally:
            self._running.remove(key)

    async def once(
        self,
        key: str,
        request: Request,
        write: Callable[[Transaction], Awaitable[Reply]],
        transaction: Transaction,
    ) -> Reply:
        moment = now()
        fingerprint = _digest(request.method.encode(), request.path.encode(), request.body)
        if receipt := await transaction.receipt(key, moment):
            if self._policy.same_request_only and receipt.fingerprint != fingerprint:
                raise KeyReused
            return msgspec.json.decode(receipt.outcome, type=Reply)
        try:
            reply = await write(transaction)
        except Unavailable:
            raise
        except CatalogError as error:
            await transaction.undo()
            reply = self._refuse(error)
        if self._purged is None or moment - self._purged > _PURGE_EVERY:
            self._purged = moment
            await transaction.purge_receipts(moment)
        if reply.status < 500 and reply.status not in _WORTH_ANOTHER_TRY:
            expiry = moment + timedelta(hours=self._policy.hours)
            transaction.keep_receipt(key, Receipt(fingerprint, msgspec.json.encode(reply)), expiry)
        return reply
