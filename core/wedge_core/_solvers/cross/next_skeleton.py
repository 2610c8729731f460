"""Adaptive cross approximation: the models that the measured blocks give, and the skeleton to measure next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..._data.observations import Observations
from ..._data.skeleton import Skeleton, block_sides
from ..._types import Floats, Ints
from .block import MAX_CELLS, MAX_SIDE, ROUNDING, Block, find_blocks
from .jennrich import extend_factors, jennrich, khatri_rao
from .pivoting import high_leverage_rows, pivoted_gram_schmidt
from .propagation import PartialFactors
from .tucker import Fibres, Tucker

# Indices and fibres beyond the rank, which show that it is the rank, and make up for holes.
_OVERSAMPLING = 2
# An index joins the block from this leverage score on. Those of the block's indices are at most 1.
_MIN_LEVERAGE = 4.0
# The observations on which models are compared.
_SAMPLE_SIZE = 20_000
# Rounding in a block grows to at most this relative error. A larger one means that its anchor hides a term.
_MAX_ROUNDING_ERROR = 1e-3
# An axis with more than this share of its rows solved gets no more fibres.
_SOLVED_SHARE = 0.9
# A new anchor is among the largest residuals: one in this many.
_RESIDUALS_PER_ANCHOR = 50


@dataclass(frozen=True, eq=False)
class BlockModels:
    """A noise-free block, with the CP model (`cp_factors`) and the Tucker model that follow from it, where they do."""

    data: Observations
    block: Block

    @cached_property
    def block_factors(self) -> list[Floats] | None:
        return jennrich(self.block)

    @cached_property
    def cp_factors(self) -> PartialFactors | None:
        return None if self.block_factors is None else extend_factors(self.data, self.block, self.block_factors)

    @cached_property
    def fibres(self) -> list[Fibres]:
        return Fibres.find_all(self.data, self.block)

    @cached_property
    def tucker(self) -> Tucker | None:
        return Tucker.fit(self.data, self.block, self.fibres)

    @cached_property
    def cp_error(self) -> float:
        """The relative error of `cp_factors` on the observations, with 0 for the prediction in an unsolved row."""
        if self.cp_factors is None:
            return math.inf
        positions, values = _sample(self.data)
        residuals = reduce(np.multiply, self.cp_factors.at(positions)).sum(axis=1) - values
        return float(np.linalg.norm(residuals) / (np.linalg.norm(values) or 1.0))

    @property
    def is_complete(self) -> bool:
        """Whether `cp_factors` has every row, and reproduces the observations."""
        has_every_row = self.cp_factors is not None and all(solved.all() for solved in self.cp_factors.solved)
        return has_every_row and self.cp_error < _MAX_ROUNDING_ERROR


def find_block_models(data: Observations) -> tuple[BlockModels | None, Block | None]:
    """The noise-free block that tells the most, and the largest block of any kind."""

    def preference(models: BlockModels) -> tuple[bool, int]:
        """A block whose terms fit all observations comes first, and then the one that shows the highest rank."""
        rank = models.block.numerical_rank(models.block.grouped_unfoldings[0])
        return models.cp_error > _MAX_ROUNDING_ERROR, -rank

    blocks = sorted(find_blocks(data), key=lambda block: (-block.values.size, block.is_noise_free))
    noise_free = [BlockModels(data, block) for block in blocks if block.is_noise_free]
    candidates = [
        models for models in noise_free if not models.block.zeros_hide_noise or models.block_factors is not None
    ]
    if data.order > 3:
        candidates.sort(key=preference)
    return next(iter(candidates), None), next(iter(blocks), None)


def next_skeleton(data: Observations, rng: np.random.Generator) -> Skeleton | None:
    """What to measure next if the values are exact. None without a block, and no fibres if that would not help."""
    models, largest = find_block_models(data)
    if largest is None:
        return None
    skeleton = None
    if models is not None and largest.is_noise_free:
        # Up to order 3 the Tucker route serves CP tensors too. A block of zeros may hide every term at its anchor.
        may_be_cp = data.order > 3 and (models.cp_factors is not None or not models.block.values.any())
        if not may_be_cp or models.block.is_smooth:
            skeleton = _next_for_tucker(models, rng)
        if may_be_cp and skeleton is None:
            skeleton = _next_for_cp(models, rng)
    skeleton = skeleton or Skeleton.through(largest.rows, 0)
    block_indices = tuple(indices[rows] for indices, rows in zip(data.rows, skeleton.rows, strict=True))
    return Skeleton(block_indices, skeleton.modes, data.indices_at(skeleton.corners))


def _next_for_cp(models: BlockModels, rng: np.random.Generator) -> Skeleton | None:
    """The fibres that solve the other rows; or, if those are solved and wrong, a block where the terms show better."""
    data, block, cp_factors = models.data, models.block, models.cp_factors
    positions, residuals = _sample(data)
    rank, weakest_term = 0, np.ones(len(residuals))
    if cp_factors is not None:
        corners = [_cp_fibres(models, axis) for axis in range(data.order)]
        if any(map(len, corners)):
            return _interleave_fibres(block.rows, corners)
        term_values = reduce(np.multiply, cp_factors.at(positions))  # (cells, rank)
        residuals = np.where(cp_factors.unsolved(positions).any(axis=1), 0, residuals - term_values.sum(axis=1))
        if np.linalg.norm(residuals) < _MAX_ROUNDING_ERROR * np.linalg.norm(term_values):
            return None
        rank = term_values.shape[1]
        weakest_term = (np.abs(term_values) / (np.linalg.norm(term_values, axis=0) + 1e-300)).min(axis=1)
    # The missing terms show where the residuals are largest. Of those cells, take one where the known terms do too.
    worst = np.argsort(-np.abs(residuals))[: 1 + np.count_nonzero(residuals) // _RESIDUALS_PER_ANCHOR]
    anchor = positions[worst[np.argmax(weakest_term[worst])]]
    new_rank = rank + 1
    sides = block_sides(data.lengths, max(new_rank + _OVERSAMPLING, *block.values.shape))
    rows = [_pad_at_random(anchor[[axis]], data.lengths[axis], side, rng) for axis, side in enumerate(sides)]
    return Skeleton.through(rows, new_rank)


def _cp_fibres(models: BlockModels, axis: int) -> Ints:
    """A cell on each of the fibres that would solve the axis's rows with the best condition, shape (fibres, order)."""
    factors, cp_factors = models.block_factors, models.cp_factors
    assert factors is not None and cp_factors is not None
    if cp_factors.solved[axis].mean() > _SOLVED_SHARE:
        return np.zeros((0, models.data.order), np.int64)
    design = khatri_rao(factors[:axis] + factors[axis + 1 :]).T  # (rank, the block's columns)
    return _pivot_fibres(models, axis, design / np.linalg.norm(design, axis=1, keepdims=True), ROUNDING)


