"""Planning a block with fibres through it: the fewest cells for exact values, at any order."""

import math
from fractions import Fraction

import numpy as np

from .._data.skeleton import LAYERS, MOST_DENSITY, Skeleton, block_sides, grid
from .._data.wedges import PlannedBundles
from .._types import Ints, Shape
from .builder import PlanBuilder
from .dealing import distinct_integers
from .request import Request

# Single cells check the result. They get this share of a plan, within these bounds.
_CHECK_SHARE, LEAST_CHECKS, _MOST_CHECKS = 0.05, 24, 300
# A growing block gets at most this share of a plan, since it tells nothing without fibres.
_BLOCK_SHARE = 0.5
# A block that only tests whether the values are exact gets this share, and is at least and at most so wide.
_PROBE_SHARE, _LEAST_PROBE, _MOST_PROBE = 0.15, 6, 12
# After a block that showed nothing, another is tried only if it has this many times the cells.
_WIDER = 2.5
# Of so many random blocks, the one with the most free cells is taken.
_TRIES = 8


def suits_anchor(request: Request) -> bool:
    """Whether `add_anchored` is the way to exact values. Up to order 3, fibres in any columns do as well."""
    return (
        request.rank is not None
        and suits_skeleton(request)
        and sum(length > 1 for length in request.lengths) > 3
        and anchored_cost(request.lengths, request.rank, layers=2) - LEAST_CHECKS // 2 <= request.budget
    )


def suits_skeleton(request: Request) -> bool:
    sparse = len(request.exclude) + request.budget <= Fraction(MOST_DENSITY) * math.prod(request.shape)
    return sparse and len(request.modes) == len(request.shape) > 2 and not (request.noisy or request.symmetric)


def anchored_cost(lengths: Shape, rank: int, layers: int = LAYERS) -> int:
    """The cells of `add_anchored`, with the fewest checks."""
    sides = block_sides(lengths, max(rank + 1, LAYERS), layers)
    return math.prod(sides) + rank * (sum(lengths) - sum(sides)) + LEAST_CHECKS


def add_anchored(draft: PlanBuilder) -> None:
    """A block on three axes, with the others held at one anchor, and a fibre of each axis through it for each term.

    Single cells are the best use of a small rest: each can stand in for a lost cell in any one of its rows.
    """
    lengths, rank = draft.request.lengths, draft.request.rank or 1
    if draft.missing:
        layers = LAYERS if anchored_cost(lengths, rank) <= draft.missing else 2
        rows = _place(draft, block_sides(lengths, max(rank + 1, LAYERS), layers))
        draft.add(grid(rows))
        _add_fibres(draft, Skeleton.through(rows, rank), spare=0)


def add_probe(draft: PlanBuilder, known: Skeleton | None) -> bool:
    """A block that shows whether the values are exact, if the budget allows one far larger than the last."""
    cells = int(_PROBE_SHARE * draft.missing)
    span = min(math.isqrt(cells // LAYERS), _MOST_PROBE)
    if span < _LEAST_PROBE:
        return False
    sides = block_sides(draft.request.lengths, span, min(cells // span**2, span // 2))
    if sorted(sides)[-3] < 2 or (known is not None and math.prod(sides) < _WIDER * math.prod(map(len, known.rows))):
        return False
    return bool(draft.add(grid(_place(draft, sides))).any())


def add_skeleton(draft: PlanBuilder, skeleton: Skeleton) -> None:
    """Its block, or as much as fits, and then its fibres in order."""
    rows = list(skeleton.rows)
    while draft.is_free(grid(rows)).sum() > _BLOCK_SHARE * draft.missing:
        costs = [
            draft.is_free(grid([*rows[:axis], own[-1:], *rows[axis + 1 :]])).mean() for axis, own in enumerate(rows)
        ]
        axis = max(range(len(rows)), key=lambda axis: (len(rows[axis]) > 1, costs[axis] > 0.9, len(rows[axis])))
        if len(rows[axis]) == 1:
            break
        rows[axis] = rows[axis][:-1]
    draft.add(grid(rows))
    _add_fibres(draft, skeleton, spare=int(np.clip(_CHECK_SHARE * draft.size, LEAST_CHECKS, _MOST_CHECKS)))


def _place(draft: PlanBuilder, sides: list[int]) -> list[Ints]:
    """The rows of a block with these sides, around an allowed cell."""
    request, blocks = draft.request, []
    for anchor in request.forbidden.draw_allowed(_TRIES, draft.rng):
        drawn = [
            own.at(distinct_integers(draft.rng, len(own), side)) for own, side in zip(request.rows, sides, strict=True)
        ]
        blocks.append([np.append(at, own[own != at])[: len(own)] for at, own in zip(anchor, drawn, strict=True)])
    return max(blocks, key=lambda rows: draft.is_free(grid(rows)).sum())


def _add_fibres(draft: PlanBuilder, skeleton: Skeleton, spare: int) -> None:
    """The fibres' free cells, until only `spare` of the budget are left. One that is cut short goes on next time."""
    for mode, corner in zip(skeleton.modes, skeleton.corners, strict=True):
        if (room := draft.missing - spare) <= 0:
            return
        known = draft.request.rows[mode]
        cells = np.tile(corner, (min(len(known), room + draft.size + len(draft.request.exclude)), 1))
        cells[:, mode] = known.at(distinct_integers(draft.rng, len(known), len(cells)))
        if len(rows := np.sort(cells[draft.is_free(cells)][:room, mode])):
            fibre = PlannedBundles(np.array([mode]), np.array([len(rows)]), np.delete(corner, mode)[None], rows)
            draft.add_placed(fibre)
