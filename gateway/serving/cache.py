"""Rendered replies, each good for one revision of its catalog."""

from collections import OrderedDict

from dialects.http import Reply

_OVERHEAD = 600


class ReplyCache:
    """Bounded in bytes; the least recently used go first."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._entries: OrderedDict[str, tuple[int, Reply, int]] = OrderedDict()

    def get(self, url: str, revision: int) -> Reply | None:
        entry = self._entries.get(url)
        if entry is None or entry[0] != revision:
            return None
        self._entries.move_to_end(url)
        return entry[1]

    def put(self, url: str, revision: int, reply: Reply) -> None:
        size = (
            len(url) + len(reply.body) + sum(len(value) for _, value in reply.headers) + _OVERHEAD
        )
        if size > self.capacity // 8:
            return
        if stale := self._entries.pop(url, None):
            self.size -= stale[2]
        self._entries[url] = (revision, reply, size)
        self.size += size
        while self.size > self.capacity:
            self.size -= self._entries.popitem(last=False)[1][2]
