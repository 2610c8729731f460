"""The design "bernoulli": each wedge with probability p and each cell with probability q, as in the paper."""

import math
from fractions import Fraction

import numpy as np

from .._data.cells import canonical, count_cells, distinct_cells, find_cells, group_cells
from .._data.wedges import PlannedBundles, pair_of
from .._plan import STAGES, Plan
from .._types import Ints, Shape
from .balanced_sampling import distinct_integers
from .request import Request

_REMEDY = "Lower p or q"
# Below this probability a binomial count is a Poisson count to nine digits, and its trials may overflow.
_POISSON_BELOW = 1e-9


def draw(request: Request) -> Plan:
    shape, order = request.shape, len(request.shape)
    _check_expected_size(request, [_wedge_grid(shape, mode) for mode in request.modes])
    rng = np.random.default_rng(request.seed)  # the draws do not depend on what is excluded
    drawn = []
    for mode in request.modes:
        wedges = _bernoulli_sample(rng, _wedge_grid(shape, mode), request.p)
        drawn.append(_drop_forbidden(request, mode, wedges))
    singles = _bernoulli_sample(rng, shape, request.q).astype(np.int32)
    singles = singles[~request.forbidden.holds(singles)]

    shuffle = rng.permutation(sum(map(len, drawn)))
    points = np.concatenate(drawn).take(shuffle, axis=0)
    modes = np.repeat(request.modes, [len(part) for part in drawn])[shuffle]
    pairs = PlannedBundles(modes, np.full(len(modes), 2), points[:, 1:], pair_of(points[:, 0]).ravel())
    indices, stages = _list_cells(request, pairs.cells(), singles)
    request.check_size(len(indices), remedy=_REMEDY)
    return Plan(
        shape=shape,
        symmetric=request.symmetric,
        design="bernoulli",
        seed=request.seed,
        indices=indices,
        modes=request.modes,
        p=request.p,
        q=request.q,
        _stages=stages,
        _bundles=PlannedBundles.join([pairs], order),
        _singles=singles,
    )


def _wedge_grid(shape: Shape, mode: int) -> Shape:
    """A wedge is a point in this grid: the number of its pair i ≤ j, then its column."""
    return (math.comb(shape[mode] + 1, 2), *shape[:mode], *shape[mode + 1 :])


def _drop_forbidden(request: Request, mode: int, points: Ints) -> Ints:
    """The wedges of which neither cell is forbidden."""
    if not request.forbidden:
        return points
    ends = [request.forbidden.holds(np.insert(points[:, 1:], mode, rows, axis=1)) for rows in pair_of(points[:, 0]).T]
    return points.compress(~(ends[0] | ends[1]), axis=0)


def _check_expected_size(request: Request, grids: list[Shape]) -> None:
    """Refuse, before drawing, what would pass the limit in draws or in cells."""
    wedges = Fraction(request.p) * sum(map(math.prod, grids))
    singles = Fraction(request.q) * math.prod(request.shape)
    request.check_size(int(wedges + singles), "wedges and single cells on average", _REMEDY)
    total = count_cells(request.shape, request.symmetric)
    visits = singles + Fraction(request.p) * math.prod(request.shape) * sum(request.shape[m] for m in request.modes)
    # 1 - exp(-x) ≥ x / (1 + x) of the cells are hit, if each is visited x times on average.
    request.check_size(int(visits * total / (visits + total)) - len(request.exclude), "cells or more", _REMEDY)


def _bernoulli_sample(rng: np.random.Generator, grid: Shape, probability: float) -> Ints:
    """Each point of the grid with this probability, in random order: first how many, then which."""
    total = math.prod(grid)
    if probability < _POISSON_BELOW:
        count = min(int(rng.poisson(float(Fraction(probability) * total))), total)
    else:
        count = int(rng.binomial(total, probability))
    if total < 2**63:
        return np.stack(np.unravel_index(distinct_integers(rng, total, count), grid), axis=1)
    points: Ints = np.zeros((0, len(grid)), np.int64)
    while len(points) < count:
        points = distinct_cells(np.concatenate([points, rng.integers(grid, size=(count - len(points), len(grid)))]))
    return rng.permutation(points)


def _list_cells(request: Request, wedge_cells: Ints, singles: Ints) -> tuple[Ints, Ints]:
    """The cells to measure and their stages. The stages take turns, and a wedge's two cells stay together.

    `wedge_cells` has shape (2 × wedges, order), and `singles` (cells, order). A cell that was drawn several times is
    listed where it first occurs, with the bits of all its stages.
    """
    wedge_times = (np.arange(len(wedge_cells)) // 2 * 2 + 1) / len(wedge_cells)
    single_times = (np.arange(len(singles)) + 0.5) / len(singles)
    interleaved = np.argsort(np.concatenate([wedge_times, single_times]), kind="stable")
    cells = canonical(np.concatenate([wedge_cells, singles]).take(interleaved, axis=0), request.symmetric)
    stages = np.where(interleaved < len(wedge_cells), STAGES["wedge"], STAGES["uniform"]).astype(np.uint8)
    order, starts = group_cells(cells)
    merged_stages = np.zeros(len(cells), np.uint8)  # stays 0 for the cells to drop
    merged_stages[np.minimum.reduceat(order, starts[:-1])] = np.bitwise_or.reduceat(stages[order], starts[:-1])
    merged_stages[find_cells(request.exclude, cells) >= 0] = 0
    return cells.compress(merged_stages, axis=0).astype(np.int64), merged_stages[merged_stages > 0]
