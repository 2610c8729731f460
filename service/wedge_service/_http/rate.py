"""A token bucket for each tenant."""

import time

from .problems import TooManyRequestsError

# A tenant that was idle may send this many seconds' worth of requests at once.
_BURST_SECONDS = 2


class RateLimiter:
    """For use on the event loop. Each API process counts by itself."""

    def __init__(self, per_second: float) -> None:
        self._per_second = per_second
        self._burst = max(1.0, _BURST_SECONDS * per_second)
        self._buckets: dict[str, tuple[float, float]] = {}

    def admit(self, tenant: str) -> None:
        now = time.monotonic()
        tokens, then = self._buckets.get(tenant, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._per_second)
        if tokens < 1:
            raise TooManyRequestsError(
                f"You sent more than {self._per_second:g} requests a second (WEDGE_MAX_REQUESTS_PER_SECOND). "
                "Wait for the time in Retry-After, and send more cells in each request.",
                retry_after=(1 - tokens) / self._per_second,
            )
        self._buckets[tenant] = tokens - 1, now
