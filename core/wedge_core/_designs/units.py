"""Results in standardised units, so that their variances are finite, and compare across a `units_axis`."""

import math
from dataclasses import replace

import numpy as np

from .._models import CPModel, Model
from .._models.output_transform import OutputTransform
from .._result import Result
from .._types import Floats


def rescale_to_order_one(result: Result) -> Result:
    """The result whose `belief` is in a unit near the spread of the values, where squares stay within floating point.

    The unit is a power of two, so dividing by it rounds nothing.
    """
    model, intervals = result.model, result._intervals
    if intervals is None:
        return result
    unit = _unit_of(result)
    output = model._output and replace(model._output, scale=model._output.scale / unit)
    if isinstance(model, CPModel):
        model = replace(model, weights=model.weights / unit, _output=output)
    else:  # any model is linear in its first factor
        model = replace(model, loadings=(model.loadings[0] / unit, *model.loadings[1:]), _output=output)
    return replace(result, model=model, _intervals=replace(intervals, scale=intervals.scale / unit))


def to_values(result: Result, rescaled: Floats) -> Floats:
    """From the unit of `rescale_to_order_one` to the values' own."""
    return (result.model._output or OutputTransform()).to_values(rescaled * _unit_of(result))


def from_values(result: Result, values: Floats) -> Floats:
    """The inverse of `to_values`. A value at or past a bound is infinite, since the bound hides what lies beyond it."""
    output = result.model._output or OutputTransform()
    low, high = output.bounds
    with np.errstate(divide="ignore"):
        rescaled = (np.log(values.clip(0)) if output.log else values) / _unit_of(result)
    rescaled[values <= (-np.inf if low is None else low)] = -np.inf
    rescaled[values >= (np.inf if high is None else high)] = np.inf
    return rescaled


def _unit_of(result: Result) -> float:
    if (intervals := result._intervals) is None:
        return 1.0
    largest_scale = intervals.scale
    if intervals.units is not None:
        largest_scale *= math.prod(float(units.max()) for units in _split_by_axis(intervals.units, result.model))
    return math.ldexp(0.5, math.frexp(largest_scale)[1])


def standardise_units(result: Result) -> Result:
    """The result whose `belief` is of (value - its index's mean prediction) / its index's unit, along the units axis.

    Dividing the variances by the squared units would not do: those of unidentified cells, and of cells with unseen
    indices, come from the spread of the predictions themselves.
    """
    model, intervals = result.model, result._intervals
    if intervals is None or intervals.units is None:
        return result
    if not isinstance(model, CPModel):  # a train predicts every cell, so no variance comes from its spread
        return replace(result, _intervals=replace(intervals, units=None))
    units_by_axis = _split_by_axis(intervals.units, model)
    axis = int(np.argmax([np.abs(units - 1).max() for units in units_by_axis]))  # all other axes have units of 1
    largest = units_by_axis[axis].max()
    scaled, weights = model.loadings[axis] / (units_by_axis[axis][:, None] / largest), model.weights / largest
    column_means = [factor.mean(axis=0) for other, factor in enumerate(model.loadings) if other != axis]
    index_means = scaled @ (weights * np.prod(column_means, axis=0))
    # One more term, which is constant along the other axes, subtracts those means.
    loadings = [np.column_stack([factor, np.ones(len(factor))]) for factor in model.loadings]
    loadings[axis] = np.column_stack([scaled, -index_means])
    model = replace(model, loadings=tuple(loadings), weights=np.append(weights, 1.0))
    return replace(result, model=model, _intervals=replace(intervals, units=None), _terms=result.terms)


def _split_by_axis(stacked: Floats, model: Model) -> list[Floats]:
    return np.split(stacked, np.cumsum([len(rows) for rows in model.rows])[:-1])
