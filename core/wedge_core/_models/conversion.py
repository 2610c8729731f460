"""Between a predictor of standardised values and a public model in the user's units."""

from dataclasses import replace

import numpy as np

from .._data.observations import Observations
from .._data.transform import Transform
from .._types import Floats
from .cp import CPModel, cp_model
from .output_transform import OutputTransform
from .predictor import CPPredictor, TrainPredictor
from .train import TrainModel, train_model
from .train_rounding import add_trains

# An intercept that undoes the centring to within this share is the user's zero, and needs no term.
_CANCELLED = 1e-14


def to_model(data: Observations, cp: CPPredictor, transform: Transform | None = None) -> CPModel:
    """Undo the centring and the scaling and, given the `transform`, each index's unit and offset.

    An intercept becomes a constant term. A model has at least one term, if only of weight zero.
    """
    factors, weights, intercept = list(cp.factors), cp.weights, cp.intercept - data.zero
    with_constant = [np.column_stack([factor, np.ones(len(factor))]) for factor in factors]
    if transform and (index_units := _index_units(transform)):
        axis, units, shifts = index_units
        offsets = shifts / data.scale + units * intercept
        with_constant[axis] = np.column_stack([factors[axis] * units[:, None], offsets])
        return cp_model(data, with_constant, np.append(weights, 1.0))
    if abs(intercept) > _CANCELLED * abs(data.zero) or not cp.rank:
        factors, weights = with_constant, np.append(weights, intercept)
    model = cp_model(data, factors, weights)
    if cp.warp is None:
        return model
    # The warp works in standardised units, and the terms are in the user's.
    return replace(model, _output=OutputTransform(warp=cp.warp, latent_variance=cp.latent_variance, scale=data.scale))


def to_train_model(data: Observations, train: TrainPredictor, transform: Transform) -> TrainModel:
    """As `to_model`. The offsets are added as a train of rank one."""
    cores, offsets = list(train.cores), [np.ones((1, length, 1)) for length in data.lengths]
    axis, units, shifts = _index_units(transform) or (0, np.ones(1), np.zeros(1))
    cores[axis] = cores[axis] * units[:, None]
    offsets[axis] = offsets[axis] * (shifts / data.scale - units * data.zero)[:, None]
    return train_model(data, add_trains([1.0, 1.0], [cores, offsets]) if offsets[axis].any() else cores)


def _index_units(transform: Transform) -> tuple[int, Floats, Floats] | None:
    """The axis whose indices have units of their own, those units, and their offsets. None if there is none."""
    axis, units, offsets = transform.units_axis, transform.units, transform.offsets
    return None if axis is None or units is None or offsets is None else (axis, units, offsets)


def from_model(data: Observations, model: CPModel) -> CPPredictor:
    """The model's terms on the observations' rows, as a start. A row that it does not know is its average row."""
    factors = []
    for axis, rows in enumerate(data.rows):
        known = model._at(axis, rows)
        factors.append(np.where(np.isnan(known), model.loadings[axis].mean(axis=0), known))
    weights = model.weights / data.scale
    # Only centred values are fitted with an intercept. Among others, a constant term is a term like any other.
    constant = np.all([np.ptp(loading, axis=0) == 0 for loading in model.loadings], axis=0) & bool(data.centre)
    constants = weights * np.prod([loading[0] for loading in model.loadings], axis=0)
    kept = (weights != 0) & ~constant
    intercept = data.zero + float(constants[constant].sum())
    return CPPredictor([factor[:, kept] for factor in factors], weights[kept], intercept)
