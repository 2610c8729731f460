"""A Tucker model from the wedge subspaces, refitted by least squares so that the subspaces' bias goes."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..._data.observations import Observations
from ..._types import Floats
from ..symmetry import symmetrised
from ..task import Task
from ..wedge_subspace import normalised_subspace
from .jacobian import TuckerJacobian

# The most rounds of alternation between the core and the factors.
_MAX_ROUNDS = 150
# They end when one gains less than this share of the residual variance, or when that variance is this small.
_TOLERANCE, _CONVERGED_VARIANCE = 1e-2, 1e-20
# Conjugate-gradient steps on the core in each round. With orthogonal factors its equations are well conditioned.
_CORE_STEPS = 4
# The ridge's multiple, which keeps rows from fitting the part of the tensor that the subspaces still miss.
_RIDGE_MULTIPLIER = 2.0


def fit_tucker(task: Task, data: Observations, rng: np.random.Generator) -> tuple[Floats, list[Floats]]:
    """Alternating least squares on `data`, from the wedge subspaces of dimension `task.rank`.

    Returns the core and the factors, each with orthonormal columns and of shape (observed rows, the core's side).
    """
    assert task.rank is not None
    factors = [normalised_subspace(bundles, data.values, task.rank, rng) for bundles in data.bundles]
    if data.symmetric:
        factors *= data.order
    jacobian, variance = TuckerJacobian(data, factors), np.inf
    core = np.zeros(jacobian.ranks)
    axes_by_factor = [list(range(data.order))] if data.symmetric else [[axis] for axis in range(data.order)]
    for _ in range(_MAX_ROUNDS):
        previous_variance = variance
        core, variance = _improve_core(data, jacobian, core)
        task.monitor.sweep(task.rank, float(np.sqrt(variance / (data.values.var() or 1.0))))
        if variance < _CONVERGED_VARIANCE or variance > (1 - _TOLERANCE) * previous_variance:
            break
        for axes in axes_by_factor:
            factor, triangle = np.linalg.qr(_solve_factor(jacobian, core, factors[axes[0]], axes, variance))
            for axis in axes:
                core = np.moveaxis(np.tensordot(triangle, core, (1, axis)), 0, axis)
                factors[axis] = factor
                jacobian.set_factor(axis, factor)
    return core, factors


def _improve_core(data: Observations, jacobian: TuckerJacobian, core: Floats) -> tuple[Floats, float]:
    """A few conjugate-gradient steps on Jᵀ J δ = Jᵀ r, for the core's Jacobian J. Also the new residual variance."""

    def flatten_symmetrised(array: Floats) -> Floats:
        return (symmetrised(array) if data.symmetric else array).ravel()

    def curvature(flat: Floats) -> Floats:
        return -flatten_symmetrised(jacobian.project_residual(zeros, flat.reshape(core.shape))[0])

    zeros, right_side = np.zeros(len(data)), flatten_symmetrised(jacobian.project_residual(data.values, core)[0])
    if scale := float(np.abs(right_side).max()):
        with np.errstate(divide="ignore", invalid="ignore"):
            operator = LinearOperator((core.size,) * 2, curvature, dtype=float)
            change = cg(operator, right_side / scale, rtol=1e-6, maxiter=_CORE_STEPS)[0]
        core = core + scale * np.nan_to_num(change).reshape(core.shape)
    return core, jacobian.project_residual(data.values, core)[1] / len(data)


def _solve_factor(jacobian: TuckerJacobian, core: Floats, factor: Floats, axes: list[int], variance: float) -> Floats:
    """Ridge regression for each row of the `factor` that `axes` share. With several, it moves only part of the way.

    The ridge is the residual `variance` over the prior variance of an entry, 1 / rows in an orthonormal factor.
    """
    systems = sum(jacobian.row_equations(core, axis) for axis in axes)
    matrices, right_sides = systems[:, :-1], systems[:, -1]  # type: ignore[index]
    ridge = _RIDGE_MULTIPLIER * variance * len(factor) + 1e-13 * np.trace(matrices, axis1=1, axis2=2) + 1e-100
    solved = np.linalg.solve(matrices + ridge[:, None, None] * np.eye(factor.shape[1]), right_sides[..., None])[..., 0]
    moved: Floats = factor + (solved - factor) * (1 if len(axes) == 1 else 1.5 / len(axes))
    return moved
