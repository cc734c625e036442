"""The gateway inside an app of your own. From this folder: uvicorn inside_fastapi:app

A mounted app gets no start-up or shutdown of its own, so the outer lifespan runs the gateway's.
The same lines work with Starlette in place of FastAPI.
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from gateway import create_app

gateway = create_app(database="sqlite:///embedded.db", demo=True)


@asynccontextmanager
async def lifespan(_: FastAPI) -> AsyncIterator[None]:
    async with gateway.router.lifespan_context(gateway):
        print(f"The console is at /catalog/#key={gateway.state.key}")
        yield


app = FastAPI(lifespan=lifespan)
app.mount("/catalog", gateway)


@app.get("/")
def home() -> dict[str, str]:
    return {"catalog": "/catalog/"}
