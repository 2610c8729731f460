"""Greedy choices of the rows of a matrix that say most about the others."""

from collections.abc import Iterable

import numpy as np

from ..._types import Floats, Ints


def pivoted_gram_schmidt(vectors: Floats, tolerance: float, first: Iterable[int] = ()) -> Ints:
    """The positions of rows that span all `vectors`, shape (count, dimension), up to residuals of norm `tolerance`.

    They begin with `first`. Each further one is the row with the longest residual, once those before it are projected
    out: the pivots of a QR factorisation with column pivoting (Businger and Golub, 1965).
    """
    residuals, pivots = vectors.copy(), list(first)
    for step in range(len(pivots) + vectors.shape[1]):
        norms = np.linalg.norm(residuals, axis=1)
        if step == len(pivots):
            if norms.max() <= tolerance:
                break
            pivots.append(int(norms.argmax()))
        pivot = pivots[step]
        if norms[pivot] > tolerance:
            residuals -= np.outer(residuals @ residuals[pivot], residuals[pivot]) / norms[pivot] ** 2
    return np.array(pivots, np.int64)


def high_leverage_rows(factor: Floats, min_leverage: float, max_count: int) -> Ints:
    """The rows to add to a set whose Gram matrix G is the identity: greedy D-optimal design.

    Each has the highest leverage score u G⁻¹ uᵀ among the rows u of `factor`, shape (length, rank), and then joins G.
    Interpolation from the set magnifies errors most in such rows.
    """
    whitened, chosen = factor.copy(), []
    for _ in range(max_count):
        leverages = np.einsum("ia,ia->i", whitened, whitened)
        pivot = int(leverages.argmax())
        if leverages[pivot] < min_leverage:
            break
        # Multiply by (I + uᵀu)^(-1/2), so that G is the identity again.
        shrinkage = 1 - 1 / np.sqrt(1 + leverages[pivot])
        whitened -= np.outer(whitened @ whitened[pivot], whitened[pivot]) * shrinkage / leverages[pivot]
        chosen.append(pivot)
    return np.array(chosen, np.int64)
