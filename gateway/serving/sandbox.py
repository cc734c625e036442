"""What --sandbox adds to a catalog: a journal of requests, and faults on demand."""

from collections import deque
from collections.abc import Collection
from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from core.errors import CatalogError, RateLimited
from core.model import now
from dialects.kit.http.messages import Request
from dialects.kit.http.statuses import error_for

JOURNAL_LENGTH = 1000
MASK = "***"

_LONGEST_TEXT = 4096
_SECRET_HEADERS = ("authorization", "authentication", "proxy-authorization", "cookie")


class Fault(Struct, forbid_unknown_fields=True):
    """`mount` is a prefix or a dialect's name. With `after`, the request runs before it fails."""

    mount: str | None = None
    on: Literal["any", "reads", "writes"] = "any"
    count: Annotated[int, Meta(ge=1, le=10**6)] = 1
    status: Literal[401, 403, 404, 409, 429, 500, 503] | None = None
    delay: Annotated[float, Meta(ge=0, le=120)] = 0
    retry_after: Annotated[float, Meta(ge=0, le=86400)] = 1
    after: bool = False

    def __post_init__(self) -> None:
        if self.status is None and not self.delay:
            raise ValueError("a fault needs a status or a delay")

    def error(self) -> CatalogError | None:
        if self.status == 429:
            return RateLimited(self.retry_after)
        return None if self.status is None else error_for(self.status)


class Entry(Struct):
    at: datetime
    request_id: str
    mount: str
    dialect: str
    method: str
    path: str
    query: str
    headers: dict[str, str]
    body: str
    status: int


class Sandbox:
    def __init__(self, keys: Collection[str]) -> None:
        self.journal: deque[Entry] = deque(maxlen=JOURNAL_LENGTH)
        self.faults: list[Fault] = []
        self._keys = sorted(keys, key=len, reverse=True)

    def next_fault(self, prefix: str, dialect: str, writes: bool) -> Fault | None:
        for fault in self.faults:
            here = fault.mount in (None, dialect, prefix or "/")
            if here and fault.on in ("any", "writes" if writes else "reads"):
                fault.count -= 1
                self.faults = [armed for armed in self.faults if armed.count]
                return fault
        return None

    def record(
        self,
        request: Request,
        request_id: str,
        prefix: str,
        dialect: str,
        secret: Collection[str],
        status: int,
    ) -> None:
        headers = {
            name: MASK if name in _SECRET_HEADERS or name in secret else self._masked(value)
            for name, value in request.headers.items()
        }
        body = self._masked(request.body[: 2 * _LONGEST_TEXT].decode(errors="replace"))
        path, query = self._masked(request.path), self._masked(request.query_string)
        self.journal.append(
            Entry(
                now(),
                request_id,
                prefix or "/",
                dialect,
                request.method,
                path,
                query,
                headers,
                body,
                status,
            )
        )

    def _masked(self, text: str) -> str:
        for key in self._keys:
            text = text.replace(key, MASK)
        return text[:_LONGEST_TEXT]
