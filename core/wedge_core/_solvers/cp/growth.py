"""Greedy rank-one updates of a CP model, and two ways out of local minima: `repair` and `trade`.

Each new term is the best rank-one approximation of the residual, and then all terms are refitted together.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..._models.conversion import to_model
from .conversion import to_predictor
from .objective import Optimiser, StoppingRule, variance_of
from .problem import Problem
from .proposal import propose
from .repair import ill_fitting_rows, reset_rows
from .terms import Terms

# For a model that is still growing, and for one that has just got its last term.
_ROUGH, _SETTLING = StoppingRule(4e-2, 8, rough=True), StoppingRule(1e-2, 16, rough=True)
# A residual variance within this factor of the floor leaves nothing for another term to find.
_SOLVED_MULTIPLE = 1e6
# A trade or a repair counts as progress if it leaves less than this share of the residual variance.
_PROGRESS_RATIO = 0.97
# The shares of all rows that repairs solve afresh, in turn. They end when each has failed in a row.
_REPAIR_SHARES = (0.02, 0.1, 0.04, 0.25)
_MAX_REPAIRS = 24
# Repairs and trades together get as many steps as visit this many cells, and at least this many.
_ESCAPE_CELLS, _MIN_ESCAPE_STEPS = 30_000_000, 150
# A step on however few cells takes as long as one on this many.
_STEP_OVERHEAD_CELLS = 20_000


@dataclass
class Iterate:
    """Terms with their residual variance. An `abandoned` fit was not worth finishing."""

    terms: Terms
    variance: float
    abandoned: bool = False


@dataclass
class Grower:
    """Adds, refits and drops the terms of one problem's model.

    Attributes:
        no_better_than_mean: Whether terms predict the validation cells so badly that they are not worth finishing.
        stopping: Ends each fit to convergence.
        ridge_multiplier: The ridge's multiple while terms are missing.
        quick: Spend little on leaving local minima.
    """

    problem: Problem
    optimiser: Optimiser
    rng: np.random.Generator
    no_better_than_mean: Callable[[Terms], bool]
    stopping: StoppingRule
    ridge_multiplier: float = 1.0
    quick: bool = False
    _escape_steps: int = 0

    def empty(self) -> Iterate:
        problem = self.problem
        intercept = float(np.median(problem.data.values)) if problem.fits_intercept else problem.data.zero
        return self.evaluate(Terms.of(np.zeros((problem.rows, 0)), intercept=intercept))

    def evaluate(self, terms: Terms) -> Iterate:
        return Iterate(terms, variance_of(self.problem, terms))

    def solved(self, iterate: Iterate) -> bool:
        """Whether it fits the training cells exactly."""
        return iterate.variance < _SOLVED_MULTIPLE * self.problem.floor

    def refit(self, terms: Terms) -> Iterate:
        """Iterate to convergence, changing `terms` in place."""
        iterate = Iterate(terms, self.optimiser(self.problem, terms, self.stopping))
        self._checkpoint(terms)
        return iterate

    def add(self, iterate: Iterate, missing: int) -> Iterate:
        """One more term, roughly fitted. `missing` is about how many the residual holds."""
        terms = iterate.terms.join(propose(self.problem, iterate.terms, self.rng, missing))
        rough_problem = self.problem.with_missing_terms(self.ridge_multiplier)
        variance = self.optimiser(rough_problem, terms, _ROUGH)
        self._checkpoint(terms)
        return Iterate(terms, variance) if rough_problem is self.problem else self.evaluate(terms)

    def finish(self, iterate: Iterate) -> Iterate:
        """Iterate to convergence, leaving `iterate` as it is."""
        terms = iterate.terms.copy()
        if self.ridge_multiplier > 1:
            self.optimiser(self.problem.with_missing_terms(self.ridge_multiplier), terms, _SETTLING)
            if self.no_better_than_mean(terms):
                return Iterate(terms, variance_of(self.problem, terms), abandoned=True)
        return self.repair(self.refit(terms))

    def drop(self, iterate: Iterate) -> Iterate:
        """One term fewer, fitted to convergence."""
        return self.refit(without_weakest(self.problem, iterate.terms))

    def grow(self, iterate: Iterate, rank: int) -> Iterate:
        """A fit of this rank, or of a lower one that is exact."""
        while iterate.terms.rank < rank and not self.solved(iterate):
            iterate = self.add(iterate, missing=rank - iterate.terms.rank)
            monitor = self.problem.monitor
            monitor.enter(monitor.stage, 0.1 + 0.4 * iterate.terms.rank / rank)
        return self.finish(iterate) if iterate.terms.rank else iterate

    def repair(self, iterate: Iterate) -> Iterate:
        """Solve the rows that fit far worse than the rest afresh, for as long as that helps."""
        failures = 0
        for attempt in range(_MAX_REPAIRS):
            if failures == len(_REPAIR_SHARES) or self._stops_escaping(iterate):
                break
            rows = ill_fitting_rows(self.problem, iterate.terms, _REPAIR_SHARES[attempt % len(_REPAIR_SHARES)])
            if rows.sum() < 2:
                break
            repaired = self._refit_and_charge(reset_rows(self.problem, iterate.terms, rows, iterate.variance))
            if repaired.variance < _PROGRESS_RATIO * iterate.variance:
                iterate, failures = repaired, 0
            else:
                failures += 1
        return iterate

    def trade(self, iterate: Iterate, patience: int) -> Iterate:
        """Add terms and drop as many, until that fails `patience` times running. Each failure adds one more."""
        rank, failures, larger = iterate.terms.rank, 0, iterate
        for _ in range(patience + 2 * rank):
            if failures >= patience or self._stops_escaping(iterate):
                break
            smaller = larger = self._refit_and_charge(self.add(larger, missing=2).terms)
            while smaller.terms.rank > rank:
                smaller = self._refit_and_charge(without_weakest(self.problem, smaller.terms))
            if smaller.variance < _PROGRESS_RATIO * iterate.variance:
                iterate = larger = self.repair(smaller)
                failures = 0
            else:
                failures += 1
        return iterate

    def prune(self, iterate: Iterate) -> Iterate:
        """An exact fit without the terms that it does not need."""
        while iterate.terms.rank > 1 and self.solved(smaller := self.drop(iterate)):
            iterate = smaller
        return iterate

    def _stops_escaping(self, iterate: Iterate) -> bool:
        """Whether the fit is exact, or repairs and trades have spent their budget of steps."""
        steps = 0 if self.quick else _ESCAPE_CELLS // (len(self.problem.data) + _STEP_OVERHEAD_CELLS)
        return self.solved(iterate) or self._escape_steps > max(steps, _MIN_ESCAPE_STEPS)

    def _refit_and_charge(self, terms: Terms) -> Iterate:
        """`refit`, with its steps charged to the budget of repairs and trades."""
        history = self.problem.monitor.errors  # one entry for each step
        steps_before = len(history)
        iterate = self.refit(terms)
        self._escape_steps += len(history) - steps_before
        return iterate

    def _checkpoint(self, terms: Terms) -> None:
        self.problem.monitor.checkpoint(lambda: to_model(self.problem.data, to_predictor(self.problem, terms)))


def without_weakest(problem: Problem, terms: Terms) -> Terms:
    """Backward elimination: drop the term that the others can best make up for, and rescale them to do so.

    For terms of norm 1 with weights w and Gram matrix G, dropping term k adds w[k]² / G⁻¹[k, k] to the squared error,
    once the weights have moved by -G⁻¹[k] w[k] / G⁻¹[k, k] (as in Optimal Brain Surgeon: Hassibi and Stork, 1993).
    """
    gram = reduce(np.multiply, [factor.T @ factor / len(factor) for factor in problem.factors(terms)])
    norms = np.sqrt(np.diag(gram)) + 1e-150
    weights = norms * terms.signs[: terms.rank]
    inverse = np.linalg.inv(gram / np.outer(norms, norms) + 1e-9 * np.eye(terms.rank))
    weakest = int(np.argmin(weights**2 / np.diag(inverse)))
    rescaling = 1 - inverse[weakest] * weights[weakest] / inverse[weakest, weakest] / weights
    kept = np.delete(np.arange(terms.rank), weakest)
    smaller = terms.pick(kept)
    smaller.columns[:] *= np.maximum(rescaling[kept], 0.1) ** (1 / problem.data.order)
    return smaller
