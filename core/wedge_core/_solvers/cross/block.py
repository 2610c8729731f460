"""Finding the nearly complete blocks among the observations, and reading their ranks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._data.observations import Observations
from ..._data.skeleton import LAYERS, MAX_DENSITY
from ..._types import Floats, Ints

#: The most indices of one axis in a block, which bounds the work.
MAX_SIDE = 48
#: The most cells in a block.
MAX_CELLS = 200_000
#: A relative error below this may be rounding, whatever the precision of the values.
ROUNDING = 1e-6

# An index joins a block if this share of its cells there is measured.
_MIN_MEASURED_SHARE = 0.75
# The search stops after this many blocks.
_MAX_BLOCKS = 6
# A smaller block may have come about by chance.
_MIN_CELLS = 2 * LAYERS**2
# Singular values below this share of a block's norm are rounding, for values in double precision.
_DOUBLE_PRECISION = 1e-13
# And for values that were rounded to float32.
_SINGLE_PRECISION = 5e-8
# The last three singular values of smooth values fall by this factor. Those of noise hardly fall.
_SMOOTH_DECAY = 10
# At an exact low rank, the next singular value is at most this share of the last.
_SPECTRAL_GAP = 1e-3
# Rounding is seldom at its bound, so singular values this many times smaller still tell something.
_TRUNCATION_MARGIN = 10


@dataclass(frozen=True, eq=False)
class Block:
    """A dense subtensor, with its few holes imputed.

    Attributes:
        rows: For each axis, the block's indices, numbered as in `Observations.positions`.
        values: At every combination of `rows`, with one axis for each.
        precision: The relative size of the values' rounding errors.
    """

    rows: tuple[Ints, ...]
    values: Floats
    precision: float

    def unfolding(self, axis: int) -> Floats:
        return unfold(self.values, axis)

    @property
    def truncation_tolerance(self) -> float:
        """Below `precision`, since in a fit a direction too many costs less than one too few."""
        return max(self.precision / _TRUNCATION_MARGIN, _DOUBLE_PRECISION)

    def numerical_rank(self, matrix: Floats, tolerance: float | None = None) -> int:
        """The number of singular values above `tolerance` times the matrix's norm. By default that is `precision`."""
        singular_values = np.linalg.svd(matrix, compute_uv=False)
        return int(np.sum(singular_values > (tolerance or self.precision) * float(np.linalg.norm(matrix))))

    @property
    def is_smooth(self) -> bool:
        """Whether its singular values fade into rounding. Those of a few terms drop there at once."""
        matrix = self.grouped_unfoldings[0]
        singular_values, rank = np.linalg.svd(matrix, compute_uv=False), self.numerical_rank(matrix)
        following = singular_values[min(rank, len(singular_values) - 1)]
        return rank > 1 and bool(following > _SPECTRAL_GAP * singular_values[rank - 1])

    @cached_property
    def is_noise_free(self) -> bool:
        """Whether the singular values show no noise floor, along both of its long sides."""
        return not any(_has_noise_floor(matrix) for matrix in self.grouped_unfoldings[:2])

    @property
    def zeros_hide_noise(self) -> bool:
        """Whether only rows of zeros make it look free of noise, as they do in sparse counts."""
        matrices = [matrix[matrix.any(axis=1)] for matrix in self.grouped_unfoldings[:2]]
        return any(len(matrix) and _has_noise_floor(matrix) for matrix in matrices)

    @cached_property
    def axis_groups(self) -> list[list[int]]:
        """Its axes longer than 1, merged into three: two long sides of like size, and the shortest axis, its layers."""
        sides = self.values.shape
        *longer, shortest = sorted((axis for axis, side in enumerate(sides) if side > 1), key=lambda axis: -sides[axis])
        groups: list[list[int]] = [[], []]
        for axis in longer:
            min(groups, key=self._group_size).append(axis)
        return [*groups, [shortest]]

    @cached_property
    def grouped_unfoldings(self) -> list[Floats]:
        """The three unfoldings of the block as a tensor of order 3, whose axes are the `axis_groups`."""
        axes = [axis for group in self.axis_groups for axis in group]
        shape = [self._group_size(group) for group in self.axis_groups]
        grouped = np.moveaxis(self.values, axes, range(len(axes))).reshape(shape)
        return [unfold(grouped, axis) for axis in range(3)]

    def places(self, positions: Ints) -> Ints:
        """Where each index of these cells, shape (cells, order), is among `rows`, or -1."""
        places = np.empty_like(positions)
        for axis, rows in enumerate(self.rows):
            table = np.full(max(positions[:, axis].max(initial=0), rows.max()) + 1, -1)
            table[rows] = np.arange(len(rows))
            places[:, axis] = table[positions[:, axis]]
        return places

    def _group_size(self, axes: list[int]) -> int:
        return math.prod(self.values.shape[axis] for axis in axes)


def find_blocks(data: Observations) -> list[Block]:
    """Blocks that reach along three axes or more, and have more cells than chance would put together."""
    density = len(data) / float(np.prod(data.lengths, dtype=float))
    if data.symmetric or data.order < 3 or density > MAX_DENSITY:
        return []
    cells, depths = _deepest_cells(data)
    positions, values = data.positions[cells], data.values[cells]
    blocks: list[Block] = []
    while len(positions) and len(blocks) < _MAX_BLOCKS:
        rows = _grow_block(positions, depths)
        sides = [len(indices) for indices in rows]
        if sorted(sides)[-3] < 2 or math.prod(sides) < _MIN_CELLS:
            break
        block = Block(rows, np.full(sides, np.nan), _precision(data))
        places = block.places(positions)
        inside = (places >= 0).all(axis=1)
        block.values[tuple(places[inside].T)] = values[inside]
        _impute_holes(block.values)
        if not np.isnan(block.values).any():
            blocks.append(block)
        positions, depths, values = positions[~inside], depths[~inside], values[~inside]
    return blocks


