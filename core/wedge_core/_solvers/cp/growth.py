"""Growing a CP model one term at a time, and trading terms when the fit is stuck."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from .objective import Optimiser, variance_of
from .problem import Problem
from .proposal import propose
from .terms import Terms

# (stall, steps) for a model that is still growing, and for one that is meant to be kept.
_ROUGH, _FINE = (2e-2, 12), (1e-3, 100)
# A residual variance within this factor of the floor leaves nothing for another term to find.
_SOLVED = 1e6
# A trade counts as progress if it leaves less than this share of the residual variance.
_PROGRESS = 0.97


@dataclass
class Fit:
    """Terms with their residual variance."""

    terms: Terms
    variance: float


@dataclass
class Grower:
    problem: Problem
    optimiser: Optimiser
    rng: np.random.Generator

    def empty(self) -> Fit:
        problem = self.problem
        terms = Terms.of(np.zeros((problem.rows, 0)), level=float(np.median(problem.data.values)) * problem.offset)
        return Fit(terms, variance_of(problem, terms))

    def solved(self, fit: Fit) -> bool:
        return fit.variance < _SOLVED * self.problem.floor

    def refit(self, terms: Terms, *, rough: bool = False) -> Fit:
        stall, steps = _ROUGH if rough else _FINE
        return Fit(terms, self.optimiser(self.problem, terms, stall=stall, steps=steps))

    def add(self, fit: Fit, missing: int, *, rough: bool = False) -> Fit:
        return self.refit(fit.terms.join(propose(self.problem, fit.terms, self.rng, missing)), rough=rough)

    def drop(self, fit: Fit) -> Fit:
        return self.refit(without_weakest(self.problem, fit.terms))

    def grow(self, fit: Fit, rank: int, patience: int = 2) -> Fit:
        """A fit of this rank, or of a lower one that is exact."""
        while fit.terms.rank < rank and not self.solved(fit):
            fit = self.add(fit, rank - fit.terms.rank, rough=fit.terms.rank + 1 < rank)
        return self.trade(fit, patience)

    def trade(self, fit: Fit, patience: int) -> Fit:
        """Add terms and drop as many, until that fails `patience` times running. Each failure adds one more."""
        rank, failures, larger = fit.terms.rank, 0, fit
        for _ in range(patience + 2 * rank):
            if failures >= patience or self.solved(fit):
                break
            smaller = larger = self.add(larger, 2)
            while smaller.terms.rank > rank:
                smaller = self.drop(smaller)
            if smaller.variance < _PROGRESS * fit.variance:
                fit, larger, failures = smaller, smaller, 0
            else:
                failures += 1
        return fit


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
