"""translate, import and export: the commands that read or write a file."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import click

from core.errors import Malformed
from dialects.kit.files.headers import chosen_columns, lines_about
from dialects.kit.files.losses import Loss
from dialects.kit.registry import format_named
from gateway.cli.common import FOLLOW, FORMATS, option, options, say
from gateway.cli.database import Place, catalog_options
from gateway.cli.output import deliver
from gateway.cli.taking_in import take_in
from gateway.config import check_settings
from gateway.exporting import exported
from gateway.imports.file import planning_of
from gateway.translation.api import JSON, Job
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions, Mode


def _columns(given: Sequence[str]) -> dict[str, str]:
    try:
        return chosen_columns(given)
    except Malformed as error:
        raise click.BadParameter(str(error)) from None


def _say_how_read(given: Input) -> None:
    for line in (*lines_about(given.headers), *given.notes):
        say(line)


PATH = click.Path(path_type=Path, dir_okay=False)

source_option = option("--from", "source", type=FORMATS, help="[default: detected]")
report_option = option("--report", type=PATH, help="Write every loss to this file, as JSON.")
loss_options = options(
    report_option,
    option("--strict", is_flag=True, help="Write nothing if anything is lost or overwritten."),
)
dry_run_option = option("--dry-run", is_flag=True, help="Print what would change; write nothing.")
fit_option = option(
    "--fit", is_flag=True, help="Make it acceptable to the target, and report each change."
)
text_options = options(
    option("--language", metavar="CODE", help="The language of text that names none, such as es."),
    option(
        "--currency", metavar="CODE", help="The currency of prices that name none, such as ARS."
    ),
)
sheet_options = options(
    option(
        "--column",
        "columns",
        metavar="HEADER=FIELD",
        multiple=True,
        callback=lambda _context, _option, given: _columns(given),
        help="Read a sheet's column as sku, price, stock, name, option, ... or ignore it.",
    ),
    option("--sheet", metavar="NAME", help="The one to read of a workbook's sheets."),
    option(
        "--decimal-mark",
        type=click.Choice([".", ","]),
        help="For sheets where 1.299 could be either.",
    ),
)
target_options = options(
    option("--to", "target", type=FORMATS, required=True),
    option("--output", type=PATH, help="[default: stdout]"),
    option(
        "--as",
        "mode",
        type=click.Choice(["read", "create"]),
        default="read",
        help="As the platform would return it, or as requests that create it.",
    ),
    option(
        "--follow",
        type=FOLLOW,
        default="docs",
        help="Write as the vendor's page or its service does.",
    ),
)


@click.command()
@click.argument("file", type=click.File("rb"), default="-")
@options(source_option, target_options, loss_options, text_options, sheet_options, fit_option)
@option(
    "--onto",
    type=click.File("rb"),
    help="Apply FILE's edits to this original, which is in the --to format.",
)
def translate(
    file: IO[bytes],
    source: str | None,
    target: str,
    output: Path | None,
    mode: Mode,
    report: Path | None,
    strict: bool,
    onto: IO[bytes] | None,
    **assumed: Any,
) -> None:
    """Translate FILE, or stdin, and say what was lost.

    \b
    Examples:
      variant-gateway translate products.json --to core --report losses.json
      variant-gateway translate edited.json --to core --onto original.json
    """
    if onto and mode == "create":
        raise click.UsageError("--onto gives the original back, so it cannot go with --as create")
    job = Job(file, source, target, mode, Assumptions(**assumed), onto.read() if onto else None)

    def parts() -> Iterator[tuple[bytes, list[Loss]]]:
        yield from job.parts()
        _say_how_read(job.input)

    deliver(parts(), output, report, strict, indent=job.media_type == JSON)


@click.command("import")
@click.argument("file", type=click.File("rb"))
@options(source_option, catalog_options, loss_options, text_options, sheet_options)
@option(
    "--known-only", is_flag=True, help="Update what matches, create nothing, and list the rest."
)
@options(fit_option, dry_run_option)
def import_(
    file: IO[bytes],
    source: str | None,
    place: Place,
    report: Path | None,
    strict: bool,
    dry_run: bool,
    known_only: bool,
    **assumed: Any,
) -> None:
    """Import FILE into a catalog, all or nothing. Importing it again updates.

    \b
    Examples:
      variant-gateway import products.csv --currency ARS --language es
      variant-gateway import supplier.xlsx --known-only --column "Precio lista=price" --dry-run
      variant-gateway import --from core backup.json --database sqlite:///restored.db
    """
    given = Input(file, source, assumptions := Assumptions(**assumed))
    with place.opened() as local:
        planning = planning_of(given, assumptions, local.catalog, dry_run, known_only)
        _say_how_read(given)
        take_in(local, planning, "Imported", report, strict, dry_run)


@click.command()
@options(target_options, catalog_options, loss_options, text_options, fit_option)
def export(
    target: str,
    output: Path | None,
    mode: Mode,
    place: Place,
    report: Path | None,
    strict: bool,
    **assumed: Any,
) -> None:
    """Write a catalog in any format. The format core is a complete backup.

    \b
    Examples:
      variant-gateway export --to core --output backup.json
    """
    chosen = format_named(target)
    with place.opened(must_exist=True) as local:
        assumptions = Assumptions(**assumed)
        check_settings(assumptions.settings())
        assumptions = assumptions._replace(public_url=place.config.public_url)
        result = local.run(partial(exported, local.store, local.catalog, chosen, mode, assumptions))
    deliver([result], output, report, strict, indent=chosen.media_type == JSON)
