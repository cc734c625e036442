"""pretix's bodies, filters and pages, which all its resources share."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from operator import attrgetter
from typing import Any, TypeVar

from core.errors import Invalid, NotFound, Problem
from core.queries import Window
from dialects.kit import Call, Reply, Resource, Wire, paging
from dialects.pretix import wire

T = TypeVar("T")

PAGE_SIZE = 50
FLAGS = {"true": True, "1": True, "false": False, "0": False}


def body_of(call: Call) -> Any:
    call.request.require_json()
    return call.json() if call.request.body else {}


def unknown_id(field: str, number: int) -> Problem:
    return Problem((field,), "unknown_key", number)


def unknown_choice(field: str) -> Problem:
    message = "Select a valid choice. That choice is not one of the available choices."
    return Problem((field,), message=message)


@asynccontextmanager
async def with_every_problem(
    call: Call, kind: type[Wire], look_up: Callable[[Any], Awaitable[Iterable[Problem]]]
) -> AsyncIterator[None]:
    """A request that is refused for some fields also gets what `look_up` finds in its others."""
    try:
        yield
    except Invalid as error:
        named = {problem.path[0] for problem in error.problems if problem.path}
        if named and isinstance(raw := body_of(call), dict):
            found = await look_up(call.decoder().record(kind, raw))
            more = (each for each in found if each.path[0] in raw.keys() - named)
            error.problems = [*error.problems, *more]
        raise


def ordering(query: wire.Paging, *known: str) -> list[str]:
    terms = (term.strip() for term in query.ordering.split(","))
    return [term for term in terms if term.removeprefix("-") in known]


def ordered(records: Sequence[T], terms: Sequence[str]) -> list[T]:
    """By each term in turn. Null comes first, as on SQLite."""
    result = list(records)
    for term in reversed(terms):
        value = attrgetter(term.removeprefix("-"))
        result.sort(key=lambda r: (value(r) is not None, value(r) or 0), reverse=term[0] == "-")
    return result


def page_of(call: Call, query: wire.Paging, count: int) -> tuple[Window, dict[str, Any]]:
    size = min(_positive(query.page_size) or PAGE_SIZE, PAGE_SIZE)
    last = max(paging.last_page(count, size), 1)
    page = last if query.page == "last" else _positive(query.page)
    if not page or page > last:
        raise NotFound(detail="Invalid page.")
    url = call.request.url
    return paging.window(page, size), {
        "count": count,
        "next": url(page=page + 1) if page < last else None,
        "previous": url(page=page - 1 if page > 2 else None) if page > 1 else None,
    }


def page_schema(item: type[Wire]) -> dict[str, Any]:
    link = str | None
    return {"count": int, "next": link, "previous": link, "results": list[item]}  # type: ignore[valid-type]


def _positive(text: str) -> int | None:
    try:
        return max(int(text), 0) or None
    except ValueError:
        return None


class PretixResource(Resource[T]):
    """A PUT needs the required fields, and keeps the others that it leaves out."""

    update_methods = "PUT PATCH"
    deleted_status = 204

    def body(self) -> Any:
        return body_of(self.call)

    def decoded(self, raw: Any, shown: Wire | None) -> Wire:
        return self.call.decode(self.wire, raw, shown, whole=self.call.request.method == "PUT")

    async def problems_of(self, sent: Any) -> Iterable[Problem]:
        """Those of fields that are well formed, such as an id that nothing has."""
        return ()

    async def on_create(self) -> Reply:
        async with with_every_problem(self.call, self.wire, self.problems_of):
            return await super().on_create()

    async def on_update(self) -> Reply:
        async with with_every_problem(self.call, self.wire, self.problems_of):
            return await super().on_update()

    async def page(self, records: Sequence[T], query: Any) -> Reply:
        window, page = page_of(self.call, query, len(records))
        return self.call.reply(page | {"results": await self.show(paging.cut(records, window))})

    @classmethod
    def list_schema(cls) -> Any:
        return page_schema(cls.wire)
