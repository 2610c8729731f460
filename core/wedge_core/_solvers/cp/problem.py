"""The least-squares problem of a CP model on some observations, and the threaded passes over them."""

import math
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._kernels.cells import add_curvature
from ..._kernels.incidence import Incidence, build_incidence
from ..._kernels.lanes import aligned_zeros
from ..._kernels.rows import solve_rows
from ..._kernels.threads import each, share, spread
from ..._runtime.progress import Monitor
from ..._types import Array, Floats
from .terms import Terms

#: Weights that are all 1. The kernels take an empty array for that.
ONES = np.zeros(0)
_NO_INVERSES = np.zeros((0, 0, 0))
# A relative error of 1e-10 on the fitted cells leaves even poorly observed rows far inside "exact".
_CONVERGED_VARIANCE = 1e-20
# The relative variance that rounding alone leaves in a sum of products.
_ROUNDING_VARIANCE = 1e-30
# Below this share of the values' variance, a fit under the raised ridge of `with_missing_terms` has found its terms.
_ROUGH_VARIANCE = 5e-4
# Entries of the incidence in one chunk of work: a fraction of a millisecond, so a slow core just takes fewer chunks.
_CHUNK_ENTRIES = 30_000


@dataclass
class Problem:
    """Observations with the rules of their fit.

    Attributes:
        monitor: Gets the progress, and may stop the fit.
        nonnegative: No entry of a factor may be negative.
        robust: The loss is that of Student's t, and not the square.
        fits_intercept: The intercept is fitted too. If not, it stays at the user's zero.
        ridge_multiplier: Multiplies the ridge. It is above 1 only while the model lacks terms.
    """

    data: Observations
    monitor: Monitor = field(default_factory=Monitor)
    nonnegative: bool = False
    robust: bool = False
    fits_intercept: bool = False
    ridge_multiplier: float = 1.0

    @property
    def weighted(self) -> bool:
        return self.robust or self.data.weights is not None

    @property
    def min_intercept(self) -> float:
        return self.data.zero if self.nonnegative else -np.inf

    @cached_property
    def spread(self) -> float:
        """The variance of the values, which errors are relative to: a robust one under that loss, and 1 if constant."""
        values = self.data.values
        variance = np.quantile((values - np.median(values)) ** 2, 0.85) if self.robust else 0.0
        variance = float(variance or values.var())
        return variance if variance > _ROUNDING_VARIANCE else 1.0

    @cached_property
    def floor(self) -> float:
        """The residual variance at which a fit is finished."""
        return max(
            _CONVERGED_VARIANCE * self.spread, _ROUNDING_VARIANCE * float(np.median(self.data.values[:1000] ** 2))
        )

    @property
    def goal(self) -> float:
        """The residual variance at which an optimiser stops."""
        return _ROUGH_VARIANCE * self.spread if self.ridge_multiplier > 1 else self.floor

    @cached_property
    def blocks(self) -> list[slice]:
        """Each distinct factor's rows in the stack."""
        edges = np.cumsum([0, *self.data.lengths[: 1 if self.data.symmetric else None]]).tolist()
        return [slice(*pair) for pair in pairwise(edges)]

    @property
    def rows(self) -> int:
        return int(self.blocks[-1].stop)

    @cached_property
    def links(self) -> Array:
        """Each cell's rows in the stack, shape (cells, order)."""
        return self.data.link(self.data.positions)

    @cached_property
    def incidence(self) -> Incidence:
        return build_incidence(self.links, self.data.values, self.rows)

    def release(self) -> None:
        """Free the sorted copies of the observations. They are made again if they are needed."""
        for name in ("incidence", "links"):
            vars(self).pop(name, None)

    def with_missing_terms(self, ridge_multiplier: float) -> Self:
        """This problem for a model that still lacks terms: they act as heavy-tailed noise, which is easy to overfit."""
        return self if ridge_multiplier == 1 else self.robustly(ridge_multiplier)

    def robustly(self, ridge_multiplier: float = 1.0) -> Self:
        """This problem under the robust loss."""
        _ = self.incidence, self.floor  # shared with the copy
        other = copy(self)
        other.robust, other.ridge_multiplier = True, ridge_multiplier
        return other

    def factors(self, terms: Terms) -> list[Floats]:
        """A view of each axis's factor."""
        return [terms.columns[block] for block in self.blocks] * (self.data.order // len(self.blocks))

    def fitted(self, terms: Terms) -> Floats:
        """The sum of the terms at each cell, without the intercept."""
        return terms.at(self.links)

    def residual(self, terms: Terms) -> Floats:
        out = self.fitted(terms) if terms.rank else np.zeros(len(self.data))
        return np.subtract(self.data.values - terms.intercept if terms.intercept else self.data.values, out, out=out)

    def solve_rows(
        self,
        terms: Terms,
        weights: Floats,
        ridge: Floats,
        rows: slice,
        out: Floats,
        inverses: Floats = _NO_INVERSES,
        *,
        irls_scale: float = 0.0,
    ) -> float:
        """The kernel `solve_rows`, with the rows shared among threads by their numbers of observations.

        Args:
            terms: The current model.
            weights: Shape (cells,), or `ONES`.
            ridge: Each term's penalty, shape (rank,).
            rows: The rows of the stack to solve.
            out: Shaped like the stack. It gets the solutions; or with `inverses`, minus half the gradient.
            inverses: If given, shape (rows, rank, padded rank), it gets the inverse of each row's normal matrix.
            irls_scale: With `ONES`, the k of robust weights 1 / (1 + k r²).

        Returns:
            Σ w r² over those rows' cells, before the change.
        """
        incidence = self.incidence
        first, stop = incidence.starts[rows.start], incidence.starts[rows.stop]
        count = math.ceil((stop - first) / _CHUNK_ENTRIES) or 1  # of equal chunks, so that threads end together
        inner_edges = incidence.starts.searchsorted([first + (stop - first) * k // count for k in range(1, count)])
        chunks = list(pairwise([rows.start, *inner_edges.tolist(), rows.stop]))
        model, options = (terms.stack, terms.signs, float(terms.intercept)), (self.nonnegative, out, inverses)
        squares = [0.0] * len(chunks)

        def run(chunk: int, low: int, high: int) -> None:
            squares[chunk] = solve_rows(*model, incidence, weights, irls_scale, ridge, low, high, *options)

        work = (stop - first) * terms.stack.shape[1] * (self.data.order + terms.rank / 2) if len(chunks) > 1 else 0
        each(run, [(chunk, *edges) for chunk, edges in enumerate(chunks)], work)
        return sum(squares)

    def add_curvature(self, terms: Terms, weights: Floats, direction: Floats, shift: float, out: Floats) -> float:
        """Add Jᵀ t to `out` and return Σ t, for t = w (J direction + shift), with the cells shared among threads.

        J is the Jacobian of the terms at the cells. `direction` and `out` are shaped like the stack, and `shift` is
        the intercept's part of the direction.
        """
        links = self.links

        def run(part: int, parts: int) -> tuple[Floats, float]:
            cells = share(len(links), part, parts)
            buffer = aligned_zeros(*out.shape) if part else out
            total = add_curvature(terms.stack, terms.signs, links[cells], weights[cells], direction, shift, buffer)
            return buffer, total

        results = spread(run, links.size * terms.stack.shape[1])
        for buffer, _ in results[1:]:
            out += buffer
        return sum(total for _, total in results)
