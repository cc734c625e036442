"""What the dialects' error modules share."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from core import errors
from core.errors import WORDING, CatalogError, Path, Problem, RateLimited

_SIGNS: Mapping[type[CatalogError], tuple[str, ...]] = {
    errors.NotFound: ("invalid page",),
    errors.Unauthorized: ("unauthorized", "invalid api key", "invalid token"),
    errors.Forbidden: ("forbidden",),
    errors.Conflict: ("has changed",),
    errors.RateLimited: ("rate limit", "throttled"),
    errors.TooLarge: (),
    errors.Unavailable: ("unavailable",),
    errors.Internal: ("server error",),
}


def by_wording(message: str) -> CatalogError | None:
    """For envelopes that hold no status: without one, only the words can tell."""
    for kind, signs in _SIGNS.items():
        if any(sign in message.lower() for sign in (*signs, kind.summary.lower())):
            return kind(detail=message)
    return None


def retry_after(error: CatalogError) -> tuple[tuple[str, str], ...]:
    if isinstance(error, RateLimited):
        return (("Retry-After", str(math.ceil(error.retry_after))),)
    return ()


def by_field(problems: Iterable[Problem], wording: Mapping[str, str]) -> dict[str, list[str]]:
    """Messages under the name of the innermost field, each said once."""
    found: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for problem in problems:
        found[problem.field][problem.worded(wording, problem.field.replace("_", " "))] = None
    return {name: list(messages) for name, messages in found.items()}


def recognised(path: Path, message: object, wording: Mapping[str, str]) -> Problem:
    """The inverse of wording a problem, so that another platform can word it its own way."""
    templates = [*wording.items(), *WORDING.items()]
    for code, template in sorted(templates, key=lambda each: len(each[1]), reverse=True):
        pattern = re.escape(template).replace(r"\{field\}", r"[\w .\[\]]+?")
        pattern = pattern.replace(r"\{limit\}", "(?P<limit>.+)").replace(
            r"\{value\}", "(?P<value>.*)"
        )
        if code in WORDING and (found := re.fullmatch(pattern, str(message)[:500])):
            details = found.groupdict()
            if "limit" in details or "{limit}" not in WORDING[code]:
                return Problem(path, code, details.get("limit"), details.get("value"))
    return Problem(path, message=str(message))


def problems_in(tree: Any, wording: Mapping[str, str], path: Path = ()) -> list[Problem]:
    """From {"field": ["message"]}, nested to any depth."""
    if isinstance(tree, dict):
        return [p for key, held in tree.items() for p in problems_in(held, wording, (*path, key))]
    if not isinstance(tree, list):
        return [recognised(path, tree, wording)]
    return [
        problem
        for index, held in enumerate(tree)
        for problem in problems_in(
            held, wording, (*path, index) if isinstance(held, dict) else path
        )
    ]


def has_strings_only(tree: Any) -> bool:
    """Whether this is a tree of lists of messages, as opposed to a record."""
    if isinstance(tree, dict):
        return all(
            isinstance(held, list | dict) and has_strings_only(held) for held in tree.values()
        )
    return bool(tree) and all(
        isinstance(held, str) or (isinstance(held, dict) and has_strings_only(held))
        for held in tree
    )
