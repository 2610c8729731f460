"""One target's observations together with those of the other targets, for a model that shares among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._types import Floats, Ints
from .cells import find_cells
from .observations import Observations
from .spread import std_or_one


@dataclass(frozen=True, eq=False)
class Companions:
    """The tensor of all targets, as one of them sees it.

    Attributes:
        joint: Every other target is given the mean and the spread of this one's standardised values, and the sign
            under which it rises with them.
        axis: The axis that holds the targets.
        places: For each axis, the joint position of each of this target's positions.
    """

    joint: Observations
    axis: int
    places: Sequence[Ints]

    @classmethod
    def of(cls, target: Observations, others: Sequence[Observations], axis: int) -> Self:
        indices = np.concatenate([data.indices() for data in (target, *others)])
        values = np.concatenate([target.values, *(_aligned(other, target, axis) for other in others)])
        whole_axes = [number for number, length in enumerate(target.shape) if target.lengths[number] == length]
        joint = Observations.gather(target.shape, indices, values, whole_axes=whole_axes)
        places = [np.searchsorted(rows, target_rows) for rows, target_rows in zip(joint.rows, target.rows, strict=True)]
        return cls(replace(joint, centre=target.centre, scale=target.scale), axis, places)

    def positions(self, cells: Ints) -> Ints:
        """The joint positions of cells that are given by this target's positions."""
        return np.stack([places[column] for places, column in zip(self.places, cells.T, strict=True)], axis=1)

    def around(self, train: Observations) -> Observations:
        """The joint cells, without the whole of each experiment whose value for this target is not in `train`."""
        joint, trained = self.joint, find_cells(self.joint.positions, self.positions(train.positions))
        held_out = joint.positions[:, self.axis] == self.places[self.axis][0]
        held_out[trained] = False
        values, weights = joint.values.copy(), np.ones(len(joint))
        values[trained], weights[trained] = train.values, 1.0 if train.weights is None else train.weights
        joint = joint.with_values(values, weights=None if train.weights is None else weights)
        experiments = np.delete(joint.positions, self.axis, axis=1)
        return joint.select(find_cells(experiments[held_out], experiments) < 0)


def _aligned(other: Observations, target: Observations, axis: int) -> Floats:
    """The values of `other` with the mean and spread of `target`, mirrored if the two correlate negatively."""
    scores = (other.values - other.values.mean()) / std_or_one(other.values)
    partners = find_cells(*(np.delete(data.indices(), axis, axis=1) for data in (target, other)))
    covariance = scores[partners >= 0] @ (target.values[partners[partners >= 0]] - target.values.mean())
    return np.asarray(target.values.mean() + target.values.std() * (scores if covariance >= 0 else -scores))
