"""Solving (K + noise W⁻¹) dual = values: directly, or by conjugate gradients through a table of all cells.

On that table the covariance is the Kronecker product of the axes' matrices, which are applied one after the other.
"""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, cg

from ..._types import Array, Floats, Ints, Shape
from .kernel import Kernel
from .marginal_likelihood import CellSet

# The most cells for the direct way, whose time is cubic, and for the other, whose preconditioner holds a row for each.
_MOST_DIRECT, _MOST_ITERATED = 5000, 20_000
# Cells whose covariances make Nyström's preconditioner.
_PIVOTS = 200
# Steps end when the residual is this share of the noise. About so many are needed, and at most so many are taken.
_ACCURACY, _USUAL_STEPS, _MOST_STEPS = 0.1, 70, 500
# Above this ratio of noise to signal, the rounding of single precision is far below the noise.
_NOISE_FOR_SINGLE_PRECISION = 2e-4


def max_cells(lengths: Shape) -> int:
    """The most cells that can be solved for, in no more time than the largest direct solve takes."""
    return _MOST_ITERATED if _iterated_cost(lengths, _MOST_ITERATED) < _direct_cost(_MOST_DIRECT) else _MOST_DIRECT


def solving_cost(lengths: Shape, count: int) -> float:
    return min(_direct_cost(count), _iterated_cost(lengths, count))


def solve(
    kernel: Kernel, lengths: Shape, positions: Ints, values: Floats, weights: Floats, tick: Callable[[], object]
) -> Floats:
    if _iterated_cost(lengths, len(values)) < _direct_cost(len(values)) and len(values) > _PIVOTS:
        dual, converged = _conjugate_gradients(kernel, lengths, positions, values, weights, tick)
        if converged or len(values) > _MOST_DIRECT:  # values without noise take very many steps
            return dual
    return np.asarray(lapack.dpotrs(CellSet(positions, weights).cholesky(kernel), values)[0])


def _direct_cost(count: int) -> float:
    return 1.5e-11 * count**3 + 1e-8 * count**2


def _iterated_cost(lengths: Shape, count: int) -> float:
    size = math.prod(lengths)
    if 4 * max(size, max(lengths) ** 2) > _MOST_DIRECT**2:  # it would take more memory
        return math.inf
    return _USUAL_STEPS * (size * (4e-11 * sum(lengths) + 1e-9 * len(lengths)) + 2e-9 * count * _PIVOTS + 1e-4)


def _conjugate_gradients(
    kernel: Kernel, lengths: Shape, positions: Ints, values: Floats, weights: Floats, tick: Callable[[], object]
) -> tuple[Floats, bool]:
    count = len(values)
    matrices = [kernel.matrix(axis, np.arange(length), np.arange(length)) for axis, length in enumerate(lengths)]
    dtype = np.float32 if kernel.noise > _NOISE_FOR_SINGLE_PRECISION * kernel.signal else np.float64
    places = np.ravel_multi_index(tuple(positions.T), lengths)
    scattered: Array = np.zeros(math.prod(lengths), dtype)
    factors: list[Array] = [matrix.astype(dtype) for matrix in matrices]

    def covariance(vector: Floats) -> Floats:
        tick()
        scattered[places] = kernel.signal * vector
        table = reduce(lambda table, matrix: table.reshape(len(matrix), -1).T @ matrix, factors, scattered)
        return np.asarray(table.ravel()[places] + kernel.noise * vector / weights)

    basis = _nystrom(kernel, matrices, positions)
    operator = LinearOperator((count, count), covariance, dtype=float)
    preconditioner = LinearOperator((count, count), lambda vector: vector - basis @ (vector @ basis), dtype=float)
    tolerance = _ACCURACY * math.sqrt(kernel.noise * count)
    dual, status = cg(operator, values, rtol=0, atol=tolerance, maxiter=_MOST_STEPS, M=preconditioner)
    return dual, status == 0


def _nystrom(kernel: Kernel, matrices: list[Floats], positions: Ints) -> Floats:
    """E, where I - E Eᵀ inverts, up to a factor, the covariance through the first cells plus noise for the rest."""
    cross = reduce(
        np.multiply, (matrix[:, rows[:_PIVOTS]][rows] for matrix, rows in zip(matrices, positions.T, strict=True))
    )
    noise = kernel.noise / kernel.signal
    roots = cross @ np.linalg.inv(np.linalg.cholesky(cross[:_PIVOTS] + noise * np.eye(_PIVOTS))).T
    gram = roots.T @ roots
    rest = noise + max(1 - np.trace(gram) / len(roots), 0)
    return np.asarray(roots @ np.linalg.inv(np.linalg.cholesky(gram + rest * np.eye(_PIVOTS))).T)
