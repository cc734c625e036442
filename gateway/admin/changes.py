"""GET /_gateway/catalogs/{name}/changes: the change log, with long polling."""

import time
from typing import Annotated

from msgspec import Meta, Struct
from starlette.requests import Request
from starlette.responses import Response

from core.changes import Change
from core.model import MAX_ID
from core.storage.log import PlaceLost
from gateway.admin.endpoints import catalog_of, parameters, problem, reply, route
from gateway.state import State

Number = Annotated[int, Meta(ge=0, le=MAX_ID)]

_LONGEST_WAIT = 60
_PUBLIC = (
    *("seq", "at", "source", "action", "kind", "product", "variant", "record"),
    *("name", "sku", "facts", "fields"),
)


class _Query(Struct, forbid_unknown_fields=True):
    after: Number | None = None
    product: Number | None = None
    variant: Number | None = None
    limit: Annotated[int, Meta(ge=1)] = 100
    wait: Annotated[float, Meta(ge=0)] = 0


def public(change: Change) -> dict[str, object]:
    return {name: getattr(change, name) for name in _PUBLIC}


async def changes(state: State, request: Request) -> Response:
    catalog, query = catalog_of(state, request), parameters(request, _Query)
    deadline, place = time.monotonic() + min(query.wait, _LONGEST_WAIT), query.after
    while True:
        revision = await catalog.revision()
        try:
            page = await catalog.log.after(
                place, min(query.limit, 1000), query.product, query.variant
            )
        except PlaceLost as lost:
            return problem(410, str(lost))
        if page.changes or (left := deadline - time.monotonic()) <= 0:
            return reply({"changes": list(map(public, page.changes)), "last": page.last})
        place = page.last
        await catalog.changed_since(revision, left)


ROUTES = [route("GET", "/catalogs/{name}/changes", changes)]
