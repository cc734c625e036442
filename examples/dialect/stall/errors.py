from typing import Any

from dialects.kit import (
    WORDING,
    CatalogError,
    Invalid,
    Refusal,
    Schema,
    by_field,
    error_for,
    problems_in,
    retry_after,
    status_of,
)

SCHEMA: Schema = {"type": "object", "required": ["sorry", "status", "fields"]}


def render(error: CatalogError) -> Refusal:
    fields = by_field(error.problems, WORDING) if isinstance(error, Invalid) else {}
    body = {"sorry": str(error), "status": status_of(error), "fields": fields}
    return Refusal(status_of(error), body, retry_after(error))


def parse(body: Any, status: int | None) -> CatalogError | None:
    if not isinstance(body, dict) or "sorry" not in body or type(body.get("status")) is not int:
        return None
    problems = problems_in(body.get("fields", {}), WORDING)
    return Invalid(problems) if problems else error_for(body["status"], str(body["sorry"]))
