"""The cells outside a union of boxes, as a decision diagram that tests, counts and draws them without listing them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .._errors import LimitError
from .._types import Array, Floats, Ints, Mask, Shape

# The indices from runs[0] up to runs[1], from runs[2] up to runs[3], and so on.
Runs: TypeAlias = tuple[int, ...]
# Pairs of an axis and its runs, by rising axis. On the other axes a box has every index.
Box: TypeAlias = tuple[tuple[int, Runs], ...]

# Counting a union of boxes is #P-hard, so the work is bounded, to a second or two.
_MAX_STEPS = 2_000_000


class IndexSet:
    """Some indices of an axis, in runs from `starts` up to `stops`. An index's place is its number among them."""

    def __init__(self, starts: Ints, stops: Ints) -> None:
        self._starts, self._stops = starts, stops
        self._first_places = np.concatenate([[0], np.cumsum(stops - starts)])
        self._is_identity = starts.tolist() == [0]  # one run from 0, so each index is its place

    def __len__(self) -> int:
        return int(self._first_places[-1])

    def holds(self, indices: Ints) -> Mask:
        return np.searchsorted(self._starts, indices, "right") > np.searchsorted(self._stops, indices, "right")

    def at(self, places: Ints) -> Ints:
        """The indices at these places."""
        if self._is_identity:
            return places
        run = np.searchsorted(self._first_places, places, "right") - 1
        return np.asarray(places - self._first_places[run] + self._starts[run], places.dtype)

    def places(self, indices: Ints) -> Ints:
        """The places of indices that it holds."""
        if self._is_identity:
            return indices
        run = np.searchsorted(self._starts, indices, "right") - 1
        return np.asarray(indices - self._starts[run] + self._first_places[run], indices.dtype)


class _Layer(NamedTuple):
    """One axis's edges, sorted: from node `nodes[e]`, `sizes[e]` indices from `starts[e]` lead to `children[e]`."""

    nodes: Ints
    starts: Ints
    sizes: Ints
    children: Ints


