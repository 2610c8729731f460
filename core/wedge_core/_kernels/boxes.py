"""Boxes among the measured cells. A box is the rows `low[m]:high[m]` of the stacked factors on each axis m.

`members[starts[row]:starts[row + 1]]` are the cells in a row, and `links` holds each cell's rows.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import inlined, kernel


@inlined
def _narrowest(starts: Array, low: Array, high: Array, unbounded_axis: int) -> int:
    """The axis, other than `unbounded_axis`, on which the fewest cells have to be looked at."""
    best = 1 if unbounded_axis == 0 else 0
    for axis in range(len(low)):
        if axis != unbounded_axis and starts[high[axis]] - starts[low[axis]] < starts[high[best]] - starts[low[best]]:
            best = axis
    return best


@inlined
def _is_inside(links: Array, cell: int, low: Array, high: Array, unbounded_axis: int) -> bool:
    axis = 0
    while axis < len(low) and (axis == unbounded_axis or low[axis] <= links[cell, axis] < high[axis]):
        axis += 1
    return axis == len(low)


@kernel
def find_inside(
    links: Array, starts: Array, members: Array, low: Array, high: Array, unbounded_axis: int, out: Array
) -> int:
    """Write the cells in a box to `out`, and return their number. `unbounded_axis` is ignored, or is -1 for none."""
    along, count = _narrowest(starts, low, high, unbounded_axis), 0
    for cell in members[starts[low[along]] : starts[high[along]]]:
        if _is_inside(links, cell, low, high, unbounded_axis):
            out[count] = cell
            count += 1
    return count


@kernel
def grow_boxes(
    links: Array, starts: Array, members: Array, firsts: Array, priorities: Floats, lows: Array, highs: Array
) -> None:
    """Widen boxes of one cell until each side meets another measured cell, the emptiest axis first.

    `lows` and `highs`, shape (boxes, order), are widened in place. `firsts` has each axis's first row, and then the
    number of rows. `priorities`, of the same shape as `lows`, is added to the empty lengths, and so breaks ties.
    """
    order, found = links.shape[1], np.empty(len(links), np.int64)
    empty_shares = np.empty(order)
    for box in range(len(lows)):
        low, high = lows[box], highs[box]
        for step in range(2 * order):  # first each axis is tried alone, then all are widened in turn
            axis = step if step < order else int(np.argmax(empty_shares))
            below, above = firsts[axis], firsts[axis + 1]
            for cell in found[: find_inside(links, starts, members, low, high, axis, found)]:
                row = np.int64(links[cell, axis])
                below = max(below, row + 1) if row < low[axis] else below
                above = min(above, row) if row > low[axis] else above
            if step < order:
                empty_shares[axis] = (above - below + priorities[box, axis]) / (firsts[axis + 1] - firsts[axis] + 1)
            else:
                low[axis], high[axis], empty_shares[axis] = below, above, -1.0
