"""What a job has found besides predictions: its best cells, and its components."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._axes import to_frame
from ._files import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Best:
    """The cells with the best predictions, best first.

    Attributes:
        indices: Shape (cells, order).
        labels: For each axis's name, the cells' labels. Without any, a continuous axis's coordinates, or the indices.
        values: The predictions.
        lower: With `upper`, an interval for a new measurement. NaN if an earlier release stored the job without any.
        measured: Whether each cell has a measured value by now.
        proven: Whether no other cell has a better prediction. If not, these are the best that a search found.
    """

    indices: Ints
    labels: dict[str, Any]
    values: Floats
    lower: Floats
    upper: Floats
    measured: NDArray[np.bool_]
    proven: bool

    def to_frame(self) -> Any:
        """A pandas frame, by label."""
        return to_frame(self.labels, value=self.values, lower=self.lower, upper=self.upper, measured=self.measured)


class Components(NamedTuple):
    """The few terms that come back when the cells are resampled. `stability` says how closely, from 0 to 1."""

    weights: Floats
    factors: list[Floats]
    stability: Floats
