"""Experiments: the settings of a tensor's axes other than that of its targets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._files import Ints
from .generated.models import TensorAxis


class Experiments:
    """Goes between cells and experiments. On a tensor without targets, each cell is an experiment."""

    def __init__(self, axes: Sequence[TensorAxis]) -> None:
        self._axis = next((number for number, axis in enumerate(axes) if axis.targets), None)
        self.axes = [axis for axis in axes if not axis.targets]
        self.targets = tuple(str(name) for axis in axes if axis.targets for name in axis.labels or range(axis.size))

    def of(self, cells: Ints) -> Ints:
        """The experiments that these cells belong to, in the order of their first cells."""
        if self._axis is None:
            return cells
        settings = np.delete(cells, self._axis, axis=1)
        return settings[np.sort(np.unique(settings, axis=0, return_index=True)[1])]

    def cells(self, experiments: Ints) -> Ints:
        """Each experiment's targets, in consecutive rows."""
        if self._axis is None:
            return experiments
        targets = np.tile(np.arange(len(self.targets)), len(experiments))
        return np.insert(np.repeat(experiments, len(self.targets), axis=0), self._axis, targets, axis=1)

    def target_name(self, target: str | int) -> str:
        """A number goes by its target's name, since another target may be named like it."""
        return self.targets[target] if not isinstance(target, str) and 0 <= target < len(self.targets) else str(target)

    def with_named_targets(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """A request whose mappings by target have names as their keys."""
        return dict(request) | {
            field: {self.target_name(target): item for target, item in request[field].items()}
            for field in ("goals", "require", "bounds", "scale")
            if isinstance(request.get(field), Mapping)
        }
