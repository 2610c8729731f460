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
_MAX_HALVINGS = 10


class Step(NamedTuple):
    """The residual after a step, how much it lowered the objective, and how often it had to be halved."""

    residual: Floats
    gain: float
    halvings: int


class Linearisation:
    """The Gauss-Newton model of the objective around `terms`: loss(x + δ) ≈ loss - 2 gᵀ δ + δᵀ H δ.

    g = Jᵀ W r - Λ x is `negative_gradient`, and H = Jᵀ W J + Λ. J is the model's Jacobian at the observed cells, and r
    is `residual`, shape (cells,). The weights W and the ridge Λ are estimated once, after `terms` are balanced.
    """

    def __init__(self, problem: Problem, terms: Terms, residual: Floats) -> None:
        self._problem, self._terms = problem, terms
        self._weights, self.variance = weigh(problem, residual)
        self._ridge = ridge_for(problem, terms, self.variance)
        self.loss = loss(terms, residual, self._weights, self._ridge)
        self._padded_ridge = np.pad(self._ridge, (0, terms.stack.shape[1] - terms.rank))
        self._block_inverses = aligned_zeros(problem.rows, terms.rank, terms.stack.shape[1])
        self._total_weight = float(self._weights.sum()) if problem.weighted else len(residual)
        self.negative_gradient = self.zeros()
        problem.solve_rows(
            terms,
            self._weights,
            self._ridge,
            slice(0, problem.rows),
            self._as_stack(self.negative_gradient),
            self._block_inverses,
        )
        if problem.fits_intercept:
            self.negative_gradient[-1] = self._weights @ residual if problem.weighted else residual.sum()
        # The active set: a nonnegative entry stays at zero for this step if the gradient would take it below.
        self._free = (terms.stack > 0) | (self._as_stack(self.negative_gradient) > 0) if problem.nonnegative else None
        self._project_on_free(self.negative_gradient)

    def zeros(self) -> Floats:
        return aligned_zeros(self._terms.stack.size + 1)

    def precondition(self, vector: Floats) -> Floats:
        """M⁻¹ vector, where M holds the diagonal blocks of H, one for each factor row (block Jacobi)."""
        out = self.zeros()
        multiply_rows(self._block_inverses, self._as_stack(vector), self._as_stack(out))
        out[-1] = vector[-1] / self._total_weight
        return self._project_on_free(out)

    def curvature(self, vector: Floats) -> Floats:
        """H vector, without forming H."""
        out, rows = self.zeros(), self._as_stack(vector)
        np.multiply(rows, self._padded_ridge, out=self._as_stack(out))
        intercept_entry = self._problem.add_curvature(
            self._terms, self._weights, rows, float(vector[-1]), self._as_stack(out)
        )
        out[-1] = intercept_entry if self._problem.fits_intercept else 0.0
        return self._project_on_free(out)

    def line_search(self, change: Floats) -> Step | None:
        """Backtracking: halve `change` until it lowers the objective, and move the terms by it.

        None if it never does.
        """
        terms = self._terms
        for halvings in range(_MAX_HALVINGS):
            stack = aligned_zeros(*terms.stack.shape)
            np.add(terms.stack, self._as_stack(change), out=stack)
            if self._problem.nonnegative:
                np.maximum(stack, 0, out=stack)
            intercept = max(terms.intercept + float(change[-1]), self._problem.min_intercept)
            moved = replace(terms, stack=stack, intercept=intercept)
            residual = self._problem.residual(moved)
            with np.errstate(over="ignore", invalid="ignore"):
                gain = self.loss - loss(moved, residual, self._weights, self._ridge)
            if gain > 0:
                terms.stack, terms.intercept = moved.stack, moved.intercept
                return Step(residual, gain, halvings)
            change = change / 2
        return None

    def _as_stack(self, vector: Floats) -> Floats:
        return vector[:-1].reshape(self._terms.stack.shape)

    def _project_on_free(self, vector: Floats) -> Floats:
        if self._free is not None:
            self._as_stack(vector)[:] *= self._free
        return vector
