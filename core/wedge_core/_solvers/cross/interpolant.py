"""A Tucker model from a block and its fibres, as a fit that is served as CP terms."""

import math
from functools import cached_property
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._models import CPModel
from ..._models.cp import cp_model
from ..._posteriors import LaplacePosterior
from ..._types import Floats, Ints
from ..._verdict import EXACT_ERROR
from ..base import Check, Fit
from .survey import Reading
from .tucker import Tucker

# Below this error, in this share of the rows, a search for CP terms would take long and do no better.
_CLOSE, _SOLVED = 1e-2, 0.9
# The error of smooth values gathers in few cells, which a sample may miss. So it must be this share of the exact one.
_MARGIN = 0.3
# Terms that are left out may add this relative error.
_NEGLIGIBLE = 1e-10
# The most numbers in the factors of its CP form.
_MOST_NUMBERS = 50_000_000


class Interpolant(Fit):
    """It is built from the block and the fibres alone, so all other cells test it."""

    interpolates = True

    def __init__(self, reading: Reading, tucker: Tucker) -> None:
        data = reading.data
        self._data, self._tucker = data, tucker
        solved = ~tucker.factors.unsolved(data.positions).any(axis=1)
        apart = solved & ((reading.block.places(data.positions) < 0).sum(axis=1) > 1)
        squares = (self.at(data.positions) - data.values) ** 2
        self._spread = float(data.values[apart].var()) if apart.any() else 0.0
        self._missed = max(float(squares[own].sum() / max(own.sum(), 1)) for own in (solved, apart))
        self.terms, self.determined = max(tucker.core.shape), True
        self.exact = bool(solved.all()) and self._missed < (_MARGIN * EXACT_ERROR) ** 2 * self._spread
        sides = " × ".join(map(str, tucker.core.shape))
        self.note = f"Fibres through a block of cells gave a Tucker model with a core of {sides}, written as CP terms."

    @classmethod
    def of(cls, reading: Reading | None, check: Check | None) -> Self | None:
        """None unless the model is close, and says more than a few CP terms do."""
        if reading is None or reading.terms_misfit < _MARGIN * EXACT_ERROR or (tucker := reading.tucker) is None:
            return None
        numbers = math.prod(sorted(tucker.core.shape)[:-1]) * sum(reading.data.lengths)
        if numbers > _MOST_NUMBERS or min(own.mean() for own in tucker.factors.solved) < _SOLVED:
            return None
        fit = cls(reading, tucker)
        if check is not None and fit.exact and len(check.cells):
            misses = fit.at(check.cells.positions) - check.cells.values
            fit.exact = bool(np.mean(misses**2) < EXACT_ERROR**2 * fit._spread)
        return fit if fit._missed < _CLOSE**2 * fit._spread else None

    def at(self, positions: Ints) -> Floats:
        return self._tucker.predict(positions)

    def model(self, tolerance: float = 0.0) -> CPModel:
        return cp_model(self._data, self._tucker.as_terms(_NEGLIGIBLE))

    @cached_property
    def uncertainty(self) -> LaplacePosterior:
        """What it misses is not noise, and more fibres would remove it. Of an unsolved row it knows nothing."""
        solved = np.concatenate(self._tucker.factors.solved)
        variances = np.where(
            solved, self._missed / self._data.order + 1e-30, self._spread + self._data.values.mean() ** 2
        )
        return LaplacePosterior(0.0, np.ones(1), np.ones((len(solved), 1)), variances[:, None, None])

    def misfits(self, data: Observations) -> Floats:
        return np.zeros(len(data))
