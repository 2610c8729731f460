"""The weights of a blend, from its members' held-out errors."""

import numpy as np
from scipy.optimize import nnls

from .._types import Floats, Ints

# The weights are averaged over so many resamples of the held-out cells, which keeps chance from picking a winner.
_RESAMPLES = 24
# A few hundred cells can hardly tell good members apart. So, as if by this many cells, the weights are drawn towards
# those that go by each member's own error alone: the inverse of its fourth power.
_PRIOR_CELLS = 150.0
# A member with less weight is not worth its fit to all cells.
_LEAST_WEIGHT = 0.04


def stack(errors: Floats, weights: Floats, groups: Ints, rng: np.random.Generator) -> Floats:
    """Weights that add up to 1, for errors of shape (members, cells). The cells of a group are resampled together."""
    count = len(errors)
    if count == 1 or not errors.size:
        return np.full(count, 1 / count)
    weights = weights.copy()
    # Gaps have the larger errors, but single cells must not be given up for them.
    for kind in (groups >= 0, groups < 0):
        if kind.any():
            weights[kind] /= np.min(errors[:, kind] ** 2 @ weights[kind]) / weights[kind].sum() + 1e-300
    group = np.unique(groups, return_inverse=True)[1]
    distinct, found = int(group.max()) + 1, np.zeros(count)
    own = errors**2 @ weights + 1e-300
    prior = np.diag(_PRIOR_CELLS / np.sqrt(distinct * len(groups)) * (own / own.min()).clip(max=1e3) ** 2)
    for _ in range(_RESAMPLES):
        gram = errors * (weights * rng.standard_exponential(distinct)[group]) @ errors.T
        gram = gram / (np.diag(gram).min() or 1.0) + prior
        # Least squares on the simplex is that without the sum's constraint, scaled (Lawson and Hanson, 1974).
        heights, turn = np.linalg.eigh(gram)
        root = np.sqrt(heights.clip(0))[:, None] * turn.T
        solved = nnls(np.vstack([root, np.ones(count)]), np.append(np.zeros(count), 1.0))[0]
        found += solved / solved.sum()
    found[found < min(_LEAST_WEIGHT * _RESAMPLES, found.max())] = 0
    shares: Floats = found / found.sum()
    return shares