class DecisionDiagram:
    """An ordered multi-valued decision diagram, with a layer for each axis and a run of indices on each edge.

    A cell is a path from node 1 of the first layer. A node's state is what is left of the boxes that the indices so
    far have matched, and paths with equal states share their node. Node 0 of each layer means "inside a box".
    Counting and drawing are dynamic programming over the layers.
    """

    def __init__(self, shape: Shape, boxes: Iterable[Box]) -> None:
        self.shape, self._steps = shape, 0
        beginning: dict[int, list[Box]] = defaultdict(list)
        for box in boxes:
            beginning[box[0][0]].append(box)
        self._layers: list[_Layer] = []
        states: list[frozenset[Box]] = [frozenset()]
        for axis in range(len(shape)):
            states = self._add_layer(axis, states, beginning[axis])

    @property
    def outside_count(self) -> int:
        return int(self._path_counts[0][1])

    def inside(self, columns: Sequence[Ints]) -> Mask:
        """Which cells lie in a box, for one array of indices per axis. The arrays are broadcast."""
        nodes: Ints = np.ones((), np.int64)
        for length, layer, column in zip(self.shape, self._layers, columns, strict=True):
            keys = layer.nodes * length + layer.starts
            nodes = layer.children[np.searchsorted(keys, nodes * length + column, side="right") - 1]
        return np.asarray(nodes == 0)

    def count_outside_at(self, axes: Sequence[int], indices: Ints) -> Floats:
        """For each row of `indices`, shape (any, len(axes)), the cells outside the boxes with those indices there."""
        counts, step = [], max(_MAX_STEPS // max(len(layer.nodes) for layer in self._layers), 1)
        for part in np.split(indices, range(step, len(indices), step)):
            ways, fixed = np.array([[0.0], [1.0]]), dict(zip(axes, part.T, strict=True))
            for axis, layer in reversed(list(enumerate(self._layers))):
                starts, sizes = layer.starts[:, None], layer.sizes[:, None]
                if axis in fixed:  # only the edge that holds the index is followed
                    holds_index = (starts <= fixed[axis]) & (fixed[axis] < starts + sizes)
                    by_edge = np.where(holds_index, ways[layer.children], 0.0)
                else:
                    by_edge = ways[layer.children] * sizes
                ways = np.add.reduceat(by_edge, np.flatnonzero(layer.starts == 0))  # a node's first edge starts at 0
            counts.append(ways[1])
        return np.concatenate(counts)

    def open_rows(self, axis: int) -> IndexSet:
        """The indices that have a cell outside the boxes."""
        layer = self._layers[axis]
        live = self._path_counts[axis + 1][layer.children] > 0
        order = np.argsort(layer.starts[live])
        starts = layer.starts[live][order]
        stops = np.maximum.accumulate(starts + layer.sizes[live][order])
        breaks = np.flatnonzero(starts[1:] > stops[:-1])
        return IndexSet(np.concatenate([starts[:1], starts[breaks + 1]]), np.concatenate([stops[breaks], stops[-1:]]))

    def draw_outside(self, count: int, rng: np.random.Generator) -> Ints:
        """Cells outside the boxes, each as likely as any other, with repeats. There must be some."""
        cells, nodes = np.empty((count, len(self.shape)), np.int64), np.ones(count, np.int64)
        for axis, layer in enumerate(self._layers):
            totals = np.maximum(self._path_counts[axis][layer.nodes], 1)
            shares = (self._path_counts[axis + 1][layer.children] * layer.sizes.astype(object) / totals).astype(float)
            live = np.flatnonzero(shares)
            ends = np.cumsum(shares[live])  # each node's edges take up a stretch of length 1
            first, last = (np.searchsorted(layer.nodes[live], nodes + step) for step in (0, 1))
            places = ends[last - 1] - rng.random(count)
            edges = live[np.searchsorted(ends, places).clip(first, last - 1)]
            cells[:, axis], nodes = layer.starts[edges] + rng.integers(layer.sizes[edges]), layer.children[edges]
        return cells

    def list_outside(self, rising: bool = False) -> Ints:
        """Every cell outside the boxes, sorted, or only those whose indices do not fall."""
        cells: Ints = np.zeros((1, 0), np.int32)
        nodes: Ints = np.ones(1, np.int64)
        for axis, layer in enumerate(self._layers):
            live = np.flatnonzero(self._path_counts[axis + 1][layer.children] > 0)
            paths, places = _expand_ranges(*(np.searchsorted(layer.nodes[live], nodes + step) for step in (0, 1)))
            edges = live[places]
            starts, stops = layer.starts[edges], layer.starts[edges] + layer.sizes[edges]
            if rising and axis:
                starts = cells[paths, -1].clip(starts, stops)
            runs, indices = _expand_ranges(starts, stops)
            cells, nodes = np.column_stack([cells[paths[runs]], indices.astype(np.int32)]), layer.children[edges[runs]]
        return cells

    @cached_property
    def _path_counts(self) -> list[Array]:
        """For each node of each layer, the ways to go on to a cell outside the boxes, as Python ints."""
        counts = [np.array([0, 1], object)]
        for layer in reversed(self._layers):
            ways = np.zeros(max(layer.nodes[-1] + 1, 2), object)
            np.add.at(ways, layer.nodes, counts[0][layer.children] * layer.sizes.astype(object))
            counts.insert(0, ways)
        return counts

    def _add_layer(self, axis: int, states: list[frozenset[Box]], beginning: list[Box]) -> list[frozenset[Box]]:
        """Add the edges from the nodes with these `states`, numbered from 1, and return the next layer's states.

        `beginning` has the boxes whose first axis this is. A sweep along the axis starts a new edge wherever a box's
        run starts or stops.
        """
        length = self.shape[axis]
        child_of_state: dict[frozenset[Box], int] = {}
        edges = [(0, 0, 0)]  # (node, first index, child)
        for node, state in enumerate(states, 1):
            unaffected = frozenset(box for box in state if box[0][0] != axis)
            remainders: list[Box] = []  # of the boxes that name this axis, without it
            toggles = defaultdict[int, set[int]](set, {0: set()})  # by index, the remainders that start or stop there
            for (_, runs), *remainder in (*(state - unaffected), *beginning):
                self._spend(len(runs))
                for index in runs:
                    toggles[index].add(len(remainders))
                remainders.append(tuple(remainder))
            matching: set[int] = set()
            for index in sorted(toggles.keys() - {length}):
                matching ^= toggles[index]
                self._spend(len(matching) + len(unaffected))
                next_state = unaffected.union(remainders[box] for box in matching)
                is_inside = () in next_state  # some box has matched on all of its axes
                child = 0 if is_inside else child_of_state.setdefault(next_state, len(child_of_state) + 1)
                edges.append((node, index, child))
        nodes, starts, children = np.array(edges).T
        stops = np.where(np.diff(nodes, append=-1), length, np.roll(starts, -1))
        self._layers.append(_Layer(nodes, starts, stops - starts, children))
        return list(child_of_state)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise LimitError(
                "The forbidden rules are too many, or overlap in too many ways, to count the cells that they leave. "
                "Merge rules that differ on one axis only, and mark single cells as unmeasurable instead."
            )


def runs_of(indices: Iterable[int]) -> Runs:
    """The runs that hold just these indices."""
    members = set(indices)
    # A run starts or stops at i if just one of i and i - 1 is a member.
    return tuple(sorted(members ^ {index + 1 for index in members}))


def _expand_ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number from each start up to its stop: the position of its range, and the number."""
    sizes = stops - starts
    ranges = np.arange(len(sizes)).repeat(sizes)
    return ranges, np.arange(len(ranges)) + (stops - np.cumsum(sizes))[ranges]
