from typing import Any

from core.errors import CatalogError, Duplicate, Invalid, Limit, NotFound
from dialects.kit import (
    Refusal,
    Schema,
    by_field,
    by_wording,
    error_for,
    problems_in,
    retry_after,
    status_of,
)

WORDING = {
    "required": "can't be blank",
    "null": "can't be null",
    "number": "is not a number",
    "integer": "must be an integer",
    "min": "must be greater than or equal to {limit}",
    "max": "must be less than or equal to {limit}",
    "too_long": "is too long (maximum is {limit} characters)",
    "too_short": "is too short (minimum is {limit} characters)",
    "choice": "is not included in the list",
    "mismatch": "must match {limit}",
    "format": "must be {limit}",
}
_TAKEN = "has already been taken"

SCHEMA: Schema = {
    "type": "object",
    "required": ["errors"],
    "properties": {
        "errors": {
            "type": ["string", "object"],
            "additionalProperties": {"type": "array", "items": {"type": "string"}},
        }
    },
}


def render(error: CatalogError) -> Refusal:
    errors: object = str(error)
    if isinstance(error, Duplicate):
        errors = {"option1" if error.field == "values" else error.field: [_TAKEN]}
    elif isinstance(error, Invalid) and error.problems:
        errors = by_field(error.problems, WORDING)
    elif isinstance(error, Limit):
        errors = {"base": [str(error)]}
    elif isinstance(error, NotFound):
        errors = "Not Found"
    return Refusal(status_of(error), {"errors": errors}, retry_after(error))


def parse(body: Any, status: int | None) -> CatalogError | None:
    if not isinstance(body, dict) or body.keys() != {"errors"}:
        return None
    errors = body["errors"]
    if errors == {"option1": [_TAKEN]}:
        return Duplicate()
    if errors == {"base": [Limit.summary]}:
        return Limit()
    if isinstance(errors, dict):
        return Invalid(problems_in(errors, WORDING))
    return (
        error_for(status, str(errors))
        if status
        else by_wording(str(errors)) or Invalid(detail=str(errors))
    )
