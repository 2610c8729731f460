"""Anderson acceleration of a fixed-point iteration x ← g(x), as in Walker and Ni (2011).

Of the last few steps f = g(x) - x it finds the affine combination of least norm, and combines the g(x) likewise. Near
the fixed point that is GMRES, so a few slow modes no longer set the rate.
"""

import numpy as np

from ..._types import Floats

# The steps that are kept. More hardly save a sweep.
_DEPTH = 8
# Added to the diagonal of the steps' correlations, which are nearly singular when one mode is left.
_JITTER = 1e-10


class Anderson:
    """The last steps of an iteration on arrays of one shape."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._images, self._steps = np.empty((_DEPTH, *shape)), np.empty((_DEPTH, *shape))
        self._gram, self._count = np.zeros((_DEPTH, _DEPTH)), 0

    def before_step(self, point: Floats) -> None:
        self._steps[self._count % _DEPTH] = point

    def after_step(self, image: Floats) -> None:
        place, self._count = self._count % _DEPTH, self._count + 1
        self._images[place] = image
        np.subtract(self._images[place], self._steps[place], out=self._steps[place])
        steps = self._kept(self._steps)
        self._gram[place, : len(steps)] = self._gram[: len(steps), place] = steps @ steps[place]

    def extrapolate(self) -> Floats:
        """Σ c g(x), for the c that minimise ‖Σ c f‖ with Σ c = 1. They are proportional to (FᵀF)⁻¹ 1."""
        images = self._kept(self._images)
        gram = self._gram[: len(images), : len(images)]
        norms = np.sqrt(gram.diagonal()) + 1e-100
        shares = np.linalg.solve(gram / np.outer(norms, norms) + _JITTER * np.eye(len(gram)), 1 / norms) / norms
        point: Floats = (shares / shares.sum()) @ images
        return point.reshape(self._images.shape[1:])

    def _kept(self, history: Floats) -> Floats:
        return history.reshape(_DEPTH, history[0].size)[: self._count]
