"""Uploaded images. They need no key, as nobody can guess their addresses."""

from starlette.requests import Request
from starlette.responses import Response

from core.errors import NotFound
from core.storage.shelves import UPLOADS
from core.uploads import token_in
from gateway.admin.endpoints import route
from gateway.serving.asgi import route_path
from gateway.state import State

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; sandbox",
    "Cache-Control": "max-age=86400, immutable",
}


async def image(state: State, request: Request) -> Response:
    token = token_in(route_path(request.scope))
    for catalog in state.catalogs.values() if token else ():
        if (upload := await catalog.from_shelf(UPLOADS, token)) and upload.extension:
            return Response(upload.content, 200, _HEADERS, upload.media_type)
    raise NotFound(detail="Not Found")


ROUTES = [route("GET", "/images/{token}/{name}", image, needs_key=False)]
