"""How a round of sync is printed: a summary for each shop, and then examples of each kind."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from gateway.cli.output import cost_of
from gateway.config import GROUPS
from gateway.differences import Entry
from gateway.shops.report import Report
from gateway.shops.resolving import described
from gateway.shops.rules import group_of
from gateway.translation.report import counted

_EXAMPLES = 3
_LINES_OF_AN_EXAMPLE = 12

Item = dict[str, Any]
"""Something that waits, as `described` gives it."""


def summary_lines(name: str, report: Report, is_done: bool) -> Iterator[str]:
    waiting = described(report.waiting)
    counts = f"{len(report.taken)} taken, {len(report.sent)} sent, {len(waiting)} waiting"
    cost = "" if is_done else cost_of(report)
    yield f"{name}: failed: {report.error}" if report.error else f"{name}: {counts}{cost}"
    overwritten = sum(change.overwrites for entry in report.sent for change in entry.changes)
    warned = sum(note.startswith("warning:") for entry in report.sent for note in entry.notes)
    parts = {
        "to the catalog": _tally(_by_group(report.taken)),
        "to the shop": _tally(_by_group(report.sent)),
        "overwrites": overwritten and f"{counted(overwritten, 'change')} made in the shop",
        "warnings": warned,
        "waiting": _tally({kind: len(items) for kind, items in _by_kind(waiting).items()}),
    }
    yield from (f"  {title:<16}{told}" for title, told in parts.items() if told)


def change_lines(name: str, report: Report, is_verbose: bool = True) -> Iterator[str]:
    for title, entries, overwritten in (
        (f"{name} -> catalog", report.taken, "catalog"),
        (f"catalog -> {name}", report.sent, "shop"),
    ):
        shown = entries if is_verbose else list(_examples(entries))
        yield from [f"{title}:"] * bool(entries)
        for entry in shown:
            lines = entry.lines(overwritten)
            most = None if is_verbose else _LINES_OF_AN_EXAMPLE
            yield from (f"  {line}" for line in islice(lines, most))
            if rest := sum(1 for _ in lines):
                yield f"{'':<13}... and {counted(rest, 'more line')}"
        if rest := len(entries) - len(shown):
            yield f"  ... and {counted(rest, 'more product')}; --verbose lists them"
    yield from (f"  left      {each}" for each in report.left)


def item_line(item: Item) -> str:
    command = f"variant-gateway resolve {item['id']} {'|'.join(item['choices'])}"
    return f"  {item['kind']:<10}{item['name']}: {item['text']}  [{command}]"


def waiting_lines(shop: str, items: Iterable[Item], is_verbose: bool = True) -> Iterator[str]:
    """Each kind ends with the one command that settles all of it."""
    for kind, some in _by_kind(items).items():
        shown, first = some if is_verbose else some[:_EXAMPLES], some[0]
        yield from map(item_line, shown)
        if len(some) > 1:
            more = f"... and {len(some) - len(shown)} more. " * (len(some) > len(shown))
            choices = [how for how in first["choices"] if all(how in e["choices"] for e in some)]
            narrowed = f" --field {first['group']}" if "group" in first else ""
            command = f"variant-gateway resolve {_plural(first['kind'])} {'|'.join(choices)}"
            command += f"{narrowed} --shop {shlex.quote(shop)}"
            yield f"  {more}To settle all {len(some)} {kind}: {command}"


def as_json(name: str, report: Report) -> dict[str, Any]:
    def entry(each: Entry) -> dict[str, Any]:
        changes = [
            {"variant": c.variant, "field": c.fact, "group": group_of(c.fact)}
            | {"old": c.old, "new": c.new, "overwrites": c.overwrites}
            for c in each.changes
        ]
        notes = [*each.notes, *each.alerts]
        return {"product": each.name, "outcome": each.outcome, "changes": changes, "notes": notes}

    return {
        "name": name,
        "error": report.error and str(report.error),
        "summary": {"taken": _by_group(report.taken), "sent": _by_group(report.sent)},
        "taken": [*map(entry, report.taken)],
        "sent": [*map(entry, report.sent)],
        "waiting": described(report.waiting),
        "left": report.left,
        "warnings": report.warnings,
        "requests": report.requests,
        "seconds": round(report.seconds, 1),
    }


def _by_group(entries: Iterable[Entry]) -> dict[str, int]:
    """How many values change in each group, and under "new" how many variants are created."""
    counts: Counter[str] = Counter()
    for entry in entries:
        counts.update(group_of(change.fact) for change in entry.changes)
        counts["new"] += entry.added
    return {group: counts[group] for group in GROUPS if counts[group]}


def _by_kind(items: Iterable[Item]) -> dict[str, list[Item]]:
    kinds = defaultdict(list)
    for item in items:
        kinds[f"{item.get('group', '')} {_plural(item['kind'])}".strip()].append(item)
    return kinds


def _plural(kind: str) -> str:
    return {"oversold": "oversold", "mismatch": "mismatches"}.get(kind, f"{kind}s")


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def _examples(entries: Sequence[Entry]) -> Iterator[Entry]:
    shown: Counter[str] = Counter()
    for entry in entries:
        kinds = [*_by_group([entry])] or [entry.outcome]
        kinds += ["overwrite"] * any(change.overwrites for change in entry.changes)
        kinds += ["warning"] * any(note.startswith("warning:") for note in entry.notes)
        if any(shown[kind] < _EXAMPLES for kind in kinds):
            shown.update(kinds)
            yield entry
