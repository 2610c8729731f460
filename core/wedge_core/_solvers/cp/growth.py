"""Growing a CP model one term at a time, and freeing it when the fit is stuck."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..._models.conversion import to_model
from .conversion import to_predictor
from .objective import Optimiser, StoppingRule, variance_of
from .problem import Problem
from .proposal import propose
from .repair import reset_rows, suspects
from .terms import Terms

# For a model that is still growing, and for one that has just got its last term.
_ROUGH, _SETTLING = StoppingRule(4e-2, 8, rough=True), StoppingRule(1e-2, 16, rough=True)
# A residual variance within this factor of the floor leaves nothing for another term to find.
_SOLVED = 1e6
# A trade or a repair counts as progress if it leaves less than this share of the residual variance.
_PROGRESS = 0.97
# The shares of all rows that repairs solve afresh, in turn. They end when each has failed in a row.
_REPAIR_SHARES = (0.02, 0.1, 0.04, 0.25)
_MOST_REPAIRS = 24
# Repairs and trades together get as many steps as visit this many cells, and at least this many.
_RESCUE_CELLS, _RESCUE_STEPS = 30_000_000, 150
# A step on however few cells takes as long as one on this many.
_STEP_CELLS = 20_000


@dataclass
class Iterate:
    """Terms with their residual variance. An `abandoned` fit was not worth finishing."""

    terms: Terms
    variance: float
    abandoned: bool = False


@dataclass
class Grower:
    """`ridge_multiplier` is the ridge's multiple while terms are missing.

    A `quick` growth spends little on local minima.
    """

    problem: Problem
    optimiser: Optimiser
    rng: np.random.Generator
    no_better_than_mean: Callable[[Terms], bool]
    stopping: StoppingRule
    ridge_multiplier: float = 1.0
    quick: bool = False
    _rescue_steps: int = 0

    def empty(self) -> Iterate:
        problem = self.problem
        intercept = float(np.median(problem.data.values)) if problem.fits_intercept else problem.data.zero
        return self.evaluate(Terms.of(np.zeros((problem.rows, 0)), intercept=intercept))

    def solved(self, fit: Iterate) -> bool:
        return fit.variance < _SOLVED * self.problem.floor

    def refit(self, terms: Terms) -> Iterate:
        fit = Iterate(terms, self.optimiser(self.problem, terms, self.stopping))
        self.problem.monitor.checkpoint(lambda: to_model(self.problem.data, to_predictor(self.problem, fit.terms)))
        return fit

    def add(self, fit: Iterate, missing: int) -> Iterate:
        """One more term, roughly fitted. `missing` is about how many the residual holds."""
        terms = fit.terms.join(propose(self.problem, self.problem.data.bundles, fit.terms, self.rng, missing))
        self.optimiser(self.problem.with_missing_terms(self.ridge_multiplier), terms, _ROUGH)
        self.problem.monitor.checkpoint(lambda: to_model(self.problem.data, to_predictor(self.problem, terms)))
        return self.evaluate(terms)

    def finish(self, fit: Iterate) -> Iterate:
        """Iterate to convergence, leaving `fit` as it is."""
        terms = fit.terms.copy()
        if self.ridge_multiplier > 1:
            self.optimiser(self.problem.with_missing_terms(self.ridge_multiplier), terms, _SETTLING)
            if self.no_better_than_mean(terms):
                return Iterate(terms, variance_of(self.problem, terms), abandoned=True)
        return self.repair(self.refit(terms))

    def drop(self, fit: Iterate) -> Iterate:
        return self.refit(without_weakest(self.problem, fit.terms))

    def grow(self, fit: Iterate, rank: int) -> Iterate:
        """A fit of this rank, or of a lower one that is exact."""
        while fit.terms.rank < rank and not self.solved(fit):
            fit, monitor = self.add(fit, rank - fit.terms.rank), self.problem.monitor
            monitor.enter(monitor.stage, 0.1 + 0.4 * fit.terms.rank / rank)
        return self.finish(fit) if fit.terms.rank else fit

    def repair(self, fit: Iterate) -> Iterate:
        """Solve the rows that fit far worse than the rest afresh, for as long as that helps."""
        failures = 0
        for turn in range(_MOST_REPAIRS):
            if self.solved(fit) or failures == len(_REPAIR_SHARES) or self._exhausted:
                break
            rows = suspects(self.problem, fit.terms, _REPAIR_SHARES[turn % len(_REPAIR_SHARES)])
            if rows.sum() < 2:
                break
            repaired = self._rescue(reset_rows(self.problem, fit.terms, rows, fit.variance))
            fit, failures = (repaired, 0) if repaired.variance < _PROGRESS * fit.variance else (fit, failures + 1)
        return fit

    def trade(self, fit: Iterate, patience: int) -> Iterate:
        """Add terms and drop as many, until that fails `patience` times running. Each failure adds one more."""
        rank, failures, larger = fit.terms.rank, 0, fit
        for _ in range(patience + 2 * rank):
            if failures >= patience or self.solved(fit) or self._exhausted:
                break
            smaller = larger = self._rescue(self.add(larger, 2).terms)
            while smaller.terms.rank > rank:
                smaller = self._rescue(without_weakest(self.problem, smaller.terms))
            if smaller.variance < _PROGRESS * fit.variance:
                fit = larger = self.repair(smaller)
                failures = 0
            else:
                failures += 1
        return fit

    def prune(self, fit: Iterate) -> Iterate:
        """An exact fit without the terms that it does not need."""
        while fit.terms.rank > 1 and self.solved(smaller := self.drop(fit)):
            fit = smaller
        return fit

    @property
    def _exhausted(self) -> bool:
        steps = 0 if self.quick else _RESCUE_CELLS // (len(self.problem.data) + _STEP_CELLS)
        return self._rescue_steps > max(steps, _RESCUE_STEPS)

    def _rescue(self, terms: Terms) -> Iterate:
        steps = self.problem.monitor.errors
        before, fit = len(steps), self.refit(terms)
        self._rescue_steps += len(steps) - before
        return fit

    def evaluate(self, terms: Terms) -> Iterate:
        return Iterate(terms, variance_of(self.problem, terms))


def without_weakest(problem: Problem, terms: Terms) -> Terms:
    """Drop the term that the others can best make up for, and let them."""
    gram = reduce(np.multiply, [factor.T @ factor / len(factor) for factor in problem.factors(terms)])
    size = np.sqrt(np.diag(gram)) + 1e-150
    weights = size * terms.signs[: terms.rank]
    inverse = np.linalg.inv(gram / np.outer(size, size) + 1e-9 * np.eye(terms.rank))
    weakest = int(np.argmin(weights**2 / np.diag(inverse)))
    gain = 1 - inverse[weakest] * weights[weakest] / inverse[weakest, weakest] / weights
    kept = np.delete(np.arange(terms.rank), weakest)
    smaller = terms.pick(kept)
    smaller.columns[:] *= np.maximum(gain[kept], 0.1) ** (1 / problem.data.order)
    return smaller
