import math
import re
from typing import Any, NamedTuple

from core.errors import WORDING, CatalogError, Invalid, Path, RateLimited
from dialects.kit import (
    KeyInProgress,
    KeyReused,
    Refusal,
    Schema,
    error_for,
    phrase,
    recognised,
    retry_after,
    status_of,
)


class _Envelope(NamedTuple):
    category: str
    code: str
    details: str | None = None
    message: str | None = None
    resource: str | None = None


_ENVELOPES = {
    400: _Envelope(
        "validation",
        "invalidParameters",
        "One or more parameters are invalid or out of range. "
        "Please check the parameters and try again.",
        "Validation errors occurred",
        "client",
    ),
    401: _Envelope(
        "authentication",
        "unauthorized",
        "Authentication failed. The provided API key is invalid or does not "
        "have permission to operate.",
    ),
    403: _Envelope(
        "authorization",
        "forbidden",
        "Access denied. This may be due to IP blocks, domain restrictions, "
        "or insufficient permissions.",
    ),
    404: _Envelope("client", "notFound", "The requested resource was not found on the server."),
    405: _Envelope("client", "methodNotAllowed"),
    409: _Envelope("client", "conflict"),
    413: _Envelope("client", "payloadTooLarge"),
    415: _Envelope("client", "unsupportedMediaType"),
    422: _Envelope(
        "validation",
        "unprocessableEntity",
        "The request was understood, but contains invalid data that could not be processed.",
    ),
    429: _Envelope(
        "rate_limit",
        "tooManyRequests",
        "The number of requests exceeded the limit allowed for the IP or user.",
    ),
    500: _Envelope(
        "server",
        "serverError",
        "An internal server error occurred. Please try again later.",
        "Server error.",
        "server",
    ),
    503: _Envelope("server", "serviceUnavailable", resource="server"),
}
IN_PROGRESS = "idempotencyInProgress"
_CODES: dict[type[CatalogError], str] = {
    KeyInProgress: IN_PROGRESS,
    KeyReused: "idempotencyKeyReused",
}

SCHEMA: Schema = {
    "type": "object",
    "required": ["error"],
    "properties": {
        "error": {
            "type": "object",
            "required": ["status", "statusCode", "category", "message", "details", "code"],
        }
    },
}


def render(error: CatalogError) -> Refusal:
    status = status_of(error)
    if isinstance(error, Invalid) and status == 422:
        status = 400
    envelope = _ENVELOPES[status]
    body: dict[str, Any] = {
        "status": phrase(status),
        "statusCode": status,
        "category": envelope.category,
        "message": envelope.message or phrase(status),
        "details": envelope.details or str(error),
    }
    if isinstance(error, Invalid) and status == 400:
        params = [{_bracketed(problem.path): problem.worded()} for problem in error.problems]
        body["params"] = params or [{"body": str(error)}]
    if isinstance(error, RateLimited):
        body["retryAfterMinutes"] = math.ceil(error.retry_after / 60)
    body["code"] = _CODES.get(type(error), envelope.code)
    if envelope.resource:
        body["resource"] = envelope.resource
    return Refusal(status, {"error": body}, retry_after(error))


def _bracketed(path: Path) -> str:
    return f"{path[0]}{''.join(f'[{step}]' for step in path[1:])}" if path else "body"


def parse(body: Any, status: int | None) -> CatalogError | None:
    error = body.get("error") if isinstance(body, dict) else None
    if not isinstance(error, dict) or type(status := error.get("statusCode")) is not int:
        return None
    params = error.get("params")
    problems = [
        recognised(_path(name), message, WORDING)
        for param in (params if isinstance(params, list) else ())
        if isinstance(param, dict)
        for name, message in param.items()
    ]
    if problems:
        return Invalid(problems)
    if status == 429 and type(minutes := error.get("retryAfterMinutes")) is int:
        return RateLimited(min(minutes, 10**6) * 60)
    known = next((kind for kind, code in _CODES.items() if code == error.get("code")), None)
    return (
        known() if known else error_for(status, str(error.get("details") or error.get("message")))
    )


def _path(name: str) -> Path:
    steps = re.findall(r"[^\[\].]+", name)
    return tuple(int(step) if step.isdecimal() and len(step) < 7 else step for step in steps)
