"""The objective's gradient and curvature at one point, on flat vectors: the stack's entries, then the intercept."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._kernels.rows import multiply_rows
from ..._types import Floats
from .objective import loss, ridge_for, weigh
from .problem import Problem
from .terms import Terms

# Halvings of a step that does not lower the objective, before giving up.
_HALVINGS = 10


class Step(NamedTuple):
    """The residual after a step, how much it lowered the objective, and how often it had to be halved."""

    residual: Floats
    gain: float
    halvings: int


class Linearisation:
    """`gradient` is minus half the gradient, and `precondition` divides by each row's own block of the curvature."""

    def __init__(self, problem: Problem, terms: Terms, residual: Floats) -> None:
        self._problem, self._terms = problem, terms
        self._weights, self.variance = weigh(problem, residual)
        self._ridge = ridge_for(problem, terms, self.variance)
        self.loss = loss(terms, residual, self._weights, self._ridge)
        self._padded_ridge = np.pad(self._ridge, (0, terms.stack.shape[1] - terms.rank))
        self._inverses = aligned_zeros(problem.rows, terms.rank, terms.stack.shape[1])
        self._total_weight = float(self._weights.sum()) if problem.weighted else len(residual)
        self.gradient = self.zeros()
        problem.solve_rows(
            terms, self._weights, self._ridge, slice(0, problem.rows), self._rows(self.gradient), self._inverses
        )
        if problem.fits_intercept:
            self.gradient[-1] = self._weights @ residual if problem.weighted else residual.sum()
        # Nonnegative entries that are pressed against zero stay there for this step.
        self._free = (terms.stack > 0) | (self._rows(self.gradient) > 0) if problem.nonnegative else None
        self._confine(self.gradient)

    def zeros(self) -> Floats:
        return aligned_zeros(self._terms.stack.size + 1)

    def precondition(self, vector: Floats) -> Floats:
        out = self.zeros()
        multiply_rows(self._inverses, self._rows(vector), self._rows(out))
        out[-1] = vector[-1] / self._total_weight
        return self._confine(out)

    def curvature(self, vector: Floats) -> Floats:
        """(Jᵀ W J + ridge) vector."""
        out, rows = self.zeros(), self._rows(vector)
        np.multiply(rows, self._padded_ridge, out=self._rows(out))
        summed = self._problem.add_curvature(self._terms, self._weights, rows, float(vector[-1]), self._rows(out))
        out[-1] = summed if self._problem.fits_intercept else 0.0
        return self._confine(out)

    def advance(self, change: Floats) -> Step | None:
        """Move the terms, in place, by the change or the first half of it that lowers this objective, if any does."""
        terms = self._terms
        for halvings in range(_HALVINGS):
            stack = aligned_zeros(*terms.stack.shape)
            np.add(terms.stack, self._rows(change), out=stack)
            if self._problem.nonnegative:
                np.maximum(stack, 0, out=stack)
            moved = replace(
                terms, stack=stack, intercept=max(terms.intercept + float(change[-1]), self._problem.min_intercept)
            )
            residual = self._problem.residual(moved)
            with np.errstate(over="ignore", invalid="ignore"):
                gain = self.loss - loss(moved, residual, self._weights, self._ridge)
            if gain > 0:
                terms.stack, terms.intercept = moved.stack, moved.intercept
                return Step(residual, gain, halvings)
            change = change / 2
        return None

    def _rows(self, vector: Floats) -> Floats:
        return vector[:-1].reshape(self._terms.stack.shape)

    def _confine(self, vector: Floats) -> Floats:
        if self._free is not None:
            self._rows(vector)[:] *= self._free
        return vector
