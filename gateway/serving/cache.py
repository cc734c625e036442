"""Rendered replies, each good for as long as what it was made of is unchanged."""

from collections import OrderedDict
from collections.abc import Collection
from typing import NamedTuple

from core.storage.freshness import Freshness, Part
from core.storage.revisions import Head
from dialects.kit.http.messages import Reply

_OVERHEAD = 600


class Source(NamedTuple):
    """When a reply was made, and of which parts. None stands for anything in the catalog."""

    since: Head
    parts: Collection[Part] | None = None


class ReplyCache:
    """Bounded in bytes; the least recently used go first."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._entries: OrderedDict[str, tuple[int, Reply, int, Source | None]] = OrderedDict()

    def get(self, url: str, revision: int, freshness: Freshness | None = None) -> Reply | None:
        if (entry := self._entries.get(url)) is None:
            return None
        if entry[0] != revision and not (freshness and entry[3] and freshness.holds(*entry[3])):
            return None
        self._entries.move_to_end(url)
        return entry[1]

    def put(self, url: str, revision: int, reply: Reply, source: Source | None = None) -> None:
        size = (
            len(url) + len(reply.body) + sum(len(value) for _, value in reply.headers) + _OVERHEAD
        )
        if size > self.capacity // 8:
            return
        if stale := self._entries.pop(url, None):
            self.size -= stale[2]
        self._entries[url] = (revision, reply, size, source)
        self.size += size
        while self.size > self.capacity:
            self.size -= self._entries.popitem(last=False)[1][2]
