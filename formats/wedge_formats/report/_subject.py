"""What a report is about."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

import wedge_core

from .. import Axis, measured_means

Cells = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

#: The probability that a report's intervals hold a new measurement.
LEVEL = 0.9
# A file's name may have 255 bytes, and a letter takes up to four.
_NAME_LETTERS = 50


def visible(label: str) -> str:
    return label if label.strip() else "(empty)"


def row_names(axis: Axis, rows: Sequence[int] | Cells) -> list[str]:
    """What a reader knows these rows by: their labels, the coordinates of a continuous axis, or their indices."""
    if axis.goes_by_coordinates:
        return [f"{position:.6g}" for position in axis.positions[rows]]
    return [visible(str(label)) for label in axis.labels_at(rows)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Subject:
    """A result, and its tensor as it is now, which may have more cells and observations than the result saw.

    Attributes:
        indices: The cells that were tried, shape (cells, order).
        values: Their values, NaN where a cell could not be measured.
        errors: Their standard errors, NaN for a value that has none.
        tried_since: The cells tried after the result was computed, if `indices` has only those that it saw.
        units_axis: The axis on which each index has its own units, if the job had one.
        tensor_name: What commands call the tensor: its name, or else its id. Downloads are named after it.
        round: The round of the campaign that the result belongs to, counted from 1.
        solved_at: When the result was computed. Without it, a saved report gives the time at which it was written.
        newer_url: The address of a newer result of the same tensor.
        forbidden: Rules as `wedge_core` takes them.
        notes: What a reader should know about the data.
        seconds: The time that the solver took.
        stale: Whether the tensor has changed since the result was computed.
        goal: "max" or "min", if the value is being searched. Its best cells come first.
        goals: With targets, "max" or "min" for some, by label or index. Without any, the reader chooses.
        require: The limits (low, high) that go with the `goals`.
        fixed: In the subject of one target, its index by the number of the targets' axis.
    """

    result: wedge_core.Result
    axes: Sequence[Axis]
    indices: Cells
    values: Floats
    errors: Floats | None = None
    tried_since: Cells | None = None
    units_axis: int | None = None
    title: str = "Tensor"
    tensor_name: str | None = None
    round: int | None = None
    solved_at: datetime | None = None
    newer_url: str | None = None
    value_name: str = "value"
    symmetric: bool = False
    forbidden: Sequence[Mapping[int, Sequence[int]]] | None = None
    notes: Sequence[str] = ()
    seconds: float | None = None
    stale: bool = False
    goal: str | None = None
    goals: Mapping[Any, str] = field(default_factory=dict)
    require: Mapping[Any, tuple[float | None, float | None]] = field(default_factory=dict)
    fixed: Mapping[int, int] = field(default_factory=dict)

    @property
    def file_prefix(self) -> str:
        """What the names of downloads begin with, such as "screen-round-2-". It is safe in any file system."""
        name = "-".join(re.findall(r"\w+", self.tensor_name or ""))[:_NAME_LETTERS]
        return "".join(f"{part}-" for part in (name, f"round-{self.round}" if self.round else "") if part)

    @property
    def shell_name(self) -> str | None:
        return shlex.quote(self.tensor_name) if self.tensor_name else None

    @property
    def tried(self) -> Cells:
        """The cells that no worksheet asks for again."""
        return self.indices if self.tried_since is None else np.concatenate([self.indices, self.tried_since])

    @property
    def is_logarithmic(self) -> bool:
        """Whether the result has the scale "log", on which errors are factors."""
        output = self.result.model._output
        return output is not None and output.log

    @property
    def logarithmic_targets(self) -> list[bool]:
        """`is_logarithmic` for each target, or for the only value."""
        return [replace(self, result=part).is_logarithmic for part in self.result.targets or [self.result]]

    @cached_property
    def error_factor(self) -> float | None:
        """On the scale "log": exp(RMSE of the logarithms) = exp(estimated error × their standard deviation)."""
        if not self.is_logarithmic or self.result.estimated_error is None:
            return None
        forbidden = wedge_core.Forbidden.check(self.shape, self.forbidden, self.symmetric).holds(self.indices)
        used = (self.values > 0) & ~forbidden
        if not used.any():
            return None
        logs = np.log(self.values[used])
        if self.units_axis is None:
            deviations = logs - logs.mean()
        else:
            units = np.unique(self.indices[used, self.units_axis], return_inverse=True)[1]
            deviations = logs - (np.bincount(units, logs) / np.bincount(units))[units]
        return float(np.exp(self.result.estimated_error * np.sqrt(np.mean(deviations**2))))

    @property
    def date(self) -> str | None:
        return None if self.solved_at is None else f"{self.solved_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"

    @property
    def modes(self) -> list[int]:
        """The numbers of the axes, but for that of the targets."""
        return [mode for mode in range(len(self.axes)) if mode not in (self.result.targets_axis, *self.fixed)]

    @cached_property
    def target_names(self) -> list[str]:
        axis = self.result.targets_axis
        return [] if axis is None else row_names(self.axes[axis], range(len(self.result.targets)))

    def target_index(self, target: str | int) -> int:
        return self.target_names.index(visible(target)) if isinstance(target, str) else target

    @property
    def goal_by_index(self) -> dict[int, str]:
        return {self.target_index(target): goal for target, goal in self.goals.items()}

    def of_target(self, target: int) -> Self:
        """The subject of one target, with its own result and observations."""
        axis = self.result.targets_axis
        assert axis is not None
        rows = self.indices[:, axis] == target
        return replace(
            self,
            result=self.result.target(target),
            indices=self.indices[rows],
            values=self.values[rows],
            errors=None if self.errors is None else self.errors[rows],
            value_name=self.target_names[target],
            goal=self.goal_by_index.get(target),
            fixed={axis: target},
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def predicts(self) -> bool:
        return self.result.model.kind != "subspace"

    @cached_property
    def core_axes(self) -> tuple[wedge_core.Axis, ...]:
        return wedge_core.check_axes(self.shape, [axis.to_core() for axis in self.axes])

    @property
    def rules_of_result(self) -> list[dict[int, list[int]]]:
        """What the rules say of the result's own shape."""
        shape, rules = self.result.model.shape, self.forbidden or ()
        cut = ({mode: [row for row in rows if row < shape[mode]] for mode, rows in rule.items()} for rule in rules)
        return [rule for rule in cut if all(rule.values())]

    @property
    def rmse_by_label(self) -> dict[str, float]:
        """The error at each index of the `units_axis`, in its own units."""
        errors = self.result.rmse_by_index
        if not errors or self.units_axis is None:
            return {}
        return dict(zip(row_names(self.axes[self.units_axis], list(errors)), errors.values(), strict=True))

    @property
    def groups(self) -> list[dict[str, Any]]:
        """Each has `name`, `offset`, `scale` and `stands_out`. Those that the advice names as such come first."""
        # An offset far below the error of a prediction is shown as 0.
        least = (self.result.rmse or 0) / 100
        rows = [
            {
                "name": visible(name),
                "offset": offset if abs(offset) > least else 0,
                "scale": scale,
                "stands_out": f"Group {name!r} stands out" in self.result.advice,
            }
            for name, offset, scale in self.result.groups or ()
        ]
        return sorted(rows, key=lambda row: not row["stands_out"])

    def labels(self, cell: Sequence[int]) -> list[str]:
        """The cell's name on each of the `modes`. The index -1 stands for the mean over an axis."""
        return [row_names(self.axes[mode], [cell[mode]])[0] if cell[mode] >= 0 else "all" for mode in self.modes]

    def interval(self, cells: Cells) -> tuple[Floats, Floats] | None:
        """None for a subspace, and for a result that an earlier release stored without intervals."""
        try:
            return self.result.interval(cells, LEVEL)
        except wedge_core.InvalidInputError:
            return None

    def measured(self, cells: Cells) -> Floats:
        """The mean of each cell's observations, or NaN."""
        return measured_means(cells, self.indices, self.values, self.symmetric, self.errors)

    def unmeasurable(self, cells: Cells) -> NDArray[np.bool_]:
        """Which cells were tried, and never gave a value."""
        failed = self.indices[~self.observed]
        if not len(failed):
            return np.zeros(len(cells), bool)
        has_failed = np.isfinite(measured_means(cells, failed, np.zeros(len(failed)), self.symmetric))
        return has_failed & np.isnan(self.measured(cells))

    @cached_property
    def observed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values)
