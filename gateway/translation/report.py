"""Losses as a short table, and as JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO

import msgspec

from dialects.format import Loss

_MOST_LINES = 40
_MOST_GROUPS = 10_000
_SERIOUS_FIRST = ("refused", "unresolved", "rounded", "joined", "assumed", "dropped")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class Report:
    """Counts losses as they come, and keeps none: `entries`, if given, is sent each one."""

    def __init__(self, entries: IO[bytes] | None = None) -> None:
        self.total = 0
        self._entries = entries
        self._records: Counter[tuple[str, str, str]] = Counter()
        self._last: dict[tuple[str, str, str], str] = {}
        self._reasons: dict[tuple[str, str, str], str] = {}

    def add(self, losses: Iterable[Loss]) -> None:
        for loss in losses:
            if self._entries:
                self._entries.write((b",\n" if self.total else b"[\n") + msgspec.json.encode(loss))
            self.total += 1
            group = (loss.field, loss.kind, loss.record.partition(" ")[0])
            if group not in self._last:
                if len(self._last) >= _MOST_GROUPS:
                    continue
                self._reasons[group] = loss.reason
            if self._last.get(group) != loss.record:
                self._last[group] = loss.record
                self._records[group] += 1

    def close(self) -> None:
        if self._entries:
            self._entries.write(b"\n]\n" if self.total else b"[]\n")

    def lines(self) -> Iterator[str]:
        groups = sorted(
            self._records, key=lambda g: (_SERIOUS_FIRST.index(g[1]), -self._records[g], g)
        )
        heads = [self._head(group) for group in groups[:_MOST_LINES]]
        width = max(map(len, heads), default=0)
        for head, group in zip(heads, groups, strict=False):
            yield f"{head:<{width}}  ({self._reasons[group]})"
        if len(groups) > _MOST_LINES:
            yield f"and {len(groups) - _MOST_LINES} more fields; --report writes every entry"

    def _head(self, group: tuple[str, str, str]) -> str:
        (field, kind, noun), count = group, self._records[group]
        if noun not in ("product", "variant", "row"):
            return f"{field}: {kind}"
        return f"{field}: {kind} {'from' if kind == 'dropped' else 'in'} {counted(count, noun)}"
