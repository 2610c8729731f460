"""The kernel: a product over the axes of a constant + a rough part + a smooth part + like features.

    k(x, x') = signal · Π_axis (w₀ + w₁ exp(-|i - i'| / l₁) + w₂ Matérn(|t - t'| / l₂) + w₃ Matérn(‖f - f'‖ / l₃))

Here i is a row's place in the order of the coordinates t, f its features, and Σ w = 1. Multiplied out, that is an ANOVA
kernel, which weighs main effects and interactions of every order with six hyperparameters an axis. As l₁ falls, the
rough part goes from a random walk to independent rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.axes import Axis
from ..._data.similarity import distances, matern, standardised_coordinates, standardised_features
from ..._types import Floats, Ints, Shape

# The prior mean for each axis: the logarithms of w₁ / w₀, w₂ / w₀, w₃ / w₀, l₁, l₂ and l₃.
_AXIS_PRIOR_MEAN = (-1.0, -1.0, -1.0, -1.0, -0.7, -0.5)
# The same for the variances of the signal and of the noise, for values of variance 1.
_VARIANCE_PRIOR_MEAN = (0.5, -3.0)
# Keeps the covariance well conditioned where the values have no noise.
_JITTER = 1e-7


@dataclass(frozen=True)
class Kernel:
    """`points[axis]` holds the rows' places i, their coordinates t, and their features f or None.

    `theta` is laid out as the prior mean.
    """

    points: Sequence[tuple[Floats, Floats, Floats | None]]
    theta: Floats

    @classmethod
    def at_prior_mean(cls, axes: Sequence[Axis], rows: Sequence[Ints]) -> Self:
        points = []
        for axis, indices in zip(axes, rows, strict=True):
            coordinates = standardised_coordinates(axis, indices)
            places = np.argsort(np.argsort(coordinates, axis=0, kind="stable"), axis=0).astype(float)
            points.append((places, coordinates, standardised_features(axis, indices)))
        return cls(points, np.array(_AXIS_PRIOR_MEAN * len(points) + _VARIANCE_PRIOR_MEAN))

    @property
    def lengths(self) -> Shape:
        return tuple(len(places) for places, _, _ in self.points)

    @property
    def signal(self) -> float:
        return float(np.exp(self.theta[-2]))

    @property
    def noise(self) -> float:
        return float(np.exp(self.theta[-1])) + _JITTER * self.signal

    @property
    def weights_and_length_scales(self) -> tuple[Floats, Floats]:
        """w₁, w₂ and w₃, shape (3, axes), and l₁, l₂ and l₃, likewise."""
        by_axis = np.exp(self.theta[:-2]).reshape(len(self.points), -1).T
        by_axis[2, [features is None for _, _, features in self.points]] = 0
        return by_axis[:3] / (1 + by_axis[:3].sum(axis=0)), by_axis[3:]

    def distances(self, axis: int, first: Ints, second: Ints) -> list[Floats]:
        """Between rows: by their places, by their coordinates, and by their features if there are any."""
        return [distances(points[first], points[second]) for points in self.points[axis] if points is not None]

    def matrix(self, axis: int, first: Ints, second: Ints) -> Floats:
        """One axis's factor of the kernel between two lists of rows."""
        weights, length_scales = (values[:, axis] for values in self.weights_and_length_scales)
        steps, *others = self.distances(axis, first, second)
        matrix: Floats = 1 - weights.sum() + weights[0] * np.exp(-steps / length_scales[0])
        for weight, scale, distance in zip(weights[1:], length_scales[1:], others, strict=False):
            matrix += weight * matern(distance / scale)
        return matrix

    def columns(self, axis: int, rows: Ints) -> Floats:
        """The same between every row of the axis and each of these, which may repeat."""
        distinct, which = np.unique(rows, return_inverse=True)
        return self.matrix(axis, np.arange(self.lengths[axis]), distinct).take(which, axis=1)
