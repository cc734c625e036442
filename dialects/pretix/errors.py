import math
from collections.abc import Sequence
from typing import Any

from core.errors import (
    CatalogError,
    Duplicate,
    Forbidden,
    Invalid,
    Limit,
    Malformed,
    NotFound,
    Problem,
    RateLimited,
    Unauthorized,
    Unparsable,
)
from dialects.kit import (
    EmptyKey,
    KeyInProgress,
    NoKey,
    Refusal,
    Schema,
    by_wording,
    error_for,
    has_strings_only,
    problems_in,
    retry_after,
    status_of,
)
from dialects.pretix.kinds import as_python

WORDING = {
    "required": "This field is required.",
    "null": "This field may not be null.",
    "number": "A valid number is required.",
    "integer": "A valid integer is required.",
    "boolean": "Must be a valid boolean.",
    "text": "Not a valid string.",
    "min": "Ensure this value is greater than or equal to {limit}.",
    "max": "Ensure this value is less than or equal to {limit}.",
    "too_long": "Ensure this field has no more than {limit} characters.",
    "digits": "Ensure that there are no more than {limit} digits in total.",
    "places": "Ensure that there are no more than {limit} decimal places.",
    "whole_digits": "Ensure that there are no more than {limit} digits before the decimal point.",
    "localized": "Invalid data type.",
    "localized_entry": "All entries must be strings.",
    "language": "Invalid languages included.",
    "nul": "Null characters are not allowed.",
    "datetime": "Datetime has wrong format. Use one of these formats instead: "
    "YYYY-MM-DDThh:mm[:ss[.uuuuuu]][+HH:MM|-HH:MM|Z].",
    "too_short": "This field may not be blank.",
    "key": "Incorrect type. Expected pk value, received {limit}.",
    "unknown_key": 'Invalid pk "{limit}" - object does not exist.',
    "huge": "String value too large.",
    "meta_data": "meta_data needs to be an object (str -> str).",
}
GENERAL = "non_field_errors"

_MISSING = {
    "product": "No Item matches the given query.",
    "variant": "No ItemVariation matches the given query.",
    "category": "No ItemCategory matches the given query.",
    "quota": "No Quota matches the given query.",
    "webhook": "No WebHook matches the given query.",
}
_ONLY_VARIATION = (
    "This variation cannot be deleted because it is the only variation. Changing a product "
    "with variations to a product without variations is not allowed."
)
_DETAILS: dict[type[CatalogError], str] = {
    NoKey: "Authentication credentials were not provided.",
    EmptyKey: "Invalid token header. No credentials provided.",
    Unauthorized: "Invalid token.",
    Forbidden: "You do not have permission to perform this action.",
    NotFound: "Not found.",
    KeyInProgress: "Concurrent request with idempotency key.",
}
_SAID_WITH_DETAIL = (Forbidden, NotFound)

SCHEMA: Schema = {
    "type": "object",
    "properties": {"detail": {"type": "string"}},
    "additionalProperties": {"type": ["array", "object"]},
}


class AtIndexes(Invalid):
    """Inline variations are answered with one entry each, so their number is needed."""

    def __init__(self, problems: Sequence[Problem], variations: int) -> None:
        super().__init__(problems)
        self.variations = variations


def render(error: CatalogError) -> Refusal:
    match error:
        case Unparsable():
            return Refusal(400, {"detail": f"JSON parse error - {error}"})
        case Limit(most=None):
            return Refusal(403, {"detail": _ONLY_VARIATION})
        case Invalid() if error.problems:
            return Refusal(400, _tree(error))
        case Invalid() | Duplicate() | Limit() if status_of(error) == 422:
            return Refusal(400, {GENERAL: [str(error)]})
        case Unauthorized():
            return Refusal(401, {"detail": _detail(error)}, (("WWW-Authenticate", "Token"),))
        case KeyInProgress():
            return Refusal(409, {"detail": _detail(error)}, (("Retry-After", "5"),))
    return Refusal(status_of(error), {"detail": _detail(error)}, retry_after(error))


def _detail(error: CatalogError) -> str:
    if isinstance(error, NotFound) and error.kind in _MISSING:
        return _MISSING[error.kind]
    if isinstance(error, RateLimited):
        return (
            f"Request was throttled. Expected available in {math.ceil(error.retry_after)} seconds."
        )
    if error.detail and isinstance(error, _SAID_WITH_DETAIL):
        return error.detail
    return next((words for kind, words in _DETAILS.items() if isinstance(error, kind)), str(error))


def _tree(error: Invalid) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    inline: dict[int, dict[str, Any]] = {}
    for problem in error.problems:
        node, path = tree, problem.path
        if len(path) > 1 and path[0] == "variations" and isinstance(path[1], int):
            node, path = inline.setdefault(path[1], {}), path[2:]
        node.setdefault(str(path[0]) if path else GENERAL, []).append(_message(problem))
    if inline:
        count = max(error.variations if isinstance(error, AtIndexes) else 0, max(inline) + 1)
        tree["variations"] = [inline.get(index, {}) for index in range(count)]
    return tree


def _message(problem: Problem) -> str:
    kind = "float" if type(problem.value).__name__ == "Decimal" else type(problem.value).__name__
    if problem.message is None and problem.code == "choice" and problem.value is not None:
        return f'"{as_python(problem.value)}" is not a valid choice.'
    if problem.code == "list":
        return f'Expected a list of items but got type "{kind}".'
    if problem.code == "object":
        if problem.value is None:
            return "No data provided"
        return f"Invalid data. Expected a dictionary, but got {kind}."
    return problem.worded(WORDING)


def parse(body: Any, status: int | None) -> CatalogError | None:
    if not isinstance(body, dict) or not body:
        return None
    if body.keys() == {"detail"} and isinstance(detail := body["detail"], str):
        return _from_detail(detail, status)
    if (
        "errors" in body
        or not has_strings_only(body)
        or not (problems := problems_in(body, WORDING))
    ):
        return None
    if not status and not all(" " in problem.worded() for problem in problems):
        return None
    return Invalid(
        [Problem((), message=p.worded(WORDING)) if p.path == (GENERAL,) else p for p in problems]
    )


def _from_detail(detail: str, status: int | None) -> CatalogError:
    if kind := next((kind for kind, words in _MISSING.items() if words == detail), None):
        return NotFound(kind)
    if detail == _ONLY_VARIATION:
        return Limit()
    if detail.startswith("JSON parse error"):
        return Unparsable(detail.partition(" - ")[2])
    if status:
        return error_for(status, detail)
    known = next((kind for kind, words in _DETAILS.items() if words == detail), None)
    if detail.startswith("This variation cannot be created"):
        return Forbidden(detail)
    return known() if known else by_wording(detail) or Malformed(detail)
