"""Learning where measurements fail: logistic regression of the unmeasurable cells against the measured ones.

A plain axis gives each index an effect, and a continuous one a parabola. Each axis has a normal prior of its own, whose
variance maximises the evidence (MacKay, 1992). So an irrelevant axis drops out: automatic relevance determination.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import expit, log_expit

from .._data.axes import Axis
from .._data.names import Names
from .._data.observations import Observations
from .._data.similarity import standardised_coordinates
from .._models.failures import FailureModel
from .._types import Floats, Ints, Mask

# With more failures than this for each success, they are a list of what cannot exist, and no sample of what was tried.
_MAX_FAILURES_PER_SUCCESS = 4
_MIN_FAILURES = 3
# The most cells that are fitted, and the most indices of a plain axis that get an effect.
_MAX_CELLS, _MAX_EFFECTS = 5000, 100
# The range of the prior variances, in log odds squared. The intercept has the highest.
_VARIANCES, _FIRST_VARIANCE = (1e-2, 400.0), 9.0
_ITERATIONS = 40
# The log evidence that a pattern needs over failures at random, since its variances were fitted too.
_MIN_LOG_EVIDENCE = 4.0
# An axis is named if its effects differ by this many log odds.
_NAMED_EFFECT = 2.0


def learn_failures(
    data: Observations, unmeasurable: Ints, axes: Sequence[Axis], rng: np.random.Generator
) -> FailureModel | None:
    """None if the failures look random. `unmeasurable` holds cells without a measurement."""
    if data.symmetric or not _MIN_FAILURES <= len(unmeasurable) <= _MAX_FAILURES_PER_SUCCESS * len(data):
        return None
    share = _MAX_CELLS / (len(data) + len(unmeasurable))
    failures = unmeasurable[rng.random(len(unmeasurable)) < share]
    cells = np.concatenate([failures, data.indices(rng.random(len(data)) < share)])
    failed = np.arange(len(cells)) < len(failures)
    if not failed.any():
        return None

    rows, bases, blocks = [], [], [sparse.csr_array(np.ones((len(cells), 1)))]
    for number, (axis, length) in enumerate(zip(axes, data.shape, strict=True)):
        axis_rows, basis = _effects_of(axis, length, failures[:, number])
        has_effect = np.isin(cells[:, number], axis_rows)
        entries = np.flatnonzero(has_effect), np.searchsorted(axis_rows, cells[has_effect, number])
        indicators = sparse.csr_array((np.ones(has_effect.sum()), entries), (len(cells), len(axis_rows)))
        rows.append(axis_rows)
        bases.append(basis)
        blocks.append(indicators @ sparse.csr_array(basis))
    groups = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    weights, log_evidence = _fit(sparse.hstack(blocks, format="csr"), groups, failed)
    if log_evidence < _fit(blocks[0], groups[:1], failed)[1] + _MIN_LOG_EVIDENCE:
        return None
    effects = tuple(basis @ weights[groups == group] for group, basis in enumerate(bases, 1))
    return FailureModel(float(weights[0]), tuple(rows), effects)


def describe_failures(model: FailureModel, names: Names) -> str:
    places = []
    for axis, (rows, effects) in enumerate(zip(model.rows, model.effects, strict=True)):
        if not len(rows) or effects.max() - min(effects.min(), 0) < _NAMED_EFFECT:
            continue
        if names.axes[axis].continuous and (coordinates := names.axes[axis].positions) is not None:
            places.append(f"near {coordinates[rows[effects.argmax()]]:.4g} on axis {names.axis(axis)}")
        else:
            worst = np.argsort(-effects)[: np.sum(effects > effects.max() - _NAMED_EFFECT / 2)]
            places.append(f"at {names.indices(axis, rows[worst])} on axis {names.axis(axis)}")
    where = f"fail most {' and '.join(places)}" if places else "do not fail at random"
    return (
        f"Measurements {where}. Plans from this job avoid such cells. Do not rely on a prediction whose "
        "failure_chance is high."
    )


def _effects_of(axis: Axis, length: int, failed: Ints) -> tuple[Ints, Floats]:
    """The indices that get an effect, and the matrix from weights to those effects."""
    if axis.continuous:
        line = standardised_coordinates(axis, np.arange(length))
        return np.arange(length), np.hstack([line, (line**2 - 1) / 2])
    if length <= _MAX_EFFECTS:
        return np.arange(length), np.eye(length)
    rows, counts = np.unique(failed, return_counts=True)
    most = np.argsort(-counts, kind="stable")[: min(np.sum(counts >= _MIN_FAILURES), _MAX_EFFECTS)]
    return np.sort(rows[most]), np.eye(len(most))


def _fit(design: sparse.csr_array, groups: Ints, failed: Mask) -> tuple[Floats, float]:
    """The most probable weights, by Newton's method, and Laplace's approximation of the log evidence."""
    weights, variances = np.zeros(len(groups)), np.full(groups.max() + 1, _FIRST_VARIANCE)
    for _ in range(_ITERATIONS):
        variances[0] = _VARIANCES[1]
        precisions, chances = 1 / variances[groups], expit(design @ weights)
        hessian = (design.T @ (design * (chances * (1 - chances))[:, None])).toarray() + np.diag(precisions)
        covariance = np.linalg.inv(hessian)
        step = covariance @ (design.T @ (failed - chances) - precisions * weights)
        weights = weights + step / max(np.abs(step).max(), 1.0)  # a long step could overshoot
        # MacKay's update: variance = Σ w² / γ, where γ is the effective number of parameters.
        effective_parameters = np.bincount(groups, 1 - precisions * np.diag(covariance))
        variances = np.clip(np.bincount(groups, weights**2) / (effective_parameters + 1e-9), *_VARIANCES)
    log_likelihood = log_expit(np.where(failed, 1, -1) * (design @ weights)).sum()
    log_volume = np.log(precisions).sum() - np.linalg.slogdet(hessian)[1]
    return weights, float(log_likelihood + (log_volume - precisions @ weights**2) / 2)
