"""The kernel: a product over the axes of a constant + a rough part + a smooth part + a part on features.

    k(x, x') = signal · Π_axis (w₀ + w₁ exp(-|i - i'| / l₁) + w₂ Matérn(|t - t'| / l₂) + w₃ Matérn(‖f - f'‖ / l₃))

Here i is a row's place in the order of the coordinates t, f its features, and Σ w = 1. Multiplied out, that is an ANOVA
kernel, which weighs main effects and interactions of every order with six hyperparameters an axis. As l₁ falls, the
rough part goes from a random walk to independent rows.

A smooth axis has no rough part, and the squared exponential exp(-|t - t'|² / 2 l₂²) in place of the Matérn kernel.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.axes import Axis
from ..._data.similarity import distances, matern, squared_exponential, standardised_coordinates, standardised_features
from ..._types import Floats, Ints, Mask, Shape

# The prior mean for each axis: the logarithms of w₁ / w₀, w₂ / w₀, w₃ / w₀, l₁, l₂ and l₃.
_AXIS_PRIOR_MEAN = (-1.0, -1.0, -1.0, -1.0, -0.7, -0.5)
# The same for the variances of the signal and of the noise, for values of variance 1.
_VARIANCE_PRIOR_MEAN = (0.5, -3.0)
# The same for a smooth axis, and for a kernel that has one, whose values may well have no noise.
_SMOOTH_AXIS_PRIOR_MEAN, _SMOOTH_VARIANCE_PRIOR_MEAN = (-1.0, -0.5, -1.0, -1.0, 0.7, -0.5), (2.0, -9.0)
# Keeps the covariance well conditioned where the values have no noise.
_JITTER, _SMOOTH_JITTER = 1e-7, 1e-12


@dataclass(frozen=True)
class Kernel:
    """`points[axis]` holds the rows' places i, their coordinates t, and their features f or None.

    `theta` holds the log hyperparameters: six for each axis, as in `_AXIS_PRIOR_MEAN`, then the signal and the noise.
    """

    points: Sequence[tuple[Floats, Floats, Floats | None]]
    theta: Floats
    smooth: Mask

    @classmethod
    def at_prior_mean(cls, axes: Sequence[Axis], rows: Sequence[Ints], is_smooth: bool = False) -> Self:
        points = []
        for axis, indices in zip(axes, rows, strict=True):
            coordinates = standardised_coordinates(axis, indices)
            places = np.argsort(np.argsort(coordinates, axis=0, kind="stable"), axis=0).astype(float)
            points.append((places, coordinates, standardised_features(axis, indices)))
        smooth = np.array([is_smooth and axis.continuous for axis in axes])
        by_axis = np.where(smooth[:, None], _SMOOTH_AXIS_PRIOR_MEAN, _AXIS_PRIOR_MEAN)
        variances = _SMOOTH_VARIANCE_PRIOR_MEAN if smooth.any() else _VARIANCE_PRIOR_MEAN
        return cls(points, np.append(by_axis, variances), smooth)

    @property
    def lengths(self) -> Shape:
        return tuple(len(places) for places, _, _ in self.points)

    @property
    def signal(self) -> float:
        return float(np.exp(self.theta[-2]))

    @property
    def noise(self) -> float:
        return float(np.exp(self.theta[-1])) + (_SMOOTH_JITTER if self.smooth.any() else _JITTER) * self.signal

    @property
    def weights_and_length_scales(self) -> tuple[Floats, Floats]:
        """w₁, w₂ and w₃, shape (3, axes), and l₁, l₂ and l₃, likewise."""
        by_axis = np.exp(self.theta[:-2]).reshape(len(self.points), -1).T
        by_axis[2, [features is None for _, _, features in self.points]] = 0
        by_axis[0, self.smooth] = 0
        return by_axis[:3] / (1 + by_axis[:3].sum(axis=0)), by_axis[3:]

    def distances(self, axis: int, first: Ints, second: Ints) -> list[Floats]:
        """Between rows: by their places, by their coordinates, and by their features if there are any."""
        return [distances(points[first], points[second]) for points in self.points[axis] if points is not None]

    def matrix(self, axis: int, first: Ints, second: Ints) -> Floats:
        """One axis's factor of the kernel between two lists of rows."""
        weights, length_scales = (values[:, axis] for values in self.weights_and_length_scales)
        correlations = (_exponential, squared_exponential if self.smooth[axis] else matern, matern)
        matrix: Floats = np.full((len(first), len(second)), 1 - weights.sum())
        for part, distance in enumerate(self.distances(axis, first, second)):
            matrix += weights[part] * correlations[part](distance / length_scales[part])
        return matrix

    def columns(self, axis: int, rows: Ints) -> Floats:
        """The same between every row of the axis and each of these, which may repeat."""
        distinct, which = np.unique(rows, return_inverse=True)
        return self.matrix(axis, np.arange(self.lengths[axis]), distinct).take(which, axis=1)

    def between(self, first: Ints, second: Ints) -> Floats:
        """k(x, x') for two lists of cells, given as positions, shape (len(first), len(second))."""
        product = np.full((len(first), len(second)), self.signal)
        for axis in range(len(self.points)):
            product *= self.columns(axis, second[:, axis])[first[:, axis]]
        return product


def _exponential(steps: Floats) -> Floats:
    return np.exp(-steps)
