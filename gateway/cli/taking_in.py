"""What import and pull share: one transaction, its report, the dry run, and Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

import click

from core.catalog import Operation
from core.commit import Planning
from core.transaction import Transaction
from gateway.blocking import OpenCatalog
from gateway.cli.common import say
from gateway.cli.output import print_plan, refuse_losses, refuse_overwrites, reporting
from gateway.imports.file import commit
from gateway.imports.plan import Imported

T = TypeVar("T")


def take_in(
    local: OpenCatalog,
    planning: Planning[Imported],
    verb: str,
    report: Path | None,
    strict: bool,
    dry_run: bool,
) -> None:
    approve = partial(approve_intake, report, strict, dry_run)
    with all_or_nothing(local) as finishing:
        local.run(planning.read)
        planning.make()
        plan = local.run(planning.refresh)
        if dry_run:
            approve(plan)
        else:
            plan = local.write(finishing(partial(commit, planning, approve)), "import")
        say("Nothing was written; this was a dry run." if dry_run else f"{verb} {plan}.")


def approve_intake(report: Path | None, strict: bool, dry_run: bool, plan: Imported) -> None:
    """Tells what comes into the catalog, and raises if --strict forbids it."""
    if dry_run:
        print_plan(plan.entries, "catalog")
    for entry in () if dry_run else plan.entries:
        for line in entry.news("catalog"):
            say(line)
    for line in plan.remarks():
        say(line)
    with reporting(report) as losses:
        losses.add(plan.losses)
    if strict:
        refuse_overwrites(plan.entries, "catalog")
        refuse_losses(losses)


@contextmanager
def all_or_nothing(local: OpenCatalog) -> Iterator[Callable[[Operation[T]], Operation[T]]]:
    """A signal undoes everything, until the operation that was wrapped has ended.

    Its commit then begins, and it is too late to stop.
    """
    is_committing = False

    def finishing(operation: Operation[T]) -> Operation[T]:
        async def finished(transaction: Transaction) -> T:
            nonlocal is_committing
            result = await operation(transaction)
            is_committing = True
            return result

        return finished

    def interrupt(*_: object) -> None:
        if not is_committing:
            local.store.abandon()
            raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread():
        context = click.get_current_context().find_root()
        for ending in (signal.SIGINT, signal.SIGTERM):
            context.call_on_close(partial(signal.signal, ending, signal.signal(ending, interrupt)))
    try:
        yield finishing
    except KeyboardInterrupt:
        raise click.ClickException("interrupted; nothing was written") from None
