"""Planning a skeleton for cross approximation: a complete block of cells, with fibres through it.

It takes the fewest cells for exact values, at any order. `_solvers/cross` recovers the tensor from it.
"""

import math
from fractions import Fraction

import numpy as np

from .._data.skeleton import LAYERS, MAX_DENSITY, Skeleton, block_sides, grid
from .._types import Ints, Shape
from .balanced_sampling import distinct_integers
from .builder import PlanBuilder
from .request import Request

# The share of a plan that is kept for single cells, which validate the result.
_VALIDATION_SHARE = 0.05
# Bounds on their number.
_MIN_VALIDATION_CELLS, _MAX_VALIDATION_CELLS = 24, 300
# Where the budget is tight, a block has only the layers that tell its terms apart.
_MIN_LAYERS = 2
# A growing block gets at most this share of a plan, since it tells nothing without fibres.
_BLOCK_SHARE = 0.5
# A slice of a block with more than this share of free cells is new, so it is the first to go if the block is too large.
_NEW_SLICE_SHARE = 0.9
# A probe, which is a block that only tests whether the values are exact, gets this share of a plan.
_PROBE_SHARE = 0.15
# Bounds on its two long sides.
_MIN_PROBE_SIDE, _MAX_PROBE_SIDE = 6, 12
# After a block that showed nothing, a probe is tried only if it has this many times the cells.
_PROBE_GROWTH = 2.5
# Of this many random blocks, the one with the most free cells is taken.
_PLACEMENTS = 8


def suits_anchor(request: Request) -> bool:
    """Whether `add_anchored_skeleton` is the way to exact values. Up to order 3, fibres in any columns do as well."""
    if request.rank is None or not suits_skeleton(request):
        return False
    order = sum(length > 1 for length in request.lengths)
    min_budget = anchored_cost(request.lengths, request.rank, _MIN_LAYERS) - _MIN_VALIDATION_CELLS // 2
    return order > 3 and request.budget >= min_budget


def suits_skeleton(request: Request) -> bool:
    order = len(request.shape)
    if request.noisy or request.symmetric or order < 3:
        return False
    stays_sparse = len(request.exclude) + request.budget <= Fraction(MAX_DENSITY) * math.prod(request.shape)
    return stays_sparse and len(request.modes) == order


def anchored_cost(lengths: Shape, rank: int, layers: int = LAYERS) -> int:
    """The cells of `add_anchored_skeleton`, with the fewest validation cells."""
    sides = _anchored_sides(lengths, rank, layers)
    return math.prod(sides) + rank * (sum(lengths) - sum(sides)) + _MIN_VALIDATION_CELLS


def add_anchored_skeleton(builder: PlanBuilder) -> None:
    """A block on three axes, with the others held at one anchor, and a fibre of each axis through it for each term.

    Single cells are the best use of a small rest: each can stand in for a lost cell in any one of its rows.
    """
    if not builder.remaining:
        return
    lengths, rank = builder.request.lengths, builder.request.rank or 1
    layers = LAYERS if anchored_cost(lengths, rank) <= builder.remaining else _MIN_LAYERS
    block_rows = _place_block(builder, _anchored_sides(lengths, rank, layers))
    builder.add(grid(block_rows))
    _add_fibres(builder, Skeleton.through(block_rows, rank), reserve=0)


def add_probe_block(builder: PlanBuilder, previous: Skeleton | None) -> bool:
    """Plan a probe, if the budget allows one that is far larger than the `previous` block. Says whether it did."""
    allowance = int(_PROBE_SHARE * builder.remaining)
    side = min(math.isqrt(allowance // LAYERS), _MAX_PROBE_SIDE)
    if side < _MIN_PROBE_SIDE:
        return False
    sides = block_sides(builder.request.lengths, side, layers=min(allowance // side**2, side // 2))
    is_flat = sorted(sides)[-3] < _MIN_LAYERS
    previous_size = 0 if previous is None else math.prod(map(len, previous.rows))
    if is_flat or math.prod(sides) < _PROBE_GROWTH * previous_size:
        return False
    return bool(builder.add(grid(_place_block(builder, sides))).any())


def add_skeleton(builder: PlanBuilder, skeleton: Skeleton) -> None:
    """Its block, or as much as fits, and then its fibres in order."""
    builder.add(grid(_trim_block(builder, list(skeleton.rows))))
    reserve = int(np.clip(_VALIDATION_SHARE * builder.size, _MIN_VALIDATION_CELLS, _MAX_VALIDATION_CELLS))
    _add_fibres(builder, skeleton, reserve)


def _anchored_sides(lengths: Shape, rank: int, layers: int) -> list[int]:
    """One index more than the rank shows that there is no further term."""
    return block_sides(lengths, max(rank + 1, LAYERS), layers)


def _trim_block(builder: PlanBuilder, block_rows: list[Ints]) -> list[Ints]:
    """Drop the last index of one axis at a time until the block fits: new slices first, and long sides first."""

    def priority(axis: int) -> tuple[bool, bool, int]:
        side = len(block_rows[axis])
        last_slice = grid([*block_rows[:axis], block_rows[axis][-1:], *block_rows[axis + 1 :]])
        return side > 1, bool(builder.is_free(last_slice).mean() > _NEW_SLICE_SHARE), side

    while builder.is_free(grid(block_rows)).sum() > _BLOCK_SHARE * builder.remaining:
        axis = max(range(len(block_rows)), key=priority)
        if len(block_rows[axis]) == 1:
            break
        block_rows[axis] = block_rows[axis][:-1]
    return block_rows


def _place_block(builder: PlanBuilder, sides: list[int]) -> list[Ints]:
    """For each axis, the indices of a random block with these sides, around an allowed cell."""
    blocks = []
    for anchor in builder.request.forbidden.draw_allowed(_PLACEMENTS, builder.rng):
        block_rows = []
        for index, rows, side in zip(anchor, builder.request.rows, sides, strict=True):
            drawn = rows.at(distinct_integers(builder.rng, len(rows), side))
            block_rows.append(np.append(index, drawn[drawn != index])[:side])
        blocks.append(block_rows)
    return max(blocks, key=lambda block_rows: builder.is_free(grid(block_rows)).sum())


def _add_fibres(builder: PlanBuilder, skeleton: Skeleton, reserve: int) -> None:
    """The fibres' free cells, until only `reserve` of the budget are left. One that is cut short goes on next time."""
    max_taken = builder.size + len(builder.request.exclude)
    for mode, corner in zip(skeleton.modes, skeleton.corners, strict=True):
        allowance = builder.remaining - reserve
        if allowance <= 0:
            return
        rows = builder.request.rows[mode]
        cells = np.tile(corner, (min(len(rows), allowance + max_taken), 1))
        cells[:, mode] = rows.at(distinct_integers(builder.rng, len(rows), len(cells)))
        free_rows = np.sort(cells[builder.is_free(cells)][:allowance, mode])
        if len(free_rows):
            builder.add_fibre(mode, corner, free_rows)
