"""Import and export over HTTP."""

import io
from collections.abc import Sequence
from hashlib import blake2b
from itertools import islice

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from core.catalog import Catalog
from core.errors import Conflict
from core.transaction import Transaction
from dialects.kit.canonical import Canonical
from dialects.kit.registry import format_named
from gateway.admin.endpoints import body_of, catalog_of, parameters, reply, route
from gateway.admin.translating import Reading, Translating, reply_with
from gateway.config import check_settings
from gateway.state import State
from gateway.transfer.changes import Entry
from gateway.transfer.exporting import as_file, snapshot_of
from gateway.transfer.files import ReadFile
from gateway.transfer.importing import Imported
from gateway.transfer.rehearsing import Intake
from gateway.translation import Translation
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions

_MOST_LINES = 5000


class _Importing(Reading, kw_only=True):
    dry_run: bool = False
    plan: str | None = None
    """The `plan` of a dry run. The import is refused if it would now do anything else."""


async def import_(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, _Importing)
    file = await uploaded(request, asked, catalog)

    async def imported(transaction: Transaction) -> Imported:
        done = await file.into(transaction, with_entries=True)
        if asked.plan not in (None, _digest(done.entries)):
            raise Conflict("The catalog has changed since the preview, so preview the file again")
        return done

    intake = Intake(state.store, catalog, "import", file.products)
    done = await (intake.preview if asked.dry_run else intake.write)(imported)
    lines = (line for entry in done.entries for line in entry.lines("catalog"))
    described = {"format": file.format.name, "summary": str(done), "plan": _digest(done.entries)}
    listed = {"lines": list(islice(lines, _MOST_LINES)), "lines_left_out": sum(1 for _ in lines)}
    return reply(outcome_of(done) | described | listed)


async def export(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, Translating)
    target = format_named(asked.target)
    assumed = Assumptions(asked.language, asked.currency, asked.follow, None, asked.fit)
    check_settings(assumed.settings())
    snapshot = await snapshot_of(state.store, catalog)
    data, losses = await run_in_threadpool(as_file, snapshot, target, asked.mode, assumed)
    return reply_with(Translation(data, losses, Canonical.name, target.media_type), asked.text)


async def uploaded(request: Request, asked: Reading, catalog: Catalog) -> ReadFile:
    body = io.BytesIO(await body_of(request))
    assumed = Assumptions(asked.language, asked.currency, "docs", asked.decimal_mark, asked.fit)
    return await run_in_threadpool(
        lambda: ReadFile(Input(body, asked.source), assumed, catalog.settings)
    )


def outcome_of(done: Imported) -> dict[str, object]:
    counts = {"variants": done.variants, "variants_created": done.variants_created}
    return {**done.products, **counts, "losses": done.losses}


def _digest(entries: Sequence[Entry]) -> str:
    """Without the names, which hold the ids that new products happen to get."""
    told = [(each.outcome, [*map(str, each.changes)], each.notes) for each in entries]
    return blake2b(repr(told).encode(), digest_size=12).hexdigest()


ROUTES = [
    route("POST", "/catalogs/{name}/import", import_),
    route("GET", "/catalogs/{name}/export", export),
]
