"""Requests, replies and routes, as a dialect sees them."""

import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

from core import errors
from core.errors import CatalogError, Conflict, Malformed
from dialects.fields import Wire

if TYPE_CHECKING:
    from dialects.call import Call

ASSUMED_CURRENCY = "X-Gateway-Currency-Assumed"
"""Sent by a gateway that has to name a currency for a catalog that has none."""


class MethodNotAllowed(Malformed):
    def __init__(self, method: str, allowed: list[str]) -> None:
        super().__init__(f'Method "{method}" not allowed.')
        self.allowed = allowed


class UnsupportedMediaType(Malformed):
    def __init__(self, media_type: str) -> None:
        super().__init__(f'Unsupported media type "{media_type}" in request.')


class KeyInProgress(Conflict):
    summary = "A request with this idempotency key is still running"


class KeyReused(Conflict):
    summary = "This idempotency key was used for another request"


_STATUSES: Mapping[type[CatalogError], int] = {
    errors.Malformed: 400,
    errors.Unauthorized: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    MethodNotAllowed: 405,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    UnsupportedMediaType: 415,
    errors.Invalid: 422,
    errors.Duplicate: 422,
    errors.Limit: 422,
    errors.RateLimited: 429,
    errors.Internal: 500,
    errors.Unavailable: 503,
}


def status_of(error: CatalogError) -> int:
    """The usual status. A dialect starts from it and says where its platform differs."""
    return next((_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES), 500)


def error_for(status: int, detail: str | None = None) -> CatalogError:
    plain: dict[int, type[CatalogError]] = {
        401: errors.Unauthorized,
        403: errors.Forbidden,
        404: errors.NotFound,
        409: errors.Conflict,
        413: errors.TooLarge,
        429: errors.RateLimited,
        **dict.fromkeys((502, 503, 504), errors.Unavailable),
    }
    return plain.get(status, errors.Internal if status >= 500 else errors.Invalid)(detail=detail)


def phrase(status: int) -> str:
    """Pinned where Python's own wording depends on its version."""
    pinned = {413: "Payload Too Large", 422: "Unprocessable Entity"}
    return pinned.get(status) or HTTPStatus(status).phrase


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


Handler = Callable[["Call"], Awaitable[Reply]]


@dataclass(frozen=True)
class Route:
    """`body` and `reply` are types for the OpenAPI document; {"key": type} is an envelope.

    A `rooted` path starts at the mount, and not at the API's base. A `public` route needs no key,
    and its replies are never cached. One with `only_if` exists where that holds of the mount's
    settings. A GET that `writes` runs in a transaction.
    """

    method: str
    path: str
    handler: Handler
    status: int = 200
    query: type[Wire] | None = None
    body: Any = None
    reply: Any = None
    rooted: bool = False
    public: bool = False
    writes: bool = False
    only_if: Callable[[Any], object] | None = None


class Match(NamedTuple):
    path: str
    routes: Mapping[str, Route]
    params: dict[str, str]


@dataclass
class Api:
    """A dialect's routes, under any of `bases`. The first path that fits is taken."""

    bases: tuple[str, ...] = ("",)
    synonyms: Mapping[str, str] = field(default_factory=dict)
    optional_slash: bool = False
    routes: list[Route] = field(default_factory=list)
    _paths: dict[str, tuple[re.Pattern[str], dict[str, Route]]] = field(default_factory=dict)
    _rooted: dict[str, tuple[re.Pattern[str], dict[str, Route]]] = field(default_factory=dict)
    optional_routes: list[Route] = field(default_factory=list)
    resources: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._bases = [re.compile(self._pattern(base) + "(?=/)") for base in self.bases]

    def route(self, methods: str, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            for path in paths:
                pattern = re.compile(self._pattern(path) + "/?" * self.optional_slash)
                table = self._rooted if details.get("rooted") else self._paths
                by_method = table.setdefault(path, (pattern, {}))[1]
                listed = self.optional_routes if details.get("only_if") else self.routes
                for method in methods.split():
                    by_method[method] = Route(method, path, handler, **details)
                    listed.append(by_method[method])
            vars(self).pop("_any_path", None)
            return handler

        return register

    def get(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("GET", *paths, **details)

    def post(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("POST", *paths, **details)

    def put(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("PUT", *paths, **details)

    def patch(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("PATCH", *paths, **details)

    def delete(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("DELETE", *paths, **details)

    def routes_for(self, options: object) -> list[Route]:
        return self.routes + [r for r in self.optional_routes if r.only_if and r.only_if(options)]

    def match(self, path: str, options: object = None) -> Match | None:
        any_path, templates = self._any_path
        for base in self._bases:
            if (start := base.match(path)) and (which := any_path.fullmatch(path, start.end())):
                pattern, routes = self._paths[template := templates[which.lastindex or 0]]
                if rest := pattern.fullmatch(path, start.end()):
                    return Match(template, routes, start.groupdict() | rest.groupdict())
        for template, (pattern, routes) in self._rooted.items():
            only_if = next(iter(routes.values())).only_if
            if (whole := pattern.fullmatch(path)) and (
                not only_if or (options and only_if(options))
            ):
                return Match(template, routes, whole.groupdict())
        return None

    @cached_property
    def _any_path(self) -> tuple[re.Pattern[str], list[str]]:
        """One pattern for all paths, and the path that each of its groups stands for."""
        unnamed = (re.sub(r"\?P<\w+>", "?:", each.pattern) for each, _ in self._paths.values())
        return re.compile("|".join(f"{each}()" for each in unnamed)), ["", *self._paths]

    def _pattern(self, path: str) -> str:
        def piece(found: re.Match[str]) -> str:
            if found[1]:
                return f"(?P<{found[1]}>{'.+' if found[1] == 'sku' else '[^/]+'})"
            other = self.synonyms.get(found[0])
            return f"(?:{found[0]}|{other})" if other else re.escape(found[0])

        return re.sub(r"\{(\w+)\}|\w+|.", piece, path)
