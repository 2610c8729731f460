"""A result without the units and offsets of its `units_axis`, so that variances compare across that axis."""

from dataclasses import replace

import numpy as np

from .._models import CPModel
from .._result import Result


def standardise_units(result: Result) -> Result:
    """The result whose `belief` is of (value - its index's mean prediction) / its index's unit, along the units axis.

    Dividing the variances by the squared units would not do: those of unidentified cells, and of cells with unseen
    indices, come from the spread of the predictions themselves.
    """
    model, intervals = result.model, result._intervals
    if intervals is None or intervals.units is None:
        return result
    assert isinstance(model, CPModel)
    units_by_axis = np.split(intervals.units, np.cumsum([len(rows) for rows in model.rows])[:-1])
    axis = int(np.argmax([np.abs(units - 1).max() for units in units_by_axis]))  # all other axes have units of 1
    scaled = model.loadings[axis] / units_by_axis[axis][:, None]
    column_means = [factor.mean(axis=0) for other, factor in enumerate(model.loadings) if other != axis]
    index_means = scaled @ (model.weights * np.prod(column_means, axis=0))
    # One more term, which is constant along the other axes, subtracts those means.
    loadings = [np.column_stack([factor, np.ones(len(factor))]) for factor in model.loadings]
    loadings[axis] = np.column_stack([scaled, -index_means])
    model = replace(model, loadings=tuple(loadings), weights=np.append(model.weights, 1.0))
    return replace(result, model=model, _intervals=replace(intervals, units=None), _terms=result.terms)
