"""The highest cells of a tensor train, by beam search and coordinate ascent."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._data.cells import cell_keys
from .._data.constraints import Forbidden
from .._types import Floats, Ints, Mask
from .rule_pruning import RulePruning
from .top_k import MAX_WORK

# A node is judged by the mean of its cells, plus this many of their standard deviations.
_OPTIMISM = 3.0
# The overhead of handling one number in NumPy, in multiplications, and the most numbers in one level of the search.
_OVERHEAD, _MAX_FLOATS = 30, 2**23
# Coordinate ascent starts from so many of the best cells, and ends after so many sweeps at the latest.
_ASCENT_STARTS, _ASCENT_SWEEPS = 64, 8


class TrainRanking:
    """As `Ranking`, for cores of shape (left rank, len(rows[axis]), right rank).

    Level m of the search fixes the index of axis m, and keeps the most promising nodes. The result is proven only if
    every node was kept.
    """

    def __init__(
        self,
        rows: Sequence[Ints],
        cores: Sequence[Floats],
        count: int,
        forbidden: Forbidden,
        admits: Callable[[Ints], Mask],
    ) -> None:
        self._rows, self._count, self._forbidden, self._admits = rows, count, forbidden, admits
        self._cores = [core / (np.abs(core).max(initial=0) or 1.0) for core in cores]  # which keeps squares finite
        self._places: Ints = np.zeros((0, len(rows)), np.int64)
        self._values = np.zeros(0)

    @property
    def cells(self) -> Ints:
        return self._indices(self._places)

    def search(self, work: float = MAX_WORK) -> bool:
        """Whether the beam held every node, so that no other cell is higher."""
        if not all(len(rows) for rows in self._rows):
            return True
        if self._search_beam(work):
            return True
        for _ in range(_ASCENT_SWEEPS):
            before = self._values
            for axis in range(len(self._cores)):
                self._search_fibres(axis)
            if np.array_equal(before, self._values):
                break
        return False

    def _search_beam(self, work: float) -> bool:
        places: Ints = np.zeros((1, 0), np.int64)
        products, kept_all, pruning = np.ones((1, 1)), True, RulePruning(self._forbidden, self._rows, work)
        for axis, (core, (mean, second_moment)) in enumerate(zip(self._cores, self._moments(), strict=True)):
            products = np.tensordot(products, core, 1).reshape(-1, core.shape[2])
            means = products @ mean
            variances = np.einsum("na,na->n", products @ second_moment, products) - means**2
            scores = means + _OPTIMISM * np.sqrt(variances.clip(0))
            if axis + 1 == len(self._cores):
                self._keep_best(scores, partial(_children, places, length=core.shape[1]))
                break
            nodes = np.arange(len(scores))
            if self._forbidden:
                children = self._indices(_children(places, nodes, core.shape[1]))
                nodes = nodes[pruning.may_be_allowed(range(axis + 1), children)]
            floats_per_node = self._cores[axis + 1][0].size
            affordable = work / len(self._cores) / floats_per_node / (core.shape[2] + _OVERHEAD)
            width = max(int(min(affordable, _MAX_FLOATS / floats_per_node)), 1)
            if len(nodes) > width:
                nodes, kept_all = nodes[np.argpartition(-scores[nodes], width)[:width]], False
            places, products = _children(places, nodes, core.shape[1]), products[nodes]
        return kept_all

    def _moments(self) -> list[tuple[Floats, Floats]]:
        """For each axis, the mean and the second moment of the product of the later cores, over their rows."""
        moments = [(np.ones(1), np.ones((1, 1)))]
        for core in self._cores[:0:-1]:
            mean, second_moment = moments[0]
            squares = np.tensordot(core @ second_moment, core, ([1, 2], [1, 2]))
            moments.insert(0, (core.mean(axis=1) @ mean, squares / core.shape[1]))
        return moments

    def _search_fibres(self, axis: int) -> None:
        """All cells that differ from one of the best on this axis alone."""
        starts, length = self._places[:_ASCENT_STARTS], len(self._rows[axis])
        left, right = np.ones((len(starts), 1)), np.ones((len(starts), 1))
        for other in range(axis):
            left = np.einsum("na,anb->nb", left, self._cores[other][:, starts[:, other]])
        for other in range(len(self._cores) - 1, axis, -1):
            right = np.einsum("anb,nb->na", self._cores[other][:, starts[:, other]], right)

        def moved(nodes: Ints) -> Ints:
            places = starts[nodes // length]
            places[:, axis] = nodes % length
            return places

        self._keep_best(np.einsum("nib,nb->ni", np.tensordot(left, self._cores[axis], 1), right).ravel(), moved)

    def _keep_best(self, values: Floats, places_of: Callable[[Ints], Ints]) -> None:
        """Merge cells into the best so far, the highest first, until no further one could be among them."""
        queue, size = np.argsort(-values, kind="stable"), self._count
        while len(queue) and (len(self._values) < self._count or values[queue[0]] > self._values[-1]):
            nodes, queue, size = queue[:size], queue[size:], 4 * size
            places = places_of(nodes)
            cells = self._indices(places)
            kept = ~self._forbidden.holds(cells) & self._admits(cells)
            places, merged = np.concatenate([self._places, places[kept]]), np.append(self._values, values[nodes[kept]])
            distinct = np.unique(cell_keys(places), return_index=True)[1]
            best = distinct[np.argsort(-merged[distinct], kind="stable")[: self._count]]
            self._places, self._values = places[best], merged[best]

    def _indices(self, places: Ints) -> Ints:
        return np.stack([rows[column] for rows, column in zip(self._rows, places.T, strict=False)], axis=1)


def _children(parents: Ints, nodes: Ints, length: int) -> Ints:
    return np.column_stack([parents[nodes // length], nodes % length])
