"""Rate limits for the keys of one mount. Each worker counts for itself."""

import math
import time
from collections.abc import Callable

from dialects.kit.http.access import Allowance, Usage


class RateLimiter:
    def __init__(self, allowance: Allowance, clock: Callable[[], float] = time.monotonic) -> None:
        self._allowance, self._clock = allowance, clock
        self._used: dict[str, tuple[float, float]] = {}

    def take(self, key: str) -> tuple[Usage, float | None]:
        """Where the key stands and, if this request is one too many, how long to wait."""
        allowance, moment = self._allowance, self._clock()
        used, since = self._used.get(key, (0.0, moment))
        pace = allowance.seconds / allowance.requests
        if allowance.leaky:
            used, since = max(used - (moment - since) / pace, 0), moment
        elif moment - since >= allowance.seconds:
            used, since = 0, moment
        allowed = used + 1 <= allowance.requests
        used += allowed
        self._used[key] = (used, since)
        reset = used * pace if allowance.leaky else since + allowance.seconds - moment
        wait = (used + 1 - allowance.requests) * pace if allowance.leaky else reset
        usage = Usage(allowance, math.floor(allowance.requests - used), reset)
        return usage, None if allowed else wait

    def reset(self) -> None:
        self._used.clear()
