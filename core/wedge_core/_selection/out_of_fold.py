"""What a selected model would have said about observed cells, had it not seen them."""

from dataclasses import replace

import numpy as np

from .._data.cells import find_cells
from .._data.transform import Transform
from .._types import Floats, Ints
from .auto import Selection
from .splits import SMALL_TABLE


def out_of_fold_predictions(selection: Selection, transform: Transform, cells: Ints) -> tuple[Floats, Floats]:
    """Predictions and their predictive deviations, of the values or their logarithms.

    A cell that was never held out has an infinite deviation, and one that was discarded a NaN prediction too.
    On a large table few cells were held out. There the final model stands in, since one cell hardly moves it.
    """
    data, held, linear = selection.task.data, selection.held_out, replace(transform, log=False)
    if len(data) > SMALL_TABLE:
        predictions, deviations = selection.model.predict(data.positions), np.ones(len(data))
    else:
        predictions, deviations = np.zeros(len(data)), np.full(len(data), np.inf)
        predictions[held.cells], deviations[held.cells] = held.predictions, held.moments.predictive_deviation
    deviations = deviations * linear.slope(data, data.positions, predictions)
    numbers = find_cells(data.indices(), np.sort(cells, axis=1) if data.symmetric else cells)
    return np.append(linear.inverse(data, data.positions, predictions), np.nan)[numbers], np.append(deviations, np.inf)[
        numbers
    ]
