"""The search for a CP model that predicts held-out cells: the cheapest way first, then more careful ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._data.observations import Observations
from ..._data.ranks import USUAL_RANK
from ..._types import Floats
from ..base import Check
from ..task import Task
from .conversion import to_terms
from .fibres import start_from_fibres
from .growth import Fit, Grower
from .objective import Optimiser
from .problem import Problem
from .rank_selection import find_rank
from .terms import Terms
from .validation import Judge

# The ridge's multiple in a first growth near the limit of recovery, and in the retries.
_CAUTION, _FURTHER_CAUTIONS = 1.8, (2.4, 1.4, 1.8)
# A fit has failed if its held-out error is above this, and also this many times the error on the fitted cells.
_POOR, _OVERFIT = 0.05, 2.0
# It has also failed above this error, with fewer than so many cells for each parameter.
_USELESS, _AMPLE = 0.8, 12.0
_DETERMINED = 3.0  # cells for each parameter
# A level is tried where the mean is this many standard deviations from zero.
_OFFSET = 4.0
# Another approach replaces the one before if it leaves less than this share of the held-out error.
_BETTER = 0.7
# Factors from a block that miss by less than this are right, but for the rounding of the values.
_ROUNDED = 1e-3


@dataclass
class Found:
    """A fit, with the held-out cells that judge it."""

    grower: Grower
    judge: Judge
    fit: Fit

    @property
    def error(self) -> float:
        return self.judge.error(self.fit.terms)

    @property
    def exact(self) -> bool:
        return self.grower.solved(self.fit) and (self.error < 1e-6 or not len(self.judge.held))

    @property
    def determined(self) -> bool:
        """Whether the cells pin the fit down, so that it does not depend on where it started."""
        data = self.grower.problem.data
        return len(data) >= _DETERMINED * data.degrees_of_freedom(self.fit.terms.rank) and not self.failed

    @property
    def overfit(self) -> bool:
        return self.error > max(_POOR, _OVERFIT * np.sqrt(self.fit.variance / self.grower.problem.spread))

    @property
    def failed(self) -> bool:
        """Whether a more careful growth might do better. With ample cells, a useless fit means useless values."""
        data = self.grower.problem.data
        useless = self.error > _USELESS or self.judge.hopeless(self.fit.terms)
        return self.overfit or (useless and len(data) < _AMPLE * data.degrees_of_freedom(USUAL_RANK))


def search(
    task: Task, cells: Observations, check: Check, optimiser: Optimiser, factors: list[Floats] | None = None
) -> Found:
    """`factors` were solved from a block of cells, and are tried first."""
    best = None
    for found in _approaches(task, cells, check, optimiser, factors):
        if best is None or found.exact or found.error < _BETTER * best.error:
            best = found
        if best.exact:
            break
    assert best is not None
    return best


def search_again(task: Task, blank: Found, retry: int) -> Found:
    """With another ridge and other random numbers than any try before, and with more patience."""
    blank.grower.caution, blank.grower.rng = _FURTHER_CAUTIONS[retry - 1], task.generator(9 + retry)
    return grow(task, blank, stubborn=True)


def prepare(task: Task, cells: Observations, check: Check, optimiser: Optimiser, offset: bool) -> Found:
    """A model of no terms."""
    problem = Problem(cells, task.monitor, task.nonnegative, task.robust, offset)
    judge = Judge(problem, check.cells, check.weights)
    grower = Grower(problem, optimiser, task.generator(), judge.hopeless, _CAUTION if task.tight else 1.0, task.hasty)
    return Found(grower, judge, grower.empty())


def grow(task: Task, start: Found, *, stubborn: bool = False, trades: bool = True) -> Found:
    """Grow to the task's rank, or to the best one. Only a rank that is known to be right is worth `trades`."""
    grower, fit = start.grower, start.fit
    if task.rank is None:
        return replace(start, fit=find_rank(grower, start.judge, fit, stubborn=stubborn))
    while fit.terms.rank > task.rank:
        fit = grower.drop(fit)
    found = replace(start, fit=grower.grow(fit, task.rank))
    if stubborn:
        found.fit = grower.persevere(found.fit)
    if trades and not (grower.solved(found.fit) or found.fit.abandoned):
        found.fit = grower.trade(found.fit, patience=2 if found.overfit else 1)
    if grower.solved(found.fit) and not found.exact:  # needless terms can fit the cells that they see in many ways
        found.fit = grower.prune(found.fit)
    return found


def _approaches(
    task: Task, cells: Observations, check: Check, optimiser: Optimiser, factors: list[Floats] | None
) -> Iterator[Found]:
    data, offset = task.data, _has_offset(task)
    blank = prepare(task, cells, check, optimiser, offset=False)
    raised = prepare(task, cells, check, optimiser, offset=True) if offset else blank
    if factors and factors[0].shape[1] <= (task.rank or factors[0].shape[1]):
        columns = np.concatenate(factors)
        direct = replace(blank, fit=blank.grower.refit(Terms.of(np.abs(columns) if task.nonnegative else columns)))
        yield direct
        if direct.error < _ROUNDED:
            return
    if task.start is not None:
        terms = to_terms(raised.grower.problem, task.start)
        growing = terms.rank < (task.rank or 1)  # a fit that still lacks terms must stay rough
        resumed = grow(task, replace(raised, fit=(raised.grower.measure if growing else raised.grower.refit)(terms)))
        yield resumed
        if not resumed.failed:
            return
    grower = blank.grower
    if spanned := start_from_fibres(grower.problem, cells.bundles, task.rank, task.generator(1)):
        direct = replace(blank, fit=grower.refit(spanned))
        yield direct if task.rank or direct.exact else grow(task, direct)
    level_first = task.rank is None or not np.ptp(data.values)
    if offset and level_first:
        yield grow(task, raised)
    yield grow(task, blank)
    if offset and not level_first:
        yield grow(task, raised)


def _has_offset(task: Task) -> bool:
    low, middle, high = np.quantile(task.data.values[:: 1 + len(task.data) // 20_000], [0.16, 0.5, 0.84])
    return bool((middle if task.nonnegative else abs(middle)) > _OFFSET * (high - low) / 2)
