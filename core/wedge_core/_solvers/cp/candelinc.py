"""CP with linear constraints on its factors (CANDELINC), for small dense problems, by Levenberg-Marquardt.

The model is values[e] = Σ_a Π_axis (features[axis][e] · coefficients[axis][:, a]).
"""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ..._types import Floats

# The steps from one start.
_MAX_STEPS = 120
# Starts are tried until their steps have taken about this many multiplications.
_WORK = 2e10
# Bounds on the number of starts.
_MIN_STARTS, _MAX_STARTS = 6, 60
# The norm of a random start's columns.
_START_NORM = 0.7
# The loss is the mean squared residual over the values' mean square. Below this, a fit is exact.
_EXACT_LOSS = 1e-26
# Two starts whose losses differ by less than this share found the same minimum.
_SAME_MINIMUM = 1e-3
# With noise, the search ends when the best minimum has been found this many times.
_CONFIRMATIONS = 4
# But only if its loss is below this.
_ACCEPTABLE_LOSS = 0.1
# Added to the mean square of an equation's features, so that one with tiny features gets no huge weight.
_FEATURE_FLOOR = 0.05
# The ridge, as a share of the loss. It keeps terms from growing to cancel each other, and vanishes at an exact fit.
_RIDGE_SHARE = 0.01
# The damping of the first step.
_INITIAL_DAMPING = 0.3
# It rises by this factor after a step that fails, and falls by it after one that succeeds.
_DAMPING_FACTOR = 4
# A start ends when no step succeeds below this damping.
_MAX_DAMPING = 1e4
# Or when a step gains less than this share of the loss.
_TOLERANCE = 1e-5


def fit_candelinc(
    features: Sequence[Floats], values: Floats, rank: int, rng: np.random.Generator, tick: Callable[[], object]
) -> list[Floats]:
    """The coefficients of the best fit from several random starts: for each axis, shape (its features, rank).

    Args:
        features: For each axis, shape (equations, its features).
        values: Shape (equations,).
        rank: The number of terms.
        rng: Draws the starts.
        tick: Called at each step.
    """
    # Each equation is divided by the norms of its features, whose product has heavy tails.
    norms = [np.sqrt(np.mean(matrix**2, axis=1) + _FEATURE_FLOOR) for matrix in features]
    features = [matrix / norm[:, None] for matrix, norm in zip(features, norms, strict=True)]
    values = values / reduce(np.multiply, norms)
    scale = float(np.sqrt(np.mean(values**2))) or 1.0
    widths = [matrix.shape[1] for matrix in features]
    work_per_start = _MAX_STEPS * len(values) * (rank * sum(widths)) ** 2
    best, best_loss, times_found = [], np.inf, 0
    for _ in range(int(np.clip(_WORK / work_per_start, _MIN_STARTS, _MAX_STARTS))):
        start = [_START_NORM * rng.standard_normal((width, rank)) / np.sqrt(width) for width in widths]
        coefficients, loss = _levenberg_marquardt(features, values / scale, start, tick)
        if abs(loss - best_loss) < _SAME_MINIMUM * loss:
            times_found += 1
        elif loss < best_loss:
            times_found = 1
        if loss < best_loss:
            best, best_loss = coefficients, loss
        is_confirmed = times_found >= _CONFIRMATIONS and best_loss < _ACCEPTABLE_LOSS
        if best_loss < _EXACT_LOSS or is_confirmed:
            break
    return [matrix * scale ** (1 / len(best)) for matrix in best]


def _levenberg_marquardt(
    features: Sequence[Floats], values: Floats, start: list[Floats], tick: Callable[[], object]
) -> tuple[list[Floats], float]:
    """The coefficients x that minimise ‖r‖² / n + ridge ‖x‖², for the n residuals r, and their loss ‖r‖² / n.

    Each step solves (JᵀJ / n + (ridge + damping) I) step = Jᵀr / n - ridge x, for the model's Jacobian J.
    """
    boundaries = np.cumsum([matrix.size for matrix in start])[:-1]

    def unflatten(flat: Floats) -> list[Floats]:
        return [part.reshape(matrix.shape) for part, matrix in zip(np.split(flat, boundaries), start, strict=True)]

    def evaluate(flat: Floats) -> tuple[list[Floats], Floats]:
        """Each equation's factor rows, and the residuals."""
        rows = [matrix @ coefficients for matrix, coefficients in zip(features, unflatten(flat), strict=True)]
        return rows, values - reduce(np.multiply, rows).sum(axis=1)

    current, damping = np.concatenate([matrix.ravel() for matrix in start]), _INITIAL_DAMPING
    rows, residuals = evaluate(current)
    for _ in range(_MAX_STEPS):
        tick()
        loss = float(np.mean(residuals**2))
        if loss < _EXACT_LOSS:
            break
        jacobian, ridge = _jacobian(features, rows), _RIDGE_SHARE * loss
        curvature = jacobian.T @ jacobian / len(values)
        negative_gradient = jacobian.T @ residuals / len(values) - ridge * current
        jitter = 1e-13 * np.trace(curvature)
        while damping < _MAX_DAMPING:
            cholesky = cho_factor(curvature + (damping + ridge + jitter) * np.eye(len(current)), check_finite=False)
            proposal = current + cho_solve(cholesky, negative_gradient, check_finite=False)
            new_rows, new_residuals = evaluate(proposal)
            gain = loss - np.mean(new_residuals**2) + ridge * (current @ current - proposal @ proposal)
            if gain > 0:
                break
            damping = _DAMPING_FACTOR * damping + 1e-12
        else:
            break
        current, rows, residuals = proposal, new_rows, new_residuals
        damping /= _DAMPING_FACTOR
        if gain < _TOLERANCE * loss:
            break
    return unflatten(current), float(np.mean(residuals**2))


def _jacobian(features: Sequence[Floats], rows: list[Floats]) -> Floats:
    """∂ model[e] / ∂ coefficients[axis][f, a] = features[axis][e, f] Π_other rows[other][e, a], side by side."""
    blocks = []
    for axis, matrix in enumerate(features):
        others = reduce(np.multiply, rows[:axis] + rows[axis + 1 :])
        blocks.append((matrix[:, :, None] * others[:, None, :]).reshape(len(matrix), -1))
    return np.hstack(blocks)
