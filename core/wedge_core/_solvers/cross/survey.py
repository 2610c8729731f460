"""What the blocks among the observations give: a model, and the skeleton that would improve it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..._data.observations import Observations
from ..._data.skeleton import Skeleton, block_sides
from ..._types import Floats, Ints
from .block import MOST_CELLS, MOST_SIDE, ROUNDING, Block, find_blocks
from .closure import Factors
from .terms import block_terms, extend_terms, khatri_rao
from .tucker import Fibres, Tucker

# Indices and fibres beyond the rank, which show that it is the rank, and make up for holes.
_SPARE = 2
# An index joins the block if its row is this many times as long, squared, as the longest that the block can have.
_LEVERAGE = 4.0
# The observations on which models are compared.
_SAMPLE = 20_000
# Rounding in a block grows to at most this error. A larger one means that its anchor hides a term.
_BLURRED = 1e-3


@dataclass(frozen=True, eq=False)
class Reading:
    """A clean block, with the models that follow from it."""

    data: Observations
    block: Block

    @cached_property
    def own_terms(self) -> list[Floats] | None:
        return block_terms(self.block)

    @cached_property
    def terms(self) -> Factors | None:
        return None if self.own_terms is None else extend_terms(self.data, self.block, self.own_terms)

    @cached_property
    def fibres(self) -> list[Fibres]:
        return Fibres.find_all(self.data, self.block)

    @cached_property
    def tucker(self) -> Tucker | None:
        return Tucker.fit(self.data, self.block, self.fibres)

    @cached_property
    def terms_misfit(self) -> float:
        """The relative error of `terms` on the observations, with 0 for the prediction in an unsolved row."""
        if self.terms is None:
            return math.inf
        positions, values = _sample(self.data)
        misses = reduce(np.multiply, self.terms.at(positions)).sum(axis=1) - values
        return float(np.linalg.norm(misses) / (np.linalg.norm(values) or 1.0))

    @property
    def is_complete(self) -> bool:
        """Whether `terms` has every row, and reproduces the observations."""
        return self.terms is not None and all(own.all() for own in self.terms.solved) and self.terms_misfit < _BLURRED


def read_blocks(data: Observations) -> tuple[Reading | None, Block | None]:
    """The clean block that tells the most, and the largest block of any kind."""
    blocks = sorted(find_blocks(data), key=lambda block: (-block.values.size, block.is_clean))
    readings = [Reading(data, block) for block in blocks if block.is_clean]
    readings = [own for own in readings if not own.block.is_clean_by_zeros or own.own_terms is not None]
    if data.order > 3:
        readings.sort(key=lambda own: (own.terms_misfit > _BLURRED, -own.block.span(own.block.in_teams()[0][0])))
    return next(iter(readings), None), next(iter(blocks), None)


def survey(data: Observations, rng: np.random.Generator) -> Skeleton | None:
    """What to measure next if the values are exact. None without a block, and no fibres if that would not help."""
    reading, largest = read_blocks(data)
    if largest is None:
        return None
    skeleton = None
    if reading is not None and largest.is_clean:  # or else the values have shown noise
        is_cp = data.order > 3 and (reading.terms is not None or not reading.block.values.any())
        if not is_cp or reading.block.is_smooth:
            skeleton = _for_tucker(reading, rng)
        if is_cp and skeleton is None:
            skeleton = _for_terms(reading, rng)
    skeleton = skeleton or Skeleton.through(largest.rows, 0)
    corners = np.stack([rows[own] for rows, own in zip(data.rows, skeleton.corners.T, strict=True)], axis=1)
    return Skeleton(
        tuple(rows[own] for rows, own in zip(data.rows, skeleton.rows, strict=True)), skeleton.modes, corners
    )


def _for_terms(reading: Reading, rng: np.random.Generator) -> Skeleton | None:
    """The fibres that solve the other rows; or, if those are solved and wrong, a block where the terms show better."""
    data, block, own, terms = reading.data, reading.block, reading.own_terms, reading.terms
    positions, values = _sample(data)
    rank, weakest = 0, np.ones(len(values))
    if own is not None and terms is not None:
        rank, columns = own[0].shape[1], []
        for axis, fibres in enumerate(reading.fibres):
            slopes = khatri_rao(own[:axis] + own[axis + 1 :]).T
            slopes = slopes / np.linalg.norm(slopes, axis=1, keepdims=True)
            pivots = _pivots(slopes, fibres.begun, ROUNDING)
            columns.append(pivots[: 0 if terms.solved[axis].mean() > 0.9 else None])
        if any(map(len, columns)):
            return _skeleton(block.rows, [_corners(block, axis, found) for axis, found in enumerate(columns)])
        sizes = reduce(np.multiply, terms.at(positions))
        values = np.where(terms.unsolved(positions).any(axis=1), 0, values - sizes.sum(axis=1))
        if np.linalg.norm(values) < _BLURRED * np.linalg.norm(sizes):
            return None
        weakest = (np.abs(sizes) / (np.linalg.norm(sizes, axis=0) + 1e-300)).min(axis=1)
    # Where the model misses most, the missing terms show. Of those cells, take one where the known terms do too.
    missed = np.argsort(-np.abs(values))[: 1 + np.count_nonzero(values) // 50]
    anchor, rank = positions[missed[np.argmax(weakest[missed])]], rank + 1
    sides = block_sides(data.lengths, max(rank + _SPARE, *block.values.shape))
    rows = [_more(anchor[[axis]], data.lengths[axis], side - 1, rng) for axis, side in enumerate(sides)]
    return Skeleton.through(rows, rank)


def _for_tucker(reading: Reading, rng: np.random.Generator) -> Skeleton | None:
    """More indices where the block is too small or ill placed, and fibres through the columns that tell most."""
    data, block, tucker = reading.data, reading.block, reading.tucker
    worst = data.positions[:0]
    if tucker is not None:
        positions, values = _sample(data)
        misses = np.abs(tucker.predict(positions) - values) * ~tucker.factors.unsolved(positions).any(axis=1)
        spanned = all(own.whole >= block.span(block.unfolding(axis)) for axis, own in enumerate(reading.fibres))
        worst = positions[[misses.argmax()]][: int(spanned and misses.max() > ROUNDING)]
    rows, corners = [], []
    spans = [block.span(block.unfolding(axis)) for axis in range(data.order)]
    for axis, (known, length, span) in enumerate(zip(block.rows, data.lengths, spans, strict=True)):
        most = max(len(known) // 2, _SPARE)
        levers = known[:0] if tucker is None else _levers(tucker.factors.rows[axis], most)
        own = np.array(list(dict.fromkeys([*known, *levers, *worst[:, axis]])))
        wanted = (
            span + _SPARE if span < len(known) else max(span + most, min(spans[:axis] + spans[axis + 1 :]) + _SPARE)
        )
        rows.append(_more(own, length, wanted - len(own), rng)[:MOST_SIDE])
    # An axis that the block is only beginning to reach along will need about as many indices as the others.
    if (
        math.prod(min(max(len(own), max(spans)), length) for own, length in zip(rows, data.lengths, strict=True))
        > MOST_CELLS
    ):
        return None
    added = [own[len(known) :] if len(own) > len(known) else own for own, known in zip(rows, block.rows, strict=True)]
    blind = Skeleton.through(added, max(map(len, added)))
    for axis, fibres in enumerate(reading.fibres):
        pivots = _corners(block, axis, _pivots(block.unfolding(axis), fibres.begun, block.faintest))
        spare = blind.corners[blind.modes == axis][: max(len(rows[axis]) - len(block.rows[axis]), _SPARE)]
        corners.append(np.concatenate([pivots, spare])[: 0 if len(rows[axis]) == data.lengths[axis] else None])
    return _skeleton(rows, corners)


def _sample(data: Observations) -> tuple[Ints, Floats]:
    step = 1 + len(data) // _SAMPLE
    return data.positions[::step], data.values[::step]


def _pivots(matrix: Floats, first: Ints, precision: float) -> Ints:
    """The `first` columns, and then each time the one that those so far explain least, while it is above rounding."""
    rest, least, chosen = matrix.copy(), precision * np.linalg.norm(matrix), list(first)
    for turn in range(len(first) + len(matrix)):
        sizes = np.linalg.norm(rest, axis=0)
        if turn == len(chosen):
            if sizes.max() <= least:
                break
            chosen.append(sizes.argmax())
        if sizes[chosen[turn]] > least:
            unit = rest[:, chosen[turn]] / sizes[chosen[turn]]
            rest -= np.outer(unit, unit @ rest)
    return np.array(chosen, np.int64)


def _levers(factor: Floats, most: int) -> Ints:
    """The rows that the block's would have to be multiplied most to give: where its errors grow most."""
    rest, chosen = factor.copy(), []
    for _ in range(most):
        sizes = np.einsum("ia,ia->i", rest, rest)
        if sizes[best := int(sizes.argmax())] < _LEVERAGE:
            break
        rest -= np.outer(rest @ rest[best], rest[best]) * (1 - 1 / np.sqrt(1 + sizes[best])) / sizes[best]
        chosen.append(best)
    return np.array(chosen, np.int64)


def _more(rows: Ints, length: int, count: int, rng: np.random.Generator) -> Ints:
    """These rows, and up to `count` others at random."""
    drawn = rng.choice(length, min(len(rows) + max(count, 0), length), replace=False)
    return np.concatenate([rows, drawn[~np.isin(drawn, rows)][: max(count, 0)]])


def _corners(block: Block, axis: int, columns: Ints) -> Ints:
    """A cell in each of these columns of the block's unfolding."""
    sides = [1 if other == axis else side for other, side in enumerate(block.values.shape)]
    return np.stack([own[at] for own, at in zip(block.rows, np.unravel_index(columns, sides), strict=True)], axis=1)


def _skeleton(rows: Sequence[Ints], corners: Sequence[Ints]) -> Skeleton:
    """The axes take turns with their fibres."""
    turns = np.argsort(np.concatenate([np.arange(len(own)) for own in corners]), kind="stable")
    modes = np.repeat(np.arange(len(rows)), [len(own) for own in corners])
    return Skeleton(tuple(rows), modes[turns], np.concatenate(corners)[turns])
