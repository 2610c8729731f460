"""Running a solver without some cells, and keeping what it says about them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._data.losses import losses
from .._posteriors import Moments
from .._solvers.base import Check, Fit, Turn
from .._solvers.registry import Solver
from .._solvers.task import Task
from .._types import Floats
from .splits import Fold, Splitter, weigh

# Above this error a fit has missed the structure. Below it, only an exact fit is worth a retry's thinner check, and
# only a given rank makes the search for one cheap.
_LOST = 0.5
# Retries together visit at most this many cells.
_RETRIES, _MOST_CELLS_RETRIED = 3, 1_000_000


@dataclass
class Trial:
    solver: Solver
    fold: Fold
    check: Check
    fit: Fit
    robust: bool

    @cached_property
    def predictions(self) -> Floats:
        return self.fit.at(self.check.cells.positions)

    @cached_property
    def moments(self) -> Moments | None:
        cells, uncertainty = self.check.cells, self.fit.uncertainty
        return uncertainty.moments(cells.link(cells.positions)) if uncertainty else None

    @cached_property
    def losses(self) -> Floats:
        return self.check.weights * losses(self.predictions - self.check.cells.values, self.robust)

    def error(self, centre: float) -> float:
        """Relative to that of predicting `centre`."""
        baseline = self.check.weights @ losses(self.check.cells.values - centre, self.robust)
        return float(np.sqrt(self.losses.sum() / baseline)) if baseline else 1.0


def try_out(task: Task, solver: Solver, fold: Fold, gap_share: float = 0.0, **how: Fit | int | None) -> Trial:
    """`how` holds further fields of the turn."""
    held = fold.mask(task.data)
    check = Check(task.data.select(held), weigh(fold.groups, gap_share))
    turn = replace(Turn(cells=task.data.select(~held), check=check), **how)  # type: ignore[arg-type]
    return Trial(solver, fold, check, solver.fit(task, turn), task.robust)


def scout(task: Task, solver: Solver, splitter: Splitter) -> Trial:
    """The solver's best try at an exact model. After a failure it tries again, with fewer cells held out."""
    data = task.data
    best, centre = try_out(task, solver, splitter.first()), float(data.values.mean())
    thin = splitter.first(thin=True)
    worth = len(data) > data.degrees_of_freedom(task.rank or 1) and (
        task.rank or len(thin.cells) < len(best.fold.cells)
    )
    for retry in range(1, 1 + bool(worth) * min(_RETRIES, _MOST_CELLS_RETRIED // len(data))):
        lost = best.error(centre) > _LOST
        if best.fit.exact or not best.fit.failed or not (lost or task.rank):
            break
        task.monitor.enter("trying again", 0.2 + 0.05 * retry)
        found = try_out(task, solver, thin, guide=best.fit, retry=retry)
        if found.fit.exact or (lost and not found.fit.failed and found.error(centre) < _LOST * best.error(centre)):
            best = found
    return best
