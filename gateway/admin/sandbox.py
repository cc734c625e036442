"""The routes that exist only with --sandbox, under /_gateway/catalogs/{name}."""

from functools import partial

import msgspec
from starlette.requests import Request
from starlette.responses import Response

from core.errors import Malformed
from gateway.admin.endpoints import body_of, catalog_of, parameters, reply, route
from gateway.admin.files import outcome_of, uploaded
from gateway.admin.translating import Reading
from gateway.imports.file import commit
from gateway.serving.sandbox import Fault, Sandbox
from gateway.state import State

_MOST_FAULTS = 100


def _sandbox(state: State, request: Request) -> Sandbox:
    return state.sandboxes[catalog_of(state, request).name]


async def reset(state: State, request: Request) -> Response:
    catalog, sandbox = catalog_of(state, request), _sandbox(state, request)
    await catalog.write(lambda transaction: transaction.clear())
    sandbox.journal.clear()
    sandbox.faults.clear()
    for mount in state.mounts_of(catalog.name):
        if mount.limiter:
            mount.limiter.reset()
    return reply({"reset": catalog.name})


async def load(state: State, request: Request) -> Response:
    catalog = catalog_of(state, request)
    _, planning = await uploaded(request, parameters(request, Reading), catalog)
    return reply(outcome_of(await catalog.write(partial(commit, planning, None), source="sandbox")))


async def journal(state: State, request: Request) -> Response:
    entries = _sandbox(state, request).journal
    if request.method == "DELETE":
        entries.clear()
    return reply(list(entries))


async def faults(state: State, request: Request) -> Response:
    sandbox = _sandbox(state, request)
    if request.method == "DELETE":
        sandbox.faults.clear()
    if request.method != "POST":
        return reply(sandbox.faults)
    try:
        fault = msgspec.json.decode(await body_of(request), type=Fault)
    except (msgspec.MsgspecError, ValueError, RecursionError) as error:
        raise Malformed(str(error)) from None
    mounts = state.mounts_of(request.path_params["name"])
    if fault.mount not in (
        None,
        *(name for m in mounts for name in (m.prefix or "/", m.dialect.name)),
    ):
        raise Malformed(f"mount {fault.mount!r} is neither a prefix nor a dialect of this catalog")
    if len(sandbox.faults) >= _MOST_FAULTS:
        raise Malformed(f"{_MOST_FAULTS} faults are armed already")
    sandbox.faults.append(fault)
    return reply(sandbox.faults, 201)


ROUTES = [
    route("POST", "/catalogs/{name}/reset", reset),
    route("POST", "/catalogs/{name}/load", load),
    route("GET DELETE", "/catalogs/{name}/journal", journal),
    route("GET POST DELETE", "/catalogs/{name}/faults", faults),
]
