"""Measuring on an executor. A thread stores the values as they arrive, while the loop solves and plans."""

import queue
import threading
from collections import deque
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ._collector import Collector, Function
from ._evaluation import Outcome, evaluate
from ._files import Ints
from ._progress import Progress, Reporter
from ._spool import Spool

# More than the workers of most clusters. Further calls wait here, where they cost a scheduler nothing.
_MOST_SUBMITTED = 4096
# A call that the executor loses, as with a preempted node, is submitted this many times in all.
_ATTEMPTS = 2
# For progress, and for futures without callbacks, such as submitit's jobs.
_POLL_SECONDS = 0.25


@dataclass
class _Call:
    cells: Ints
    attempts: int = 0


class ExecutorCollector(Collector):
    """`collect` returns at once. The first error is raised by the next `collect` or `wait`."""

    asynchronous = True

    def __init__(self, function: Function, spool: Spool, report: Reporter, executor: Executor) -> None:
        super().__init__(function, spool, report)
        self._executor = executor
        self._changed = threading.Condition()  # guards all that follows
        self._waiting: deque[_Call] = deque()
        self._submitted: dict[Future[Outcome], _Call] = {}
        self._periods: deque[tuple[float, float]] = deque(maxlen=_MOST_SUBMITTED)
        self._given = self._stored = self._last_round = 0
        self._error: BaseException | None = None
        self._closing = False
        self._finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._receiver = threading.Thread(target=self._receive, name="wedge-receiver", daemon=True)

    @property
    def outstanding(self) -> int:
        return self._given - self._stored

    @property
    def capacity(self) -> int:
        """Executors do not tell their size, so this is the greatest overlap of the calls so far."""
        with self._changed:
            starts, ends = np.sort(np.reshape(self._periods, (-1, 2)), axis=0).T
        running = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
        return int(running.max(initial=1)) * self._size

    def collect(self, cells: Ints) -> None:
        with self._changed:
            self._raise_error()
            self._waiting.extend(_Call(cells[start : start + self._size]) for start in range(0, len(cells), self._size))
            self._given += len(cells)
            self._last_round = len(cells)
        try:
            self._submit_one()  # A process pool forks now, which is safest before there is another thread.
        finally:
            if self._receiver.ident is None:
                self._receiver.start()
        while self._submit_one():
            pass

    def wait(self, outstanding: int = 0) -> None:
        while not self._await(outstanding):
            pass
        self._report_progress(finished=True)

    def wait_until_low(self, seconds: float) -> None:
        while not self._await(self._low_mark(seconds)):
            pass
        self._report_progress(finished=True)

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._cancel()
        if self._receiver.is_alive():
            self._receiver.join()

    def _low_mark(self, seconds: float) -> int:
        """The cells on the workers, and those that they get through in so many seconds (Little's law).

        The latter are at most half a round, so that the next plan has something to learn from.
        """
        with self._changed:
            if not self._periods:
                return 0
            duration = sum(ended - started for started, ended in self._periods) / len(self._periods)
        capacity = self.capacity
        return capacity + int(min(capacity * seconds / max(duration, 1e-9), self._last_round / 2))

    def _await(self, outstanding: int) -> bool:
        """Whether no more than so many cells are outstanding, after a short wait for that."""
        with self._changed:
            self._changed.wait_for(lambda: self._error is not None or self.outstanding <= outstanding, _POLL_SECONDS)
            self._raise_error()
            if self.outstanding <= outstanding:
                return True
        self._report_progress(finished=False)
        return False

    def _report_progress(self, *, finished: bool) -> None:
        if self._given:
            fraction = 1 if finished else min(self._stored / self._given, 0.99)
            self._report(
                Progress(stage="measuring", fraction=fraction, detail=f"{self._stored:,} of {self._given:,} cells")
            )

    def _raise_error(self) -> None:
        if self._error is not None:
            raise self._error

    def _submit_one(self) -> bool:
        with self._changed:
            stopped = self._closing or self._error is not None
            if stopped or not self._waiting or len(self._submitted) >= _MOST_SUBMITTED:
                return False
            call, function = self._waiting.popleft(), self._function
            call.attempts += 1
            future = self._executor.submit(evaluate, *function.arguments(call.cells))
            self._submitted[future] = call
        if isinstance(future, Future):
            future.add_done_callback(self._finished.put)
        return True

    def _receive(self) -> None:
        while True:
            with self._changed:
                if self._closing and not self._submitted:
                    return
            try:
                self._take(self._arrivals())
                while self._finished.empty() and self._submit_one():
                    pass
            except BaseException as error:  # Values that arrive later still reach the spool.
                self._fail(error)

    def _arrivals(self) -> dict[Future[Outcome], _Call]:
        finished = []
        with suppress(queue.Empty):
            finished.append(self._finished.get(timeout=_POLL_SECONDS))
            while True:
                finished.append(self._finished.get_nowait())
        with self._changed:
            finished += [job for job in self._submitted if not isinstance(job, Future) and job.done()]
            return {future: self._submitted.pop(future) for future in finished if future in self._submitted}

    def _take(self, arrivals: dict[Future[Outcome], _Call]) -> None:
        calls = []
        for future, call in arrivals.items():
            try:
                outcome = future.result()
            except BaseException as error:
                self._lose(call, error)
            else:
                calls.append((call.cells, outcome))
                if outcome.error is not None:
                    self._fail(outcome.error)
        self._store(calls)
        with self._changed:
            self._stored += sum(len(outcome.values) for _, outcome in calls)
            self._periods.extend((outcome.started, outcome.ended) for _, outcome in calls)
            self._changed.notify_all()

    def _lose(self, call: _Call, error: BaseException) -> None:
        """The executor gave no outcome. That says nothing about the cells, so they stay unanswered."""
        passing = isinstance(error, Exception) and not isinstance(error, BrokenExecutor | CancelledError)
        with self._changed:
            if passing and call.attempts < _ATTEMPTS:
                self._waiting.appendleft(call)
            elif self._error is None:
                error.add_note(
                    f"The executor gave no result for the cell {call.cells[0].tolist()}. It stays unmeasured."
                )
                self._fail(error)

    def _fail(self, error: BaseException) -> None:
        with self._changed:
            if self._error is None:
                self._error = error
                self._cancel()
            self._changed.notify_all()

    def _cancel(self) -> None:
        for future in reversed(list(self._submitted)):
            future.cancel()
            if not isinstance(future, Future):  # A cancelled job of a batch system may never report.
                del self._submitted[future]
