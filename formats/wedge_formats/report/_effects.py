"""Which axes and pairs of axes matter, and the mean prediction at each index."""

from dataclasses import dataclass

import numpy as np

import wedge_core

from ._subject import Floats, Subject

# The pairs that a table lists, and the share below which one would print as 0%.
_PAIRS, _LEAST_SHARE = 5, 0.005


@dataclass(frozen=True)
class Importance:
    """Sobol indices, the largest first: `axes` has (axis, main, total), and `pairs` has (two axes, share)."""

    axes: list[tuple[int, float, float]]
    pairs: list[tuple[tuple[int, ...], float]]
    means: dict[int, Floats]
    exact: bool


def importance(subject: Subject) -> Importance | None:
    """None if there are no predictions, or they do not vary."""
    if not subject.predicts:
        return None
    try:
        found = wedge_core.effects(subject.result)
    except wedge_core.InvalidInputError:  # No cell has a prediction, or the axes are too long to list their means.
        return None
    axes = sorted((effect for effect in found.axes if effect.axis in subject.modes), key=lambda effect: -effect.total)
    if not any(effect.total > 0 for effect in axes):
        return None
    pairs = sorted((pair for pair in found.pairs if pair.share >= _LEAST_SHARE), key=lambda pair: -pair.share)
    return Importance(
        [(effect.axis, float(effect.main), float(effect.total)) for effect in axes],
        [(tuple(pair.axes), float(pair.share)) for pair in pairs[:_PAIRS]],
        {effect.axis: np.asarray(effect.means, float) for effect in axes},
        found.exact,
    )
