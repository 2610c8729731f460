"""Finding the nearly complete blocks among the observations, and reading their ranks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._data.observations import Observations
from ..._data.skeleton import LAYERS, MAX_DENSITY
from ..._types import Floats, Ints

# An index joins a block if this share of its cells there is measured.
_FULL = 0.75
# Bounds on the work: blocks, the indices of one axis in a block, and a block's cells.
_MOST_BLOCKS, MOST_SIDE, MOST_CELLS = 6, 48, 200_000
# Singular values below these shares of a block's norm are rounding: in double precision, in single, or at worst.
_DOUBLE, _SINGLE, ROUNDING = 1e-13, 5e-8, 1e-6
# The last three singular values of smooth values fall by this factor. Those of noise hardly fall.
_DECAY = 10
# After the last of a few terms they fall to this share, or lower.
_DROP = 1e-3
# Rounding is seldom at its bound, so directions this many times fainter still tell something.
_BENEFIT = 10


@dataclass(frozen=True, eq=False)
class Block:
    """`values` holds every combination of `rows`, which are positions in the observations. Holes are filled in."""

    rows: tuple[Ints, ...]
    values: Floats
    precision: float

    def unfolding(self, axis: int) -> Floats:
        return unfold(self.values, axis)

    @property
    def faintest(self) -> float:
        """What is worth fitting, even if it may be rounding: a direction too many costs less than one too few."""
        return max(self.precision / _BENEFIT, _DOUBLE)

    def span(self, matrix: Floats, precision: float | None = None) -> int:
        """The rank, beyond rounding, of a matrix of the block's values."""
        strengths, size = np.linalg.svd(matrix, compute_uv=False), float(np.linalg.norm(matrix))
        return int(np.sum(strengths > (precision or self.precision) * size))

    @property
    def is_smooth(self) -> bool:
        """Whether its singular values fade into rounding. Those of a few terms drop there at once."""
        matrix = self.in_teams()[0][0]
        strengths, span = np.linalg.svd(matrix, compute_uv=False), self.span(matrix)
        return span > 1 and bool(strengths[min(span, len(strengths) - 1)] > _DROP * strengths[span - 1])

    @cached_property
    def is_clean(self) -> bool:
        """Whether the singular values end in rounding, or still fall steeply, along both of its long sides."""
        return all(_ends_well(matrix) for matrix in self.in_teams()[0][:2])

    @property
    def is_clean_by_zeros(self) -> bool:
        """Whether only rows of zeros make it look clean, as they do in sparse counts."""
        matrices = [matrix[matrix.any(axis=1)] for matrix in self.in_teams()[0][:2]]
        return any(len(matrix) and not _ends_well(matrix) for matrix in matrices)

    def in_teams(self) -> tuple[list[Floats], list[list[int]]]:
        """The unfoldings of the block as a tensor of order 3, and the axes that each of its three stands for."""
        sides = self.values.shape
        *waiting, last = sorted((axis for axis, side in enumerate(sides) if side > 1), key=lambda axis: -sides[axis])
        teams: list[list[int]] = [[], [], [last]]
        spans = [1, 1, sides[last]]
        for axis in waiting:
            team = spans.index(min(spans[:2]))
            teams[team].append(axis)
            spans[team] *= sides[axis]
        order = [axis for team in teams for axis in team]
        cube = np.moveaxis(self.values, order, range(len(order))).reshape(spans)
        return [unfold(cube, axis) for axis in range(3)], teams

    def places(self, positions: Ints) -> Ints:
        """Where each index of these cells is among `rows`, or -1."""
        places = np.empty_like(positions)
        for axis, own in enumerate(self.rows):
            table = np.full(max(positions[:, axis].max(initial=0), own.max()) + 1, -1)
            table[own] = np.arange(len(own))
            places[:, axis] = table[positions[:, axis]]
        return places


