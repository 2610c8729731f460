"""Boxes among the measured cells. A box is the rows `low[m]:high[m]` of the stacked factors on each axis m.

`members[starts[row]:starts[row + 1]]` are the cells in a row, and `links` holds each cell's rows.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import inlined, kernel


@inlined
def _narrowest(starts: Array, low: Array, high: Array, free: int) -> int:
    """The axis, other than `free`, on which the fewest cells have to be looked at."""
    best = 1 if free == 0 else 0
    for axis in range(len(low)):
        if axis != free and starts[high[axis]] - starts[low[axis]] < starts[high[best]] - starts[low[best]]:
            best = axis
    return best


@inlined
def _is_inside(links: Array, cell: int, low: Array, high: Array, free: int) -> bool:
    axis = 0
    while axis < len(low) and (axis == free or low[axis] <= links[cell, axis] < high[axis]):
        axis += 1
    return axis == len(low)


@kernel
def find_inside(links: Array, starts: Array, members: Array, low: Array, high: Array, free: int, out: Array) -> int:
    """Write the cells in a box to `out`, and return their number. The axis `free`, unless it is -1, has no bounds."""
    along, count = _narrowest(starts, low, high, free), 0
    for cell in members[starts[low[along]] : starts[high[along]]]:
        if _is_inside(links, cell, low, high, free):
            out[count] = cell
            count += 1
    return count


@kernel
def grow_boxes(
    links: Array, starts: Array, members: Array, firsts: Array, lots: Floats, lows: Array, highs: Array
) -> None:
    """Widen boxes of one cell until each side meets another measured cell, the emptiest axis first.

    `lots`, in [0, 1) for each box and axis, breaks ties.
    """
    order, found = links.shape[1], np.empty(len(links), np.int64)
    shares = np.empty(order)
    for box in range(len(lows)):
        low, high = lows[box], highs[box]
        for step in range(2 * order):  # first each axis is tried alone, then all are widened in turn
            axis = step if step < order else int(np.argmax(shares))
            below, above = firsts[axis], firsts[axis + 1]
            for cell in found[: find_inside(links, starts, members, low, high, axis, found)]:
                row = np.int64(links[cell, axis])
                below = max(below, row + 1) if row < low[axis] else below
                above = min(above, row) if row > low[axis] else above
            if step < order:
                shares[axis] = (above - below + lots[box, axis]) / (firsts[axis + 1] - firsts[axis] + 1)
            else:
                low[axis], high[axis], shares[axis] = below, above, -1.0
