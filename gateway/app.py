"""The Starlette application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from os import PathLike

from starlette.applications import Starlette
from starlette.middleware import Middleware

from core.transaction import Transaction
from dialects.kit.files.scope import Follow
from gateway import admin
from gateway.background import in_background
from gateway.config import Config, load_config
from gateway.demo import fill_if_empty
from gateway.serving.observe import Observed
from gateway.serving.routing import Mounts
from gateway.state import State


def create_app(
    config: str | PathLike[str] | None = None,
    *,
    database: str | None = None,
    key: str | None = None,
    follow: Follow | None = None,
    demo: bool | None = None,
    sandbox: bool | None = None,
    console: bool | None = None,
) -> Starlette:
    """A gateway, as `config` (a TOML file) describes it; the other arguments override the file.

    The admin key, which is generated if none is given, is in `app.state.key`. Inside another
    app, enter `app.router.lifespan_context(app)` from that app's own lifespan.
    """
    given = {"database": database, "key": key, "follow": follow}
    return app_for(
        load_config(config).overridden(**given, demo=demo, sandbox=sandbox, console=console)
    )


def app_for(config: Config) -> Starlette:
    state = State(config)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        try:
            await prepare(state)
            async with in_background(state):
                yield
        finally:
            await state.store.close()

    app = Starlette(
        routes=admin.routes(state),
        middleware=[
            Middleware(Observed, state.metrics, config.access_log != "off", state.secrets),
            Middleware(Mounts, state.mounts),
        ],
        exception_handlers=admin.EXCEPTION_HANDLERS,
        lifespan=lifespan,
    )
    app.state.key, app.state.gateway = state.key, state
    return app


async def prepare(state: State) -> None:
    """Stores each catalog's settings, so that commands run beside the server assume the same."""

    async def start(name: str, transaction: Transaction) -> None:
        await transaction.store_settings(transaction.settings)
        for mount in state.mounts_of(name):
            await mount.dialect.on_start(transaction, mount.prefix, mount.scope)
        if state.config.demo:
            await fill_if_empty(transaction)

    for catalog in state.catalogs.values():
        await catalog.write(partial(start, catalog.name), source="demo")
