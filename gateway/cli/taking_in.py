"""What import and pull share: one transaction, its report, and the dry run."""

from pathlib import Path

from core.catalog import Operation
from core.transaction import Transaction
from gateway.cli.common import say
from gateway.cli.database import OpenCatalog
from gateway.cli.output import print_plan, refuse_losses, refuse_overwrites, reporting
from gateway.transfer.importing import Imported


def take_in(
    local: OpenCatalog,
    operation: Operation[Imported],
    verb: str,
    report: Path | None,
    strict: bool,
    dry_run: bool,
    source: str = "import",
) -> None:
    """A dry run does all that a real one does, and is then undone, so the two cannot differ."""

    async def write(transaction: Transaction) -> Imported:
        result = await operation(transaction)
        if dry_run:
            print_plan(result.entries, "catalog")
        for entry in () if dry_run else result.entries:
            for line in entry.news("catalog"):
                say(line)
        with reporting(report) as losses:
            losses.add(result.losses)
        if strict:
            refuse_overwrites(result.entries, "catalog")
            refuse_losses(losses)
        if dry_run:
            await transaction.undo()
        return result

    result = local.write(write, source)
    say("Nothing was written; this was a dry run." if dry_run else f"{verb} {result}.")
