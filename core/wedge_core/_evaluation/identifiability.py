"""Which cells the observations tie down. No held-out cell can show that.

Take a random change of the factors, and remove the part of it that the measured cells would notice. A cell that still
moves is a guess, however well the model fits. Being connected is not enough: one link does not tie down three terms.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._kernels.cells import add_curvature
from .._kernels.incidence import build_incidence
from .._kernels.lanes import aligned_zeros, padded
from .._kernels.rows import multiply_rows, solve_rows
from .._models import CPModel
from .._models.null_space import LOOSE, JacobianNullSpace
from .._types import Array, Floats, Ints, Mask

# Noisy values tie down a term if it has this many cells for each parameter. Further ones are left to the intervals.
_CELLS_PER_PARAMETER = 3
# Changes that are kept: a loose cell stands still under one of them about once in a thousand times.
_CHANGES = 4
# Conjugate gradients end when the measured cells move by this share of what they did, or at this count.
_STILL, _MOST_STEPS = 1e-12, 600
# A cell moves if it does so this many times as far as the measured ones, and by more than rounding in the factors.
_FARTHER, _LEAST_MOTION = 1e3, 1e-7
# Steps between two looks at whether any unmeasured cell still moves.
_LOOK = 8
# Relative to a row's number of cells: it holds a row only where nothing else does.
_RIDGE = 1e-9
# A term below this share of the strongest one is rounding.
_DEAD = 1e-9


@dataclass(frozen=True)
class Identifiability:
    """`thin` marks the stacked rows with fewer cells than terms. `freedom` is None if no other cell is loose."""

    thin: Mask
    freedom: JacobianNullSpace | None = None

    @classmethod
    def none(cls, data: Observations) -> Self:
        return cls(np.zeros(data.firsts[-1], bool))

    @classmethod
    def of_terms(cls, data: Observations, model: CPModel, rng: np.random.Generator, tick: Callable[[], object]) -> Self:
        """For an exact model, whose own zeros and equal factors may leave more open."""
        alive = np.abs(model.weights) > _DEAD * np.abs(model.weights).max()
        factors = model.loadings[: 1 if data.symmetric else None]
        return cls._find(data, np.concatenate([own[:, alive] * np.sqrt(len(own)) for own in factors]), rng, tick)

    @classmethod
    def of_rank(cls, data: Observations, terms: int, rng: np.random.Generator, tick: Callable[[], object]) -> Self:
        """For any model of so many terms."""
        rank = min(terms, len(data) // (_CELLS_PER_PARAMETER * data.degrees_of_freedom(1)))
        if not rank:
            return cls.none(data)
        size = (data.firsts[-1], rank)
        return cls._find(data, rng.uniform(0.5, 1.5, size) * rng.choice([-1, 1], size), rng, tick)

    @classmethod
    def _find(cls, data: Observations, columns: Floats, rng: np.random.Generator, tick: Callable[[], object]) -> Self:
        slopes = _Slopes(data, columns)
        probes = data.link(_covering(data, slopes.thin, rng))
        freedom = JacobianNullSpace(
            columns, np.ones(columns.shape[1]), np.zeros((len(columns), 0, columns.shape[1])), slopes.thin
        )

        def moves(change: Floats) -> bool:
            tick()
            return bool(replace(freedom, changes=10 * change[:, None]).holds(probes).any())

        changes = []
        for _ in range(_CHANGES):
            if (change := slopes.unnoticed(rng, moves)) is not None:
                changes.append(change)
            elif not changes:
                return cls(slopes.thin)
        return cls(slopes.thin, replace(freedom, changes=np.stack(changes, axis=1)))


def _covering(data: Observations, thin: Mask, rng: np.random.Generator) -> Ints:
    """Random cells, two or more in every row that is not thin. A change of a row shows in most of its cells."""
    count, columns = max(2 * max(data.lengths), 500), []
    for first, length in zip(data.firsts, data.lengths, strict=False):
        rows = np.flatnonzero(~thin[first : first + length])
        columns.append(rng.permutation(np.resize(rows if len(rows) else np.arange(length), count)))
    return np.stack(columns, axis=1)


class _Slopes:
    """The Jacobian J of the measured cells, each weighted so that its gradient has about length 1."""

    def __init__(self, data: Observations, columns: Floats) -> None:
        (rows, self._rank), width = columns.shape, padded(columns.shape[1])
        self._stack, self._signs = aligned_zeros(rows, width), aligned_zeros(width)
        self._stack[:, : self._rank], self._signs[: self._rank] = columns, 1
        self._links = data.link(data.positions)
        sizes = np.mean(columns**2, axis=1) + 1e-3
        self._weights = 1 / sizes[self._links].prod(axis=1)
        incidence = build_incidence(self._links, data.values, rows)
        ridge = _RIDGE * len(self._links) * data.order / rows
        self._inverses = aligned_zeros(rows, self._rank, width)
        model, out = (self._stack, self._signs, 0.0, incidence, self._weights, 0.0), aligned_zeros(rows, width)
        solve_rows(*model, np.full(self._rank, ridge), 0, rows, False, out, self._inverses)
        self.thin: Mask = np.diff(incidence.starts) < self._rank

    def unnoticed(self, rng: np.random.Generator, moves: Callable[[Floats], bool]) -> Floats | None:
        """A change with J change = 0 under which some cell `moves`, or None, by conjugate gradients."""
        change = aligned_zeros(*self._stack.shape)
        change[:, : self._rank] = rng.standard_normal((len(change), self._rank))
        left = -self._curvature(change)
        direction = self._precondition(left)
        size = first = float(np.vdot(left, direction))
        best, least = change.copy(), size
        for step in range(1, _MOST_STEPS + 1):
            if size <= _STILL**2 * first or size > least / _STILL**0.5:  # past convergence, rounding takes over
                break
            image = self._curvature(direction)
            if not (bend := float(np.vdot(direction, image))) > 0:
                break
            change += size / bend * direction
            left -= size / bend * image
            shaped = self._precondition(left)
            last, size = size, float(np.vdot(left, shaped))
            direction *= size / last
            direction += shaped
            if size < least:
                best[:], least = change, size
            if step % _LOOK == 0 and size < LOOSE**2 * first and not moves(change[:, : self._rank]):
                return None
        change[:] = best
        # What is left where the steps did not converge is noticed a little, and only far larger motions count.
        noticed = np.sqrt(abs(np.vdot(change, self._curvature(change))) / len(self._links) / self._rank)
        found: Floats = change[:, : self._rank] * LOOSE / max(_FARTHER * noticed, _LEAST_MOTION)
        return found if moves(found / 10) and moves(change[:, : self._rank] / 10) else None

    def _curvature(self, change: Floats) -> Floats:
        out = aligned_zeros(*change.shape)
        add_curvature(self._stack, self._signs, self._links, self._weights, change, 0.0, out)
        return out

    def _precondition(self, vector: Array) -> Floats:
        out = aligned_zeros(*vector.shape)
        multiply_rows(self._inverses, vector, out)
        return out


def find_groups(
    data: Observations, freedom: JacobianNullSpace, rng: np.random.Generator
) -> list[tuple[int, Ints, Ints]]:
    """The axes along which a measured cell turns loose, each with the indices on its side and the others."""
    best: list[tuple[int, Ints, Ints]] = []
    for cell in data.positions[rng.integers(len(data), size=8)]:
        found = []
        for axis, rows in enumerate(data.rows[: 1 if data.symmetric else None]):
            line = np.tile(cell, (len(rows), 1))
            line[:, axis] = np.arange(len(rows))
            if (loose := freedom.holds(data.link(line))).any():
                found.append((axis, rows[~loose], rows[loose]))
        best = max(best, found, key=lambda groups: sum(min(len(own), len(other)) for _, own, other in groups))
    return best
