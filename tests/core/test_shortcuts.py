"""Steps that save time on exact jobs, each against the plain way."""

import numpy as np
import pytest

from wedge_core._data.cells import group_cells
from wedge_core._data.observations import Observations
from wedge_core._evaluation.unmeasured import _unseen
from wedge_core._solvers.cp.anderson import Anderson


def test_anderson_acceleration_removes_slow_modes():
    rates, point = np.tile([0.99, 0.9, 0.5], (20, 1)), np.random.default_rng(0).standard_normal((20, 3))
    anderson = Anderson(point.shape)
    for _ in range(12):
        anderson.before_step(point)
        anderson.after_step(1 + rates * (point - 1))
        point = anderson.extrapolate()
    np.testing.assert_allclose(point, 1, atol=1e-6)


@pytest.mark.parametrize("stride", [1, 2**17, 2**18, 2**28])
def test_cells_are_grouped_whether_or_not_their_keys_have_room_for_their_places(stride):
    cells = stride * np.random.default_rng(0).integers(4, size=(100, 3))
    order, starts = group_cells(cells)
    distinct, counts = np.unique(cells, axis=0, return_counts=True)
    assert sorted(order) == list(range(len(cells)))
    np.testing.assert_array_equal(cells[order], distinct.repeat(counts, axis=0))
    np.testing.assert_array_equal(np.diff(starts), counts)


@pytest.mark.parametrize("count", [1, 2, 7, 32])
def test_bisection_leaves_exactly_the_unseen_cells(count):
    shape = (4, 3, 5)
    every = np.array(list(np.ndindex(shape)))
    seen = np.random.default_rng(count).permutation(len(every)) < count
    data = Observations.gather(shape, every[seen], np.ones(count), whole_axes=range(3))
    np.testing.assert_array_equal(_unseen(data, every), every[~seen])
