"""A CP model of any order from a block: its own terms by linear algebra, then every other row from its cells."""

from functools import reduce

import numpy as np
from scipy.linalg import eig

from ..._data.observations import Observations
from ..._types import Floats
from .block import ROUNDING, Block, unfold
from .closure import Factors

# Pairs of random mixtures of the block's layers that are tried. The best one tells the terms apart most clearly.
_TRIES = 6


def block_terms(block: Block) -> list[Floats] | None:
    """The block's factors, by Jennrich's method: two mixtures of its layers differ only in the weights of the terms."""
    (first, second, third), teams = block.in_teams()
    if not (rank := min(block.span(first), block.span(second))):
        return None
    left, right = (np.linalg.svd(own, full_matrices=False)[0][:, :rank] for own in (first, second))
    layers = left.T @ third.reshape(len(third), len(first), len(second)) @ right
    best, least, rng = None, 10 * ROUNDING * float(np.linalg.norm(first)), np.random.default_rng(0)
    for _ in range(_TRIES):
        one, other = np.tensordot(rng.standard_normal((2, len(layers))), layers, 1)
        dual = eig(one, other)[1].real
        lead = left @ np.stack([np.linalg.svd(own)[0][:, 0] for own in (layers @ dual).T], axis=1)
        shares = np.linalg.lstsq(lead, first, rcond=None)[0]
        order = [axis for team in teams for axis in team]
        shape = [block.values.shape[axis] for axis in order]
        terms = [np.outer(column, share).reshape(shape) for column, share in zip(lead.T, shares, strict=True)]
        factors = [np.ones((1, rank)) for _ in block.rows]
        for place, axis in enumerate(order):
            factors[axis] = np.stack([np.linalg.svd(unfold(own, place), False)[0][:, 0] for own in terms], axis=1)
        products = khatri_rao(factors)
        weights = np.linalg.lstsq(products, block.values.ravel(), rcond=None)[0]
        if (misfit := float(np.linalg.norm(products @ weights - block.values.ravel()))) < least:
            best, least = [factors[0] * weights, *factors[1:]], misfit
    return best


def extend_terms(data: Observations, block: Block, own: list[Floats]) -> Factors:
    """The factors of all rows that follow from the block's `own`."""
    factors = Factors.begin(data, block.rows, own)
    factors.close(data, lambda rows, axis: reduce(np.multiply, rows[:axis] + rows[axis + 1 :]))
    return factors


def khatri_rao(factors: list[Floats]) -> Floats:
    """Each term at every combination of the factors' rows, in C order."""
    return reduce(lambda done, factor: (done[:, None] * factor).reshape(-1, factor.shape[1]), factors)
