"""A small dense CP problem: values[e] = Σ_a Π_axis (features[axis][e] · mixes[axis][:, a])."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ..._types import Floats

_STEPS = 120
# Starts are tried, within these bounds, until their steps have taken about this many multiplications.
_LEAST_STARTS, _MOST_STARTS, _WORK = 6, 60, 2e10
# Mean squared residuals, relative to the values': an exact fit, and how near starts end that found the same.
_EXACT, _SAME = 1e-26, 1e-3
# With noise, the search ends when the best fit has been found this many times.
_REPEATS = 4


def fit_small(
    features: Sequence[Floats], values: Floats, rank: int, rng: np.random.Generator, tick: Callable[[], object]
) -> list[Floats]:
    """The best of several Levenberg-Marquardt fits from random starts. `tick` is called at each step."""
    # Each equation is divided by the lengths of its features, whose product has heavy tails.
    lengths = [np.sqrt(np.mean(own**2, axis=1) + 0.05) for own in features]
    features = [own / length[:, None] for own, length in zip(features, lengths, strict=True)]
    values = values / reduce(np.multiply, lengths)
    size = float(np.sqrt(np.mean(values**2))) or 1.0
    work = _STEPS * len(values) * (rank * sum(own.shape[1] for own in features)) ** 2
    best, least, repeats = [], np.inf, 0
    for _ in range(int(np.clip(_WORK / work, _LEAST_STARTS, _MOST_STARTS))):
        start = [0.7 * rng.standard_normal((own.shape[1], rank)) / np.sqrt(own.shape[1]) for own in features]
        mixes, loss = _minimise(features, values / size, start, tick)
        repeats = repeats + 1 if abs(loss - least) < _SAME * loss else 1 if loss < least else repeats
        if loss < least:
            best, least = mixes, loss
        if least < _EXACT or (repeats >= _REPEATS and least < 0.1):
            break
    return [mix * size ** (1 / len(best)) for mix in best]


def _minimise(
    features: Sequence[Floats], values: Floats, mixes: list[Floats], tick: Callable[[], object]
) -> tuple[list[Floats], float]:
    """A ridge that falls with the loss keeps terms from growing to cancel each other."""

    def misfit(mixes: list[Floats]) -> tuple[list[Floats], Floats]:
        rows = [own @ mix for own, mix in zip(features, mixes, strict=True)]
        return rows, values - reduce(np.multiply, rows).sum(axis=1)

    edges, damping = np.cumsum([mix.size for mix in mixes])[:-1], 0.3
    rows, residual = misfit(mixes)
    for _ in range(_STEPS):
        tick()
        if (loss := float(np.mean(residual**2))) < _EXACT:
            break
        others = [reduce(np.multiply, rows[:axis] + rows[axis + 1 :]) for axis in range(len(rows))]
        blocks = [own[:, :, None] * other[:, None, :] for own, other in zip(features, others, strict=True)]
        jacobian = np.hstack([block.reshape(len(values), -1) for block in blocks])
        flat, ridge = np.concatenate([mix.ravel() for mix in mixes]), 0.01 * loss
        curvature, pull = jacobian.T @ jacobian / len(values), jacobian.T @ residual / len(values) - ridge * flat
        while damping < 1e4:
            shifted = curvature + (damping + ridge + 1e-13 * np.trace(curvature)) * np.eye(len(flat))
            moved = flat + cho_solve(cho_factor(shifted, check_finite=False), pull, check_finite=False)
            tried = [part.reshape(mix.shape) for part, mix in zip(np.split(moved, edges), mixes, strict=True)]
            new_rows, left = misfit(tried)
            if (gain := loss - np.mean(left**2) + ridge * (flat @ flat - moved @ moved)) > 0:
                break
            damping = 4 * damping + 1e-12
        else:
            break
        mixes, rows, residual, damping = tried, new_rows, left, damping / 4
        if gain < 1e-5 * loss:
            break
    return mixes, float(np.mean(residual**2))
