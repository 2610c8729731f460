"""Stacking: the weights of an ensemble, from its members' out-of-fold errors (Wolpert, 1992; Breiman, 1996).

The weights w ≥ 0, Σ w = 1, minimise  wᵀ (G + R) w.  G is the Gram matrix of the errors, so wᵀ G w is the ensemble's
loss. R is a diagonal ridge. Alone it would make each weight proportional to 1 / (that member's own loss)².
"""

import numpy as np
from scipy.optimize import nnls

from .._types import Floats, Ints

# The weights are averaged over so many Bayesian bootstraps of the cells, which keeps chance from picking a winner.
_RESAMPLES = 24
# A few hundred cells can hardly tell good members apart, so the ridge counts as much as this many.
_RIDGE_CELLS = 100.0
# A member with less weight is not worth its fit to all cells.
_MIN_WEIGHT = 0.06
# An error beyond this many times the best member's root mean square rules a member out as surely, and stays finite.
_MAX_ERROR_RATIO = 1e3
_TINY = 1e-150


def stacking_weights(errors: Floats, cell_weights: Floats, groups: Ints, rng: np.random.Generator) -> Floats:
    """One weight for each member.

    Args:
        errors: Prediction minus value, shape (members, cells).
        cell_weights: How much each cell counts.
        groups: Equal for the cells of one gap, which are resampled together. Negative for single cells.
    """
    members = len(errors)
    if members == 1 or not errors.size:
        return np.full(members, 1 / members)
    # Gaps have the larger errors, but single cells must not be given up for them. So each kind gets its own unit.
    errors = errors.copy()
    for kind in (groups >= 0, groups < 0):
        if kind.any():
            least_loss = np.average(errors[:, kind] ** 2, axis=1, weights=cell_weights[kind]).min()
            errors[:, kind] = (errors[:, kind] / (np.sqrt(least_loss) + _TINY)).clip(
                -_MAX_ERROR_RATIO, _MAX_ERROR_RATIO
            )
    # A few cells on which the members disagree wildly would decide alone, so they count less. That does not depend on
    # the cells' values, which would favour timid members.
    disagreement = errors.var(axis=0)
    cell_weights = cell_weights / (1 + disagreement / (disagreement.mean() + _TINY))
    group = np.unique(groups, return_inverse=True)[1]
    group_count, losses = int(group.max()) + 1, errors**2 @ cell_weights + _TINY
    effective_cells = np.sqrt(group_count * len(groups))  # between the number of groups and that of cells
    ridge = np.diag(_RIDGE_CELLS / effective_cells * (losses / losses.min()).clip(max=_MAX_ERROR_RATIO) ** 2)
    weights = np.zeros(members)
    for _ in range(_RESAMPLES):
        gram = errors * (cell_weights * rng.standard_exponential(group_count)[group]) @ errors.T
        weights += minimise_on_simplex(gram / max(np.diag(gram).min(), losses.min() / len(groups)) + ridge) / _RESAMPLES
    weights[weights < min(_MIN_WEIGHT, weights.max())] = 0
    shares: Floats = weights / weights.sum()
    return shares


def minimise_on_simplex(matrix: Floats) -> Floats:
    """The w ≥ 0 with Σ w = 1 that minimises wᵀ matrix w: a nonnegative least-squares solution, rescaled."""
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    root = np.sqrt(eigenvalues.clip(0))[:, None] * eigenvectors.T
    solution = nnls(np.vstack([root, np.ones(len(matrix))]), np.append(np.zeros(len(matrix)), 1.0))[0]
    weights: Floats = solution / solution.sum()
    return weights
