"""Measuring a plan's cells: what all collectors do, and the one that calls the function in this thread.

Where an axis holds targets, a collector's cells are experiments, which have no index on that axis.
"""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ._evaluation import Inputs, Measure, Outcome, evaluate
from ._experiments import Experiments
from ._files import Ints
from ._points import Points
from ._progress import Progress, Reporter
from ._spool import Spool

# A call that is cut short loses its cells, so calls start with one cell and grow only while they take less than this.
_CALL_SECONDS, _GROWTH, _MOST_CELLS = 1.0, 8, 1_000_000
# Where even the quickest call takes longer, calls may take this many times as long as it. Below 2, so that a function
# whose time is proportional to its cells goes back to one at a time.
_SLACK = 1.5

_log = logging.getLogger("wedge_client")


@dataclass(frozen=True, kw_only=True)
class Function:
    """The user's function and how to call it. `points` is there if it takes one point by name."""

    measure: Measure
    experiments: Experiments
    points: Points | None
    record_errors: bool
    batch_size: int | None

    def arguments(self, cells: Ints) -> tuple[Measure, Inputs, bool, Sequence[str]]:
        """What `evaluate` takes to measure these cells."""
        inputs = cells if self.points is None else self.points(cells)
        return self.measure, inputs, self.record_errors, self.experiments.targets


class Collector:
    """Measures cells in this thread, so none is ever outstanding."""

    #: Whether cells may still be under way when `collect` returns.
    asynchronous = False

    def __init__(self, function: Function, spool: Spool, report: Reporter) -> None:
        self.spool, self._function, self._report = spool, function, report
        self._failures: set[str] = set()
        self._size, self._quickest, self._doubling = function.batch_size or 1, math.inf, True

    @property
    def outstanding(self) -> int:
        """The cells that were handed over, and whose values are not in the service yet."""
        return 0

    @property
    def capacity(self) -> int:
        """The most cells that were seen to be measured side by side, or 0 if they never are."""
        return 0

    def collect(self, cells: Ints) -> None:
        done = 0
        while done < len(cells):
            self._report(
                Progress(stage="measuring", fraction=done / len(cells), detail=f"{done:,} of {len(cells):,} cells")
            )
            chunk, started = cells[done : done + self._size], time.monotonic()
            outcome = evaluate(*self._function.arguments(chunk))
            seconds = time.monotonic() - started
            self._store([(chunk, outcome)])
            if outcome.error is not None:
                raise outcome.error
            done += len(chunk)
            if self._function.batch_size is None:
                self._resize(len(chunk), seconds)
        self._report(Progress(stage="measuring", fraction=1, detail=f"{done:,} cells"))

    def wait(self, outstanding: int = 0) -> None:
        """Return once no more than so many cells are outstanding."""

    def wait_until_low(self, seconds: float) -> None:
        """Return once the cells that wait for a worker will last only about so long."""

    def close(self) -> None:
        """Start no more runs, and keep the values of those under way."""

    def _store(self, calls: Sequence[tuple[Ints, Outcome]]) -> None:
        values = [value for _, outcome in calls for value in outcome.values]
        if values:
            answered = np.concatenate([cells[: len(outcome.values)] for cells, outcome in calls])
            self.spool.write(self._function.experiments.cells(answered), np.ravel(values))
            self.spool.send()
        failures = {kind: text for _, outcome in calls for kind, text in outcome.failures.items()}
        for kind in failures.keys() - self._failures:
            _log.warning("Runs that raise %s are recorded as unmeasurable. One of them:\n%s", kind, failures[kind])
        self._failures.update(failures)

    def _resize(self, cells: int, seconds: float) -> None:
        """A function that is slow for any number of cells, as when it queues for a cluster, gets many at once."""
        self._quickest = min(self._quickest, seconds)
        may_have_overhead = self._function.points is None and self._quickest > _CALL_SECONDS
        allowed = _SLACK * self._quickest if may_have_overhead else _CALL_SECONDS
        self._doubling = self._doubling and may_have_overhead and seconds <= allowed
        size = 2 * cells if self._doubling else cells * allowed / (seconds + 1e-9)
        self._size = max(1, int(min(size, _GROWTH * self._size, _MOST_CELLS)))
