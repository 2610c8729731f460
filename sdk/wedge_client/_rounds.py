"""The whole story: plan, measure, solve, and go on. All its state is in the service, so it can resume."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ._collector import Collector
from ._errors import ConflictError
from ._files import Ints
from ._history import read_history
from ._job import Job
from ._tensor import Tensor

# Of a budget, each adaptive plan gets an eighth and the first plan half. Exact values of an unknown rank start with a
# quarter, since each round shows more of their structure.
_STEP, _FIRST, _FIRST_IF_EXACT = 1 / 8, 1 / 2, 1 / 4
# Without a budget or a rank, the first plan is the one for this rank. Later ones add at most this share each.
_USUAL_RANK, _GROWTH = 3, 0.5
# Without a budget, values that stay undetermined after this many times the first plan are taken for noise.
_HOPELESS = 16
# An exact result still asks for the cells of rows that it lacks. After this many rounds that give no value, those rows
# are taken to be unmeasurable.
_MOST_STALLED = 3


@dataclass
class Loop:
    """Measures and solves within a budget, from where the tensor was left. `request` holds the jobs' options."""

    tensor: Tensor
    collector: Collector
    budget: int | None
    request: dict[str, Any]

    def run(self) -> Job:
        raise NotImplementedError

    @property
    def _left(self) -> float:
        return math.inf if self.budget is None else self.budget - self._spent

    def _resume(self) -> None:
        self.collector.send_leftovers()
        if not self.tensor.observed:
            # The service refuses a bad option before it misses the observations, so no cell is spent on finding out.
            with suppress(ConflictError):
                self.tensor.submit(**self.request)
        self._spent, unanswered = read_history(self.tensor)
        self._measure(unanswered)

    def _measure(self, cells: Ints) -> None:
        cells = cells[: int(max(min(self._left, len(cells)), 0))]
        if len(cells):
            self.collector.collect(cells)
            self._spent += len(cells)

    def _solve(self, last: Job | None) -> Job:
        return self.tensor.solve(start_job_id=last and last.id, **self.request)


@dataclass
class Search(Loop):
    """Looks for the best cell, a batch at a time."""

    goal: str
    batch: int

    def run(self) -> Job:
        self._resume()
        job = self._solve(None) if self.tensor.observed else None
        while self._left > 0:
            request = {"budget": min(self.batch, self._left), "job_id": job and job.id, "seed": self.request["seed"]}
            cells = self.tensor.plan(design="optimize", goal=self.goal, **request).indices
            if not len(cells):
                break
            self._measure(cells)
            if job or self.tensor.observed:
                job = self._solve(job)
        if job is None:
            raise ConflictError("None of the cells could be measured, and the budget is spent or no cell is left.")
        return job


@dataclass
class Rounds(Loop):
    """Fills in the whole tensor."""

    target_error: float | None
    noisy: bool

    def run(self) -> Job:
        self._resume()
        if not self.tensor.observed:
            self._measure(self._first_cells())
        first, job, stalled = self._spent, self._solve(None), 0
        while stalled < _MOST_STALLED and (size := self._next_size(job, first)) > 0:
            cells = self.tensor.plan(design="adaptive", job_id=job.id, budget=size, seed=self.request["seed"]).indices
            if not len(cells):
                break
            observed = self.tensor.observed
            self._measure(cells)
            stalled = stalled + 1 if job.result.verdict == "exact" and self.tensor.observed == observed else 0
            job = self._solve(job)
        return job

    def _first_cells(self) -> Ints:
        if self._left <= 0:
            raise ConflictError("None of the cells could be measured, and the budget is spent.")
        rank = self.request["rank"]
        hints = {"noisy": self.noisy, "seed": self.request["seed"]}
        if self.budget is not None and (rank is None or self.noisy):
            share = _FIRST if self.noisy else _FIRST_IF_EXACT
            return self.tensor.plan(budget=math.ceil(share * self._left), rank=rank, **hints).indices
        recommended = self.tensor.plan(rank=rank or _USUAL_RANK, **(hints | {"noisy": self.noisy or rank is None}))
        if recommended.info.entry_count <= self._left:
            return recommended.indices
        recommended.delete()
        return self.tensor.plan(budget=self._left, rank=rank, **hints).indices

    def _next_size(self, job: Job, first: int) -> int:
        result = job.result
        # Groups of cells that nothing links can each be exact, and the job then asks for the links.
        unlinked = bool(result.predictable and result.predictable < 1 and result.more_cells)
        whole = not (unlinked or any(result.empty_row_counts))
        error = (
            math.inf if result.verdict == "undetermined" or result.estimated_error is None else result.estimated_error
        )
        if whole and (result.verdict == "exact" or error <= (self.target_error or 0)):
            return 0
        if self.budget is not None:
            step = math.ceil(_STEP * self.budget)
            return int(min(self._left, result.more_cells if result.verdict == "exact" else step))
        if error == math.inf and self._spent > _HOPELESS * first:
            return 0
        return min(result.more_cells, math.ceil(_GROWTH * self._spent))
