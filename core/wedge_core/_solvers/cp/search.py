"""The search for a CP model that predicts the validation cells: the cheapest start first, then slower ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._data.observations import Observations
from ..._data.ranks import USUAL_RANK
from ..._data.transform import about_zero
from ..._models.conversion import from_model
from ..._models.predictor import CPPredictor
from ..._verdict import EXACT_ERROR
from ..base import Validation
from ..task import Task
from .conversion import to_terms
from .fibres import start_from_fibres
from .growth import Grower, Iterate
from .objective import Optimiser, StoppingRule
from .problem import Problem
from .rank_selection import find_rank
from .validation import Scorer

# The ridge's multiple while terms are missing, near the limit of recovery.
_RIDGE_NEAR_LIMIT = 1.8
# A fit is overfitted if its validation error is above this, and also this many times its training error.
_POOR_ERROR, _OVERFIT_RATIO = 0.05, 2.0
# It has also failed above this error, unless there are so many cells for each parameter that the values must be noise.
_USELESS_ERROR, _CELLS_THAT_RULE_OUT_FAILURE = 0.8, 12.0
# From this many cells for each parameter, a fit does not depend on its start.
_CELLS_THAT_DETERMINE = 3.0
# A later start replaces an earlier one if it leaves less than this share of the validation error.
_BETTER = 0.7
# Factors from a block that miss by less than this are right, but for the rounding of the values.
_ROUNDING_ERROR = 1e-3


@dataclass
class SearchResult:
    """Terms, with what fitted them and what scores them."""

    grower: Grower
    scorer: Scorer
    iterate: Iterate

    @property
    def error(self) -> float:
        """On the validation cells, relative to the spread of the values."""
        return self.scorer.error(self.iterate.terms)

    @property
    def exact(self) -> bool:
        return self.grower.solved(self.iterate) and (self.error < EXACT_ERROR or not len(self.scorer))

    @property
    def determined(self) -> bool:
        data = self.grower.problem.data
        return len(data) >= _CELLS_THAT_DETERMINE * data.degrees_of_freedom(self.iterate.terms.rank) and not self.failed

    @property
    def overfitted(self) -> bool:
        training_error = np.sqrt(self.iterate.variance / self.grower.problem.spread)
        return bool(self.error > max(_POOR_ERROR, _OVERFIT_RATIO * training_error))

    @property
    def failed(self) -> bool:
        """Whether another start might do better."""
        data = self.grower.problem.data
        useless = self.error > _USELESS_ERROR or self.scorer.no_better_than_mean(self.iterate.terms)
        few_cells = len(data) < _CELLS_THAT_RULE_OUT_FAILURE * data.degrees_of_freedom(USUAL_RANK)
        return self.overfitted or (useless and few_cells)


@dataclass(frozen=True)
class Search:
    """`stopping` ends each fit to convergence. A `quick` search also spends little on leaving local minima."""

    task: Task
    train: Observations
    validation: Validation
    optimiser: Optimiser
    stopping: StoppingRule
    quick: bool
    rng: np.random.Generator

    def from_scratch(self, direct: CPPredictor | None) -> SearchResult:
        """The best of the starts. `direct` holds terms that were solved in closed form."""
        best = None
        for result in self._starts(direct):
            if best is None or result.exact or result.error < _BETTER * best.error:
                best = result
            if best.exact:
                break
        assert best is not None
        return best

    def restart(self, failed: SearchResult, ridge_multiplier: float) -> SearchResult:
        """With another ridge, and with more patience."""
        empty = self._empty(failed.grower.problem.fits_intercept)
        empty.grower.ridge_multiplier = ridge_multiplier
        return _grow(empty, self.task.rank, patient=True)

    def regrow(self, earlier: SearchResult) -> SearchResult:
        """To the earlier rank, without the earlier terms."""
        empty = self._empty(earlier.grower.problem.fits_intercept)
        return _grow(empty, max(earlier.iterate.terms.rank, 1), trades=self.task.rank is not None)

    def _empty(self, fits_intercept: bool) -> SearchResult:
        """A model of no terms."""
        task = self.task
        problem = Problem(self.train, task.monitor, task.nonnegative, task.robust, fits_intercept)
        scorer = Scorer(problem, self.validation)
        ridge = _RIDGE_NEAR_LIMIT if task.near_recovery_limit else 1.0
        grower = Grower(problem, self.optimiser, self.rng, scorer.no_better_than_mean, self.stopping, ridge, self.quick)
        return SearchResult(grower, scorer, grower.empty())

    def _starts(self, direct: CPPredictor | None) -> Iterator[SearchResult]:
        """Values that were centred lie far from zero. They may be terms plus an intercept, or terms alone."""
        task, centred = self.task, bool(self.train.centre)
        plain = self._empty(fits_intercept=False)
        with_intercept = self._empty(fits_intercept=True) if centred else plain
        if direct and 0 < direct.rank <= (task.rank or direct.rank):
            polished = replace(plain, iterate=plain.grower.refit(to_terms(plain.grower.problem, direct)))
            yield polished
            if polished.error < _ROUNDING_ERROR:
                return
        if task.start is not None:
            start = from_model(self.train, task.start)
            resumed = _resume(plain if start.intercept == self.train.zero else with_intercept, start, task.rank)
            yield resumed
            if not resumed.failed:
                return
        raw = about_zero(self.train)
        if terms := start_from_fibres(replace(plain.grower.problem, data=raw), self.train.bundles, task.rank, self.rng):
            terms.stack *= (raw.scale / self.train.scale) ** (1 / raw.order)
            terms.intercept = self.train.zero
            polished = replace(plain, iterate=plain.grower.refit(terms))
            yield polished if task.rank or polished.exact else _grow(polished, None)
        # With a given rank, the terms alone are what was asked for. Without one, an intercept saves a term.
        intercept_first = task.rank is None or not np.ptp(self.train.values)
        empties = [with_intercept, plain] if intercept_first else [plain, with_intercept]
        for empty in empties if centred else [plain]:
            yield _grow(empty, task.rank)


def _resume(empty: SearchResult, start: CPPredictor, rank: int | None) -> SearchResult:
    grower, terms = empty.grower, to_terms(empty.grower.problem, start)
    lacks_terms = terms.rank < (rank or 1)  # then it would overfit if it were fitted to convergence
    return _grow(replace(empty, iterate=grower.evaluate(terms) if lacks_terms else grower.refit(terms)), rank)


def _grow(start: SearchResult, rank: int | None, *, patient: bool = False, trades: bool = True) -> SearchResult:
    """Grow to this rank, or to the best one. Only a rank that is known to be right is worth `trades`."""
    grower, iterate = start.grower, start.iterate
    if rank is None:
        return replace(start, iterate=find_rank(grower, start.scorer, iterate, patient=patient))
    while iterate.terms.rank > rank:
        iterate = grower.drop(iterate)
    result = replace(start, iterate=grower.grow(iterate, rank))
    may_improve = not grower.solved(result.iterate) and not result.iterate.abandoned
    if trades and may_improve:
        result.iterate = grower.trade(result.iterate, patience=2 if result.overfitted else 1)
    if grower.solved(result.iterate) and not result.exact:  # needless terms can fit the training cells in many ways
        result.iterate = grower.prune(result.iterate)
    return result
