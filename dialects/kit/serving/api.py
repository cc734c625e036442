"""A dialect's table of routes."""

import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from dialects.kit.http.messages import Reply
from dialects.kit.serving.call import Call
from dialects.kit.serving.route import Match, Route

Handler = Callable[[Call], Awaitable[Reply]]


@dataclass
class Api:
    """A dialect's routes, under any of `bases`. The first path that fits is taken."""

    bases: tuple[str, ...] = ("",)
    synonyms: Mapping[str, str] = field(default_factory=dict)
    optional_slash: bool = False
    routes: list[Route] = field(default_factory=list)
    _paths: dict[str, tuple[re.Pattern[str], dict[str, Route]]] = field(default_factory=dict)
    _rooted: dict[str, tuple[re.Pattern[str], dict[str, Route]]] = field(default_factory=dict)
    optional_routes: list[Route] = field(default_factory=list)
    resources: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._bases = [re.compile(self._pattern(base) + "(?=/)") for base in self.bases]

    def route(self, methods: str, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            for path in paths:
                pattern = re.compile(self._pattern(path) + "/?" * self.optional_slash)
                table = self._rooted if details.get("rooted") else self._paths
                by_method = table.setdefault(path, (pattern, {}))[1]
                listed = self.optional_routes if details.get("only_if") else self.routes
                for method in methods.split():
                    by_method[method] = Route(method, path, handler, **details)
                    listed.append(by_method[method])
            vars(self).pop("_any_path", None)
            return handler

        return register

    def get(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("GET", *paths, **details)

    def post(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("POST", *paths, **details)

    def put(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("PUT", *paths, **details)

    def patch(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("PATCH", *paths, **details)

    def delete(self, *paths: str, **details: Any) -> Callable[[Handler], Handler]:
        return self.route("DELETE", *paths, **details)

    def routes_for(self, options: object) -> list[Route]:
        return self.routes + [r for r in self.optional_routes if r.only_if and r.only_if(options)]

    def match(self, path: str, options: object = None) -> Match | None:
        any_path, templates = self._any_path
        for base in self._bases:
            if (start := base.match(path)) and (which := any_path.fullmatch(path, start.end())):
                pattern, routes = self._paths[template := templates[which.lastindex or 0]]
                if rest := pattern.fullmatch(path, start.end()):
                    return Match(template, routes, start.groupdict() | rest.groupdict())
        for template, (pattern, routes) in self._rooted.items():
            only_if = next(iter(routes.values())).only_if
            if (whole := pattern.fullmatch(path)) and (
                not only_if or (options and only_if(options))
            ):
                return Match(template, routes, whole.groupdict())
        return None

    @cached_property
    def _any_path(self) -> tuple[re.Pattern[str], list[str]]:
        """One pattern for all paths, and the path that each of its groups stands for."""
        unnamed = (re.sub(r"\?P<\w+>", "?:", each.pattern) for each, _ in self._paths.values())
        return re.compile("|".join(f"{each}()" for each in unnamed)), ["", *self._paths]

    def _pattern(self, path: str) -> str:
        def piece(found: re.Match[str]) -> str:
            if found[1]:
                return f"(?P<{found[1]}>{'.+' if found[1] == 'sku' else '[^/]+'})"
            other = self.synonyms.get(found[0])
            return f"(?:{found[0]}|{other})" if other else re.escape(found[0])

        return re.sub(r"\{(\w+)\}|\w+|.", piece, path)
