"""Reading numbers out of a result, a step at a time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wedge_core import Model, Result, SubspaceModel, TuckerModel

# Cells predicted in one step, so that a slice's indices never exist all at once.
_STEP = 1 << 16


def predictions(
    result: Result, count: int, cells_between: Callable[[int, int], NDArray[np.int64]], level: float | None
) -> dict[str, NDArray[np.float64]]:
    """`values`, and with a level `lower` and `upper`, for `count` cells."""
    fields = {name: np.empty(count) for name in (["values"] if level is None else ["values", "lower", "upper"])}
    for start in range(0, count, _STEP):
        step, cells = slice(start, start + _STEP), cells_between(start, start + _STEP)
        fields["values"][step] = result.model.predict(cells)
        if level is not None:
            fields["lower"][step], fields["upper"][step] = result.interval(cells, level)
    return fields


def factor_modes(model: Model) -> list[int]:
    """The axis that each of a model's factors runs along."""
    return [model.mode] if isinstance(model, SubspaceModel) else list(range(len(model.shape)))


def model_size(model: Model, compact: bool = False) -> int:
    """The numbers in a model. A compact one has only the rows with observations."""
    pairs = zip(factor_modes(model), model.loadings, strict=True)
    size = sum(loading.size if compact else model.shape[mode] * loading.shape[1] for mode, loading in pairs)
    return int(size + (model.core.size if isinstance(model, TuckerModel) else 0))
