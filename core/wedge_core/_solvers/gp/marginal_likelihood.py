"""The covariance of some cells, and the kernel under which their values are most probable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from ..._data.similarity import nearness
from ..._errors import SolverError
from ..._kernels.products import add_slopes, fill_gram
from ..._types import Floats, Ints
from .kernel import Kernel

# The prior's standard deviation on each logarithm of the kernel, and how many of those it may move.
_PRIOR, _REACH = 1.5, 8.0
_STEPS, _STALL = 30, 1e-4


class Sample:
    """Cells, numbered by their distinct rows, so that each axis's matrix is no larger than their number."""

    def __init__(self, positions: Ints) -> None:
        self.rows, cells = zip(*(np.unique(column, return_inverse=True) for column in positions.T), strict=True)
        self.cells, self.widths = np.array(cells, np.uint32), np.array([len(own) for own in self.rows])
        self.starts = np.cumsum([0, *self.widths**2])

    def gram(self, flat: Floats) -> Floats:
        """The lower triangle of the product of the axes' matrices."""
        out = np.zeros((self.cells.shape[1],) * 2)
        fill_gram(flat, self.starts, self.widths, self.cells, out)
        return out

    def factor(self, kernel: Kernel) -> Floats:
        """The covariance's upper Cholesky factor, in Fortran order."""
        flat = np.concatenate([kernel.matrix(axis, own, own).ravel() for axis, own in enumerate(self.rows)])
        flat[: self.starts[1]] *= kernel.signal
        return _factorise(self.gram(flat), kernel.noise)


def tune(start: Kernel, centre: Floats, positions: Ints, values: Floats, tick: Callable[[], object]) -> Kernel:
    """The most probable kernel under a Gaussian prior around `centre`."""
    sample = Sample(positions)
    sizes, apart = sample.widths**2, np.zeros((2, sample.starts[-1]))
    for axis, rows in enumerate(sample.rows):
        for kind, own in enumerate(start.apart(axis, rows, rows)):
            apart[kind, sample.starts[axis] : sample.starts[axis + 1]] = own.ravel()
    same = np.concatenate([np.eye(width).ravel() for width in sample.widths])

    def cost(away: Floats) -> tuple[float, Floats]:
        tick()
        kernel = replace(start, theta=centre + _PRIOR * away)
        weights, lengths = (own.repeat(sizes, axis=1) for own in kernel.settings)
        steps = apart / lengths
        parts = np.vstack([same, nearness(steps)])
        flat = 1 + np.sum(weights * (parts - 1), axis=0)
        gram = sample.gram(flat)
        gram *= kernel.signal
        upper = _factorise(gram, kernel.noise)
        pull, volume = lapack.dpotrs(upper, values)[0], np.log(np.diag(upper)).sum()
        inverse, slopes = lapack.dpotri(upper, overwrite_c=True)[0].T, np.zeros(len(flat))
        add_slopes(sample.starts, sample.widths, sample.cells, gram, inverse, pull, slopes)
        changes = np.vstack([weights * (parts - flat), weights[1:] * steps**2 * (1 + steps) / 3 * np.exp(-steps)])
        by_axis = np.add.reduceat(changes * (slopes / flat), sample.starts[:-1], axis=1)
        by_noise = (np.trace(inverse) - pull @ pull) / 2 * np.exp(kernel.theta[-1])
        gradient = np.append(by_axis.T, [slopes[: sizes[0]].sum(), by_noise])
        return float(values @ pull / 2 + volume + away @ away / 2), _PRIOR * gradient + away

    first, limits = (start.theta - centre) / _PRIOR, [(-_REACH, _REACH)] * len(centre)
    found = minimize(
        cost, first, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": _STEPS, "ftol": _STALL}
    )
    return replace(start, theta=centre + _PRIOR * found.x)


def _factorise(gram: Floats, noise: float) -> Floats:
    diagonal = np.diag(gram).copy()
    np.fill_diagonal(gram, diagonal + noise)
    try:
        return np.linalg.cholesky(gram).astype(float, copy=False).T  # unlike SciPy's, it lets other threads run
    except np.linalg.LinAlgError:
        raise SolverError('The process has no covariance on these cells. Use the method "bayes".') from None
    finally:
        np.fill_diagonal(gram, diagonal)
