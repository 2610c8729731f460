"""What a completion returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import nest, nest_list, read_header, unnest, unnest_list, write_header
from ._errors import InvalidInputError
from ._models import CPModel, Model, read_model
from ._trust.intervals import Intervals
from ._trust.verdict import Verdict
from ._types import Array, Floats, Ints
from ._validation import check_indices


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
        method: The solver that was used, never "auto".
        verdict: None for a subspace.
        estimated_error: ‖prediction - value‖ / ‖value - mean value‖ on observed cells that a trial fit did not see.
        advice: What to do next.
        reason: Why this method.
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
    _start: CPModel | None = field(default=None, repr=False)
    _intervals: Intervals | None = field(default=None, repr=False)

    @property
    def rank(self) -> int:
        return self.model.rank

    def interval(self, indices: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """Bounds that hold a new measurement of each cell with probability `level`."""
        if self._intervals is None:
            raise InvalidInputError('This result has no intervals. Use the method "auto", "als" or "bayes" for them.')
        if not 0 < level < 1:
            raise InvalidInputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}.")
        cells = check_indices(self.model.shape, indices)
        values, half = self.model.predict(cells), self._intervals.half_widths(self.model, cells, level)
        return values - half, values + half

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        found = self.diagnostics
        names = ("method", "verdict", "estimated_error", "advice", "reason", "seed")
        header = {name: getattr(self, name) for name in names}
        arrays = write_header(**header, more_cells=found.more_cells, empty_row_counts=found.empty_row_counts)
        arrays |= {name: getattr(found, name) for name in _PLAIN}
        arrays |= nest_list("row_counts", found.row_counts) | nest_list("empty_rows", found.empty_rows)
        for name, part in (("model", self.model), ("start", self._start), ("intervals", self._intervals)):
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
        start, intervals = unnest("start", arrays), unnest("intervals", arrays)
        return cls(
            model=read_model(unnest("model", arrays)),
            diagnostics=diagnostics,
            _start=CPModel.from_arrays(start) if start else None,
            _intervals=Intervals.from_arrays(intervals) if intervals else None,
            **header,
        )


_PLAIN = ("held_out_values", "held_out_predictions", "convergence", "outliers")
