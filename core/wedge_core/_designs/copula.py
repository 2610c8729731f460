"""The Gaussian copula process: a Gaussian process on the normal scores of the values (Salinas, Shen and Perrone, 2020).

A result's model is chosen for its squared error on all cells. From a few dozen values, a long tail of bad ones, such as
slow run times, then decides the fit and its variances. Ranks give the differences among the good cells as much weight.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular

from .._data.axes import Axis
from .._data.normal_scores import NormalScores
from .._kernels.threads import using_threads
from .._posteriors.belief import Belief
from .._solvers.gp.kernel import Kernel
from .._solvers.gp.marginal_likelihood import CellSet, maximise_marginal_likelihood
from .._types import Floats, Ints


def copula_posterior(measured: NormalScores, axes: Sequence[Axis], cells: Ints) -> Belief:
    """The posterior of the normal scores at `cells`, shape (cells, order), whose indices need not have been observed.

    With L Lᵀ = k(X, X) + noise and v(x) = L⁻¹ k(X, x):  μ(x) = v(x)ᵀ L⁻¹ z,  cov(x, x') = k(x, x') - v(x)ᵀ v(x').
    """
    columns = np.concatenate([measured.cells, cells]).T
    rows, positions = zip(*(np.unique(column, return_inverse=True) for column in columns), strict=True)
    train, query = np.split(np.stack(positions, axis=1), [len(measured.cells)])
    prior, train_set = Kernel.at_prior_mean(axes, rows), CellSet(train, measured.weights)
    with using_threads(1):  # on matrices this small, BLAS's threads make the fit many times slower
        kernel = maximise_marginal_likelihood(prior, prior.theta, train_set, measured.scores, tick=lambda: None)
        lower = train_set.cholesky(kernel).T
    whitened = solve_triangular(lower, kernel.between(query, train).T, lower=True, overwrite_b=True)

    def covariance(cell: int) -> Floats:
        return np.asarray(kernel.between(query, query[[cell]])[:, 0] - whitened[:, cell] @ whitened)

    return Belief(
        mean=solve_triangular(lower, measured.scores, lower=True) @ whitened,
        variance=(kernel.signal - np.einsum("ec,ec->c", whitened, whitened)).clip(0),
        noise=kernel.noise,
        covariance=covariance,
        loose=np.zeros((len(cells), 0)),
    )
