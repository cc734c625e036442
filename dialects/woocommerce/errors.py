"""WordPress's envelope: a code, a message, and the status again."""

from collections.abc import Sequence
from typing import Any

from dialects.kit import (
    CatalogError,
    Duplicate,
    Forbidden,
    Invalid,
    MethodNotAllowed,
    NotFound,
    Problem,
    Refusal,
    Unauthorized,
    Unparsable,
    error_for,
    phrase,
    recognised,
    retry_after,
    status_of,
)
from dialects.woocommerce import wire

SCHEMA = {
    "type": "object",
    "required": ["code", "message", "data"],
    "properties": {
        "code": {"type": "string"},
        "message": {"type": "string"},
        "data": {"type": "object", "required": ["status"]},
    },
}

_TYPES = {
    "text": "string",
    "integer": "integer",
    "boolean": "boolean",
    "list": "array",
    "object": "object",
}
_WORDING = {
    **{code: f"{{field}} is not of type {name}." for code, name in _TYPES.items()},
    "choice": "{field} is not one of {limit}.",
    "min": "{field} must be greater than or equal to {limit}",
    "max": "{field} must be less than or equal to {limit}",
    "datetime": "Invalid date.",
}
_CODES = {
    **dict.fromkeys(_TYPES, "rest_invalid_type"),
    **dict.fromkeys(("min", "max"), "rest_out_of_bounds"),
    "choice": "rest_not_in_enum",
    "datetime": "rest_invalid_date",
}
_MISSING = {
    "product": ("woocommerce_rest_product_invalid_id", "Invalid ID."),
    "variant": ("woocommerce_rest_product_variation_invalid_id", "Invalid ID."),
    "attribute": ("woocommerce_rest_taxonomy_invalid", "Resource does not exist."),
    "webhook": ("woocommerce_rest_shop_webhook_invalid_id", "ID is invalid."),
    **dict.fromkeys(
        ("category", "tag", "term"), ("woocommerce_rest_term_invalid", "Resource does not exist.")
    ),
}
_NO_ROUTE = ("rest_no_route", "No route was found matching the URL and request method.")
_REPEATED = {
    "sku": ("product_invalid_sku", "Invalid or duplicated SKU."),
    "barcode": (
        "product_invalid_global_unique_id",
        "Invalid or duplicated GTIN, UPC, EAN or ISBN.",
    ),
}
AUTHENTICATION = "woocommerce_rest_authentication_error"


class Coded(CatalogError):
    """One that only this platform has."""

    def __init__(self, code: str, message: str, status: int = 400, **data: Any) -> None:
        super().__init__(message)
        self.code, self.status, self.data = code, status, data


def missing(kind: str, status: int) -> Coded:
    return Coded(*_MISSING[kind], status)


def repeated(field: str, **data: Any) -> Coded:
    return Coded(*_REPEATED[field], 400, **data)


def render(error: CatalogError) -> Refusal:
    coded = _coded(error)
    body = {
        "code": coded.code,
        "message": str(coded),
        "data": {"status": coded.status} | coded.data,
    }
    return Refusal(coded.status, body, retry_after(error))


def _coded(error: CatalogError) -> Coded:
    if isinstance(error, Coded):
        return error
    if isinstance(error, NotFound | MethodNotAllowed):
        code, message = _MISSING.get(getattr(error, "kind", ""), _NO_ROUTE)
        return Coded(code, (isinstance(error, NotFound) and error.detail) or message, 404)
    if isinstance(error, Unparsable):
        details = {"json_error_code": 4, "json_error_message": "Syntax error"}
        return Coded("rest_invalid_json", "Invalid JSON body passed.", 400, **details)
    if isinstance(error, Invalid) and error.problems:
        return _of_problems(error.problems)
    if isinstance(error, Duplicate) and error.field in _REPEATED:
        return repeated(error.field)
    if isinstance(error, Unauthorized):
        return Coded(AUTHENTICATION, error.detail or "Consumer secret is invalid.", 401)
    if isinstance(error, Forbidden):
        denied = "The API key provided does not have write permissions."
        return Coded(AUTHENTICATION, error.detail or denied, 401)
    status = 400 if status_of(error) == 422 else status_of(error)
    return Coded(f"woocommerce_rest_{phrase(status).lower().replace(' ', '_')}", str(error), status)


def _of_problems(problems: Sequence[Problem]) -> Coded:
    if absent := [each.field for each in problems if each.code == "required" and not each.message]:
        message = f"Missing parameter(s): {', '.join(absent)}"
        return Coded("rest_missing_callback_param", message, params=absent)
    details: dict[str, Any] = {}
    for problem in problems:
        head, *inner = problem.path or ("body",)
        name = f"{head}{''.join(f'[{step}]' for step in inner)}"
        data = {"param": name} if problem.code in _TYPES else None
        code = _CODES.get(problem.code, "rest_invalid_param")
        details.setdefault(
            str(head), {"code": code, "message": _worded(problem, name), "data": data}
        )
    params = {name: each["message"] for name, each in details.items()}
    message = f"Invalid parameter(s): {', '.join(params)}"
    return Coded("rest_invalid_param", message, params=params, details=details)


def _worded(problem: Problem, name: str) -> str:
    if name == "per_page" and problem.code in ("min", "max"):
        return f"per_page must be between 1 (inclusive) and {wire.MOST_IN_A_PAGE} (inclusive)"
    if problem.code == "choice" and not problem.message:
        *most, last = str(problem.limit).split(", ")
        listed = f"{', '.join(most)}{',' * (len(most) > 1)} and {last}"
        return f"{name} is not one of {listed}." if most else f"{name} is not {last}."
    return problem.worded(_WORDING, name)


def parse(body: Any, status: int | None) -> CatalogError | None:
    data = body.get("data") if isinstance(body, dict) else None
    if not (isinstance(data, dict) and type(data.get("status")) is int and "code" in body):
        return None
    code, message, params = str(body["code"]), str(body.get("message")), data.get("params")
    if kind := next((kind for kind, (known, _) in _MISSING.items() if known == code), None):
        return NotFound(kind)
    if field := next((field for field, (known, _) in _REPEATED.items() if known == code), None):
        return Duplicate(field, detail=message)
    if isinstance(params, dict) and params:
        return Invalid([recognised((name,), said, _WORDING) for name, said in params.items()])
    if isinstance(params, list) and params:
        return Invalid([Problem((str(name),), "required") for name in params])
    is_denied = code == AUTHENTICATION and message.endswith(" permissions.")
    return error_for(403 if is_denied else data["status"], message)
