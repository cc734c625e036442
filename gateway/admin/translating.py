"""POST /_gateway/translate."""

from functools import partial
from typing import Literal

from msgspec import Raw, Struct, field
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from dialects.format import Follow
from gateway.admin.endpoints import body_of, parameters, reply, route
from gateway.state import State
from gateway.translation import translate
from gateway.translation.api import JSON, JSON_LINES
from gateway.translation.translator import Mode


class Reading(Struct, kw_only=True, forbid_unknown_fields=True):
    source: str | None = field(default=None, name="from")
    language: str | None = None
    currency: str | None = None
    decimal_mark: Literal[".", ","] | None = None


class _Translating(Reading, kw_only=True):
    target: str = field(name="to")
    mode: Mode = field(default="read", name="as")
    follow: Follow = "docs"


async def translate_body(state: State, request: Request) -> Response:
    asked = parameters(request, _Translating)
    arguments = {name: getattr(asked, name) for name in asked.__struct_fields__}
    result = await run_in_threadpool(partial(translate, await body_of(request), **arguments))
    payload: object
    if result.media_type == JSON_LINES:
        payload = [Raw(line) for line in result.data.splitlines()]
    else:
        payload = Raw(result.data) if result.media_type == JSON else result.payload
    response = reply({"payload": payload, "losses": result.losses})
    response.headers["X-Source-Format"] = result.source
    return response


ROUTES = [route("POST", "/translate", translate_body)]
