"""A CP model of any order from a block: its terms by Jennrich's algorithm, then every other row from its cells."""

from functools import reduce

import numpy as np
from scipy.linalg import eig

from ..._data.observations import Observations
from ..._types import Floats
from .block import ROUNDING, Block, unfold
from .propagation import PartialFactors

# Pairs of random mixtures of the block's layers that are tried. The best one tells the terms apart most clearly.
_ATTEMPTS = 6
# A decomposition with a larger relative error on the block is refused.
_MAX_ERROR = 10 * ROUNDING


def jennrich(block: Block) -> list[Floats] | None:
    """The block's CP factors, each of shape (side, rank), or None if it has no exact decomposition of low rank.

    Jennrich's algorithm (Harshman, 1970; Leurgans, Ross and Abel, 1993). Layer k is A diag(C[k]) Bᵀ, so two random
    mixtures of the layers differ only in the diagonal, and their generalised eigenvectors are the columns of B⁻ᵀ.
    Each of those picks out one term: the layers times it have rank 1, and give that term's column of A.
    """
    first, second, third = block.grouped_unfoldings
    rank = min(block.numerical_rank(first), block.numerical_rank(second))
    if not rank:
        return None
    left, right = (np.linalg.svd(matrix, full_matrices=False)[0][:, :rank] for matrix in (first, second))
    layers = left.T @ third.reshape(len(third), len(first), len(second)) @ right  # (layers, rank, rank)
    best, best_error = None, _MAX_ERROR * float(np.linalg.norm(first))
    rng = np.random.default_rng(0)
    for _ in range(_ATTEMPTS):
        mixtures = np.tensordot(rng.standard_normal((2, len(layers))), layers, 1)
        eigenvectors = eig(*mixtures)[1].real
        first_factor = left @ np.stack([np.linalg.svd(term)[0][:, 0] for term in (layers @ eigenvectors).T], axis=1)
        factors = _split_terms(block, first_factor)
        design = khatri_rao(factors)
        weights = np.linalg.lstsq(design, block.values.ravel(), rcond=None)[0]
        error = float(np.linalg.norm(design @ weights - block.values.ravel()))
        if error < best_error:
            best, best_error = [factors[0] * weights, *factors[1:]], error
    return best


def extend_factors(data: Observations, block: Block, block_factors: list[Floats]) -> PartialFactors:
    """The CP factors at all rows that follow from those at the block's."""
    factors = PartialFactors.from_block(data, block.rows, block_factors)
    factors.propagate(data, lambda rows, axis: reduce(np.multiply, rows[:axis] + rows[axis + 1 :]))
    return factors


def khatri_rao(factors: list[Floats]) -> Floats:
    """Each term at every combination of the factors' rows, in C order, shape (combinations, rank)."""
    return reduce(lambda product, factor: (product[:, None] * factor).reshape(-1, factor.shape[1]), factors)


def _split_terms(block: Block, first_factor: Floats) -> list[Floats]:
    """Factors with unit columns for all axes, from the factor of the first group of axes, shape (its size, rank).

    Least squares gives each term as a tensor of rank 1, and its leading singular vectors are its columns.
    """
    cofactors = np.linalg.lstsq(first_factor, block.grouped_unfoldings[0], rcond=None)[0]
    axes = [axis for group in block.axis_groups for axis in group]
    shape = [block.values.shape[axis] for axis in axes]
    terms = [np.outer(column, rest).reshape(shape) for column, rest in zip(first_factor.T, cofactors, strict=True)]
    factors = [np.ones((1, len(terms))) for _ in block.rows]
    for place, axis in enumerate(axes):
        columns = [np.linalg.svd(unfold(term, place), full_matrices=False)[0][:, 0] for term in terms]
        factors[axis] = np.stack(columns, axis=1)
    return factors
