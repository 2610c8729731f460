"""The numbers that the charts draw, in a size that does not grow with the tensor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import wedge_core

from ._subject import Cells, Floats, Subject, row_names

# About what a plot can show, the terms that colours tell apart, and the labels that a menu can list.
_POINTS, _STRETCHES, _TERMS, _MENU = 1500, 300, 6, 2000


@dataclass(frozen=True)
class Terms:
    """For each axis that has a factor, its rows and their loadings. Without `stability`, they are the model's own.

    With `through`, they are instead the predictions along each axis through that cell.
    """

    factors: Mapping[int, tuple[Cells, Floats]]
    count: int
    weights: list[float] | None = None
    stability: list[float] | None = None
    through: list[int] | None = None


def terms_of(subject: Subject) -> Terms:
    """The components, or else the model's strongest terms. A train has neither, and shows its profiles."""
    result = subject.result
    if isinstance(result.model, wedge_core.TrainModel):
        return _profiles(result.model, subject.fixed)
    try:
        found = result.components()
    except wedge_core.InvalidInputError:
        model = result.model
        modes = [model.mode] if isinstance(model, wedge_core.SubspaceModel) else range(len(model.shape))
        return Terms(dict(zip(modes, zip(model.rows, model.loadings, strict=True), strict=True)), model.rank)
    factors = {mode: (rows, found.factors[mode][rows]) for mode, rows in enumerate(result.model.rows)}
    return Terms(factors, len(found.weights), found.weights[:_TERMS].tolist(), found.stability[:_TERMS].tolist())


def _profiles(model: wedge_core.Model, fixed: Mapping[int, int]) -> Terms:
    """The predictions along each axis, with the other axes at their middle rows."""
    middle = [fixed.get(mode, int(rows[len(rows) // 2])) for mode, rows in enumerate(model.rows)]
    profiles = {}
    for mode, rows in enumerate(model.rows):
        cells = np.tile(middle, (len(rows), 1))
        cells[:, mode] = rows
        profiles[mode] = (rows, model.predict(cells)[:, None])
    return Terms(profiles, 1, through=middle)


def evidence(subject: Subject, terms: Terms, means: Mapping[int, Floats]) -> dict[str, Any]:
    """For one value or target. `means` has the mean prediction at each index of an axis."""
    found = subject.result.diagnostics
    errors = found.convergence
    if subject.result.verdict == "exact" and np.isfinite(errors).any():
        # Results of earlier releases go on with the trials that found no smaller exact model.
        errors = errors if errors[-1] < 1e-6 else errors[: np.nanargmin(errors) + 1]
    steps = _spread(len(errors))
    held = _spread(len(found.held_out_values))
    return {
        "logarithmic": subject.is_logarithmic,
        "held_out": [plain(found.held_out_values[held]), plain(found.held_out_predictions[held])],
        "convergence": [steps.tolist(), plain(errors[steps])],
        "axes": [_along(subject, mode, terms, means.get(mode)) for mode in subject.modes],
    }


def describe_axis(subject: Subject, mode: int) -> dict[str, Any]:
    axis, size = subject.axes[mode], subject.result.model.shape[mode]
    starts, step = _stretches(size)
    coordinates = subject.core_axes[mode].positions
    return {
        "name": axis.name,
        "size": size,
        "step": step,
        "names": row_names(axis, starts),
        "labelled": axis.labels is not None,
        "menu": row_names(axis, np.arange(size)) if (axis.labels or axis.continuous) and size <= _MENU else None,
        "coordinates": None if coordinates is None else plain(np.asarray(coordinates, float)[starts]),
    }


def _stretches(size: int) -> tuple[Cells, int]:
    """A long axis is cut into stretches of `step` indices, which begin at `starts`."""
    step = -(-size // _STRETCHES)
    return np.arange(0, size, step), step


def _along(subject: Subject, mode: int, terms: Terms, means: Floats | None) -> dict[str, Any]:
    size = subject.result.model.shape[mode]
    starts, step = _stretches(size)
    seen = (subject.indices if subject.symmetric else subject.indices[:, mode])[subject.observed].ravel()
    counts = np.bincount(seen[seen < size].astype(np.int64) // step, minlength=len(starts))
    return {
        "mode": mode,
        "coverage": plain(counts / np.diff(starts, append=size)),
        "terms": _loadings(*terms.factors[mode], starts, step) if mode in terms.factors else [],
        "means": None if means is None else plain(_stretch_means(means, starts)),
    }


def _stretch_means(means: Floats, starts: Cells) -> Floats:
    known = np.isfinite(means)
    counts = np.add.reduceat(known.astype(np.int64), starts)
    return np.where(counts > 0, np.add.reduceat(np.where(known, means, 0), starts) / counts.clip(min=1), np.nan)


def _loadings(rows: Cells, loading: Floats, starts: Cells, step: int) -> list[Any]:
    """Each term at the first row that each stretch has."""
    places = np.searchsorted(rows, starts).clip(max=len(rows) - 1)
    inside = (starts <= rows[places]) & (rows[places] < starts + step)
    return plain(np.where(inside, loading[places, :_TERMS].T, np.nan))


def _spread(count: int) -> Cells:
    """Evenly spaced places, the first and the last among them."""
    return np.linspace(0, count - 1, min(count, _POINTS)).round().astype(np.int64)


def plain(numbers: Floats) -> list[Any]:
    """For JSON, with None in place of NaN."""
    listed: list[Any] = np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()
    return listed
