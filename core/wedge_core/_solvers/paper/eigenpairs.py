"""Eigenvectors to rounding error, since the paper's estimators are defined by them."""

from typing import Any

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackError, eigsh

from ..._errors import SolverError
from ..._types import Floats

# Up to this many rows a dense solver is the faster one.
_DENSE_ROWS = 128
# Restarts of the Lanczos iteration. Tens are usual.
_RESTARTS = 2000


def top_eigenpairs(matrix: Any, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The highest eigenvalues of a symmetric sparse matrix or operator, falling, and their eigenvectors.

    The shapes are (count,) and (rows, count), with `count` cut to the number of rows.
    """
    size = matrix.shape[0]
    count, start = min(count, size), rng.standard_normal(size)
    if size <= max(_DENSE_ROWS, 3 * count):
        values, vectors = eigh(matrix @ np.eye(size), subset_by_index=(size - count, size - 1))
    elif not (matrix @ start).any():  # ARPACK fails on a zero matrix
        values, vectors = np.zeros(count), np.eye(size, count)
    else:
        try:
            values, vectors = eigsh(matrix, count, which="LA", v0=start, tol=1e-12, maxiter=_RESTARTS, rng=rng)
        except ArpackError as error:
            raise SolverError(
                "The paper's estimator is not defined on these observations: its leading eigenvalues cannot be "
                'told apart. Make a plan with higher p and q, or use the variant "robust".'
            ) from error
    return values[::-1], vectors[:, ::-1]
