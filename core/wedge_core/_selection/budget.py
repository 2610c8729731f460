"""A job's processor time. It sets how large the models are, and how many folds and chains run, but drops no solver.

Times are the solvers' `cost`s, which come from sizes and never from a clock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._solvers.base import Solver
from .._solvers.task import Task
from .cross_validation import CrossValidation
from .splits import FOLDS, SMALL_TABLE, Fold

# A job gets so much time from so many observations on. Fewer get less, by the square root of their number.
_USUAL_SECONDS, _USUAL_CELLS = 1.6, 4000
# Where the cells to predict lie in gaps, and a fold holds fewer than so many, up to this multiple is spent on top.
_ENOUGH_GAPS, _EXTRA_FOR_GAPS = 200, 6.0
# A fit that would take longer than this is made smaller: while all candidates race, and then for the two best.
_RACING_SECONDS, _RACING_SECONDS_AMONG_GAPS, _FINAL_SECONDS = 1.5, 0.5, 10.0
# A fit on a fold and the refit that goes on from it cost as much as this many fits.
_WITH_REFIT = 1.6
# More chains than this add nothing that the held-out cells could show.
_MAX_REPEATS = 2 * FOLDS


@dataclass(frozen=True)
class Budget:
    """`scarce_gap_share` is the share of the cells to predict that lie in gaps, if a fold holds few gaps. Else 0."""

    task: Task
    seconds: float
    scarce_gap_share: float

    @classmethod
    def of(cls, task: Task, first_fold: Fold) -> Self:
        few_gaps = len(np.unique(first_fold.groups[first_fold.groups >= 0])) < _ENOUGH_GAPS
        gap_share = first_fold.gap_share if few_gaps else 0.0
        usual = _USUAL_SECONDS * math.sqrt(min(len(task.data) / _USUAL_CELLS, 1))
        return cls(task, usual * (1 + _EXTRA_FOR_GAPS * gap_share**1.5), gap_share)

    def for_race(self, solver: Solver) -> Solver:
        """The solver, as large as it may be while all candidates run."""
        return solver.within(self.task, _RACING_SECONDS_AMONG_GAPS if self._needs_many_folds else _RACING_SECONDS)

    def for_final(self, solver: Solver) -> Solver:
        """The solver, as large as it may be once it has won."""
        return self.for_race(solver) if self._needs_many_folds else solver.within(self.task, _FINAL_SECONDS)

    @property
    def _needs_many_folds(self) -> bool:
        """The error in gaps is only known from several folds.

        On a dense table, a subset of the cells will do for each.
        """
        return self.scarce_gap_share > 0.5 and self.task.tabulable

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
