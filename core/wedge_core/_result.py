"""What a completion returns."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import IO, Any, NamedTuple, Self, cast
from zipfile import BadZipFile

import numpy as np
from numpy.typing import ArrayLike

from ._data.axes import Axis, axes_from_arrays, axes_to_arrays
from ._data.normal_scores import NormalScores
from ._data.skeleton import Skeleton
from ._data.targets import Target, find_target, find_targets_axis
from ._data.validation import check_indices
from ._errors import InvalidInputError
from ._models import CPModel, Model, read_model
from ._models.components import Components
from ._models.failures import FailureModel
from ._models.interpolation import Points
from ._models.output_transform import OutputTransform
from ._posteriors import ConstantVariance
from ._posteriors.belief import Belief
from ._posteriors.calibration import Intervals
from ._runtime.serialization import nest, nest_list, read_header, unnest, unnest_list, write_header
from ._types import Array, Floats, Ints
from ._verdict import Verdict

# A summary is sent with every status, so it lists only the first of each.
_LISTED_OUTLIERS, _LISTED_INDICES = 100, 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnostics:
    """The evidence behind a verdict and its advice.

    Attributes:
        held_out_values: The measurements that cross-validation held out.
        held_out_predictions: What was predicted for them.
        convergence: The relative error on the fitted cells, as the work went on.
        row_counts: For each axis, the observations at each of the model's `rows`.
        more_cells: How many more cells to measure.
        empty_rows: For each axis, the first few indices without an observation.
        empty_row_counts: For each axis, how many indices have no observation.
        outliers: The cells whose values look like gross errors, the worst first, shape (cells, order).
    """

    held_out_values: Floats
    held_out_predictions: Floats
    convergence: Floats
    row_counts: tuple[Ints, ...]
    more_cells: int
    empty_rows: tuple[Ints, ...]
    empty_row_counts: tuple[int, ...]
    outliers: Ints


class Group(NamedTuple):
    """A plate, day or run. It reads `offset + scale × typical`."""

    name: str
    offset: float
    scale: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A model, and how far to trust it.

    Attributes:
        model: Fitted to all observations.
        method: The solver that ran, or that has the most weight in an ensemble. Never "auto".
        verdict: None for a subspace.
        estimated_error: ‖prediction - value‖ / ‖value - mean value‖, to expect on the unmeasured cells that get a
            prediction. Under the scale "log" it is that of the logarithms.
        rmse: The same error in the values' own units. Both are for one new measurement.
        rmse_by_index: With a `units_axis`, the `rmse` of each of its indices, in that index's units.
        noise: The standard deviation of one measurement as the replicates show it, or None without any.
        predictable: The share of the unmeasured cells that get a prediction.
        advice: What to do next.
        reason: Why this method, and the weights of an ensemble.
        seed: Gives this result again, with the same request.
        axes: What was known about each axis, without its features. Empty in a result that an earlier release stored.
        groups: What was found for each group, or None without groups.
        forbidden_values: How many measurements the rules left out of the fit.
        targets: On a tensor with targets, a result for each, which predicts only that target's cells.
    """

    model: Model
    method: str
    verdict: Verdict | None
    estimated_error: float | None
    advice: str
    reason: str
    seed: int
    diagnostics: Diagnostics = field(repr=False)
    rmse: float | None = None
    predictable: float | None = None
    rmse_by_index: dict[int, float] | None = None
    noise: float | None = None
    axes: tuple[Axis, ...] = field(default=(), repr=False)
    groups: tuple[Group, ...] | None = None
    forbidden_values: int = 0
    targets: "tuple[Result, ...]" = field(default=(), repr=False)
    _failures: FailureModel | None = field(default=None, repr=False)
    _terms: int | None = field(default=None, repr=False)
    _components: CPModel | None = field(default=None, repr=False)
    _stability: Floats | None = field(default=None, repr=False)
    _start: CPModel | None = field(default=None, repr=False)
    _intervals: Intervals | None = field(default=None, repr=False)
    _skeleton: Skeleton | None = field(default=None, repr=False)
    _normal_scores: NormalScores | None = field(default=None, repr=False)

    @property
    def rank(self) -> int:
        return self.model.rank

    @property
    def terms(self) -> int:
        """The CP terms that the observations support. An average of many fits has a higher `rank` than that."""
        return self._terms or (self._start or self.model).rank

    @property
    def targets_axis(self) -> int | None:
        return find_targets_axis(self.axes)

    def target(self, target: Target) -> "Result":
        """The one of `targets` that has this label or index."""
        return self.targets[find_target(self.axes, self.model.shape, target)]

    def interval(self, indices: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """Bounds that hold a new measurement of each cell with probability `level`."""
        model, cells = self.model, check_indices(self.model.shape, indices)
        half, centres = self._half_widths(cells, level), model._centres(cells)
        return model._from_centres(cells, centres - half), model._from_centres(cells, centres + half)

    def predict_at(self, points: ArrayLike) -> Floats:
        """The values at points, shape (points, order): a number in the range of each continuous axis, else an index."""
        checked = self._check_points(points)
        return self.model._from_centres(checked.cells, checked.centres(self.model))

    def interval_at(self, points: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """The interval of the nearest cell, around the point's value, and wider by the error of interpolating."""
        model, checked = self.model, self._check_points(points)
        half, centres = self._half_widths(checked.cells, level), checked.centres(model)
        half = half + np.abs(centres - checked.centres(model, lower_degree=True))
        return model._from_centres(checked.cells, centres - half), model._from_centres(checked.cells, centres + half)

    def nearest_cells(self, points: ArrayLike) -> Ints:
        """The indices of the cell nearest to each point."""
        return self._check_points(points).cells

    def failure_chance(self, indices: ArrayLike) -> Floats | None:
        """For each cell, the chance that measuring it fails. None if the unmeasurable cells showed no pattern."""
        cells = check_indices(self.model.shape, indices)
        return self._failures.chance(cells) if self._failures else None

    def _check_points(self, points: ArrayLike) -> Points:
        if self.model.kind == "subspace":
            raise InvalidInputError('A subspace predicts no cells. Use the method "auto" to predict at points.')
        return Points.check(self.model.shape, self.axes, points)

    def _half_widths(self, cells: Ints, level: float) -> Floats:
        if self._intervals is None:
            raise InvalidInputError('This result has no intervals. Run a job with the method "auto" for them.')
        check_level(level)
        return self._intervals.half_widths(self.model._link(cells, self._intervals.symmetric)[0], level)

    def belief(self, indices: ArrayLike) -> Belief:
        """The joint posterior of these cells, for a design to choose among them."""
        model, cells = self.model, check_indices(self.model.shape, indices)
        output, intervals = model._output or OutputTransform(), self._intervals
        links, known = model._link(cells, intervals.symmetric if intervals else output.symmetric)
        mean, loose = model._centres(cells), np.zeros((len(cells), 0))
        if output.null_space:
            unidentified = known & output.null_space.unidentified(links)
            loose = np.where(unidentified[:, None], output.null_space.derivatives(links), 0.0)
        # A cell without a prediction may be like any of the others.
        centre, spread = (float(np.mean(mean[known])), float(np.var(mean[known]))) if known.any() else (0.0, 0.0)
        mean[~known] = centre
        if intervals is None:  # only in a stored result
            intervals = Intervals(ConstantVariance(spread or 1.0), np.zeros(0), 1.0, output.symmetric)
        scales, moments = intervals.scales(links), intervals.posterior.moments(links)
        independent = ~known | loose.any(axis=1)
        variance = moments.variance * scales**2 + np.where(independent, spread or scales**2, 0.0)
        noise = float(np.mean((moments.noise + intervals.added_variance) * scales**2)) if len(cells) else 0.0
        lazy_covariance = cache(partial(intervals.posterior.covariance, links))  # many designs need only the variances

        def covariance(cell: int) -> Floats:
            column = np.zeros(len(cells))
            if not independent[cell]:
                column = np.where(independent, 0.0, lazy_covariance()(cell) * scales * scales[cell])
            column[cell] = variance[cell]
            return column

        return Belief(mean=mean, variance=variance, noise=noise, covariance=covariance, loose=loose)

    def components(self) -> Components:
        """The few terms that a person can read. `model` is for predicting, and may have many more."""
        if self.model.kind == "train" and self._components is None:
            raise InvalidInputError('A tensor train has no components. Run a job with the method "als" for them.')
        if self._components is None or self._stability is None:
            raise InvalidInputError('This result has no components. Run a job with the method "auto" for them.')
        return Components(weights=self._components.weights, factors=self._components.factors, stability=self._stability)

    def summary(self) -> dict[str, Any]:
        """The fields of a job's result in the API, as plain numbers, text and lists."""
        diagnostics = self.diagnostics
        by_index = list((self.rmse_by_index or {}).items())[:_LISTED_INDICES]
        return {
            "method": self.method,
            "rank": int(self.rank),
            "kind": self.model.kind,
            "verdict": self.verdict and self.verdict.value,
            "estimated_error": _finite(self.estimated_error),
            "rmse": _finite(self.rmse),
            "rmse_by_index": [{"index": index, "rmse": rmse} for index, rmse in by_index if math.isfinite(rmse)]
            or None,
            "noise": _finite(self.noise),
            "predictable": _finite(self.predictable),
            "groups": self.groups and [group._asdict() for group in self.groups],
            "targets": None,
            "forbidden_values": self.forbidden_values,
            "reason": self.reason,
            "advice": self.advice,
            "more_cells": int(diagnostics.more_cells),
            "empty_rows": [rows.tolist() for rows in diagnostics.empty_rows],
            "empty_row_counts": [int(count) for count in diagnostics.empty_row_counts],
            "outliers": diagnostics.outliers[:_LISTED_OUTLIERS].tolist(),
            "outlier_count": len(diagnostics.outliers),
            "seed": int(self.seed),
        }

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        diagnostics = self.diagnostics
        arrays = write_header(
            method=self.method,
            verdict=self.verdict,
            estimated_error=self.estimated_error,
            advice=self.advice,
            reason=self.reason,
            seed=self.seed,
            rmse=self.rmse,
            rmse_by_index=self.rmse_by_index and list(self.rmse_by_index.items()),
            noise=self.noise,
            predictable=self.predictable,
            groups=self.groups,
            forbidden_values=self.forbidden_values,
            _terms=self._terms,
            more_cells=diagnostics.more_cells,
            empty_row_counts=diagnostics.empty_row_counts,
        )
        arrays |= {
            "held_out_values": diagnostics.held_out_values,
            "held_out_predictions": diagnostics.held_out_predictions,
            "convergence": diagnostics.convergence,
            "outliers": diagnostics.outliers,
        }
        arrays |= nest_list("row_counts", diagnostics.row_counts) | nest_list("empty_rows", diagnostics.empty_rows)
        if self._stability is not None:
            arrays["stability"] = self._stability
        parts = {
            "model": self.model,
            "start": self._start,
            "components": self._components,
            "intervals": self._intervals,
            "skeleton": self._skeleton,
            "failures": self._failures,
            "normal_scores": self._normal_scores,
        }
        arrays |= nest("described", axes_to_arrays(self.axes))
        for key, part in parts.items():
            arrays |= nest(key, part.to_arrays() if part else {})
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The result that `to_arrays` wrote. Keys that an earlier format lacks are None."""
        header, axes = read_header(arrays), axes_from_arrays(unnest("described", arrays))
        if "targets" in header:
            from ._targets_result import TargetsResult  # imported here, since it subclasses Result

            parts = [Result.from_arrays(unnest(f"targets.{number}", arrays)) for number in range(header["targets"])]
            plain_axes = tuple(replace(axis, targets=False) for axis in axes)
            return cast(Self, TargetsResult.of([replace(part, axes=plain_axes) for part in parts], axes))
        diagnostics = Diagnostics(
            held_out_values=np.asarray(arrays["held_out_values"]),
            held_out_predictions=np.asarray(arrays["held_out_predictions"]),
            convergence=np.asarray(arrays["convergence"]),
            outliers=np.asarray(arrays["outliers"]),
            more_cells=header["more_cells"],
            empty_row_counts=tuple(header["empty_row_counts"]),
            row_counts=unnest_list("row_counts", arrays),
            empty_rows=unnest_list("empty_rows", arrays),
        )
        start, components, intervals, skeleton, failures, normal_scores = (
            unnest(key, arrays) for key in ("start", "components", "intervals", "skeleton", "failures", "normal_scores")
        )
        return cls(
            model=read_model(unnest("model", arrays)),
            method=header["method"],
            verdict=header["verdict"] and Verdict(header["verdict"]),
            estimated_error=header["estimated_error"],
            advice=header["advice"],
            reason=header["reason"],
            seed=header["seed"],
            diagnostics=diagnostics,
            rmse=header.get("rmse"),
            rmse_by_index=dict(header["rmse_by_index"]) if header.get("rmse_by_index") else None,
            noise=header.get("noise"),
            predictable=header.get("predictable"),
            axes=axes,
            groups=tuple(Group(*fields) for fields in header["groups"]) if header.get("groups") else None,
            forbidden_values=header.get("forbidden_values", 0),
            _failures=FailureModel.from_arrays(failures) if failures else None,
            _terms=header.get("_terms"),
            _components=CPModel.from_arrays(components) if components else None,
            _stability=arrays.get("stability"),
            _start=CPModel.from_arrays(start) if start else None,
            _intervals=Intervals.from_arrays(intervals) if intervals else None,
            _skeleton=Skeleton.from_arrays(skeleton) if skeleton else None,
            _normal_scores=NormalScores.from_arrays(normal_scores) if normal_scores else None,
        )


def load(file: str | os.PathLike[str] | IO[bytes]) -> Result:
    """The result in a saved model, or in any .npz file of `Result.to_arrays`."""
    try:
        with np.load(file) as stored:
            arrays = dict(stored)
    except (ValueError, TypeError, EOFError, BadZipFile):
        raise InvalidInputError("This is no saved model: it is not a whole .npz file of plain arrays.") from None
    if not {"model.header", "targets.0.model.header"} & set(arrays):
        raise InvalidInputError("This .npz file holds no saved model. Save the job's model again with this release.")
    return Result.from_arrays(arrays)


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InvalidInputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}.")


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
