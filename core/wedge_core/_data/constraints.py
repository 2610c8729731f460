"""Rules for the cells that cannot exist."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self, TypeAlias

import numpy as np

from .._errors import InvalidInputError, LimitError
from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats, Ints, Mask, Shape
from .cells import canonical, count_cells
from .decision_diagram import Box, DecisionDiagram, IndexSet, Runs, runs_of
from .validation import check_count

Rules: TypeAlias = Iterable[Mapping[int, Iterable[int]]]

# In a symmetric tensor a rule holds for every order of the axes. More orders than this are not written out.
_MAX_PERMUTATIONS = 100_000
# Cells that are tested at once, which bounds the temporary arrays.
_CHUNK_CELLS = 2**20

#: Listing every cell costs about as much as the input does, while the tensor has at most this many times more.
LISTING_RATIO = 4


@dataclass(frozen=True)
class Forbidden:
    """The cells that match every axis of some rule, in a symmetric tensor in any order. False if there is no rule.

    Each rule is kept as a box: a product of sets of indices.
    `Forbidden(shape)` forbids nothing. Time and memory follow the rules, never the cells.
    """

    shape: Shape
    symmetric: bool = False
    boxes: tuple[Box, ...] = ()

    @classmethod
    def check(cls, shape: Shape, rules: Rules | None, symmetric: bool = False) -> Self:
        """From rules like `[{0: [3], 2: [0, 1]}]`, which map axes to indices. The error names the first bad one."""
        if isinstance(rules, Mapping | str) or not isinstance(rules, Iterable | None):
            raise InvalidInputError(
                f"forbidden must be a list of rules, such as [{{0: [3], 1: [0, 1]}}], not {rules!r}."
            )
        listed = [] if rules is None else list(rules)
        boxes = (_check_rule(shape, f"forbidden[{place}]", rule) for place, rule in enumerate(listed))
        forbidden = cls(shape, bool(symmetric), tuple(dict.fromkeys(boxes)))
        forbidden.count()  # refuses rules that are past the limits
        return forbidden

    def __bool__(self) -> bool:
        return bool(self.boxes)

    def holds(self, cells: Ints) -> Mask:
        """Which of the cells are forbidden, for indices of shape (cells, order)."""
        if not self:
            return np.zeros(len(cells), bool)
        chunks = np.split(cells, range(_CHUNK_CELLS, len(cells), _CHUNK_CELLS))
        return np.concatenate([self._diagram.inside(list(chunk.T)) for chunk in chunks])

    def block(self, indices: Sequence[Ints]) -> Mask:
        """Which combinations of these indices, one array per axis, are forbidden. It has one axis for each array."""
        return self._diagram.inside(np.ix_(*indices)) if self else np.zeros([len(picked) for picked in indices], bool)

    def count(self) -> int:
        """The number of forbidden cells."""
        return count_cells(self.shape, self.symmetric) - self.allowed_count

    @cached_property
    def allowed_count(self) -> int:
        """The number of cells that are not forbidden."""
        if not self:
            return count_cells(self.shape, self.symmetric)
        if not self.symmetric:
            return self._diagram.outside_count
        # Burnside's lemma: the mean, over the permutations of the axes, of the cells that each leaves as they are.
        order, total = len(self.shape), 0
        for cycles in _partitions(order):
            # The permutations with these cycle lengths number order! / Π (length^times · times!).
            centraliser = math.prod(size**times * math.factorial(times) for size, times in Counter(cycles).items())
            total += math.factorial(order) // centraliser * self._symmetric_diagram(cycles).outside_count
        return total // math.factorial(order)

    def draw_allowed(self, count: int, rng: np.random.Generator) -> Ints:
        """Random canonical cells that are not forbidden, with repeats, however few such cells there are."""
        return canonical(self._diagram.draw_outside(count if self.allowed_count else 0, rng), self.symmetric)

    def list_allowed(self) -> Ints:
        """Every canonical cell that is not forbidden."""
        return self._diagram.list_outside(rising=self.symmetric)

    def count_allowed_at(self, axes: Sequence[int], indices: Ints) -> Floats:
        """For each row of `indices`, the cells with those indices on these axes that are not forbidden."""
        return self._diagram.count_outside_at(axes, indices)

    def open_rows(self, axis: int) -> IndexSet:
        """The indices that have a cell that is not forbidden."""
        return self._diagram.open_rows(axis)

    def within(self, kept: Mapping[int, Iterable[int]]) -> Self:
        """These rules, and rules that allow only the `kept` indices of some axes. Not for a symmetric tensor."""
        boxes = list(self.boxes)
        for axis, indices in kept.items():
            # Toggling both ends of the axis turns runs into their complement.
            complement = tuple(sorted({0, self.shape[axis]} ^ set(runs_of(indices))))
            if complement:
                boxes.append(((axis, complement),))
        return replace(self, boxes=tuple(boxes))

    def without(self, dropped: Mapping[int, Iterable[int]]) -> Self:
        """These rules, and rules that forbid the `dropped` indices of some axes."""
        added = tuple(((axis, runs),) for axis, indices in dropped.items() if (runs := runs_of(indices)))
        return replace(self, boxes=self.boxes + added)

    def section(self, axis: int, index: int) -> Self:
        """The rules that hold at `index`, extended along the whole axis. That index must have an allowed cell."""
        boxes = []
        for box in self.boxes:
            runs = dict(box).get(axis)
            if runs is None or _intersect(runs, runs_of([index])):
                boxes.append(tuple(part for part in box if part[0] != axis))
        return replace(self, boxes=tuple(boxes))

    def to_arrays(self) -> dict[str, Array]:
        return write_header(shape=self.shape, symmetric=self.symmetric, boxes=self.boxes)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header = read_header(arrays)
        boxes = tuple(tuple((axis, tuple(runs)) for axis, runs in box) for box in header["boxes"])
        return cls(tuple(header["shape"]), header["symmetric"], boxes)

    @cached_property
    def _diagram(self) -> DecisionDiagram:
        if self.symmetric:
            return self._symmetric_diagram((1,) * len(self.shape))
        return _cached_diagram(self.shape, self.boxes)

    def _symmetric_diagram(self, cycles: tuple[int, ...]) -> DecisionDiagram:
        """The diagram of the cells of a symmetric tensor whose indices come in groups of equal ones, of these sizes."""
        if sum(math.perm(len(self.shape), len(box)) for box in self.boxes) > _MAX_PERMUTATIONS:
            raise LimitError(
                "The forbidden rules name too many axes for a symmetric tensor. Give fewer or shorter ones."
            )
        group_of_axis = [group for group, size in enumerate(cycles) for _ in range(size)]
        boxes = set()
        for box in self.boxes:
            for groups in set(itertools.permutations(group_of_axis, len(box))):
                permuted: dict[int, Runs] = {}
                for group, (_, runs) in zip(groups, box, strict=True):
                    permuted[group] = _intersect(permuted[group], runs) if group in permuted else runs
                boxes.add(tuple(sorted(permuted.items())))
        return DecisionDiagram(self.shape[: len(cycles)], sorted(boxes))


@lru_cache(maxsize=4)
def _cached_diagram(shape: Shape, boxes: tuple[Box, ...]) -> DecisionDiagram:
    """Each plan and ranking of a report makes a `Forbidden` from the same rules, and a diagram is slow to build."""
    return DecisionDiagram(shape, boxes)


def _check_rule(shape: Shape, name: str, rule: object) -> Box:
    if not isinstance(rule, Mapping):
        raise InvalidInputError(f"{name} must map axes to indices, such as {{0: [3], 1: [0, 1]}}, not be {rule!r}.")
    if not rule:
        raise InvalidInputError(f"{name} names no axis, so it would forbid every cell. Name one, or leave it out.")
    box = []
    for key, given in rule.items():
        axis = check_count(f"An axis of {name}", key, least=0)
        if axis >= len(shape):
            raise InvalidInputError(f"{name} names the axis {axis}, but the tensor has the axes 0 to {len(shape) - 1}.")
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InvalidInputError(f"{name} must list the indices of axis {axis}, such as [0, 1], not {given!r}.")
        indices = [check_count(f"An index of axis {axis} in {name}", index, least=0) for index in given]
        if not indices:
            raise InvalidInputError(f"{name} lists no index of axis {axis}. To mean all of them, leave the axis out.")
        if max(indices) >= shape[axis]:
            raise InvalidInputError(
                f"{name} lists the index {max(indices)}, but axis {axis} has the indices 0 to {shape[axis] - 1}."
            )
        box.append((axis, runs_of(indices)))
    return tuple(sorted(box))


def _intersect(first: Runs, second: Runs) -> Runs:
    """The runs of the indices that are in both."""
    ends = np.union1d(first, second)
    # An index lies in a run if an odd number of that set's ends are at or below it.
    both = np.searchsorted(first, ends, side="right") & np.searchsorted(second, ends, side="right") & 1
    return tuple(ends[np.diff(both, prepend=0) != 0].tolist())


def _partitions(total: int, least: int = 1) -> Iterator[tuple[int, ...]]:
    """Every way to write `total` as a sum of rising parts."""
    yield (total,)
    for first in range(least, total // 2 + 1):
        yield from ((first, *rest) for rest in _partitions(total - first, first))
