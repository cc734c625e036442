"""Sending each request to the mount with the longest matching prefix."""

from collections.abc import Sequence
from typing import Any

from starlette.datastructures import URLPath
from starlette.routing import BaseRoute, Match, NoMatchFound
from starlette.types import Receive, Scope, Send

from gateway.config import ADMIN_PREFIX
from gateway.serving.asgi import route_path
from gateway.serving.mount import Mount

_TARGET = "variant_gateway.target"


class MountsRoute(BaseRoute):
    """Unlike Starlette's Mount it never redirects, and it lets "/" be a prefix beside others."""

    def __init__(self, mounts: Sequence[Mount]) -> None:
        by_length = sorted(mounts, key=lambda mount: len(mount.prefix), reverse=True)
        self._prefixes: list[tuple[str, Mount | None]] = [(f"{ADMIN_PREFIX}/", None)]
        self._prefixes += [(f"{mount.prefix}/", mount) for mount in by_length]

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if scope["type"] == "http":
            path = route_path(scope)
            folder = f"{path}/"
            for prefix, mount in self._prefixes:
                if folder.startswith(prefix):
                    if mount is None:
                        break
                    return Match.FULL, {_TARGET: (mount, path[len(mount.prefix) :])}
        return Match.NONE, {}

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        mount, path = scope[_TARGET]
        await mount.serve(path, scope, receive, send)

    def url_path_for(self, name: str, /, **path_params: Any) -> URLPath:
        raise NoMatchFound(name, path_params)