def _next_for_tucker(models: BlockModels, rng: np.random.Generator) -> Skeleton | None:
    """A larger block, and fibres through the columns that tell most. None if the block would grow too large."""
    data, block = models.data, models.block
    ranks = [block.numerical_rank(block.unfolding(axis)) for axis in range(data.order)]
    rows = _enlarge_block(models, ranks, rng)
    # An axis that the block is only beginning to reach along will need about as many indices as the others.
    final_sides = [min(max(len(side), *ranks), length) for side, length in zip(rows, data.lengths, strict=True)]
    if math.prod(final_sides) > MAX_CELLS:
        return None
    # Nothing is known about the columns of the added indices, so fibres run down their diagonal.
    added = [new[len(old) :] if len(new) > len(old) else new for new, old in zip(rows, block.rows, strict=True)]
    diagonal = Skeleton.through(added, max(map(len, added)))
    corners = []
    for axis, length in enumerate(data.lengths):
        pivots = _pivot_fibres(models, axis, block.unfolding(axis), block.truncation_tolerance)
        extra_count = max(len(rows[axis]) - len(block.rows[axis]), _OVERSAMPLING)
        fibres = np.concatenate([pivots, diagonal.corners[diagonal.modes == axis][:extra_count]])
        lies_in_block = len(rows[axis]) == length
        corners.append(fibres[:0] if lies_in_block else fibres)
    return _interleave_fibres(rows, corners)


