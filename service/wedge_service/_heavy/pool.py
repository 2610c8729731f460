"""A bounded pool of children, which start when they are first needed and end when they have been idle."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from wedge_store import Settings

from .child import Child
from .errors import BusyError
from .messages import Head, Order

# Requests that may wait for a child, and for how long: about as long as the largest few take.
_MOST_WAITING, _WAIT_SECONDS = 32, 120
_IDLE_SECONDS = 120
# A child that holds more than this share of its limit would leave the next request too little.
_LEAN = 1 / 4


class _Idle(NamedTuple):
    last_read: str | None
    ending: asyncio.TimerHandle


class Pool:
    """For use on the event loop."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._turns = asyncio.Semaphore(settings.max_heavy_requests)
        self._threads = ThreadPoolExecutor(settings.max_heavy_requests, "watch")
        self._waiting = 0
        self._idle: dict[Child, _Idle] = {}

    async def answer(self, order: Order) -> Head:
        await self._wait_for_turn()
        try:
            loop, target = asyncio.get_running_loop(), order.scope["path"] if order.only_reads else None
            child = self._take(target)
            try:
                head = await loop.run_in_executor(self._threads, child.answer, order)
            except BaseException:
                child.kill()
                raise
            self._idle[child] = _Idle(target, loop.call_later(_IDLE_SECONDS, self._end, child))
            return head
        finally:
            self._turns.release()

    def close(self) -> None:
        for child in list(self._idle):
            self._end(child)
        self._threads.shutdown(wait=False)

    async def _wait_for_turn(self) -> None:
        if self._waiting >= _MOST_WAITING:
            raise BusyError
        self._waiting += 1
        try:
            async with asyncio.timeout(_WAIT_SECONDS):
                await self._turns.acquire()
        except TimeoutError:
            raise BusyError from None
        finally:
            self._waiting -= 1

    def _take(self, target: str | None) -> Child:
        """Best a child that last read the same path: it has that in its cache, so a further page is quick."""
        lean = _LEAN * self._settings.max_request_memory_bytes
        for child in sorted(self._idle, key=lambda child: self._idle[child].last_read != target):
            reads_on = target is not None and self._idle[child].last_read == target
            if child.alive() and (reads_on or child.memory() < lean):
                self._idle.pop(child).ending.cancel()
                return child
            self._end(child)
        return Child(self._settings)

    def _end(self, child: Child) -> None:
        self._idle.pop(child).ending.cancel()
        child.kill()
