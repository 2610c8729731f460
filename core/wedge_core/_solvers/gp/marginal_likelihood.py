"""The hyperparameters under which the values are most probable (Rasmussen and Williams, 2006, section 5.4).

With C = K + noise W⁻¹ and α = C⁻¹ y:

    -log p(y) = yᵀ α / 2 + log |C| / 2 + constant,    its derivative by θ = trace((C⁻¹ - α αᵀ) ∂C/∂θ) / 2
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from ..._data.similarity import matern, squared_exponential
from ..._errors import SolverError
from ..._kernels.products import add_slopes, fill_gram
from ..._types import Floats, Ints
from .kernel import Kernel

# The prior's standard deviation on each log hyperparameter, and how many of those it may move.
_PRIOR_DEVIATION, _MAX_DEVIATIONS = 1.5, 8.0
_MAX_ITERATIONS, _TOLERANCE = 20, 5e-4


class CellSet:
    """Cells with their weights. They are numbered by their distinct rows, so each axis's matrix is small.

    The axes' matrices are kept one after the other in one flat array: that of axis m from `starts[m]` on.
    """

    def __init__(self, positions: Ints, weights: Floats) -> None:
        self.rows, cells = zip(*(np.unique(column, return_inverse=True) for column in positions.T), strict=True)
        self.cells, self.widths = np.array(cells, np.uint32), np.array([len(rows) for rows in self.rows])
        self.starts, self.weights = np.cumsum([0, *self.widths**2]), weights

    def gram(self, matrices: Floats) -> Floats:
        """The lower triangle of the product of the axes' matrices."""
        out = np.zeros((self.cells.shape[1],) * 2)
        fill_gram(matrices, self.starts, self.widths, self.cells, out)
        return out

    def cholesky(self, kernel: Kernel) -> Floats:
        """The upper Cholesky factor of C, in Fortran order."""
        matrices = np.concatenate([kernel.matrix(axis, rows, rows).ravel() for axis, rows in enumerate(self.rows)])
        matrices[: self.starts[1]] *= kernel.signal
        return _cholesky(self.gram(matrices), kernel.noise / self.weights)


def maximise_marginal_likelihood(
    start: Kernel, prior_mean: Floats, cells: CellSet, values: Floats, tick: Callable[[], object]
) -> Kernel:
    """The most probable kernel under a normal prior on the log hyperparameters, by L-BFGS."""
    sizes, distances = cells.widths**2, np.zeros((3, cells.starts[-1]))
    for axis, rows in enumerate(cells.rows):
        for kind, matrix in enumerate(start.distances(axis, rows, rows)):
            distances[kind, cells.starts[axis] : cells.starts[axis + 1]] = matrix.ravel()
    smooth = start.smooth.repeat(sizes)

    def negative_log_posterior(standardised: Floats) -> tuple[float, Floats]:
        tick()
        kernel = replace(start, theta=prior_mean + _PRIOR_DEVIATION * standardised)
        weights, length_scales = (by_axis.repeat(sizes, axis=1) for by_axis in kernel.weights_and_length_scales)
        steps, scaled = distances[0] / length_scales[0], distances[1:] / length_scales[1:]
        parts = np.vstack([np.exp(-steps), matern(scaled)])
        slopes = np.vstack([steps * parts[0], scaled**2 * (1 + scaled) / 3 * np.exp(-scaled)])  # by log length scale
        parts[1, smooth] = squared_exponential(scaled[0, smooth])
        slopes[1, smooth] = scaled[0, smooth] ** 2 * parts[1, smooth]
        matrices = 1 + np.sum(weights * (parts - 1), axis=0)
        gram = cells.gram(matrices)
        gram *= kernel.signal
        upper = _cholesky(gram, kernel.noise / cells.weights)
        alpha, half_log_determinant = lapack.dpotrs(upper, values)[0], np.log(np.diag(upper)).sum()

        # The chain rule: first by the logarithm of each entry of each axis's matrix, then on to the hyperparameters.
        inverse, by_log_entry = lapack.dpotri(upper, overwrite_c=True)[0].T, np.zeros(len(matrices))
        add_slopes(cells.starts, cells.widths, cells.cells, gram, inverse, alpha, by_log_entry)
        by_weights = weights * (parts - matrices)
        by_entry = np.vstack([by_weights, weights * slopes]) * (by_log_entry / matrices)
        by_axis = np.add.reduceat(by_entry, cells.starts[:-1], axis=1)
        by_noise = np.sum((np.diag(inverse) - alpha**2) / cells.weights) / 2 * np.exp(kernel.theta[-1])
        gradient = np.append(by_axis.T, [by_log_entry[: sizes[0]].sum(), by_noise])
        value = values @ alpha / 2 + half_log_determinant + standardised @ standardised / 2
        return float(value), _PRIOR_DEVIATION * gradient + standardised

    found = minimize(
        negative_log_posterior,
        (start.theta - prior_mean) / _PRIOR_DEVIATION,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-_MAX_DEVIATIONS, _MAX_DEVIATIONS)] * len(prior_mean),
        options={"maxiter": _MAX_ITERATIONS, "ftol": _TOLERANCE},
    )
    return replace(start, theta=prior_mean + _PRIOR_DEVIATION * found.x)


def _cholesky(gram: Floats, noise: Floats) -> Floats:
    diagonal = np.diag(gram).copy()
    np.fill_diagonal(gram, diagonal + noise)
    try:
        return np.linalg.cholesky(gram).astype(float, copy=False).T  # unlike SciPy's, it lets other threads run
    except np.linalg.LinAlgError:
        raise SolverError('The process has no covariance on these cells. Use the method "bayes".') from None
    finally:
        np.fill_diagonal(gram, diagonal)
