"""Import and export over HTTP."""

import io
from collections.abc import Sequence
from functools import partial
from hashlib import blake2b
from itertools import islice

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from core.catalog import Catalog
from core.commit import Planning
from core.errors import Conflict
from dialects.kit.canonical import Canonical
from dialects.kit.files.headers import chosen_columns
from dialects.kit.files.sheets.layout import Layout
from dialects.kit.files.sheets.parsed import table_for
from dialects.kit.registry import format_named
from gateway.admin.endpoints import body_of, catalog_of, parameters, reply, route
from gateway.admin.translating import Reading, Translating, reply_with
from gateway.config import check_settings
from gateway.differences import Entry
from gateway.exporting import as_file, snapshot_of
from gateway.imports.file import commit, planning_of
from gateway.imports.plan import Imported
from gateway.state import State
from gateway.translation import Translation
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions

_MOST_LINES = 5000


class _Importing(Reading, kw_only=True):
    dry_run: bool = False
    known_only: bool = False
    plan: str | None = None
    """The `plan` of a dry run. The import is refused if it would now do anything else."""


async def import_(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, _Importing)
    given, planning = await uploaded(request, asked, catalog, True, asked.known_only)

    def approve(plan: Imported) -> None:
        if asked.plan not in (None, _digest(plan.entries)):
            raise Conflict("The catalog has changed since the preview, so preview the file again")

    approve(done := await planning.refresh())
    if not asked.dry_run:
        done = await catalog.write(partial(commit, planning, approve), source="import")
    lines = (line for entry in done.entries for line in entry.lines("catalog"))
    described = {"format": given.format.name, "summary": str(done), "plan": _digest(done.entries)}
    listed = {"lines": list(islice(lines, _MOST_LINES)), "lines_left_out": sum(1 for _ in lines)}
    return reply(outcome_of(done) | described | listed | {"notes": [*given.notes, *done.remarks()]})


async def columns(state: State, request: Request) -> Response:
    """How a sheet's columns would be read, also where that is too ambiguous for an import."""
    asked, body = parameters(request, Reading), io.BytesIO(await body_of(request))

    def described() -> dict[str, object]:
        assumed = _assumed(asked)
        given = Input(body, asked.source, assumed._replace(columns=None))
        if not isinstance(sheet := given.format, Layout):
            return {"columns": []}
        table = table_for(sheet, given.whole, assumed.columns or {})
        is_converted = sheet.converted(table)[0] is not table
        headers = [] if is_converted else sheet.headers_of(table, assumed.columns or {})
        sheets = [table.worksheet, *table.other_worksheets] if table.other_worksheets else []
        return {"columns": headers, "fields": sheet.fields, "sheets": sheets}

    return reply(await run_in_threadpool(described))


def _assumed(asked: Reading) -> Assumptions:
    sheet = asked.decimal_mark, asked.fit, chosen_columns(asked.column), asked.sheet
    return Assumptions(asked.language, asked.currency, "docs", *sheet)


async def export(state: State, request: Request) -> Response:
    catalog, asked = catalog_of(state, request), parameters(request, Translating)
    target = format_named(asked.target)
    assumed = Assumptions(asked.language, asked.currency, asked.follow, None, asked.fit)
    check_settings(assumed.settings())
    snapshot = await snapshot_of(state.store, catalog)
    assumed = assumed._replace(public_url=state.config.public_url)
    data, losses = await run_in_threadpool(as_file, snapshot, target, asked.mode, assumed)
    return reply_with(Translation(data, losses, Canonical.name, target.media_type), asked.text)


async def uploaded(
    request: Request,
    asked: Reading,
    catalog: Catalog,
    with_entries: bool = False,
    known_only: bool = False,
) -> tuple[Input, Planning[Imported]]:
    """The request's file, and the plan of its import."""
    body = io.BytesIO(await body_of(request))
    assumed = _assumed(asked)
    given = await run_in_threadpool(Input, body, asked.source, assumed)
    planning = await run_in_threadpool(
        planning_of, given, assumed, catalog, with_entries, known_only
    )
    await planning.read()
    await run_in_threadpool(planning.make)
    return given, planning


def outcome_of(done: Imported) -> dict[str, object]:
    counts = {"variants": done.variants, "variants_created": done.variants_created}
    return {**done.products, **counts, "losses": done.losses}


def _digest(entries: Sequence[Entry]) -> str:
    """Without the names, which hold the ids that new products happen to get."""
    told = [(each.outcome, [*map(str, each.changes)], each.notes) for each in entries]
    return blake2b(repr(told).encode(), digest_size=12).hexdigest()


ROUTES = [
    route("POST", "/columns", columns),
    route("POST", "/catalogs/{name}/import", import_),
    route("GET", "/catalogs/{name}/export", export),
]
