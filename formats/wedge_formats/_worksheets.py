"""Worksheets: a plan's experiments with empty columns for their values, perhaps dealt out to the wells of plates."""

import math
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wedge_core import InvalidInputError

from ._experiments import by_experiment, target_headers, targets_axis
from ._labels import Axis, free_name
from ._reading import PLATE_HEADERS, Array
from ._words import counted

#: The rows and columns of each size of plate.
PLATES = {24: (4, 6), 96: (8, 12), 384: (16, 24)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Worksheet:
    """How a plan is to be run.

    Attributes:
        name: Starts the names of its plates. They become groups, so no other worksheet of the tensor may have it.
        value_name: Heads the column to fill in, on a tensor without targets.
        plate: The wells of a plate, or None for a plain list.
        replicates: How often each experiment is run.
        controls: Cells that every plate repeats, shape (count, order). They may lack the axis of targets.
        control_replicates: The wells that each control has on a plate.
    """

    name: str
    value_name: str | None = None
    plate: int | None = None
    replicates: int = 1
    controls: Array | None = None
    control_replicates: int = 1

    def __post_init__(self) -> None:
        if self.plate is not None and self.plate not in PLATES:
            raise InvalidInputError(f"A plate has 24, 96 or 384 wells, not {self.plate}.")
        for name in ("replicates", "control_replicates"):
            if getattr(self, name) < 1:
                raise InvalidInputError(f"{name} must be at least 1, not {getattr(self, name)}.")
        if self.plate is None and self.controls is not None and len(self.controls):
            raise InvalidInputError("Controls are repeated on every plate, so give plate too: 24, 96 or 384.")

    def most_rows(self, count: int) -> int:
        """No worksheet of this many cells is longer."""
        runs, controls = count * self.replicates, 0 if self.controls is None else len(self.controls)
        if self.plate is None:
            return runs
        control_wells = min(controls * self.control_replicates, self.plate - 1)
        return runs + math.ceil(runs / (self.plate - control_wells)) * control_wells

    def table(self, axes: Sequence[Axis], cells: Array) -> tuple[list[Axis], Array, dict[str, Array]]:
        """The axes, cells and columns that `write_cells` takes."""
        others, experiments, _ = by_experiment(axes, cells, {})
        columns: dict[str, Array] = {}
        headers = target_headers(axes) or [free_name(self.value_name or "value", axes)]
        if self.plate is None:
            rows = np.repeat(experiments, self.replicates, axis=0)
        else:
            rows, places = self._on_plates(self.plate, experiments, self._control_wells(axes))
            taken = [*others, *(Axis(header, 1) for header in headers)]
            columns = {free_name(name, taken): texts for name, texts in zip(PLATE_HEADERS, places, strict=True)}
        return others, rows, columns | {header: np.full(len(rows), np.nan) for header in headers}

    def _control_wells(self, axes: Sequence[Axis]) -> Array:
        """The experiment in each control well of a plate."""
        mode = targets_axis(axes)
        if self.controls is None or not len(self.controls):
            return np.zeros((0, len(axes) - (mode is not None)), np.int64)
        controls = np.asarray(self.controls)
        if mode is not None and controls.shape[1] == len(axes):
            controls = np.delete(controls, mode, axis=1)
        controls = controls[np.sort(np.unique(controls, axis=0, return_index=True)[1])]
        if (wells := len(controls) * self.control_replicates) >= (self.plate or 0):
            raise InvalidInputError(
                f"The controls take {counted(wells, 'well')}, which leaves none of a plate's {self.plate} for the "
                "plan. Give fewer controls or a larger plate."
            )
        return np.tile(controls, (self.control_replicates, 1))

    def _on_plates(self, size: int, experiments: Array, controls: Array) -> tuple[Array, list[Array]]:
        """The experiment of each row, and its plate, well and role.

        This is a randomized block design. Experiments are shuffled and dealt out in turn, so that no plate stands for
        a label, and replicates lie on different plates. Controls are spaced evenly among a plate's wells.
        """
        runs = np.repeat(np.random.default_rng(0).permutation(len(experiments)), self.replicates)
        count = math.ceil(len(runs) / (size - len(controls)))
        height, width = PLATES[size]
        wells = np.array([f"{row}{n + 1}" for row in string.ascii_uppercase[:height] for n in range(width)], object)
        total = len(runs) + count * len(controls)
        rows, start = np.empty((total, experiments.shape[1]), np.int64), 0
        plate_names, well_names, roles = (np.empty(total, object) for _ in PLATE_HEADERS)
        for number in range(count):
            samples = experiments[np.sort(runs[number::count])]
            used = len(samples) + len(controls)
            is_control = np.zeros(used, bool)
            is_control[np.linspace(0, used - 1, len(controls)).round().astype(int)] = True
            plate = slice(start, start := start + used)
            rows[plate][is_control], rows[plate][~is_control] = controls, samples
            plate_names[plate], well_names[plate] = f"{self.name}-P{number + 1}", wells[:used]
            roles[plate] = np.where(is_control, "control", "sample").tolist()
        return rows, [plate_names, well_names, roles]
