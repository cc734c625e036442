"""The console's files. They hold no data, so they need no key."""

from importlib.resources import files
from pathlib import PurePath

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from gateway.admin.endpoints import problem
from gateway.config import ADMIN_PREFIX

_FILES = {file.name: file for file in (files("gateway") / "console").iterdir()}
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


async def console_file(request: Request) -> Response:
    name = request.path_params.get("file", "index.html")
    if name not in _FILES:
        return problem(404, "Not Found")
    return Response(_FILES[name].read_bytes(), 200, _HEADERS, _TYPES.get(PurePath(name).suffix))


ROUTES = [Route("/", console_file), Route(f"{ADMIN_PREFIX}/console/{{file}}", console_file)]
