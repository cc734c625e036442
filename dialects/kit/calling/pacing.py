"""Staying within a platform's rate limit, so that a long-running client never meets a 429."""

import time
from collections import deque

from dialects.kit.http.access import Allowance


class Pace:
    """Goes by what the replies say. Where they say nothing, it counts against `allowance`."""

    def __init__(self, allowance: Allowance | None) -> None:
        self._allowance, self._free_at = allowance, 0.0
        self._sent: deque[float] = deque(maxlen=allowance.requests if allowance else 0)

    def delay(self) -> float:
        return self._free_at - time.monotonic()

    def seconds_for(self, requests: int) -> float:
        """About how long the rate limit makes so many take."""
        if not (allowance := self._allowance):
            return 0
        return max(requests - allowance.requests, 0) * allowance.seconds / allowance.requests

    def note(self, rest: float | None) -> None:
        self._sent.append(moment := time.monotonic())
        if rest is not None:
            self._free_at = moment + rest
        elif self._allowance and len(self._sent) == self._allowance.requests:
            self._free_at = self._sent[0] + self._allowance.seconds
