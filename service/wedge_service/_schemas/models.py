"""What is read from a finished job: factors, predictions and slices."""

from typing import Any, Self

from pydantic import model_validator

from .fields import Absent, Answer, Goal, Level, Points, Range, RequestBody, Text, examples, growing
from .observations import CellsRequest


class FactorModel(Answer):
    """A job's model. Rows without an observation are zeros.

    It knows nothing of `bounds` and rules. Under `scale`, `units_axis` or a loss for counts or for 0 and 1, it is a
    model of transformed values, so ask for predictions.
    """

    kind: str = growing("cp", "tucker", "subspace", "train")
    factors: list[list[list[float]]]
    """One matrix for each axis, of the axis's length by the rank. A subspace has one matrix. For `train`, row
    i of a matrix is `core[:, i, :]`, flattened."""
    weights: list[float] | Absent = None
    """For `cp`: the weight of each term."""
    core: list[Any] | Absent = None
    """For `tucker`: the core, as nested lists."""
    cores: list[list[list[list[float]]]] | Absent = None
    """For `train`: an array for each axis, of the rank on its left by the axis's length by the rank on its right."""


class Components(Answer):
    """The few terms that come back when the cells are resampled, strongest first. For reading, not for predicting."""

    weights: list[float]
    factors: list[list[list[float | None]]]
    """One matrix for each axis, of the axis's length by the number of terms."""
    stability: list[float]
    """For each term, from 0 to 1: how closely it comes back."""


class BestCells(Answer):
    """The cells with the best predictions, best first."""

    indices: list[list[int]]
    """A request with `across` gets null on that axis, here and in `labels`. No other request gets a null."""
    labels: list[list[str | int]]
    """The same cells by label, and by index on an axis without labels."""
    values: list[float]
    lower: list[float | None]
    """With `upper`, an interval for a new measurement. Null for a job that an earlier release stored without any."""
    upper: list[float | None]
    measured: list[bool]
    """Whether each cell has a measured value by now. With `across`: whether all the cells of its mean have."""
    proven: bool
    """Whether no other cell has a better prediction. If not, these are the best that a search found."""


class AxisEffect(Answer):
    """How much one axis matters."""

    name: str
    main: float | None
    """The share of the predictions' variance that this axis explains alone."""
    total: float | None
    """The share that it has a part in, alone or with other axes."""
    means: list[float | None]
    """The mean prediction at each index."""


class PairEffect(Answer):
    """The interaction of two axes."""

    axes: list[str]
    share: float | None
    """The share of the variance that they explain together, beyond their `main` shares."""


class Effects(Answer):
    """Sobol indices of the predictions over all cells."""

    axes: list[AxisEffect]
    pairs: list[PairEffect]


class FrontRequest(RequestBody):
    """What is wanted of the targets."""

    model_config = examples({"goals": {"yield": "max", "cost": "min"}, "require": {"yield": [50, None]}})

    goals: dict[Text, Goal]
    """Whether to raise or to lower each of one or more targets."""
    require: dict[Text, Range] | Absent = None
    """The lowest and highest acceptable prediction of some targets. Either end may be null."""
    level: Level = 0.9
    """The probability that an interval holds a new measurement."""


class Front(Answer):
    """The experiments that no other is predicted to beat on every goal."""

    indices: list[list[int]]
    """Without the axis of targets."""
    labels: list[list[str | int]]
    """The same experiments by label, and by index on an axis without labels."""
    targets: list[str]
    values: list[list[float | None]]
    """For each experiment, a prediction for each of `targets`."""
    lower: list[list[float | None]]
    upper: list[list[float | None]]
    measured: list[bool]
    """Whether each experiment has a measured value of some target by now."""
    proven: bool
    """Whether all experiments were compared. If not, these are the best that a search found."""


class PredictRequest(CellsRequest):
    """Cells to predict, or points between them."""

    long_arrays = ("indices", "labels", "points")

    model_config = examples(
        {"indices": [[0, 0, 0], [1, 2, 3]], "level": 0.9}, {"labels": [["XPhos", 6]]}, {"points": [[0.075, 2]]}
    )

    points: Points | Absent = None
    """In place of `indices`: any number within the range on a continuous axis, and an index on the others. A string
    is a label."""
    level: Level | None = None
    """Also give intervals that hold a new measurement with this probability."""

    @model_validator(mode="after")
    def _names_cells_once(self) -> Self:
        if sum(given is not None for given in (self.indices, self.labels, self.points)) != 1:
            raise ValueError("name the cells by exactly one of indices and labels, or give points")
        return self


class Prediction(Answer):
    """One item for each cell. Null where the cell is forbidden, or the observations do not tie it down."""

    values: list[float | None]
    lower: list[float | None] | Absent = None
    upper: list[float | None] | Absent = None
    failure_chance: list[float] | Absent = None
    """The chance that measuring the cell fails. Only if the job found a pattern in the unmeasurable cells."""


class SliceAxis(Answer):
    """An axis that a slice keeps."""

    axis: int
    """Its position in the tensor."""
    name: str
    indices: list[int]
    labels: list[str] | None


class Slice(Answer):
    """Predictions for a block of cells."""

    shape: list[int]
    axes: list[SliceAxis]
    values: Any
    """Nested lists of this shape, or one number if every axis is fixed. Null as in a prediction."""
    lower: Any = None
    upper: Any = None
    failure_chance: Any = None
    """As in a prediction."""


class AxisDiagnostics(Answer):
    """One axis, in at most a few hundred stretches of neighbouring indices."""

    axis: int
    name: str
    size: int
    starts: list[int]
    """The first index of each stretch."""
    labels: list[str] | None
    """The label of that index."""
    coverage: list[float]
    """The mean number of observations for an index in each stretch."""
    terms: list[list[float | None]]
    """For each of the strongest terms, its factor at each stretch's first observed index. Null if there is none.
    For a train, the first entries of the axis's core."""


class Diagnostics(Answer):
    """The evidence behind a job's verdict, thinned out for plotting."""

    held_out_values: list[float]
    held_out_predictions: list[float]
    """What trial fits that did not see those values predicted."""
    convergence: list[float | None]
    """The relative error on the fitted cells, as the work went on."""
    axes: list[AxisDiagnostics]
