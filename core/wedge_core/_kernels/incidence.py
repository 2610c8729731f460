"""The observations of each factor row, stored together so that a sweep reads memory in order."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Floats
from .compiling import kernel


class Incidence(NamedTuple):
    """Entries `starts[row]:starts[row + 1]` are the observations in one row of the stacked factors.

    Entry `e` is cell number `cells[e]`, whose value is `values[e]` and whose other rows are `others[e]`.
    """

    starts: Array
    others: Array
    values: Floats
    cells: Array


def build_incidence(links: Array, values: Floats, rows: int) -> Incidence:
    """Sort by row. `links` is uint32 of shape (cells, order): each cell's rows in the stacked factors."""
    count, order = links.shape
    incidence = Incidence(
        np.zeros(rows + 1, np.int64),
        np.empty((count * order, order - 1), np.uint32),
        np.empty(count * order),
        np.empty(count * order, np.uint32),
    )
    _fill(links, values, *incidence)
    return incidence


@kernel
def _fill(links: Array, cell_values: Floats, starts: Array, others: Array, values: Floats, cells: Array) -> None:
    """A counting sort, into the arrays of an `Incidence`."""
    count, order = links.shape
    for cell in range(count):
        for axis in range(order):
            starts[links[cell, axis] + 1] += 1
    next_entry = np.empty(len(starts), np.int64)
    next_entry[0] = 0
    for row in range(1, len(starts)):
        starts[row] += starts[row - 1]
        next_entry[row] = starts[row]
    for axis in range(order):
        for cell in range(count):
            entry = next_entry[links[cell, axis]]
            next_entry[links[cell, axis]] += 1
            values[entry], cells[entry] = cell_values[cell], cell
            for other in range(order - 1):
                others[entry, other] = links[cell, other + (other >= axis)]
