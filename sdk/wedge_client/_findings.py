"""What a job has found besides predictions: its best cells and trade-offs, and its components."""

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
        indices: Shape (cells, order). On an axis that was averaged over, -1.
        labels: For each axis's name, the cells' labels. Without any, a continuous axis's coordinates, or the indices.
            An axis that was averaged over is left out.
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
        return to_frame(
            self.labels,
            [("value", self.values), ("lower", self.lower), ("upper", self.upper), ("measured", self.measured)],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Front:
    """The experiments that no other is predicted to beat on every goal.

    Attributes:
        indices: Without the axis of targets, shape (experiments, order - 1).
        labels: As in `Best`.
        targets: The names of the targets.
        values: The predictions, shape (experiments, targets).
        lower: With `upper`, an interval for a new measurement of each.
        measured: Whether each experiment has a measured value of some target by now.
        proven: Whether all experiments were compared. If not, these are the best that a search found.
    """

    indices: Ints
    labels: dict[str, Any]
    targets: list[str]
    values: Floats
    lower: Floats
    upper: Floats
    measured: NDArray[np.bool_]
    proven: bool

    def to_frame(self) -> Any:
        """A pandas frame, by label, with the columns `TARGET`, `TARGET_lower` and `TARGET_upper` for each target."""
        parts = {"": self.values, "_lower": self.lower, "_upper": self.upper}
        columns = {
            target + ending: numbers[:, number]
            for number, target in enumerate(self.targets)
            for ending, numbers in parts.items()
        }
        return to_frame(self.labels, [*columns.items(), ("measured", self.measured)])


class Components(NamedTuple):
    """The few terms that come back when the cells are resampled. `stability` says how closely, from 0 to 1."""

    weights: Floats
    factors: list[Floats]
    stability: Floats
