"""Running the gateway under uvicorn."""

import asyncio
import gc
import logging
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from urllib.parse import quote

import msgspec
import uvicorn
from starlette.applications import Starlette
from uvicorn.supervisors import Multiprocess

from core.catalog import explained_outages
from gateway.app import app_for, prepare
from gateway.config import Config, ConfigError
from gateway.curl import curl_line
from gateway.serving.observe import SHARED_METRICS, LogFormat, access_logger
from gateway.state import State

_WORKER_CONFIG = "VARIANT_GATEWAY_WORKER_CONFIG"
_SHUTDOWN_SECONDS = 30
_IDLE_SECONDS = 75
"""Longer than clients and proxies keep a connection, or one may close just as a write is sent."""


def serve(config: Config, beside: AbstractContextManager[object]) -> None:
    """Whatever can go wrong at the start goes wrong here, before any worker runs.

    `beside` is entered once the catalogs are ready, in this process alone.
    """
    if config.sandbox and config.workers > 1:
        raise ConfigError(
            "the sandbox keeps its faults and journal in memory, so it needs one worker"
        )
    state = State(config)
    with _listening(config.host, config.port) as listener, ExitStack() as stack:
        asyncio.run(_prepare(state))
        stack.enter_context(beside)
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(config.host, config.host)
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        banner = _banner(state, (config.public_url or url).rstrip("/"), config.key is None)
        print(*banner, sep="\n", file=sys.stderr, flush=True)
        for_workers = state.config.overridden(demo=False)
        os.environ[_WORKER_CONFIG] = msgspec.json.encode(for_workers).decode()
        options = uvicorn.Config(
            f"{__name__}:{worker_app.__name__}",
            factory=True,
            workers=config.workers,
            lifespan="on",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_keep_alive=_IDLE_SECONDS,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        if config.workers == 1:
            uvicorn.Server(options).run([listener])
            return
        with tempfile.TemporaryDirectory(prefix="variant-gateway-metrics-") as metrics:
            os.environ[SHARED_METRICS] = metrics
            Multiprocess(options, sockets=[listener]).run()


def worker_app() -> Starlette:
    config = msgspec.json.decode(os.environ[_WORKER_CONFIG], type=Config)
    handler = logging.StreamHandler()
    handler.setFormatter(LogFormat(as_json=config.access_log == "json"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    access_logger.setLevel(logging.INFO)
    app = app_for(config)
    relax_collector()
    return app


def relax_collector() -> None:
    """What is loaded by now lives for good, and a batch or a file makes many objects at once."""
    gc.freeze()
    gc.set_threshold(20_000)


async def _prepare(state: State) -> None:
    try:
        with explained_outages(state.store):
            await prepare(state)
    finally:
        await state.store.close()


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        # Named as TCP, or asyncio would leave Nagle's algorithm on for its connections.
        listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(2048)
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ConfigError(f"cannot listen on {host} port {port}: {cause}") from None
    return listener


def _banner(state: State, url: str, generated: bool) -> Iterator[str]:
    """A key that was given is not printed: it may be a shop's, left in the environment."""
    key = state.key if generated else None
    yield f"variant-gateway is serving {state.store.engine.label} at {url}"
    yield f"\n  Key      {key or 'the one that you gave; $KEY stands for it below'}"
    if state.has_console:
        yield f"  Console  {url}/" + (f"#key={quote(key, safe='')}" if key else "")
    for mount in state.mounts:
        facts = f"catalog {mount.catalog.name}, following {mount.config.follow}"
        yield f"\n  {mount.prefix or '/'}  {mount.dialect.title} ({facts})"
        products = mount.dialect.client.products_path
        yield f"    {curl_line(mount, url + mount.prefix, products, key)}"
    yield ""
