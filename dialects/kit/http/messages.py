"""Requests and replies, as a dialect sees them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

from dialects.kit.http.statuses import UnsupportedMediaType

ASSUMED_CURRENCY = "X-Gateway-Currency-Assumed"
"""Sent by a gateway that has to name a currency for a catalog that has none."""


@dataclass(slots=True)
class Request:
    """`base` is the mount's URL, and `path` what follows it. Header names are lower case."""

    method: str
    base: str
    path: str
    query_string: str
    headers: Mapping[str, str]
    body: bytes = b""
    mount: str = ""
    """The mount's prefix."""
    may_write: bool = True
    """Whether its key is more than a read-only one."""

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.query_string, keep_blank_values=True))

    def url(self, **changes: object) -> str:
        """This URL, with sorted query keys and these set, or taken out if None."""
        kept = [
            p for p in parse_qsl(self.query_string, keep_blank_values=True) if p[0] not in changes
        ]
        added = [(name, str(value)) for name, value in changes.items() if value is not None]
        query = urlencode(sorted(kept + added, key=lambda parameter: parameter[0]))
        return self.base + quote(self.path) + (f"?{query}" if query else "")

    def require_json(self) -> None:
        media_type = self.headers.get("content-type", "")
        if self.body and media_type.partition(";")[0].strip().lower() != "application/json":
            raise UnsupportedMediaType(media_type)


class Reply(NamedTuple):
    status: int
    body: bytes = b""
    headers: tuple[tuple[str, str], ...] = ()
    media_type: str = "application/json"


class Refusal(NamedTuple):
    """An error in a platform's envelope."""

    status: int
    body: object
    headers: tuple[tuple[str, str], ...] = ()
    media_type: str = "application/json"
