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
    """`values`, and with a level `lower` and `upper`, for `count` cells."""
    fields = {name: np.empty(count) for name in (["values"] if level is None else ["values", "lower", "upper"])}
    for start in range(0, count, _STEP):
        step, cells = slice(start, start + _STEP), cells_between(start, start + _STEP)
        fields["values"][step] = result.model.predict(cells)
        if level is not None:
            fields["lower"][step], fields["upper"][step] = result.interval(cells, level)
    return fields
