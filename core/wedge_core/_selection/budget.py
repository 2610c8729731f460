"""A job's processor time. It sets how large the models are, and how many folds and chains run, but drops no solver.

Times are the solvers' `cost`s, which come from sizes and never from a clock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from .._solvers.base import Solver
from .._solvers.task import Task
from .cross_validation import CrossValidation
from .splits import FOLDS, SMALL_TABLE

# A job gets so much time from so many observations on. Fewer get less, by the square root of their number.
_USUAL_SECONDS, _USUAL_CELLS = 1.6, 4000
# A fold holds few gaps, so where the cells to predict lie in gaps, up to this many times as much is spent on top.
_EXTRA_FOR_GAPS = 4.0
# One fold and one fit of each candidate may exceed the usual time, but past this the models are made smaller.
_MAX_SECONDS = 45.0
# A fit on a fold and the refit that goes on from it cost as much as this many fits.
_WITH_REFIT = 1.6
# More chains than this add nothing that the held-out cells could show.
_MAX_REPEATS = 2 * FOLDS


@dataclass(frozen=True)
class Budget:
    task: Task
    seconds: float
    gap_share: float

    @classmethod
    def of(cls, task: Task, gap_share: float) -> Self:
        usual = _USUAL_SECONDS * math.sqrt(min(len(task.data) / _USUAL_CELLS, 1))
        return cls(task, usual * (1 + _EXTRA_FOR_GAPS * gap_share**1.5), gap_share)

    def shrink(self, candidates: Sequence[Solver]) -> list[Solver]:
        """The candidates, each as large as its share of the time allows."""
        # The error in gaps is only known from several folds. On a dense table, where a chain loses little by taking a
        # subset of the cells, the usual time is kept so that those folds fit in it.
        per_fold = self.seconds if self.gap_share > 0.5 and self.task.tabulable else _MAX_SECONDS
        return [solver.within(self.task, per_fold / _WITH_REFIT / len(candidates)) for solver in candidates]

    def count_folds(self, candidates: Sequence[Solver]) -> int:
        """At least one. A small table gets them all."""
        if len(self.task.data) <= SMALL_TABLE:
            return FOLDS
        affordable = round(self.seconds / _WITH_REFIT / sum(solver.cost(self.task) for solver in candidates))
        return max(min(FOLDS, affordable), 1)

    def repeats(self, validation: CrossValidation, weights: dict[Solver, float]) -> list[tuple[Solver, int]]:
        """Solvers and fold numbers for the time that is left. Each stochastic solver gets the share of its weight."""
        spent = sum(
            len(folds) * solver.cost(self.task) * (_WITH_REFIT if solver in weights else 1)
            for solver, folds in validation.fits.items()
        )
        pairs = []
        for solver, weight in weights.items():
            if solver.stochastic:
                count = round(weight * (self.seconds - spent) / _WITH_REFIT / solver.cost(self.task))
                pairs += [(solver, repeat % len(validation.fits[solver])) for repeat in range(min(count, _MAX_REPEATS))]
        return pairs
