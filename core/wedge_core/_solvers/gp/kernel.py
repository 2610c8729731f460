"""A product over the axes of: a constant, + the same index, + a near index, + like features.

Multiplied out, that weighs main effects and interactions of every order with five numbers an axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.axes import Axis
from ..._data.similarity import distances, line_of, nearness, traits_of
from ..._types import Floats, Ints

# The prior's centre for an axis: the logarithms of the weights of same, near and like, and of the last two's lengths.
_AXIS_CENTRE = (-1.0, -1.0, -1.0, -0.7, -0.5)
# The same for the variances of the signal and of the noise, for values of variance 1.
_SIZE_CENTRE = (0.5, -3.0)
# Keeps the covariance well conditioned where the values have no noise.
_JITTER = 1e-7


@dataclass(frozen=True)
class Kernel:
    """`points[axis]` holds the rows' places on a line, and their features or None. `theta` is laid out as above."""

    points: Sequence[tuple[Floats, Floats | None]]
    theta: Floats

    @classmethod
    def usual(cls, axes: Sequence[Axis], rows: Sequence[Ints]) -> Self:
        points = [(line_of(axis, own), traits_of(axis, own)) for axis, own in zip(axes, rows, strict=True)]
        return cls(points, np.array(_AXIS_CENTRE * len(points) + _SIZE_CENTRE))

    @property
    def signal(self) -> float:
        return float(np.exp(self.theta[-2]))

    @property
    def noise(self) -> float:
        return float(np.exp(self.theta[-1])) + _JITTER * self.signal

    @property
    def settings(self) -> tuple[Floats, Floats]:
        """The weights, shape (3, axes), which add up to 1 with the constant's, and the lengths, shape (2, axes)."""
        own = np.exp(self.theta[:-2]).reshape(len(self.points), -1).T
        own[2] *= [traits is not None for _, traits in self.points]
        return own[:3] / (1 + own[:3].sum(axis=0)), own[3:]

    def apart(self, axis: int, first: Ints, second: Ints) -> list[Floats]:
        """The distances between rows: on the line, and by features if there are any."""
        return [distances(own[first], own[second]) for own in self.points[axis] if own is not None]

    def matrix(self, axis: int, first: Ints, second: Ints) -> Floats:
        weights, lengths = (own[:, axis] for own in self.settings)
        matrix: Floats = 1 - weights.sum() + weights[0] * (first[:, None] == second)
        for weight, length, apart in zip(weights[1:], lengths, self.apart(axis, first, second), strict=False):
            matrix += weight * nearness(apart / length)
        return matrix
