"""What the gateway's own routes share: the admin key, JSON replies and problem details."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import msgspec
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from core.catalog import Catalog
from core.errors import Malformed, NotFound
from dialects.kit.http.access import KeyHeader, presented_key
from dialects.kit.http.statuses import phrase, status_of
from dialects.kit.registry import UnknownFormat
from gateway.config import ADMIN_PREFIX, ConfigError
from gateway.serving import asgi
from gateway.serving.mount import as_catalog_error
from gateway.state import State

Endpoint = Callable[[State, Request], Awaitable[Response]]

_KEY_HEADERS = (KeyHeader("Authorization", "Bearer"),)


def route(methods: str, path: str, endpoint: Endpoint, needs_key: bool = True) -> Route:
    async def guarded(request: Request) -> Response:
        state: State = request.app.state.gateway
        try:
            if needs_key:
                state.admin.may_write(presented_key(_KEY_HEADERS, request.headers))
            return await endpoint(state, request)
        except ClientDisconnect:
            return Response(status_code=499)
        except (UnknownFormat, ConfigError) as error:
            return problem(400, str(error))
        except Exception as cause:
            error_ = as_catalog_error(cause)
            return problem(status_of(error_), str(error_))

    return Route(ADMIN_PREFIX + path, guarded, methods=methods.split())


def reply(payload: object, status: int = 200) -> Response:
    return Response(
        msgspec.json.encode(payload), status, {"Cache-Control": "no-store"}, "application/json"
    )


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    body = {"type": "about:blank", "title": phrase(status), "status": status, "detail": detail}
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else headers
    return Response(msgspec.json.encode(body), status, headers, "application/problem+json")


def catalog_of(state: State, request: Request) -> Catalog:
    if catalog := state.catalogs.get(request.path_params["name"]):
        return catalog
    raise NotFound("catalog")


async def body_of(request: Request) -> bytes:
    return await asgi.read_body(request.receive, request.headers)


def parameters(request: Request, kind: type[Any]) -> Any:
    """Only `column` may be given several times."""
    given: dict[str, Any] = {name: value for name, value in request.query_params.items() if value}
    if any("\0" in value for _, value in request.query_params.multi_items()):
        raise Malformed("the query must not contain NUL characters")
    if "column" in given:
        given["column"] = request.query_params.getlist("column")
    try:
        return msgspec.convert(given, kind, strict=False)
    except msgspec.ValidationError as error:
        raise Malformed(f"in the query: {error}") from None


def _unrouted(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return problem(error.status_code, error.detail, error.headers)


EXCEPTION_HANDLERS: Mapping[Any, Any] = {HTTPException: _unrouted}
