"""What stands in for an instrument in `wedge demo`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wedge_client import InvalidInputError

Cells = NDArray[np.int64]
Values = NDArray[np.float64]

# Cells on which the true error is taken.
_PROBES = 200_000


@dataclass
class Synthetic:
    """A random CP tensor that is never formed."""

    shape: tuple[int, ...]
    rank: int
    seed: int

    def __post_init__(self) -> None:
        rng = np.random.default_rng([self.seed, 1])
        self._factors = [rng.standard_normal((length, self.rank)) for length in self.shape]
        self.probes: Cells = rng.integers(0, self.shape, (_PROBES, len(self.shape)))
        self.gaps: Cells = np.zeros((0, len(self.shape)), np.int64)

    def __call__(self, cells: Cells) -> Values:
        rows = [factor[column] for factor, column in zip(self._factors, cells.T, strict=True)]
        values: Values = np.prod(rows, axis=0).sum(axis=1)
        return values


class Recorded:
    """An array from a file. Its `gaps` are NaN, and cannot be measured."""

    def __init__(self, path: Path, seed: int) -> None:
        try:
            array = np.load(path, allow_pickle=False)
        except (ValueError, EOFError):
            array = None
        if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf" or array.ndim < 2:
            raise InvalidInputError(f"{path} must hold one array of real numbers with 2 or more axes, from numpy.save.")
        self._array, self.shape = array.astype(np.float64), array.shape
        known = np.isfinite(self._array)
        self.known = int(known.sum())
        if not self.known:
            raise InvalidInputError(f"{path} holds no number that could be measured.")
        self.gaps: Cells = np.argwhere(~known)
        chosen = np.random.default_rng(seed).permutation(np.flatnonzero(known))[:_PROBES]
        self.probes: Cells = np.stack(np.unravel_index(chosen, self.shape), axis=1)

    def __call__(self, cells: Cells) -> Values:
        values: Values = self._array[tuple(cells.T)]
        return values
