"""The whole story: plan, measure, solve, and go on adaptively. All its state is in the service, so it can resume."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._collector import Collector
from ._errors import ConflictError
from ._files import Ints
from ._job import Job
from ._tensor import Tensor

# Of a budget, half goes to the first plan, and the rest to this many adaptive ones.
_ADAPTIVE_ROUNDS = 4
# Without a budget or a rank, the first plan is the one for this rank. Later ones add at most this share each.
_USUAL_RANK, _GROWTH = 3, 0.5
# Without a budget, values that stay undetermined after this many times the first plan are taken for noise.
_HOPELESS = 16


@dataclass
class Rounds:
    """`request` holds the jobs' options."""

    tensor: Tensor
    collector: Collector
    budget: int | None
    target_error: float | None
    noisy: bool
    request: dict[str, Any]

    def run(self) -> Job:
        self.collector.send_leftovers()
        tried, values = self.tensor.observations()
        plans = list(self.tensor.plans())
        # A cell that gave no value counts against the budget only if it was planned, and not declared beforehand.
        gaps = tried[np.isnan(values)]
        unplanned = (
            self._without(gaps, np.concatenate([tried[:0], *(plan.indices for plan in plans)])) if len(gaps) else gaps
        )
        self._spent = len(np.unique(self._canonical(self._without(tried, unplanned)), axis=0))
        if plans:
            self._measure(self._without(plans[0].indices, tried))
        if not self.tensor.observed:
            self._measure(self._first_cells())
        first, job = self._spent, self._solve(None)
        while (size := self._next_size(job, first)) > 0:
            cells = self.tensor.plan(design="adaptive", job_id=job.id, budget=size, seed=self.request["seed"]).indices
            if not len(cells):
                break
            self._measure(cells)
            job = self._solve(job)
        return job

    @property
    def _left(self) -> float:
        return math.inf if self.budget is None else self.budget - self._spent

    def _first_cells(self) -> Ints:
        if self._left <= 0:
            raise ConflictError("None of the cells could be measured, and the budget is spent.")
        rank = self.request["rank"]
        hints = {"noisy": self.noisy, "seed": self.request["seed"]}
        if self.budget is not None and (rank is None or self.noisy):
            return self.tensor.plan(budget=math.ceil(self._left / 2), rank=rank, **hints).indices
        recommended = self.tensor.plan(rank=rank or _USUAL_RANK, **(hints | {"noisy": self.noisy or rank is None}))
        if recommended.info.entry_count <= self._left:
            return recommended.indices
        recommended.delete()
        return self.tensor.plan(budget=self._left, rank=rank, **hints).indices

    def _next_size(self, job: Job, first: int) -> int:
        result = job.result
        whole = not any(result.empty_row_counts)
        error = (
            math.inf if result.verdict == "undetermined" or result.estimated_error is None else result.estimated_error
        )
        if whole and (result.verdict == "exact" or error <= (self.target_error or 0)):
            return 0
        if self.budget is not None:
            step = math.ceil(self.budget / 2 / _ADAPTIVE_ROUNDS)
            return int(min(self._left, result.more_cells if result.verdict == "exact" else step))
        if error == math.inf and self._spent > _HOPELESS * first:
            return 0
        return min(result.more_cells, math.ceil(_GROWTH * self._spent))

    def _measure(self, cells: Ints) -> None:
        cells = cells[: int(max(min(self._left, len(cells)), 0))]
        if len(cells):
            self.collector.collect(cells)
            self._spent += len(cells)

    def _solve(self, last: Job | None) -> Job:
        return self.tensor.solve(start_job_id=last and last.id, **self.request)

    def _canonical(self, cells: Ints) -> Ints:
        return np.sort(cells, axis=1) if self.tensor.info.symmetric else cells

    def _without(self, cells: Ints, tried: Ints) -> Ints:
        kinds = np.unique(self._canonical(np.concatenate([cells, tried])), axis=0, return_inverse=True)[1].reshape(-1)
        return cells[~np.isin(kinds[: len(cells)], kinds[len(cells) :])]
