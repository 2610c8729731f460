"""What a completion returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._data.skeleton import Skeleton
from ._data.validation import check_indices
from ._errors import InvalidInputError
from ._models import CPModel, Model, read_model
from ._models.components import Components
from ._posteriors.belief import Belief
from ._posteriors.calibration import Intervals
from ._runtime.serialization import nest, nest_list, read_header, unnest, unnest_list, write_header
from ._types import Array, Floats, Ints
from ._verdict import Verdict

# A summary is sent with every status, so it lists only the worst.
_LISTED_OUTLIERS = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnostics:
    """The evidence behind a verdict and its advice.

    Attributes:
        held_out_values: The observations that trial fits did not see.
        held_out_predictions: What those fits predicted for them.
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


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A model, and how far to trust it.

    Attributes:
        model: Fitted to all observations.
        method: The solver that was used, or that has the most weight in a blend. Never "auto".
        verdict: None for a subspace.
        estimated_error: ‖prediction - value‖ / ‖value - mean value‖, to expect on the unmeasured cells that get a
            prediction. Under the scale "log" it is that of the logarithms.
        rmse: The same error in the values' own units.
        predictable: The share of the unmeasured cells that get a prediction.
        advice: What to do next.
        reason: Why this method, and the weights of a blend.
        seed: Gives this result again, with the same request.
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
    _terms: int | None = field(default=None, repr=False)
    _components: CPModel | None = field(default=None, repr=False)
    _stability: Floats | None = field(default=None, repr=False)
    _start: CPModel | None = field(default=None, repr=False)
    _intervals: Intervals | None = field(default=None, repr=False)
    _skeleton: Skeleton | None = field(default=None, repr=False)

    @property
    def rank(self) -> int:
        return self.model.rank

    @property
    def terms(self) -> int:
        """The CP terms that the observations support. An average of many fits has a higher `rank` than that."""
        return self._terms or (self._start or self.model).rank

    def interval(self, indices: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """Bounds that hold a new measurement of each cell with probability `level`."""
        if self._intervals is None:
            raise InvalidInputError('This result has no intervals. Use the method "auto", "als" or "bayes" for them.')
        if not 0 < level < 1:
            raise InvalidInputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}.")
        model, cells = self.model, check_indices(self.model.shape, indices)
        centres = model._centres(cells)
        half = self._intervals.half_widths(model._link(cells, self._intervals.symmetric)[0], level)
        return model._finished(cells, centres - half), model._finished(cells, centres + half)

    def belief(self, indices: ArrayLike) -> Belief:
        """What a design needs to choose among these cells. Without intervals, it is equally unsure of all."""
        model, cells = self.model, check_indices(self.model.shape, indices)
        finish, intervals = model._finish, self._intervals
        links, known = model._link(cells, bool(intervals.symmetric if intervals else finish and finish.symmetric))
        mean, loose = model._centres(cells), np.zeros((len(cells), 0))
        if finish and finish.freedom:
            loose = finish.freedom.motion(links) * (known & finish.freedom.holds(links))[:, None]
        centre, spread = (float(np.mean(mean[known])), float(np.var(mean[known]))) if known.any() else (0.0, 0.0)
        mean[~known] = centre
        if intervals is None:
            variance = np.full(len(cells), spread or 1.0)
            noise, alone, between = spread or 1.0, np.ones(len(cells), bool), None
        else:
            scales, moments = intervals.scales(links), intervals.uncertainty.moments(links)
            alone = ~known | loose.any(axis=1)
            variance = moments.variance * scales**2 + alone * (spread or intervals.scale**2)
            noise = float(np.mean(moments.noise * scales**2)) if len(cells) else 0.0
            between = cache(lambda: intervals.uncertainty.between(links))

        def covariance(cell: int) -> Floats:
            shared = np.zeros(len(cells))
            if between and not alone[cell]:
                shared = between()(cell) * scales * scales[cell] * ~alone
            shared[cell] = variance[cell]
            return shared

        return Belief(mean=mean, variance=variance, noise=noise, covariance=covariance, loose=loose)

    def components(self) -> Components:
        """The few terms that a person can read. `model` is for predicting, and may have many more."""
        if self._components is None or self._stability is None:
            raise InvalidInputError('This result has no components. Run a job with the method "auto" for them.')
        return Components(weights=self._components.weights, factors=self._components.factors, stability=self._stability)

    def summary(self) -> dict[str, Any]:
        """The fields of a job's result in the API, as plain numbers, text and lists."""
        found = self.diagnostics
        sizes = {name: getattr(self, name) for name in ("estimated_error", "rmse", "predictable")}
        return {
            "method": self.method,
            "rank": int(self.rank),
            "kind": self.model.kind,
            "verdict": self.verdict and self.verdict.value,
            **{name: float(own) if own is not None and math.isfinite(own) else None for name, own in sizes.items()},
            "reason": self.reason,
            "advice": self.advice,
            "more_cells": int(found.more_cells),
            "empty_rows": [rows.tolist() for rows in found.empty_rows],
            "empty_row_counts": [int(count) for count in found.empty_row_counts],
            "outliers": found.outliers[:_LISTED_OUTLIERS].tolist(),
            "outlier_count": len(found.outliers),
            "seed": int(self.seed),
        }

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        found = self.diagnostics
        names = ("method", "verdict", "estimated_error", "advice", "reason", "seed", "rmse", "predictable", "_terms")
        header = {name: getattr(self, name) for name in names}
        arrays = write_header(**header, more_cells=found.more_cells, empty_row_counts=found.empty_row_counts)
        arrays |= {name: getattr(found, name) for name in _PLAIN}
        arrays |= nest_list("row_counts", found.row_counts) | nest_list("empty_rows", found.empty_rows)
        arrays |= {} if self._stability is None else {"stability": self._stability}
        parts = {"model": self.model, "start": self._start, "components": self._components}
        for name, part in (*parts.items(), ("intervals", self._intervals), ("skeleton", self._skeleton)):
            arrays |= nest(name, part.to_arrays() if part else {})
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The result that `to_arrays` wrote."""
        header = read_header(arrays)
        diagnostics = Diagnostics(
            more_cells=header.pop("more_cells"),
            empty_row_counts=tuple(header.pop("empty_row_counts")),
            row_counts=unnest_list("row_counts", arrays),
            empty_rows=unnest_list("empty_rows", arrays),
            **{name: np.asarray(arrays[name]) for name in _PLAIN},
        )
        header["verdict"] = header["verdict"] and Verdict(header["verdict"])
        start, components, intervals = (unnest(name, arrays) for name in ("start", "components", "intervals"))
        return cls(
            model=read_model(unnest("model", arrays)),
            diagnostics=diagnostics,
            _components=CPModel.from_arrays(components) if components else None,
            _stability=arrays.get("stability"),
            _start=CPModel.from_arrays(start) if start else None,
            _intervals=Intervals.from_arrays(intervals) if intervals else None,
            _skeleton=Skeleton.from_arrays(stored) if (stored := unnest("skeleton", arrays)) else None,
            **header,
        )


_PLAIN = ("held_out_values", "held_out_predictions", "convergence", "outliers")
