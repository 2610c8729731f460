"""The result of a tensor with several targets: one result for each, behind the interface of a single one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._data.axes import Axis, axes_to_arrays
from ._data.targets import find_targets_axis, target_names
from ._data.validation import check_indices
from ._errors import InvalidInputError
from ._models.components import Components
from ._models.targets import TargetsModel, by_target
from ._posteriors.belief import Belief
from ._result import Result
from ._runtime.serialization import nest, write_header
from ._types import Array, Floats, Mask
from ._verdict import Verdict

_WORST_FIRST = (Verdict.UNDETERMINED, Verdict.APPROXIMATE, Verdict.EXACT)
_ONE_TARGET = "Each target has its own {}. Take one target, as in result.target(0)."


@dataclass(frozen=True, kw_only=True, eq=False)
class TargetsResult(Result):
    """Its verdict and its estimated error are those of the worst target."""

    model: TargetsModel
    targets: tuple[Result, ...] = field(repr=False)

    @classmethod
    def of(cls, parts: Sequence[Result], axes: Sequence[Axis]) -> Self:
        axis = find_targets_axis(axes)
        assert axis is not None
        model = TargetsModel.of([part.model for part in parts], axis)
        named = list(zip(target_names(axes, model.shape), parts, strict=True))
        worst = min(parts, key=lambda part: (_WORST_FIRST.index(part.verdict), -(part.estimated_error or 0)))
        row_counts = [np.zeros(len(rows), np.int64) for rows in model.rows]
        for part in parts:
            for counts, rows, part_rows, part_counts in zip(
                row_counts, model.rows, part.model.rows, part.diagnostics.row_counts, strict=True
            ):
                counts[np.searchsorted(rows, part_rows)] += part_counts
        diagnostics = replace(
            worst.diagnostics,
            row_counts=tuple(row_counts),
            more_cells=max(part.diagnostics.more_cells for part in parts),
            outliers=np.concatenate([part.diagnostics.outliers for part in parts]),
        )
        return cls(
            model=model,
            targets=tuple(parts),
            axes=tuple(replace(described, features=None) for described in axes),
            method=worst.method,
            verdict=worst.verdict,
            estimated_error=worst.estimated_error,
            rmse_by_index={index: part.rmse for index, part in enumerate(parts) if part.rmse is not None} or None,
            predictable=float(np.mean([part.predictable or 0.0 for part in parts])),
            advice=" ".join(f"Target {name!r}: {part.advice}" for name, part in named),
            reason=" ".join(f"Target {name!r}: {part.reason}" for name, part in named),
            seed=worst.seed,
            diagnostics=diagnostics,
            forbidden_values=sum(part.forbidden_values for part in parts),
            _terms=max(part.terms for part in parts),
        )

    def interval(self, indices: ArrayLike, level: float) -> tuple[Floats, Floats]:
        cells = check_indices(self.model.shape, indices)
        lower, upper = by_target(
            self.targets, cells[:, self.model.axis], lambda part, chosen: part.interval(cells[chosen], level)
        )
        return lower, upper

    def predict_at(self, points: ArrayLike) -> Floats:
        checked = self._check_points(points)
        targets = checked.cells[:, self.model.axis]
        return by_target(self.targets, targets, lambda part, chosen: part.predict_at(checked.numbers[chosen]))

    def interval_at(self, points: ArrayLike, level: float) -> tuple[Floats, Floats]:
        checked = self._check_points(points)
        targets = checked.cells[:, self.model.axis]
        lower, upper = by_target(
            self.targets, targets, lambda part, chosen: part.interval_at(checked.numbers[chosen], level)
        )
        return lower, upper

    def failure_chance(self, indices: ArrayLike) -> Floats | None:
        cells = check_indices(self.model.shape, indices)
        if not any(part._failures for part in self.targets):
            return None

        def chances(part: Result, chosen: Mask) -> Floats:
            return part._failures.chance(cells[chosen]) if part._failures else np.zeros(chosen.sum())

        return by_target(self.targets, cells[:, self.model.axis], chances)

    def belief(self, indices: ArrayLike) -> Belief:
        raise InvalidInputError(_ONE_TARGET.format("posterior"))

    def components(self) -> Components:
        raise InvalidInputError(_ONE_TARGET.format("components"))

    def summary(self) -> dict[str, Any]:
        names, parts = target_names(self.axes, self.model.shape), [part.summary() for part in self.targets]
        named = list(zip(names, parts, strict=True))
        fields = ("verdict", "estimated_error", "rmse")
        return super().summary() | {
            "targets": [{"name": name} | {key: part[key] for key in fields} for name, part in named],
            "groups": [group | {"target": name} for name, part in named for group in part["groups"] or ()] or None,
        }

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(targets=len(self.targets)) | nest("described", axes_to_arrays(self.axes))
        for number, part in enumerate(self.targets):
            arrays |= nest(f"targets.{number}", replace(part, axes=()).to_arrays())
        return arrays
