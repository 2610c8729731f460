"""The method "process": Gaussian process regression with a kernel that is a product over the axes.

The posterior mean is  mean + k(x, X) (K + noise W⁻¹)⁻¹ (y - mean)  (Rasmussen and Williams, 2006, section 2.2). As each
k(x, x_e) is a product over the axes, that is a CP model with one term for each observation, or each fibre that has
some.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._data.cells import cell_keys
from ..._data.observations import Observations
from ..._data.spread import std_or_one
from ..._models.predictor import CPPredictor
from ..._posteriors import GaussianProcessPosterior
from ..._types import Floats, Ints, Shape
from ..base import Fit, Solver, Validation
from ..task import Task
from .kernel import Kernel
from .linear_system import max_cells, solve, solving_cost
from .marginal_likelihood import CellSet, maximise_marginal_likelihood

# Time grows with the cube of the cells, so at most these are used for the hyperparameters, and for the variances.
_HYPERPARAMETER_CELLS, _VARIANCE_CELLS = 450, 600
# On so few cells the hyperparameters remember the values that they were fitted to, so each fold fits its own.
_FEW_CELLS = 200
# Numbers in the model's factors, at most: on long axes, fewer cells are used.
_MAX_FLOATS = 20_000_000
# Rows of an axis through which Nyström's method gives the kernel between any two.
_LANDMARKS = 128


@dataclass(frozen=True, kw_only=True, eq=False)
class ProcessFit(Fit):
    kernel: Kernel


@dataclass(frozen=True, kw_only=True)
class GaussianProcess(Solver):
    """Past some thousands of cells it fits a random subset.

    It declines a task if that subset is less than `min_share_of_cells` of all. If it `is_smooth`, the kernel of each
    continuous axis is the squared exponential.
    """

    method: str = "process"
    uses_side_information: bool = True
    min_share_of_cells: float = 0.8

    def supports(self, task: Task) -> bool:
        unconstrained = task.rank is None and not task.data.symmetric and task.loss in ("squared", "robust")
        return unconstrained and _count_cells(task) >= self.min_share_of_cells * len(task.data)

    def cost(self, task: Task) -> float:
        count = _count_cells(task)
        return 0.01 + solving_cost(task.data.lengths, count) + 2e-4 * min(count, _FEW_CELLS)

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        chosen = rng.permutation(len(train))[: _count_cells(task)]
        mean, unit = float(train.values.mean()), std_or_one(train.values)
        positions, values = train.positions[chosen], (train.values[chosen] - mean) / unit
        weights = np.ones(len(chosen)) if train.weights is None else train.weights[chosen]
        earlier = warm_start.kernel if isinstance(warm_start, ProcessFit) else None
        if earlier and len(train) > _FEW_CELLS:
            kernel = earlier
        else:
            prior, subset = Kernel.at_prior_mean(task.axes, train.rows, self.is_smooth), slice(_HYPERPARAMETER_CELLS)
            start = earlier if earlier and validation is None else prior
            cells = CellSet(positions[subset], weights[subset])
            kernel = maximise_marginal_likelihood(start, prior.theta, cells, values[subset], task.monitor.tick)
        dual = solve(kernel, train.lengths, positions, values, weights, task.monitor.tick)
        return ProcessFit(
            model=_as_cp(kernel, train.lengths, positions, unit * kernel.signal * dual, mean),
            posterior=_posterior(kernel, train, positions, weights, unit),
            kernel=kernel,
        )


def _count_cells(task: Task) -> int:
    """The observations that the mean is fitted to."""
    lengths, max_terms = task.data.lengths, max(_MAX_FLOATS // int(task.data.firsts[-1]), 20)
    count, fibres = min(len(task.data), max_cells(lengths)), math.prod(lengths) // max(lengths)
    return count if fibres <= max_terms else min(count, max_terms)


def _as_cp(kernel: Kernel, lengths: Shape, positions: Ints, coefficients: Floats, mean: float) -> CPPredictor:
    """mean + Σ_e coefficients[e] · (the correlation with cell e).

    Cells in one fibre of the longest axis share a term.
    """
    longest = int(np.argmax(lengths))
    keys = cell_keys(np.delete(positions, longest, axis=1))
    _, firsts, fibre = np.unique(keys, return_index=True, return_inverse=True)
    rows, row = np.unique(positions[:, longest], return_inverse=True)
    factors = [
        kernel.columns(axis, rows) @ sparse.csc_array((coefficients, (row, fibre)))
        if axis == longest
        else kernel.columns(axis, column[firsts])
        for axis, column in enumerate(positions.T)
    ]
    return CPPredictor(factors, np.ones(len(firsts)), mean)


def _posterior(
    kernel: Kernel, train: Observations, positions: Ints, weights: Floats, unit: float
) -> GaussianProcessPosterior:
    """Conditioned on all cells if they are few. Otherwise on a subset, which gives an upper bound on the variance."""
    subset = slice(_VARIANCE_CELLS // 2 if len(train) > _VARIANCE_CELLS else None)
    cholesky = CellSet(positions[subset], weights[subset]).cholesky(kernel)
    width = min(max(train.lengths), _LANDMARKS)
    return GaussianProcessPosterior(
        noise=kernel.noise * unit**2,
        prior_variance=kernel.signal * unit**2,
        observations=len(train),
        correlations=np.concatenate([kernel.columns(axis, rows) for axis, rows in enumerate(positions[subset].T)]),
        roots=np.concatenate([_nystrom_roots(kernel, axis, width) for axis in range(train.order)], dtype=np.float32),
        whitening=np.tril(lapack.dtrtri(cholesky)[0].T) / unit,
    )


def _nystrom_roots(kernel: Kernel, axis: int, width: int) -> Floats:
    """R with R Rᵀ ≈ the axis's matrix, shape (rows, width). It is exact on an axis of at most `width` rows."""
    landmarks = np.unique(np.linspace(0, kernel.lengths[axis] - 1, width).round().astype(int))
    columns = kernel.columns(axis, landmarks)
    eigenvalues, eigenvectors = np.linalg.eigh(columns[landmarks])
    return np.pad(columns @ eigenvectors / np.sqrt(eigenvalues.clip(1e-9)), ((0, 0), (0, width - len(landmarks))))
