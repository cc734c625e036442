"""The closed set of errors. Each dialect maps them to its envelope and back."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from msgspec import Struct

Path = tuple[str | int, ...]

WORDING: Mapping[str, str] = {
    "required": "{field} is required",
    "null": "{field} must not be null",
    "number": "{field} must be a number",
    "integer": "{field} must be an integer",
    "boolean": "{field} must be true or false",
    "text": "{field} must be a string",
    "list": "{field} must be a list",
    "object": "{field} must be an object",
    "localized": "{field} must be a string or an object of strings by language",
    "localized_entry": "{field} must hold a string for each language",
    "language": "{field} names an unknown language",
    "datetime": "{field} must be a date and time in ISO 8601",
    "choice": "{field} must be one of [{limit}]",
    "format": "{field} must be {limit}",
    "min": "{field} must be at least {limit}",
    "max": "{field} must be at most {limit}",
    "too_short": "{field} must have at least {limit} characters",
    "too_long": "{field} must have at most {limit} characters",
    "too_few": "{field} must have at least {limit} items",
    "too_many": "{field} must have at most {limit} items",
    "digits": "{field} must have at most {limit} digits",
    "places": "{field} must have at most {limit} decimal places",
    "whole_digits": "{field} must have at most {limit} digits before the decimal point",
    "nul": "{field} must not contain NUL characters",
    "surrogate": "{field} must not contain unpaired surrogates",
    "count": "{field} must have one value for each of the product's {limit} options",
    "parts": "{field} must hold {limit} option values, separated by ' / '",
    "mismatch": "{field} must match {limit}",
    "repeated": "{field} is repeated",
    "unsupported": "{field} is not supported: {limit}",
    "invalid": "{field} is invalid",
}


def dotted(path: Sequence[str | int]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return "".join(steps).removeprefix(".")


class Problem(Struct, frozen=True):
    """What is wrong with one field. A `canonical` path uses the core's field names."""

    path: Path
    code: str = "invalid"
    limit: object = None
    value: object = None
    message: str | None = None
    canonical: bool = False

    @property
    def field(self) -> str:
        return next((step for step in reversed(self.path) if isinstance(step, str)), "body")

    def worded(self, wording: Mapping[str, str] = WORDING, field: str | None = None) -> str:
        if self.message is not None:
            return self.message
        template = wording.get(self.code) or WORDING.get(self.code, WORDING["invalid"])
        return template.format(field=field or self.field, limit=self.limit, value=self.value)

    def __str__(self) -> str:
        where = dotted(self.path) or "body"
        return f"{where}: {self.message}" if self.message else self.worded(field=where)


class CatalogError(Exception):
    """`detail` is set when there is more to say than the kind of error."""

    summary: ClassVar[str]

    def __init__(self, detail: str | None = None) -> None:
        super().__init__(detail)
        self.detail = detail

    def __str__(self) -> str:
        return self.detail or self.summary


class NotFound(CatalogError):
    summary = "Not found"

    def __init__(self, kind: str | None = None, detail: str | None = None) -> None:
        super().__init__(detail)
        self.kind = kind

    def __str__(self) -> str:
        return self.detail or (f"No such {self.kind}" if self.kind else self.summary)


class Invalid(CatalogError):
    summary = "The request is invalid"

    def __init__(self, problems: Sequence[Problem] = (), detail: str | None = None) -> None:
        super().__init__(detail)
        self.problems = list(problems)

    def __str__(self) -> str:
        return self.detail or "; ".join(map(str, self.problems)) or self.summary


class Malformed(Invalid):
    """Input whose overall shape is wrong, so that no one field is to blame."""

    def __init__(self, detail: str) -> None:
        super().__init__(detail=detail)


class Unparsable(Malformed):
    """Input that is not JSON at all."""


class Duplicate(CatalogError):
    """`field` is the core's name for what is repeated."""

    summary = "Repeated"

    def __init__(
        self, field: str = "values", ids: Sequence[int] = (), detail: str | None = None
    ) -> None:
        super().__init__(detail)
        self.field, self.ids = field, list(ids)

    def __str__(self) -> str:
        if self.field == "values":
            return self.detail or "Two variants have the same option values"
        return self.detail or f"The {self.field} is already in use"


class Conflict(CatalogError):
    summary = "The record has changed since it was read"


class Limit(CatalogError):
    """A product would have more than `most` variants or, if that is None, none."""

    summary = "The last variant of a product cannot be deleted"

    def __init__(self, most: int | None = None, detail: str | None = None) -> None:
        super().__init__(detail)
        self.most = most

    def __str__(self) -> str:
        if self.most is None:
            return super().__str__()
        return self.detail or f"A product can have at most {self.most} variants"


class Unauthorized(CatalogError):
    summary = "The key is missing or wrong"


class Forbidden(CatalogError):
    summary = "The key does not allow this"


class TooLarge(CatalogError):
    summary = "The request body is too large"


class RateLimited(CatalogError):
    summary = "Too many requests"

    def __init__(self, retry_after: float = 1, detail: str | None = None) -> None:
        super().__init__(detail)
        self.retry_after = retry_after


class Unavailable(CatalogError):
    summary = "The service is unavailable"


class Internal(CatalogError):
    summary = "Internal error"