def find_blocks(data: Observations) -> list[Block]:
    """Blocks that reach along three axes or more, and have more cells than chance would put together."""
    density = len(data) / float(np.prod(data.lengths, dtype=float))
    if data.symmetric or data.order < 3 or density > MAX_DENSITY:
        return []
    widths = np.ones((data.order, len(data)), np.uint8)
    for own, row in zip(data.bundles, widths, strict=True):
        row[own.cells] = own.widths.clip(max=MOST_SIDE).repeat(own.widths)
    crossed = np.flatnonzero((widths > 1).sum(axis=0, dtype=np.uint8) >= 3)
    # A cell lies as deep in a block as the third widest of its bundles is wide.
    depths = np.sort(widths[:, crossed], axis=0)[-3] + widths[:, crossed].mean(axis=0) / (2 * MOST_SIDE)
    deepest = np.argsort(-depths, kind="stable")[:MOST_CELLS]
    positions, depths, blocks = data.positions[crossed[deepest]], depths[deepest], list[Block]()
    values = data.values[crossed[deepest]]
    while len(positions) and len(blocks) < _MOST_BLOCKS:
        rows = _grow(positions, depths)
        sides = sorted(len(own) for own in rows)
        if sides[-3] < 2 or np.prod(sides, dtype=float) < 2 * LAYERS**2:
            break
        block = Block(rows, np.full([len(own) for own in rows], np.nan), _precision(data))
        inside = ((places := block.places(positions)) >= 0).all(axis=1)
        block.values[tuple(places[inside].T)] = values[inside]
        blocks += [block] * _fill(block.values)
        positions, depths, values = positions[~inside], depths[~inside], values[~inside]
    return blocks


def unfold(values: Floats, axis: int) -> Floats:
    return np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1)


def _grow(positions: Ints, depths: Floats) -> tuple[Ints, ...]:
    """From the first cell, take in every index whose cells are there, those with most in its planes first."""
    outside = positions != positions[0]
    near, rows, waiting = outside.sum(axis=1) <= 2, [[int(index)] for index in positions[0]], []
    for axis, column in enumerate(positions.T):
        scores = np.bincount(column[near], (depths[near] - 1) * outside[near, axis])
        waiting += [(-scores[row], axis, int(row)) for row in np.argsort(-scores)[: MOST_SIDE - 1] if scores[row]]
    away, size = outside.sum(axis=1), 1
    for _, axis, row in sorted(waiting) * 2:  # a hole may keep an index out while the block is small
        own, layer = np.flatnonzero(positions[:, axis] == row), size // len(rows[axis])
        if row not in rows[axis] and size + layer <= MOST_CELLS and np.sum(away[own] == 1) >= _FULL * layer:
            rows[axis].append(row)
            away[own] -= 1
            size += layer
    return tuple(np.array(own) for own in rows)


def _fill(values: Floats) -> bool:
    """Give each hole the value that the complete columns of some unfolding are surest of. True if all got one."""
    doubts = np.where(np.isnan(values), np.inf, 0)
    given = values.copy()
    for axis, side in enumerate(values.shape):
        matrix = unfold(given, axis)
        holes = np.isnan(matrix)
        whole = matrix[:, ~holes.any(axis=0)]
        if side < 2 or not whole.size:
            continue
        strengths, basis = np.zeros(side), np.linalg.svd(whole, full_matrices=whole.shape[1] < side)
        strengths[: len(basis.S)] = basis.S
        whitening = basis.U.T / (strengths + _DOUBLE * (strengths[0] or 1.0))[:, None]
        own, own_doubts = np.moveaxis(values, axis, -1), np.moveaxis(doubts, axis, -1)
        for column in np.flatnonzero(holes.any(axis=0) & ~holes.all(axis=0)):
            lost, at = holes[:, column], np.unravel_index(column, own.shape[:-1])
            inverse, known = np.linalg.pinv(whitening[:, lost]), whitening[:, ~lost] @ matrix[~lost, column]
            guess = -inverse @ known
            doubt = np.linalg.norm(inverse, axis=1) * (1 + np.linalg.norm(known + whitening[:, lost] @ guess))
            surer = doubt < own_doubts[at][lost]
            places = np.flatnonzero(lost)[surer]
            own[at][places], own_doubts[at][places] = guess[surer], doubt[surer]
    return not np.isnan(values).any()


def _precision(data: Observations) -> float:
    given = data.values[:: 1 + len(data) // 1000] * data.scale
    with np.errstate(over="ignore"):
        single = np.allclose(given.astype(np.float32), given, rtol=_DOUBLE, atol=0)
    return _SINGLE if single else _DOUBLE


def _ends_well(matrix: Floats) -> bool:
    strengths = np.linalg.svd(matrix, compute_uv=False)
    return bool(
        strengths[-1] <= ROUNDING * strengths[0] or (len(strengths) > 4 and _DECAY * strengths[-1] < strengths[-3])
    )
