"""RFC 9457 problem details."""

from typing import Any

from core.errors import WORDING, CatalogError, Duplicate, Invalid, Limit, Path, Unauthorized
from dialects.kit import Refusal, Schema, error_for, phrase, recognised, retry_after, status_of

SCHEMA: Schema = {
    "type": "object",
    "required": ["type", "title", "status", "detail"],
    "properties": {
        "status": {"type": "integer"},
        "errors": {"type": "array", "items": {"type": "object", "required": ["pointer", "detail"]}},
    },
}


def render(error: CatalogError) -> Refusal:
    status = 409 if isinstance(error, Duplicate | Limit) else status_of(error)
    body: dict[str, Any] = {
        "type": "about:blank",
        "title": phrase(status),
        "status": status,
        "detail": str(error),
    }
    if isinstance(error, Invalid) and error.problems:
        body["errors"] = [
            {"pointer": _pointer(p.path), "detail": p.worded()} for p in error.problems
        ]
    challenge = (("WWW-Authenticate", "Bearer"),) if isinstance(error, Unauthorized) else ()
    return Refusal(status, body, challenge + retry_after(error), "application/problem+json")


def _pointer(path: Path) -> str:
    return "#" + "".join(f"/{str(step).replace('~', '~0').replace('/', '~1')}" for step in path)


def parse(body: Any, status: int | None) -> CatalogError | None:
    if not isinstance(body, dict) or type(body.get("status")) is not int or "title" not in body:
        return None
    listed = body.get("errors")
    problems = [
        recognised(_path(str(each.get("pointer", ""))), each.get("detail"), WORDING)
        for each in (listed if isinstance(listed, list) else ())
        if isinstance(each, dict)
    ]
    detail = str(body.get("detail") or body["title"])
    for known in (Duplicate(), Duplicate("sku"), Limit()):
        if detail == str(known):
            return known
    return Invalid(problems) if problems else error_for(body["status"], detail)


def _path(pointer: str) -> Path:
    steps = [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]
    return tuple(int(step) if step.isdecimal() and len(step) < 7 else step for step in steps)
