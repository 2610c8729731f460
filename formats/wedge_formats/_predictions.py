"""Reading numbers out of a result, a step at a time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import wedge_core

# Cells predicted in one step, so that a slice's indices never exist all at once.
_STEP = 1 << 16


def predictions(
    result: "wedge_core.Result", count: int, cells_between: Callable[[int, int], NDArray[np.int64]], level: float | None
) -> dict[str, NDArray[np.float64]]:
    """For `count` cells: `values`, with a level `lower` and `upper`, and `failure_chance` if the result has one."""
    fields = {name: np.empty(count) for name in (["values"] if level is None else ["values", "lower", "upper"])}
    if result.failure_chance(np.zeros((0, len(result.model.shape)), np.int64)) is not None:
        fields["failure_chance"] = np.empty(count)
    for start in range(0, count, _STEP):
        step, cells = slice(start, start + _STEP), cells_between(start, start + _STEP)
        fields["values"][step] = result.model.predict(cells)
        if level is not None:
            fields["lower"][step], fields["upper"][step] = result.interval(cells, level)
        if "failure_chance" in fields:
            fields["failure_chance"][step] = result.failure_chance(cells)
    return fields


def point_predictions(
    result: "wedge_core.Result", points: NDArray[np.float64], level: float | None
) -> dict[str, NDArray[np.float64]]:
    """The same at points, shape (count, order). A point's chance of failure is that of the nearest cell."""
    fields = {"values": result.predict_at(points)}
    if level is not None:
        fields["lower"], fields["upper"] = result.interval_at(points, level)
    if (chances := result.failure_chance(result.nearest_cells(points))) is not None:
        fields["failure_chance"] = chances
    return fields
