"""CP terms for a tensor that is given in another form: as more terms, or as a whole table."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from .._types import Array, Floats

# Keeps terms from growing to cancel each other, relative to their size.
_RIDGE = 1e-5
# Passes of coordinate descent on a nonnegative factor.
_NNLS_PASSES = 3


def compress_by_als(
    factors: list[Floats],
    signs: Floats,
    targets: Sequence[Array],
    weights: Array,
    *,
    order: int,
    sweeps: int,
    nonnegative: bool = False,
) -> None:
    """Move `factors` towards the CP model of `targets` and `weights`, in place. A symmetric model has one of each.

    Alternating least squares against all cells of a CP model needs only Gram matrices. With B the targets, and ⊙
    the elementwise product over the other axes, a factor A solves A (⊙ AᵀA) = B diag(weights) (⊙ BᵀA), up to signs.

    Args:
        factors: Each of shape (rows, rank).
        signs: Of their terms, shape (rank,).
        targets: Each of shape (rows, the targets' rank).
        weights: Of the targets' terms.
        order: The tensor's number of axes.
        sweeps: Of ALS. A factor that k axes share takes k times as many steps, each 1 / k as long.
        nonnegative: Keep the factors positive.
    """
    dtype, axes_per_factor = targets[0].dtype, order // len(factors)
    cross_grams = [target.T @ factor.astype(dtype) for target, factor in zip(targets, factors, strict=True)]
    grams = [factor.T @ factor for factor in factors]
    for _ in range(sweeps * axes_per_factor):
        for axis, factor in enumerate(factors):
            others = [other % len(factors) for other in range(order) if other != axis]
            gram = reduce(np.multiply, [grams[other] for other in others], np.outer(signs, signs))
            cross_gram = reduce(np.multiply, [cross_grams[other] for other in others], weights[:, None])
            right_side = targets[axis] @ cross_gram * signs
            gram.flat[:: len(gram) + 1] = np.diag(gram) * (1 + _RIDGE) + 1e-30
            if nonnegative:
                solved = _solve_nonnegative(gram, right_side, factor)
            else:
                solved = np.linalg.solve(gram, right_side.T).T
            factor += (solved - factor) / axes_per_factor
            cross_grams[axis], grams[axis] = targets[axis].T @ factor.astype(dtype), factor.T @ factor


def _solve_nonnegative(gram: Floats, right_side: Floats, start: Floats) -> Floats:
    """X ≥ 0 with X gram ≈ right_side, a column at a time: HALS (Cichocki and Phan, 2009)."""
    solved = start.copy()
    for _ in range(_NNLS_PASSES):
        for a in range(len(gram)):
            solved[:, a] = np.maximum(solved[:, a] + (right_side[:, a] - solved @ gram[a]) / gram[a, a], 1e-8)
    return solved


def orthogonal_terms(table: Floats, tolerance: float) -> tuple[list[Floats], Floats]:
    """Factors and weights that miss the dense `table` by a mean square of at most `tolerance`.

    Each unfolding's singular vectors are unfolded again: TTr1SVD (Batselier, Liu and Wong, 2015). The terms are
    orthogonal, so dropping one adds its energy to the squared error. Each axis may use an equal part of the error that
    is still allowed.
    """
    axes, allowance = np.argsort(table.shape, kind="stable"), tolerance * table.size
    rest, factors = table.transpose(axes).reshape(1, -1), list[Floats]()
    for done, axis in enumerate(axes[:-1]):
        unfolded = rest.reshape(len(rest), table.shape[axis], -1)
        bases = np.linalg.eigh(unfolded @ unfolded.transpose(0, 2, 1))[1].transpose(0, 2, 1)
        rest = (bases @ unfolded).reshape(-1, unfolded.shape[2])
        energies = np.einsum("ta,ta->t", rest, rest)
        weakest_first = np.argsort(energies)
        axis_allowance = allowance / (len(axes) - 1 - done)
        dropped = int(np.searchsorted(np.cumsum(energies[weakest_first[:-1]]), axis_allowance, "right"))
        allowance -= energies[weakest_first[:dropped]].sum()
        kept = weakest_first[dropped:]
        factors = [factor[:, kept // table.shape[axis]] for factor in factors]
        factors.append(bases.reshape(-1, table.shape[axis])[kept].T)
        rest = rest[kept]
    factors.append(rest.T)
    return [factors[place] for place in np.argsort(axes)], np.ones(len(rest))


def fibre_terms(table: Floats) -> tuple[list[Floats], Floats]:
    """One term for each fibre of the longest axis: exact, and without negative entries if the table has none."""
    longest = int(np.argmax(table.shape))
    others = table.shape[:longest] + table.shape[longest + 1 :]
    factors = [np.eye(n)[:, rows.ravel()] for n, rows in zip(others, np.indices(others), strict=True)]
    factors.insert(longest, np.moveaxis(table, longest, 0).reshape(table.shape[longest], -1))
    return factors, np.ones(math.prod(others))
