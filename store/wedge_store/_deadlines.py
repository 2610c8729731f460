"""Calls to storage that may never answer: each has a deadline, and only a few run at once."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeVar

from wedge_store._errors import UnavailableError

T = TypeVar("T")

# Together below the API's 40 threads, so that requests that need no file are still answered.
MAX_CALLS = 16
_MAX_WAITING = 16
# With calls under way and no answer for this long, only a few others still queue up behind them.
_SILENCE_SECONDS = 2.0
_LOOK_SECONDS = 0.1
# The slowest transfer that still counts as one.
_BYTES_PER_SECOND = 2**20


@dataclass
class Deadline:
    at: float

    def allow_for(self, size: int) -> None:
        """Add the time to move this many bytes."""
        self.at += size / _BYTES_PER_SECOND

    @property
    def left(self) -> float:
        return self.at - time.monotonic()


class Calls:
    """Runs each call in a thread of its own, since one on a dead network mount cannot be interrupted."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._slots = threading.Semaphore(MAX_CALLS)
        self._waiting_places = threading.Semaphore(_MAX_WAITING)
        self._lock = threading.Lock()
        self._running = 0
        self._heard_at = 0.0
        self._missed_deadlines = 0

    def run(self, call: Callable[[Deadline], T]) -> T:
        while not self._slots.acquire(timeout=_LOOK_SECONDS):
            if self._is_silent():
                raise _silent()
        with self._lock:
            if not self._running:
                self._heard_at = time.monotonic()
            self._running += 1
        deadline, outcome = Deadline(time.monotonic() + self._seconds), Future[T]()
        try:
            threading.Thread(target=self._carry_out, args=(call, deadline, outcome), daemon=True).start()
        except RuntimeError as error:
            self._finish(answered=False)
            raise MemoryError from error
        while not outcome.done() and deadline.left > 0:
            wait([outcome], deadline.left)
        if not outcome.done() or isinstance(outcome.exception(), TimeoutError):
            with self._lock:
                self._missed_deadlines += 1
            raise _silent()
        return outcome.result()

    def acquire(self, lock: threading.Lock) -> None:
        """Take a lock whose holder may be waiting for storage. Give up when a call misses its deadline."""
        missed, has_place = self._missed_deadlines, False
        try:
            while not lock.acquire(timeout=_LOOK_SECONDS):
                has_place = has_place or self._waiting_places.acquire(blocking=False)
                if self._missed_deadlines > missed or (not has_place and self._is_silent()):
                    raise _silent()
        finally:
            if has_place:
                self._waiting_places.release()

    def _is_silent(self) -> bool:
        return self._running > 0 and time.monotonic() - self._heard_at > _SILENCE_SECONDS

    def _carry_out(self, call: Callable[[Deadline], T], deadline: Deadline, outcome: Future[T]) -> None:
        try:
            outcome.set_result(call(deadline))
        except BaseException as error:
            outcome.set_exception(error)
        self._finish(answered=deadline.left > 0)

    def _finish(self, *, answered: bool) -> None:
        with self._lock:
            self._running -= 1
            if answered:
                self._heard_at = time.monotonic()
        self._slots.release()


def _silent() -> UnavailableError:
    return UnavailableError("The service's file storage does not answer in time. Try again shortly.")
