"""Running a kernel on several threads.

Kernels release the GIL and run on plain threads. Unlike Numba's own threading layers, these are safe to call from
several threads and after a fork, and they sleep while they wait, so a busy machine does not slow them tenfold.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numba
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

# Waking a thread takes about as long as this many multiplications in a kernel.
_WORK_PER_THREAD = 400_000

_team: ContextVar[tuple[int, ThreadPoolExecutor] | None] = ContextVar("team", default=None)


@contextmanager
def using_threads(count: int | None = None) -> Iterator[None]:
    """Let `spread` use `count` threads. BLAS gets one: its matrices here are thin, and its idle threads spin."""
    count = count or numba.config.NUMBA_NUM_THREADS
    with ThreadPoolExecutor(max(count - 1, 1), "wedge") as pool, _libraries().limit(limits=1, user_api="blas"):
        token = _team.set((count, pool))
        try:
            yield
        finally:
            _team.reset(token)


def spread(run: Callable[[int, int], T], work: float, most_parts: int = 2**31) -> list[T]:
    """Call `run(part, parts)` for each part, at once, on as many threads as `work` multiplications are worth."""
    team = _team.get()
    parts = min(team[0], int(work / _WORK_PER_THREAD), most_parts) if team else 1
    if team is None or parts <= 1:
        return [run(0, 1)]
    others = [team[1].submit(run, part, parts) for part in range(1, parts)]
    return [run(0, parts), *(other.result() for other in others)]


def share(count: int, part: int, parts: int) -> slice:
    """One thread's share of `count` items."""
    return slice(count * part // parts, count * (part + 1) // parts)


def each(run: Callable[..., object], jobs: Sequence[tuple[object, ...]], work: float) -> None:
    """Call `run(*job)` for independent jobs, each of which stays on one thread."""
    waiting = iter(jobs)

    def work_off(part: int, parts: int) -> None:
        token = _team.set(None)
        try:
            for job in waiting:
                run(*job)
        finally:
            _team.reset(token)

    spread(work_off, work)


def map_on_threads(run: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`run` of each item, for work that is worth every thread. The items are started in order."""
    results: dict[int, R] = {}

    def run_one(place: int) -> None:
        results[place] = run(items[place])

    each(run_one, [(place,) for place in range(len(items))], work=_WORK_PER_THREAD * len(items))
    return [results[place] for place in range(len(items))]


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
