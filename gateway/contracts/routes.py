"""Which routes a contract exercises, and on what evidence."""

import posixpath
from collections.abc import Iterable

from dialects.kit.dialect import Dialect
from gateway.contracts.cases import Case, Evidence


def evidence_by_route(dialect: Dialect, cases: Iterable[Case]) -> dict[str, set[Evidence]]:
    found: dict[str, set[Evidence]] = {f"{r.method} {r.path}": set() for r in dialect.api.routes}
    base = dialect.base_path(dialect.options())
    for case in cases:
        for step in case.steps:
            method, path = step.request.partition("?")[0].split(" ", 1)
            if (match := dialect.api.match(_resolved(base + path))) and method in match.routes:
                found[f"{method} {match.path}"].add(case.evidence)
    return found


def _resolved(path: str) -> str:
    """A case reaches a route above the base as "/../../events/"."""
    return posixpath.normpath(path) + "/" * path.endswith("/")
