"""How alike the indices of an axis are, from what the user knows about them."""

import numpy as np

from .._types import Floats, Ints
from .axes import Axis


def standardised_coordinates(axis: Axis, rows: Ints) -> Floats:
    """The rows' coordinates, or else their indices, as points of spread 1, shape (rows, 1)."""
    places = rows.astype(float) if axis.positions is None else axis.positions[rows]
    if axis.positions is not None and is_logarithmic(places):
        places = np.log(places)
    return _standardised(places[:, None])


def is_logarithmic(coordinates: Floats) -> bool:
    """Whether their logarithms are more evenly spaced than they are, as those of 1, 10 and 100."""

    def unevenness(numbers: Floats) -> float:
        return float(np.sum(np.diff(_standardised(np.sort(numbers)[:, None])[:, 0]) ** 2))

    return bool(coordinates.min() > 0) and unevenness(np.log(coordinates)) < unevenness(coordinates)


def standardised_features(axis: Axis, rows: Ints) -> Floats | None:
    """The rows' features as points whose mean squared length is 1. Each feature counts alike."""
    if axis.features is None:
        return None
    points = _standardised(np.asarray(axis.features, float)[rows])
    return np.asarray(points / np.sqrt(int(points.any(axis=0).sum()) or 1))


def distances(first: Floats, second: Floats) -> Floats:
    """Euclidean, between all rows of two sets of points, shape (len(first), len(second))."""
    if first.shape[1] == 1:  # without the rounding of the squares, which a smooth kernel would notice
        return np.abs(first - second.T)
    squares = np.sum(first**2, axis=1)[:, None] + np.sum(second**2, axis=1) - 2 * first @ second.T
    return np.asarray(np.sqrt(squares.clip(0)))


def matern(steps: Floats) -> Floats:
    """The Matérn correlation of smoothness 5/2, for steps = √5 · distance / length scale."""
    return (1 + steps + steps**2 / 3) * np.exp(-steps)


def squared_exponential(steps: Floats) -> Floats:
    return np.exp(-(steps**2) / 2)


def _standardised(points: Floats) -> Floats:
    points = points / (np.abs(points).max(axis=0) + 1e-300)  # keeps squares finite
    spreads = points.std(axis=0)
    standard: Floats = (points - points.mean(axis=0)) / np.where(spreads > 1e-14, spreads, np.inf)
    return standard
