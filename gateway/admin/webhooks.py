"""A catalog's webhook subscriptions with their attempts, and sending again."""

from typing import Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import replace
from starlette.requests import Request
from starlette.responses import Response

from core.catalog import Catalog
from core.errors import NotFound
from core.model import MAX_ID
from dialects.kit.serving.webhooks import SUBSCRIPTIONS, without_credentials
from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.state import State
from gateway.webhooks.progress import Progress, advance, progress_of


class _Again(Struct, forbid_unknown_fields=True):
    seq: Annotated[int, Meta(ge=1, le=MAX_ID)] | None = None


async def described(catalog: Catalog) -> list[dict[str, Any]]:
    """`backlog` counts the changes that it has yet to look at."""
    subscriptions, (_, end) = await catalog.shelved(SUBSCRIPTIONS), await catalog.log.bounds()
    return [
        {
            "id": each.id,
            "mount": each.mount or "/",
            "url": without_credentials(each.url),
            "events": each.events,
            "enabled": each.enabled,
            "backlog": max(end - progress.place, 0) if each.enabled else 0,
            "failures": progress.total_failures,
            "retry_at": progress.retry_at,
            "attempts": progress.attempts[::-1],
        }
        for each in sorted(subscriptions.values(), key=lambda each: each.id)
        for progress in [await progress_of(catalog, each)]
    ]


async def subscriptions(state: State, request: Request) -> Response:
    return reply(await described(catalog_of(state, request)))


async def send_again(state: State, request: Request) -> Response:
    """What waits for a retry is tried now. With `seq`, that earlier change is sent once more."""
    catalog, seq = catalog_of(state, request), parameters(request, _Again).seq
    number = request.path_params["webhook"]
    if not (subscription := (await catalog.shelved(SUBSCRIPTIONS)).get(number)):
        raise NotFound("webhook")

    def asked(old: Progress) -> Progress:
        if seq is None or (old.retry_at and seq == old.place + 1):
            return replace(old, retry_at=None)
        return replace(old, again=tuple(dict.fromkeys((*old.again, seq))))

    await advance(catalog, subscription, asked)
    return reply({"webhook": subscription.id, "seq": seq}, 202)


ROUTES = [
    route("GET", "/catalogs/{name}/webhooks", subscriptions),
    route("POST", "/catalogs/{name}/webhooks/{webhook}/send-again", send_again),
]
