"""Output that appears whole or not at all."""

import os
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import click
import msgspec

from dialects.kit.files.losses import Loss
from gateway.cli.common import printable, say
from gateway.differences import Entry
from gateway.shops.report import Report as ShopReport
from gateway.translation.report import Report, counted


@contextmanager
def written(path: Path | None) -> Iterator[IO[bytes]]:
    """A draft that replaces the file, or goes to stdout, only if the block succeeds."""
    if path is None or str(path) == "-" or (path.exists() and not path.is_file()):
        with tempfile.TemporaryFile() as draft:
            try:
                yield draft
                draft.seek(0)
            except OSError as error:
                error.filename = error.filename or tempfile.gettempdir()
                raise
            with ExitStack() as stack:
                to_stdout = path is None or str(path) == "-"
                shutil.copyfileobj(
                    draft,
                    sys.stdout.buffer if to_stdout else stack.enter_context(open(str(path), "wb")),
                )
            sys.stdout.buffer.flush()
        return
    path = path.resolve()
    name = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with name.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, name)
        name.replace(path)
    except OSError as error:
        if error.filename == str(name):
            error.filename = str(path)
        raise
    finally:
        name.unlink(missing_ok=True)


@contextmanager
def reporting(file: Path | None) -> Iterator[Report]:
    """Losses go as a table to stderr and, if a file is named, one by one to it."""
    with ExitStack() as stack:
        report = Report(stack.enter_context(written(file)) if file else None)
        yield report
        report.close()
    for line in report.lines():
        say(line)


def refuse_losses(report: Report) -> None:
    if report.total:
        raise click.ClickException(
            f"--strict allows no losses, and there are {report.total}; nothing was written"
        )


def refuse_overwrites(entries: Iterable[Entry], side: str) -> None:
    if count := sum(change.overwrites for entry in entries for change in entry.changes):
        raise click.ClickException(
            f"--strict overwrites nothing, and this would replace {counted(count, 'change')} "
            f"made in the {side}; nothing was written"
        )


def print_json(payload: object) -> None:
    click.echo(msgspec.json.format(msgspec.json.encode(payload)))


def print_plan(entries: Sequence[Entry], written_to: str) -> None:
    for entry in entries:
        for line in entry.lines(written_to):
            click.echo(printable(line))
    counts = Counter(entry.outcome for entry in entries)
    others = "".join(f", {counts[each]} {each}" for each in ("refused", "deleted") if counts[each])
    click.echo(
        f"Plan: {counts['create']} to create, {counts['update']} to update, "
        f"{counts['unchanged']} unchanged{others}."
    )


def deliver(
    parts: Iterable[tuple[bytes, list[Loss]]],
    output: Path | None,
    report_file: Path | None,
    strict: bool,
    indent: bool,
) -> None:
    with written(output) as draft:
        with reporting(report_file) as report:
            for data, losses in parts:
                draft.writelines([msgspec.json.format(data, indent=2), b"\n"] if indent else [data])
                report.add(losses)
        if strict:
            refuse_losses(report)


def cost_of(plan: ShopReport) -> str:
    """For example ", in 22 requests and about 10 s"."""
    seconds = round(plan.seconds)
    time = f"{round(seconds / 60)} minutes" if seconds > 90 else f"{seconds} s"
    return (
        f", in {counted(plan.requests, 'request')}" + f" and about {time}" * bool(seconds)
    ) * bool(plan.requests)


@contextmanager
def showing_progress(reports: Sequence[ShopReport], label: str) -> Iterator[None]:
    """On a terminal: how many of the planned requests are done."""
    hidden = not sys.stderr.isatty()
    with ExitStack() as stack:
        bars: list[Any] = []

        def advance(requests: int) -> None:
            if not bars:
                bar = click.progressbar(
                    length=0, label=label, show_pos=True, file=sys.stderr, hidden=hidden
                )
                bars.append(stack.enter_context(bar))
            bars[0].length = sum(each.requests for each in reports)
            bars[0].update(requests)

        for report in reports:
            report.advance = advance
        yield
