"""Sending each request to the mount with the longest matching prefix."""

from collections.abc import Awaitable, Sequence

from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.config import ADMIN_PREFIX
from gateway.serving.asgi import route_path
from gateway.serving.mount import Mount


class Mounts:
    """Middleware, since Starlette's own Mount redirects, and cannot have "/" beside others."""

    def __init__(self, app: ASGIApp, mounts: Sequence[Mount]) -> None:
        self._app = app
        by_length = sorted(mounts, key=lambda mount: len(mount.prefix), reverse=True)
        self._folders = [(f"{mount.prefix}/", mount) for mount in by_length]

    def __call__(self, scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if scope["type"] == "http":
            path = route_path(scope)
            if not (folder := f"{path}/").startswith(f"{ADMIN_PREFIX}/"):
                for prefix, mount in self._folders:
                    if folder.startswith(prefix):
                        return mount.serve(path[len(mount.prefix) :], scope, receive, send)
        return self._app(scope, receive, send)
