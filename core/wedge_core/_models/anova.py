"""The functional ANOVA of a multilinear model, from the means and the centred second moments of its factors.

Each variance is a sum of squares of centred parts, never a difference of two large ones, so an offset does no harm.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .._types import Floats
from .cp import CPModel
from .region import Region
from .train import TrainModel
from .tucker import TuckerModel


@dataclass(frozen=True, eq=False)
class Variances:
    """Parts of the variance of the predictions f, over equally likely cells x.

    Attributes:
        whole: Var f.
        main: For each axis i, Var E(f | x_i).
        total: For each axis i, E Var(f | all but x_i).
        pairs: For axes i < j, the variance of their interaction.
        means: For each axis, E(f | x_i) at the region's rows.
    """

    whole: float
    main: Floats
    total: Floats
    pairs: dict[tuple[int, int], float]
    means: list[Floats]


def factor_variances(region: Region) -> Variances:
    model, loadings = region.model, region.loadings
    if isinstance(model, CPModel):
        return _cp_variances(model.weights / region.unit, loadings)
    if isinstance(model, TrainModel):
        return _train_variances(model._as_cores([loadings[0] / region.unit, *loadings[1:]]))
    assert isinstance(model, TuckerModel)
    return _train_variances(_tucker_cores(model.core / region.unit, loadings))


def _cp_variances(weights: Floats, factors: list[Floats]) -> Variances:
    """E f² = wᵀ (∘_i (m_i m_iᵀ + C_i)) w, for mean rows m and covariances C. Each choice of C's is one effect."""
    order = len(factors)
    mean_rows = np.array([factor.mean(axis=0) for factor in factors])
    centred = [factor - row for factor, row in zip(factors, mean_rows, strict=True)]
    covariances = [factor.T @ factor / len(factor) for factor in centred]
    moments = [covariance + np.outer(row, row) for covariance, row in zip(covariances, mean_rows, strict=True)]

    def variance(varying: list[int], free: list[int]) -> float:
        """Of all effects that hold every `varying` axis, and any of the `free` ones."""
        terms = weights * np.delete(mean_rows, varying + free, axis=0).prod(axis=0)
        product = np.ones((len(terms), len(terms)))
        for matrix in [covariances[axis] for axis in varying] + [moments[axis] for axis in free]:
            product *= matrix
        return float(terms @ product @ terms)

    axes = list(range(order))
    return Variances(
        whole=sum(variance([axis], axes[axis + 1 :]) for axis in axes),
        main=np.array([variance([axis], []) for axis in axes]),
        total=np.array([variance([axis], axes[:axis] + axes[axis + 1 :]) for axis in axes]),
        pairs={pair: variance(list(pair), []) for pair in combinations(axes, 2)},
        means=[factors[axis] @ (weights * np.delete(mean_rows, axis, axis=0).prod(axis=0)) for axis in axes],
    )


def _train_variances(cores: list[Floats]) -> Variances:
    """The variances of a train (Ballester-Ripoll et al., 2019).

    Second moments are kept as square roots, since squaring a large offset in the cores would round the rest away.
    """
    mean_cores = [core.mean(axis=1) for core in cores]
    centred = [core - mean[:, None] for core, mean in zip(cores, mean_cores, strict=True)]
    # For the product p of the cores before an axis: E p, and R with RᵀR = E pᵀp. Likewise for the cores after it.
    left_means, left_roots, right_means, right_roots = ([np.ones((1, 1))] for _ in range(4))
    for axis in range(len(cores) - 1):
        left_means.append(left_means[-1] @ mean_cores[axis])
        left_roots.append(_next_root(left_roots[-1], cores[axis]))
        right_means.insert(0, right_means[0] @ mean_cores[-1 - axis].T)
        right_roots.insert(0, _next_root(right_roots[0], cores[-1 - axis].T))

    def variance(left: Floats, axis: int, right: Floats) -> float:
        return float(np.sum((np.tensordot(left, centred[axis], 1) @ right.T) ** 2) / centred[axis].shape[1])

    axes, pairs = range(len(cores)), {}
    for first in axes:
        root = _next_root(left_means[first], centred[first])
        for second in axes[first + 1 :]:
            pairs[first, second] = variance(root, second, right_means[second])
            root = root @ mean_cores[second]
    return Variances(
        whole=sum(variance(left_means[axis], axis, right_roots[axis]) for axis in axes),
        main=np.array([variance(left_means[axis], axis, right_means[axis]) for axis in axes]),
        total=np.array([variance(left_roots[axis], axis, right_roots[axis]) for axis in axes]),
        pairs=pairs,
        means=[(np.tensordot(left_means[axis], cores[axis], 1) @ right_means[axis].T).ravel() for axis in axes],
    )


def _next_root(root: Floats, core: Floats) -> Floats:
    """R with RᵀR = E (root G)ᵀ (root G), over the core's matrices G."""
    stacked = np.tensordot(root, core, 1).reshape(-1, core.shape[2])
    return np.asarray(np.linalg.qr(stacked, mode="r") / np.sqrt(core.shape[1]))


def _tucker_cores(core: Floats, factors: list[Floats]) -> list[Floats]:
    """The same tensor as a train, by QR decompositions of the core's unfoldings."""
    cores, rest = [], core.reshape(1, -1)
    for factor in factors:
        left_rank = len(rest)
        basis, rest = np.linalg.qr(rest.reshape(left_rank * factor.shape[1], -1))
        cores.append(factor @ basis.reshape(left_rank, factor.shape[1], -1))
    cores[-1] = cores[-1] * rest.item()
    return cores
