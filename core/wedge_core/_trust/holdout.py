"""Choosing the cells that a trial fit does not see."""

import numpy as np

from .._observations import Observations
from .._types import Floats, Mask

# Past this many held-out cells the estimate of the error hardly improves.
_MOST_CELLS = 5000


def lots(data: Observations) -> Floats:
    """A number in [0, 1) for each cell, from a hash of its indices.

    A cell keeps its lot as more are measured, so a warm start from an earlier trial fit has not seen the held-out cells.
    """
    state = np.full(len(data), 0x9E3779B97F4A7C15, np.uint64)
    for axis, rows in enumerate(data.rows):
        state += rows.astype(np.uint64)[data.positions[:, axis]]
        state *= np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> np.uint64(31)
    state *= np.uint64(0x94D049BB133111EB)
    return (state >> np.uint64(11)) / 2.0**53


def hold_out(data: Observations, share: float = 0.1, spare: int = 1) -> Mask:
    """About `share` of the cells, but none that would leave a row with fewer than `spare` observations."""
    held = lots(data) < min(share, _MOST_CELLS / len(data))
    chosen = np.flatnonzero(held)
    taken = data.select(held).row_counts
    for axis, counts in enumerate(data.row_counts):
        thin = counts - taken[axis] < spare
        held[chosen[thin[data.positions[chosen, axis]]]] = False
    return held
