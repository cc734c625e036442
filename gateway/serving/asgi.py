"""Between ASGI messages and the dialects' plain requests and replies."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import quote

from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from core.errors import TooLarge
from dialects.kit.http.messages import Reply

MAX_BODY = 16 * 2**20

_HOST = re.compile(r"[\w.\[\]:-]+", re.ASCII)
_FORWARDED = re.compile(r'\b(host|proto)="?([^";,\s]+)', re.IGNORECASE)


def route_path(scope: Scope) -> str:
    """The path within this app, which may be mounted inside another."""
    path: str = scope["path"]
    root = scope.get("root_path")
    return path[len(root) :] if root and f"{path}/".startswith(f"{root}/") else path


def headers_of(scope: Scope) -> dict[str, str]:
    return {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}


def base_url(scope: Scope, headers: Mapping[str, str]) -> str:
    """Where the client believes this app to be. It shapes only that client's own links."""
    scheme, host, root = scope["scheme"], headers.get("host", ""), scope.get("root_path", "")
    if not headers.keys().isdisjoint(
        ("forwarded", "x-forwarded-proto", "x-forwarded-host", "x-forwarded-prefix")
    ):
        said = {k.lower(): v for k, v in _FORWARDED.findall(_first(headers, "forwarded"))}
        proto = said.get("proto") or _first(headers, "x-forwarded-proto")
        scheme = proto if proto in ("http", "https") else scheme
        host = said.get("host") or _first(headers, "x-forwarded-host") or host
        prefix = _first(headers, "x-forwarded-prefix").strip("/")
        root = f"/{prefix}{root}" if prefix and not root.startswith(f"/{prefix}") else root
    if not _HOST.fullmatch(host):
        host = ":".join(map(str, scope.get("server") or ("localhost",)))
    return f"{scheme}://{host}{root and quote(root)}"


def _first(headers: Mapping[str, str], name: str) -> str:
    return headers.get(name, "").partition(",")[0].strip()


async def read_body(receive: Receive, headers: Mapping[str, str]) -> bytes:
    declared = headers.get("content-length", "")
    if declared.isdecimal() and (len(declared) > 12 or int(declared) > MAX_BODY):
        raise TooLarge(f"The request body is larger than {MAX_BODY // 2**20} MiB")
    chunks, size = [], 0
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunks.append(message.get("body", b""))
        if (size := size + len(chunks[-1])) > MAX_BODY:
            raise TooLarge(f"The request body is larger than {MAX_BODY // 2**20} MiB")
        if not message.get("more_body"):
            return b"".join(chunks)


def encoded(headers: Iterable[tuple[str, str]]) -> list[tuple[bytes, bytes]]:
    return [(name.lower().encode(), value.encode()) for name, value in headers]


async def send_reply(
    send: Send, reply: Reply, headers: list[tuple[bytes, bytes]], head: bool
) -> None:
    if reply.headers:
        headers = headers + encoded(reply.headers)
    if reply.body:
        headers = [*headers, (b"content-type", reply.media_type.encode())]
    if reply.status != 204:
        headers = [*headers, (b"content-length", b"%d" % len(reply.body))]
    await send({"type": "http.response.start", "status": reply.status, "headers": headers})
    await send({"type": "http.response.body", "body": b"" if head else reply.body})
