"""Which axes each term varies along. A main effect or a pair is a CP term whose other factors are ones."""

import itertools

import numpy as np

from ..._types import Mask, Shape

# At most this share of the terms are main effects and pairs.
_MAX_SHARE = 0.6
_TERMS_PER_PAIR = 2


def term_spans(lengths: Shape, terms: int, rng: np.random.Generator) -> Mask:
    """Shape (axes, terms): terms on all axes first, then pairs, then a main effect for each axis.

    Where there is no room for all pairs, each chain draws its own.
    """
    axes = [axis for axis, length in enumerate(lengths) if length > 1]
    pairs = list(itertools.combinations(axes, 2)) if len(axes) > 2 else []
    subsets = [(axis,) for axis in axes] + [pairs[place] for place in rng.permutation(len(pairs))] * _TERMS_PER_PAIR
    spans = np.ones((len(lengths), terms), bool)
    for place, subset in enumerate(subsets[: int(_MAX_SHARE * terms)], 1):
        spans[:, -place] = np.isin(np.arange(len(lengths)), subset)
    return spans
