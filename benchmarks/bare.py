"""The baseline: one Starlette route that returns the bytes it was last given."""

import sys

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route


class Fixed:
    body = b""

    async def remember(self, request: Request) -> Response:
        self.body = await request.body()
        return Response()

    async def answer(self, request: Request) -> Response:
        return Response(self.body, media_type="application/json")


if __name__ == "__main__":
    fixed = Fixed()
    routes = [
        Route("/{path:path}", fixed.answer, methods=["GET", "PUT", "PATCH"]),
        Route("/", fixed.remember, methods=["POST"]),
    ]
    uvicorn.run(
        Starlette(routes=routes), port=int(sys.argv[1]), log_level="warning", access_log=False
    )