def unfold(values: Floats, axis: int) -> Floats:
    """The matrix with a row for each index of the axis, and the other axes in C order."""
    return np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1)


def _deepest_cells(data: Observations) -> tuple[Ints, Floats]:
    """The observations that lie in bundles along three axes or more, the deepest first, and their depths.

    A cell's depth is the width of its third widest bundle, which bounds the third side of any block around it.
    The mean width breaks ties.
    """
    widths = np.ones((data.order, len(data)), np.uint8)
    for axis, bundles in enumerate(data.bundles):
        widths[axis, bundles.cells] = bundles.widths.clip(max=MAX_SIDE).repeat(bundles.widths)
    cells = np.flatnonzero((widths > 1).sum(axis=0, dtype=np.uint8) >= 3)
    depths = np.sort(widths[:, cells], axis=0)[-3] + widths[:, cells].mean(axis=0) / (2 * MAX_SIDE)
    deepest = np.argsort(-depths, kind="stable")[:MAX_CELLS]
    return cells[deepest], depths[deepest]


def _grow_block(positions: Ints, depths: Floats) -> tuple[Ints, ...]:
    """The rows of a block around the first of the cells `positions`, shape (cells, order).

    Greedily, an index joins if its slice of the block so far is mostly measured. Those come first that have the most
    and deepest cells in the planes through the first cell.
    """
    differs = positions != positions[0]
    indices_outside = differs.sum(axis=1)
    in_plane = indices_outside <= 2
    candidates = []
    for axis, column in enumerate(positions.T):
        scores = np.bincount(column[in_plane], np.where(differs[in_plane, axis], depths[in_plane] - 1, 0))
        candidates += [(-scores[row], axis, int(row)) for row in np.argsort(-scores)[: MAX_SIDE - 1] if scores[row]]
    rows, size = [[int(index)] for index in positions[0]], 1
    for _, axis, row in sorted(candidates) * 2:  # twice, since a hole may keep an index out while the block is small
        slice_size = size // len(rows[axis])
        if row in rows[axis] or size + slice_size > MAX_CELLS:
            continue
        cells = np.flatnonzero(positions[:, axis] == row)
        if np.sum(indices_outside[cells] == 1) >= _MIN_MEASURED_SHARE * slice_size:
            rows[axis].append(row)
            indices_outside[cells] -= 1
            size += slice_size
    return tuple(np.array(indices) for indices in rows)


def _impute_holes(values: Floats) -> None:
    """Replace each NaN, in place, by its estimate from the unfolding that gives the smallest error. Some may stay.

    The complete columns U Σ Vᵀ of an unfolding give the whitening W = Σ⁻¹ Uᵀ. The holes of another column x are
    those that minimise ‖W x‖: their conditional mean, if columns are Gaussian with the complete ones' covariance.
    """
    errors = np.where(np.isnan(values), np.inf, 0)
    measured = values.copy()
    for axis, side in enumerate(values.shape):
        matrix = unfold(measured, axis)
        holes = np.isnan(matrix)
        complete = matrix[:, ~holes.any(axis=0)]
        if side < 2 or not complete.size:
            continue
        svd = np.linalg.svd(complete, full_matrices=complete.shape[1] < side)
        singular_values = np.pad(svd.S, (0, side - len(svd.S)))
        whitening = svd.U.T / (singular_values + _DOUBLE_PRECISION * (singular_values[0] or 1.0))[:, None]
        value_fibres, error_fibres = np.moveaxis(values, axis, -1), np.moveaxis(errors, axis, -1)  # views
        for column in np.flatnonzero(holes.any(axis=0) & ~holes.all(axis=0)):
            missing, fibre = holes[:, column], np.unravel_index(column, value_fibres.shape[:-1])
            inverse = np.linalg.pinv(whitening[:, missing])
            known_part = whitening[:, ~missing] @ matrix[~missing, column]
            estimate = -inverse @ known_part
            residual = np.linalg.norm(known_part + whitening[:, missing] @ estimate)
            error = np.linalg.norm(inverse, axis=1) * (1 + residual)
            better = error < error_fibres[fibre][missing]
            places = np.flatnonzero(missing)[better]
            value_fibres[fibre][places], error_fibres[fibre][places] = estimate[better], error[better]


def _precision(data: Observations) -> float:
    """Single precision if a sample of the user's values survives rounding to float32, and double otherwise."""
    sample = data.values[:: 1 + len(data) // 1000] * data.scale
    with np.errstate(over="ignore"):
        is_single = np.allclose(sample.astype(np.float32), sample, rtol=_DOUBLE_PRECISION, atol=0)
    return _SINGLE_PRECISION if is_single else _DOUBLE_PRECISION


def _has_noise_floor(matrix: Floats) -> bool:
    """Whether the singular values neither end in rounding nor still fall steeply."""
    singular_values = np.linalg.svd(matrix, compute_uv=False)
    ends_in_rounding = singular_values[-1] <= ROUNDING * singular_values[0]
    still_falls = len(singular_values) > 4 and _SMOOTH_DECAY * singular_values[-1] < singular_values[-3]
    return not (ends_in_rounding or still_falls)
