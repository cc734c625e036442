"""The errors that only HTTP has, and the usual status of every error."""

from collections.abc import Mapping
from http import HTTPStatus

from core import errors
from core.errors import CatalogError, Conflict, Malformed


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
