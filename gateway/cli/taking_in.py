"""What import and pull share: one transaction, its report, the dry run, and Ctrl-C."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

from core.catalog import Operation
from core.model import Product
from core.transaction import Transaction
from gateway.cli.common import say
from gateway.cli.output import print_plan, refuse_losses, refuse_overwrites, reporting
from gateway.transfer.importing import Imported
from gateway.transfer.local import OpenCatalog
from gateway.transfer.rehearsing import Intake


def take_in(
    local: OpenCatalog,
    operation: Operation[Imported],
    verb: str,
    report: Path | None,
    strict: bool,
    dry_run: bool,
    source: str = "import",
    products: Sequence[Product] = (),
) -> None:
    async def reported(transaction: Transaction) -> Imported:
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
        return result

    intake = Intake(local.store, local.catalog, source, products, say)
    with _interruptible(intake):
        result = local.run(partial(intake.preview if dry_run else intake.write, reported))
        say("Nothing was written; this was a dry run." if dry_run else f"{verb} {result}.")


@contextmanager
def _interruptible(intake: Intake) -> Iterator[None]:
    """A signal undoes everything, until the commit begins. From then on it is too late to stop."""

    def interrupt(*_: object) -> None:
        if not intake.is_committing:
            intake.store.abandon()
            raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread():
        context = click.get_current_context().find_root()
        for ending in (signal.SIGINT, signal.SIGTERM):
            context.call_on_close(partial(signal.signal, ending, signal.signal(ending, interrupt)))
    try:
        yield
    except KeyboardInterrupt:
        raise click.ClickException("interrupted; nothing was written") from None
