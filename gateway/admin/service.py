"""Health and metrics."""

import asyncio
from contextlib import suppress

from prometheus_client import CONTENT_TYPE_LATEST
from starlette.requests import Request
from starlette.responses import Response

from core.errors import Unavailable
from core.storage.engines import StorageError
from gateway.admin.endpoints import reply, route
from gateway.admin.gauges import stored_metrics
from gateway.state import State

_PATIENCE = 3


async def health(state: State, request: Request) -> Response:
    try:
        async with asyncio.timeout(_PATIENCE):
            await state.store.revisions.of("")
    except (Unavailable, StorageError, TimeoutError):
        return reply({"status": "unavailable"}, 503)
    return reply({"status": "ok"})


async def metrics(state: State, request: Request) -> Response:
    exposition = state.metrics.exposition()
    with suppress(Unavailable, StorageError):
        exposition += await stored_metrics(state)
    return Response(exposition, media_type=CONTENT_TYPE_LATEST)


ROUTES = [route("GET", "/health", health, needs_key=False), route("GET", "/metrics", metrics)]
