"""One method on one path, and what the gateway must know to serve it."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dialects.kit.http.messages import Reply, Request
from dialects.kit.payloads.fields import Wire


@dataclass(frozen=True)
class Route:
    """`body` and `reply` are types for the OpenAPI document; {"key": type} is an envelope.

    A `rooted` path starts at the mount, and not at the API's base. A `public` route needs no key,
    and its replies are never cached. One with `only_if` exists where that holds of the mount's
    settings. A GET that `writes` runs in a transaction.
    """

    method: str
    path: str
    handler: Callable[[Any], Awaitable[Reply]]
    status: int = 200
    query: type[Wire] | None = None
    body: Any = None
    reply: Any = None
    rooted: bool = False
    public: bool = False
    writes: bool | Callable[[Request], bool] = False
    only_if: Callable[[Any], object] | None = None


class Match(NamedTuple):
    path: str
    routes: Mapping[str, Route]
    params: dict[str, str]