def _enlarge_block(models: BlockModels, ranks: list[int], rng: np.random.Generator) -> list[Ints]:
    """For each axis: the block's rows, those of high leverage, the worst cell's, and random ones to exceed the rank."""
    tucker, worst_cell = models.tucker, _worst_cell(models, ranks)
    enlarged = []
    for axis, (rows, length, rank) in enumerate(zip(models.block.rows, models.data.lengths, ranks, strict=True)):
        growth = max(len(rows) // 2, _OVERSAMPLING)
        influential = (
            rows[:0] if tucker is None else high_leverage_rows(tucker.factors.matrices[axis], _MIN_LEVERAGE, growth)
        )
        chosen = np.array(list(dict.fromkeys([*rows, *influential, *worst_cell[:, axis]])))
        if rank < len(rows):
            side = rank + _OVERSAMPLING
        else:  # the block is too small to show this axis's rank
            side = max(rank + growth, min(ranks[:axis] + ranks[axis + 1 :]) + _OVERSAMPLING)
        enlarged.append(_pad_at_random(chosen, length, side, rng)[:MAX_SIDE])
    return enlarged


def _worst_cell(models: BlockModels, ranks: list[int]) -> Ints:
    """The observation with the Tucker model's largest error, shape (1, order), if the block is to blame. Else none."""
    tucker = models.tucker
    positions, values = _sample(models.data)
    has_enough_fibres = all(len(fibres.complete) >= rank for fibres, rank in zip(models.fibres, ranks, strict=True))
    if tucker is None or not has_enough_fibres:
        return positions[:0]
    errors = np.where(tucker.factors.unsolved(positions).any(axis=1), 0, np.abs(tucker.predict(positions) - values))
    return positions[[errors.argmax()]] if errors.max() > ROUNDING else positions[:0]


def _pivot_fibres(models: BlockModels, axis: int, matrix: Floats, tolerance: float) -> Ints:
    """A cell on each fibre whose column of `matrix` is a pivot, shape (fibres, order). Started fibres come first.

    `matrix` has the columns of the block's unfolding along the axis, and `tolerance` is relative to its norm.
    """
    block = models.block
    columns = pivoted_gram_schmidt(matrix.T, tolerance * float(np.linalg.norm(matrix)), models.fibres[axis].started)
    sides = [1 if other == axis else side for other, side in enumerate(block.values.shape)]
    places = np.unravel_index(columns, sides)
    return np.stack([rows[place] for rows, place in zip(block.rows, places, strict=True)], axis=1)


def _sample(data: Observations) -> tuple[Ints, Floats]:
    """The positions and values of evenly spaced observations."""
    step = 1 + len(data) // _SAMPLE_SIZE
    return data.positions[::step], data.values[::step]


def _pad_at_random(rows: Ints, length: int, size: int, rng: np.random.Generator) -> Ints:
    """These rows, and random others below `length`, until there are `size`."""
    size = max(size, len(rows))
    drawn = rng.choice(length, min(size, length), replace=False)
    return np.concatenate([rows, drawn[~np.isin(drawn, rows)]])[:size]


def _interleave_fibres(rows: Sequence[Ints], corners: Sequence[Ints]) -> Skeleton:
    """The skeleton in which the axes take turns with their fibres. `corners[axis]` has shape (fibres, order)."""
    counts = [len(cells) for cells in corners]
    order = np.argsort(np.concatenate([np.arange(count) for count in counts]), kind="stable")
    modes = np.repeat(np.arange(len(rows)), counts)
    return Skeleton(tuple(rows), modes[order], np.concatenate(corners)[order])
