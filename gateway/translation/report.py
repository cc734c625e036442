"""Losses as a short table, worst first, and as JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple, get_args

import msgspec

from dialects.kit.files.losses import Harm, Loss

_MOST_LINES = 40
_MOST_GROUPS = 10_000
_SERIOUS_FIRST = (
    *("refused", "warning", "unresolved", "fitted"),
    *("rounded", "joined", "assumed", "dropped"),
)
_HEADINGS = {"buyer": "What buyers can get or pay:", "content": "Content:"}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def ranked(losses: list[Loss]) -> list[Loss]:
    return sorted(losses, key=lambda loss: get_args(Harm).index(loss.level))


class _Group(NamedTuple):
    level: Harm
    field: str
    kind: str
    noun: str


class Report:
    """Counts losses as they come, and keeps none: `entries`, if given, is sent each one.

    `total` leaves out warnings, which lose nothing.
    """

    def __init__(self, entries: IO[bytes] | None = None) -> None:
        self.total = self._written = 0
        self._entries = entries
        self._records: Counter[_Group] = Counter()
        self._last: dict[_Group, str] = {}
        self._reasons: dict[_Group, str] = {}

    def add(self, losses: Iterable[Loss]) -> None:
        for loss in losses:
            if self._entries:
                self._entries.write(b",\n" if self._written else b"[\n")
                self._written += self._entries.write(msgspec.json.encode(loss))
            self.total += loss.kind != "warning"
            group = _Group(loss.level, loss.field, loss.kind, loss.record.partition(" ")[0])
            if group not in self._last:
                if len(self._last) >= _MOST_GROUPS:
                    continue
                self._reasons[group] = loss.reason
            if self._last.get(group) != loss.record:
                self._last[group] = loss.record
                self._records[group] += 1

    def close(self) -> None:
        if self._entries:
            self._entries.write(b"\n]\n" if self._written else b"[]\n")

    def lines(self) -> Iterator[str]:
        groups = sorted(self._records, key=self._rank)
        listed = [group for group in groups if group.level in _HEADINGS]
        heads = {group: self._head(group) for group in listed[:_MOST_LINES]}
        width = max(map(len, heads.values()), default=0)
        levels = dict.fromkeys(group.level for group in heads)
        for level in levels:
            if len(levels) > 1:
                yield _HEADINGS[level]
            for group in (each for each in heads if each.level == level):
                yield f"{heads[group]:<{width}}  ({self._reasons[group]})"
        if len(listed) > _MOST_LINES:
            yield f"and {len(listed) - _MOST_LINES} more fields; --report writes every entry"
        if rest := groups[len(listed) :][:_MOST_LINES]:
            yield f"Ids and timestamps  ({'; '.join(map(self._head, rest))})"

    def _rank(self, group: _Group) -> tuple[object, ...]:
        level, kind = get_args(Harm).index(group.level), _SERIOUS_FIRST.index(group.kind)
        return level, kind, -self._records[group], group

    def _head(self, group: _Group) -> str:
        if group.noun not in ("product", "variant", "row"):
            return f"{group.field}: {group.kind}"
        where = counted(self._records[group], group.noun)
        return f"{group.field}: {group.kind} {'from' if group.kind == 'dropped' else 'in'} {where}"
