import re
from collections.abc import Sequence
from typing import Any

from core.errors import (
    CatalogError,
    Duplicate,
    Forbidden,
    Internal,
    Invalid,
    Limit,
    Malformed,
    NotFound,
    Problem,
    RateLimited,
    Unauthorized,
    Unparsable,
)
from dialects.kit import Refusal, Schema, by_field, error_for, phrase, problems_in, status_of

WORDING = {
    "required": "The {field} field is required.",
    "null": "The {field} must not be null.",
    "number": "The {field} must be a number.",
    "integer": "The {field} must be an integer.",
    "boolean": "The {field} field must be true or false.",
    "text": "The {field} must be a string.",
    "list": "The {field} must be an array.",
    "min": "The {field} must be at least {limit}.",
    "max": "The {field} may not be greater than {limit}.",
    "too_long": "The {field} may not be greater than {limit} characters.",
    "too_many": "The {field} may not have more than {limit} items.",
    "count": "The {field} has the wrong number of elements.",
    "choice": "The selected {field} is invalid",
}
BAD_INPUT = "Invalid input format"
BLANK = "can't be blank"
EMPTY_VALUES = "Variant values should not be empty"

_UNPARSABLE = "Problems parsing JSON"
_REPEATED = "Variants cannot be repeated"
_LAST_VARIANT = "The last variant of a product cannot be deleted."
_MISSING = {
    "product": "Product with such id does not exist",
    "variant": "Product_Variant with such id does not exist",
}
_FIXED: dict[type[CatalogError], str | None] = {
    Unauthorized: "Invalid access token",
    Forbidden: "Missing required scope: write_products",
    RateLimited: "Too many requests from you",
    Internal: None,
}
_ENVELOPE_KEYS = ("code", "message", "description")

SCHEMA: Schema = {
    "type": "object",
    "anyOf": [
        {"required": list(_ENVELOPE_KEYS)},
        {"required": ["error"]},
        {"minProperties": 1, "additionalProperties": {"type": "array"}},
    ],
}


class RepeatedInBatch(Duplicate):
    """Only the collection PATCH names the variants that clash."""


class Described(Invalid):
    """A 422 in the platform's own words, with the ids that it is about."""

    def __init__(self, description: str, **ids: Sequence[object]) -> None:
        super().__init__(detail=description)
        self.ids = ids


class Bare(Invalid):
    """A 422 that has just its fields' messages, as categories, images and webhooks give."""

    def __init__(self, **messages: str) -> None:
        super().__init__([Problem((field,), message=said) for field, said in messages.items()])


def render(error: CatalogError) -> Refusal:
    if isinstance(error, Unparsable):
        return Refusal(400, {"error": _UNPARSABLE})
    if isinstance(error, Bare):
        return Refusal(422, by_field(error.problems, WORDING))
    status, description, extra = _explained(error)
    body = {"code": status, "message": phrase(status), "description": description}
    return Refusal(status, body | {key: extra[key] for key in extra if key not in body})


def _explained(error: CatalogError) -> tuple[int, str | None, dict[str, Any]]:
    match error:
        case NotFound(kind="product" | "variant" as kind):
            return 404, _MISSING[kind], {}
        case NotFound(kind=str(kind)):
            return 404, f"{kind.capitalize()} with such id does not exist", {}
        case RepeatedInBatch():
            return 422, _REPEATED, {"duplicate_variant_ids": error.ids}
        case Duplicate(field="values"):
            return 422, _REPEATED, {}
        case Duplicate():
            return (
                422,
                "Validation error",
                {error.field: [f"The {error.field} has already been taken."]},
            )
        case Limit(most=None):
            return 400, _LAST_VARIANT, {}
        case Limit():
            return 422, f"Product is not allowed to have more than {error.most} variants", {}
        case Described():
            return 422, error.detail, dict(error.ids)
        case Invalid() if error.problems:
            return _validation(error)
    fixed = (words for kind, words in _FIXED.items() if isinstance(error, kind))
    return status_of(error), next(fixed, str(error)), {}


def _validation(error: Invalid) -> tuple[int, str | None, dict[str, Any]]:
    first = error.problems[0]
    if first.field == "body":
        return 400, BAD_INPUT, {}
    if all(problem.code == "choice" for problem in error.problems):
        if first.field == "action":
            return 422, "Valid actions are 'replace', 'variation'.", {}
        if first.field in ("age_group", "gender"):
            return 422, first.worded(WORDING, first.field.replace("_", " ")), {}
    return 422, "Validation error", by_field(error.problems, WORDING)


def parse(body: Any, status: int | None) -> CatalogError | None:
    if body == {"error": _UNPARSABLE}:
        return Unparsable(_UNPARSABLE)
    if not isinstance(body, dict):
        return None
    if type(body.get("code")) is not int or "message" not in body:
        # Some resources refuse with just their fields' messages.
        return Invalid(problems_in(body, WORDING)) if status == 422 and body else None
    said = body.get("description")
    description = None if said is None else str(said)
    extra = {key: value for key, value in body.items() if key not in _ENVELOPE_KEYS}
    if description in (_REPEATED, "Variant values should not be repeated"):
        ids = extra.get("duplicate_variant_ids")
        return RepeatedInBatch(ids=ids) if isinstance(ids, list) else Duplicate()
    if description == _LAST_VARIANT:
        return Limit()
    if most := re.match(r"Product is not allowed to have more than (\d{1,9})", description or ""):
        return Limit(int(most[1]))
    if choice := re.fullmatch("The selected (.+) is invalid", description or ""):
        extra[choice[1].replace(" ", "_")] = [description]
    if problems := problems_in(extra, WORDING):
        return Invalid(problems)
    if kind := next((kind for kind, words in _MISSING.items() if words == description), None):
        return NotFound(kind)
    return (
        Malformed(description or BAD_INPUT)
        if body["code"] == 400
        else error_for(body["code"], description)
    )
