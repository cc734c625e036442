"""POST /_gateway/translate, and an example to try it with."""

from functools import partial
from typing import Literal

from msgspec import Raw, Struct, field, json
from msgspec.structs import asdict
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from core.model import Settings
from dialects.kit.canonical import Canonical
from dialects.kit.files.document import Shape
from dialects.kit.files.headers import chosen_columns
from dialects.kit.files.scope import Follow
from dialects.kit.registry import dialects, format_named
from gateway.admin.endpoints import body_of, parameters, reply, route
from gateway.demo import demo_products
from gateway.state import State
from gateway.translation import Translation, translate
from gateway.translation.api import JSON, JSON_LINES
from gateway.translation.translator import Mode


class Reading(Struct, kw_only=True, forbid_unknown_fields=True):
    source: str | None = field(default=None, name="from")
    language: str | None = None
    currency: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    fit: bool = False
    column: list[str] = []
    sheet: str | None = None


class Translating(Reading, kw_only=True):
    target: str = field(name="to")
    mode: Mode = field(default="read", name="as")
    follow: Follow = "docs"
    text: bool = False
    """Whether the payload is given as the text of a file, which keeps numbers as they are."""


class _Example(Struct):
    format: str | None = None


async def translate_body(state: State, request: Request) -> Response:
    arguments = asdict(parameters(request, Translating))
    as_text, arguments["columns"] = arguments.pop("text"), chosen_columns(arguments.pop("column"))
    result = await run_in_threadpool(partial(translate, await body_of(request), **arguments))
    return reply_with(result, as_text)


def reply_with(result: Translation, as_text: bool) -> Response:
    payload = _text(result) if as_text else _embedded(result)
    response = reply({"payload": payload, "losses": result.losses})
    response.headers.update({"X-Source-Format": result.source, "X-Payload-Type": result.media_type})
    return response


async def example(state: State, request: Request) -> Response:
    """A product of the demo: in the format that is asked for, or else the one that holds most."""
    core, wanted = format_named(Canonical.name), parameters(request, _Example).format
    product = core.dump(demo_products(Settings())[:1], Shape.PRODUCT, core.scope(Settings()))
    results = (translate(product, core.name, name) for name in ([wanted] if wanted else dialects()))
    best = min(results, key=lambda result: len(result.losses))
    return Response(_text(best), media_type=best.media_type)


def _embedded(result: Translation) -> object:
    if result.media_type == JSON_LINES:
        return [Raw(line) for line in result.data.splitlines()]
    return Raw(result.data) if result.media_type == JSON else result.payload


def _text(result: Translation) -> str:
    return (json.format(result.data) if result.media_type == JSON else result.data).decode()


ROUTES = [route("POST", "/translate", translate_body), route("GET", "/example", example)]
