"""The whole story: plan, measure, solve, and go on. All its state is in the service, so it can resume."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._collector import Collector
from ._errors import ConflictError, InvalidInputError
from ._experiments import Experiments
from ._files import Ints
from ._history import cells_without, read_history
from ._job import Job
from ._tensor import Tensor

# Of a budget, each adaptive plan gets an eighth and the first plan half. Exact values of an unknown rank start with a
# quarter, since each round shows more of their structure. That is not so on continuous axes, which need to be covered.
_STEP, _FIRST, _FIRST_IF_EXACT = 1 / 8, 1 / 2, 1 / 4
# Without a budget or a rank, the first plan is the one for this rank. Later ones add at most this share each.
_USUAL_RANK, _GROWTH = 3, 0.5
# Without a budget, values that stay undetermined after this many times the first plan are taken for noise.
_HOPELESS = 16
# An exact result still asks for the cells of rows that it lacks. After this many rounds that give no value, those rows
# are taken to be unmeasurable.
_MOST_STALLED = 3
# Without a budget, rounds on continuous axes go on while two of them bring the error below this share of the best
# before. Even an error that falls only like cells^(-1/2) reaches 0.67.
_STILL_FALLING = 0.8


@dataclass
class Loop:
    """Measures and solves within a budget, from where the tensor was left. `request` holds the jobs' options.

    Where an axis holds targets, the cells that it counts and measures are experiments.
    """

    tensor: Tensor
    collector: Collector
    budget: int | None
    request: dict[str, Any]
    _solved_with: int = field(default=0, init=False)

    def run(self) -> Job:
        raise NotImplementedError

    @property
    def _experiments(self) -> Experiments:
        return Experiments(self.tensor.info.axes)

    @property
    def _left(self) -> float:
        return math.inf if self.budget is None else self.budget - self._spent

    @property
    def _unsolved(self) -> bool:
        """Whether some cells were spent that the last job may not have seen."""
        return self._solved_with < self._spent

    def _resume(self, *, finish_plans: bool = True) -> None:
        self.collector.spool.send()
        if not self.tensor.observed:
            # The service refuses a bad option before it misses the observations, so no cell is spent on finding out.
            with suppress(ConflictError):
                self.tensor.submit(**self.request)
        self._spent, unanswered = read_history(self.tensor)
        if finish_plans:
            self._measure(self._unanswered_in_all_plans() if self.collector.asynchronous else unanswered)

    def _unanswered_in_all_plans(self) -> Ints:
        """Rounds overlap on an executor, so an interruption can leave cells of several plans, newest first."""
        tried, symmetric = self.tensor.observations()[0], self.tensor.info.symmetric
        cells = tried[:0]
        for plan in () if self.tensor.forbidden else self.tensor.plans():
            cells = np.concatenate([cells, cells_without(plan.indices, cells, symmetric)])
        return cells_without(self._experiments.of(cells), self._experiments.of(tried), symmetric)

    def _measure(self, cells: Ints) -> None:
        cells = cells[: int(max(min(self._left, len(cells)), 0))]
        if len(cells):
            self.collector.collect(cells)
            self._spent += len(cells)

    def _plan(self, **request: Any) -> Ints:
        avoid_pending = self.collector.outstanding > 0 or None
        plan = self.tensor.plan(seed=self.request["seed"], avoid_pending=avoid_pending, **request)
        return self._experiments.of(plan.indices)

    def _solve(self, last: Job | None) -> Job:
        self._solved_with = self._spent - self.collector.outstanding
        return self.tensor.solve(start_job_id=last and last.id, **self.request)


@dataclass
class Search(Loop):
    """Looks for the best cell, a batch at a time. On an executor, each run that ends is replaced by another.

    `purpose` holds what the plans are asked for: `goal`, `goals`, `require`, `across` and `only`.
    """

    purpose: dict[str, Any]
    batch: int

    def run(self) -> Job:
        self._resume(finish_plans=not self.purpose["only"])  # Earlier plans may lie on other labels.
        job = None
        while True:
            self.collector.wait(self.batch - 1 if self._left > 0 else 0)
            if job or self.tensor.observed:
                job = self._solve(job)
            if self._left <= 0:
                break
            size = min(self.batch - self.collector.outstanding, self._left)
            cells = self._next_cells(int(size), job)
            if not len(cells):
                break
            self._measure(cells)
        self.collector.wait()
        if self._unsolved and self.tensor.observed:
            job = self._solve(job)
        if job is None:
            raise ConflictError("None of the cells could be measured, and the budget is spent or no cell is left.")
        return job

    def _next_cells(self, size: int, job: Job | None) -> Ints:
        """The service refuses a plan that `only` leaves too few cells for, so the last rounds ask for fewer."""
        while size:
            try:
                return self._plan(design="optimize", budget=size, job_id=job and job.id, **self.purpose)
            except InvalidInputError as error:
                if "leaves too few" not in str(error):
                    raise
            size //= 2
        return np.empty((0, len(self._experiments.axes)), np.int64)


@dataclass
class Rounds(Loop):
    """Fills in the whole tensor. On an executor, a round is planned while the last runs of the one before go on."""

    target_error: float | None
    noisy: bool

    def run(self) -> Job:
        self._resume()
        if not self._await_first_value():
            self._measure(self._experiments.of(self._first_cells()))
            self._await_first_value()
        first, job, stalled, observed, pause = self._spent, None, 0, 0, 0.0
        errors: list[float] = []
        while True:
            if self._left > 0:
                self.collector.wait_until_low(pause)
            else:
                self.collector.wait()
            started, before, observed = time.monotonic(), observed, self.tensor.observed
            stalled = stalled + 1 if job and job.result.verdict == "exact" and observed == before else 0
            job = self._solve(job)
            errors.append(_error(job))
            size = self._next_size(job, first, errors) if stalled < _MOST_STALLED else 0
            cells = self._plan(design="adaptive", job_id=job.id, budget=size) if size > 0 else None
            pause = time.monotonic() - started
            if cells is not None and len(cells):
                self._measure(cells)
            elif self._unsolved:  # The job that is returned has seen every value, and has the last word on stopping.
                self.collector.wait()
            else:
                return job

    @property
    def _continuous(self) -> list[bool]:
        return [bool(axis.continuous) for axis in self.tensor.info.axes]

    def _await_first_value(self) -> bool:
        """Whether the tensor has a value, once one has arrived or no cell is outstanding."""
        while (outstanding := self.collector.outstanding) and not self.tensor.observed:
            self.collector.wait(outstanding - 1)
        return self.tensor.observed > 0

    def _first_cells(self) -> Ints:
        if self._left <= 0:
            raise ConflictError("None of the cells could be measured, and the budget is spent.")
        rank = self.request["rank"]
        hints = {"noisy": self.noisy, "seed": self.request["seed"]}
        approximate = self.noisy or any(self._continuous)
        if self.budget is not None and (rank is None or approximate):
            share = _FIRST if approximate else _FIRST_IF_EXACT
            return self.tensor.plan(budget=math.ceil(share * self._left), rank=rank, **hints).indices
        recommended = self.tensor.plan(rank=rank or _USUAL_RANK, **(hints | {"noisy": self.noisy or rank is None}))
        if recommended.info.entry_count <= self._left * max(len(self._experiments.targets), 1):
            return recommended.indices
        recommended.delete()
        return self.tensor.plan(budget=self._left, rank=rank, **hints).indices

    def _next_size(self, job: Job, first: int, errors: list[float]) -> int:
        """The cells of the next round. `errors` has the estimated error of each job so far."""
        result, error = job.result, errors[-1]
        # Groups of cells that nothing links can each be exact, and the job then asks for the links.
        unlinked = bool(result.predictable and result.predictable < 1 and result.more_cells)
        # On a continuous axis, an index without a value is interpolated.
        empty_rows = zip(result.empty_row_counts, self._continuous, strict=False)
        whole = not (unlinked or any(count and not continuous for count, continuous in empty_rows))
        if whole and (result.verdict == "exact" or error <= (self.target_error or 0)):
            return 0
        more_cells = result.more_cells - (self._spent - self._solved_with)
        if self.budget is not None:
            step = max(math.ceil(_STEP * self.budget), self.collector.capacity)
            return int(min(self._left, more_cells if result.verdict == "exact" else step))
        if error == math.inf and self._spent > _HOPELESS * first:
            return 0
        growth = math.ceil(_GROWTH * self._spent)
        if any(self._continuous) and self.target_error and self.target_error < error < math.inf:
            # How fast the error falls depends on the function's smoothness, which only the rounds show.
            falling = min(errors[-2:]) < _STILL_FALLING * min(errors[:-2], default=math.inf)
            return growth if falling and self._spent <= _HOPELESS * first else 0
        return min(more_cells, growth)


def _error(job: Job) -> float:
    result = job.result
    return math.inf if result.verdict == "undetermined" or result.estimated_error is None else result.estimated_error
