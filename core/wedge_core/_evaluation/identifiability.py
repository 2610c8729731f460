"""Which cells the observations identify, or in the manual's words tie down. No held-out cell can show that.

Let J be the Jacobian of the observed cells by the factors. A cell is locally identifiable if its derivative is zero
along every direction in the null space of J. Random directions in that space are found by projecting random vectors
onto it, with conjugate gradients. Being connected is not enough: one link between two groups cannot identify three
terms.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._kernels.lanes import aligned_zeros
from .._kernels.rows import multiply_rows
from .._models.null_space import MIN_DERIVATIVE, JacobianNullSpace
from .._models.predictor import CPPredictor
from .._runtime.random_streams import Stream
from .._solvers.cp.conversion import to_terms
from .._solvers.cp.fibres import fibres_identify_model
from .._solvers.cp.problem import Problem
from .._solvers.cp.terms import Terms
from .._solvers.task import Task
from .._types import Array, Floats, Ints, Mask

# Noisy values identify a term if it has this many cells for each parameter. Further terms are left to the intervals.
_CELLS_PER_PARAMETER = 3
# Null directions that are kept. An unidentified cell has a derivative near zero along any one of them about once in a
# thousand times.
_DIRECTIONS = 4
# Conjugate gradients end when the residual has fallen to this share, or after this many iterations.
_TOLERANCE, _MAX_ITERATIONS = 1e-12, 600
# A cell "moves" if its derivative is this many times that of the observed cells, and above the factors' rounding.
_SIGNAL_TO_RESIDUAL, _MIN_MOTION = 1e3, 1e-7
# Iterations between two checks on whether any unmeasured cell still moves.
_CHECK_EVERY = 2
# The preconditioner's ridge, relative to the mean number of cells in a row. It matters only where a block is singular.
_RIDGE = 1e-9
# A term below this share of the strongest one is rounding.
_NEGLIGIBLE_TERM = 1e-9


@dataclass(frozen=True)
class Identifiability:
    """`thin` marks the stacked rows with fewer cells than terms. `null_space` is None if the rest is identified."""

    thin: Mask
    null_space: JacobianNullSpace | None = None

    @property
    def is_full(self) -> bool:
        return self.null_space is None and not self.thin.any()

    @classmethod
    def full(cls, data: Observations) -> Self:
        return cls(np.zeros(data.firsts[-1], bool))

    @classmethod
    def at_exact_fit(cls, task: Task, cp: CPPredictor) -> Self:
        """At the model's own factors, whose zeros and equal columns may leave more open than random ones would."""
        problem = Problem(task.data)
        if not cp.rank or fibres_identify_model(problem, to_terms(problem, cp)):
            return cls.full(task.data)
        factors, weights = list(cp.factors), cp.weights
        sizes = np.array([np.sqrt(np.mean(factor**2, axis=0)) for factor in factors])
        strengths = np.abs(weights) * sizes.prod(axis=0)
        kept = strengths > _NEGLIGIBLE_TERM * strengths.max()
        if not kept.any():
            return cls.full(task.data)
        normalised = [factor[:, kept] / size[kept] for factor, size in zip(factors, sizes, strict=True)]
        return cls._at(task, np.concatenate(normalised[: len(problem.blocks)]))

    @classmethod
    def at_rank(cls, task: Task, rank: int) -> Self:
        """Generic identifiability: at random factors of this rank, or of the highest that the cells can support."""
        data, rng = task.data, task.generator(Stream.IDENTIFIABILITY, 1)
        rank = min(rank, len(data) // (_CELLS_PER_PARAMETER * data.degrees_of_freedom(1)))
        if not rank:
            return cls.full(data)
        size = (data.firsts[-1], rank)
        return cls._at(task, rng.uniform(0.5, 1.5, size) * rng.choice([-1, 1], size))

    @classmethod
    def _at(cls, task: Task, factors: Floats) -> Self:
        """`factors` are stacked, with entries of about size 1."""
        data, rng, (rows, rank) = task.data, task.generator(Stream.IDENTIFIABILITY), factors.shape
        jacobian = _Jacobian(data, factors)
        probes = data.link(_cells_in_every_row(data, jacobian.thin, rng))
        null_space = JacobianNullSpace(factors, np.ones(rank), np.zeros((rows, 0, rank)), jacobian.thin)

        def moves_a_probe(direction: Floats) -> bool:
            task.monitor.tick()
            return bool(replace(null_space, directions=direction[:, None]).unidentified(probes).any())

        directions = []
        for _ in range(_DIRECTIONS):
            if (direction := jacobian.null_direction(rng, moves_a_probe)) is not None:
                directions.append(direction)
            elif not directions:
                return cls(jacobian.thin)
        return cls(jacobian.thin, replace(null_space, directions=np.stack(directions, axis=1)))


def _cells_in_every_row(data: Observations, thin: Mask, rng: np.random.Generator) -> Ints:
    """Random cells, two or more in every row that is not thin. A change of a row shows in most of its cells."""
    count, columns = max(2 * max(data.lengths), 500), []
    for first, length in zip(data.firsts, data.lengths, strict=False):
        rows = np.flatnonzero(~thin[first : first + length])
        columns.append(rng.permutation(np.resize(rows if len(rows) else np.arange(length), count)))
    return np.stack(columns, axis=1)


class _Jacobian:
    """J, with each cell weighted so that its gradient has about length 1."""

    def __init__(self, data: Observations, factors: Floats) -> None:
        rows, self._rank = factors.shape
        self._problem, self._terms = problem, terms = Problem(data), Terms.of(factors)
        self._weights = 1 / problem.fitted(Terms.of(np.mean(factors**2, axis=1, keepdims=True) + 1e-3))
        ridge = np.full(self._rank, _RIDGE * len(data) * data.order / rows)
        # The preconditioner is the inverse of each row's own block of Jᵀ J.
        self._inverses = aligned_zeros(rows, self._rank, terms.stack.shape[1])
        unused = aligned_zeros(*terms.stack.shape)
        problem.solve_rows(terms, self._weights, ridge, slice(0, rows), unused, self._inverses)
        self.thin: Mask = np.diff(problem.incidence.starts) < self._rank
        problem.release()

    def null_direction(self, rng: np.random.Generator, moves_a_probe: Callable[[Floats], bool]) -> Floats | None:
        """An x with J x = 0 that moves some cell, or None. It minimises ‖J x‖² from a random start."""
        x = aligned_zeros(*self._terms.stack.shape)
        x[:, : self._rank] = rng.standard_normal((len(x), self._rank))
        residual = -self._normal_product(x)
        step = self._precondition(residual)
        norm = first_norm = float(np.vdot(residual, step))
        best, least_norm = aligned_zeros(*x.shape), norm
        best[:] = x
        for iteration in range(1, _MAX_ITERATIONS + 1):
            diverging = norm > least_norm / _TOLERANCE**0.5  # past convergence, rounding takes over
            if norm <= _TOLERANCE**2 * first_norm or diverging:
                break
            image = self._normal_product(step)
            if not (curvature := float(np.vdot(step, image))) > 0:
                break
            x += norm / curvature * step
            residual -= norm / curvature * image
            preconditioned = self._precondition(residual)
            last_norm, norm = norm, float(np.vdot(residual, preconditioned))
            step *= norm / last_norm
            step += preconditioned
            if norm < least_norm:
                best[:], least_norm = x, norm
            nearly_converged = iteration % _CHECK_EVERY == 0 and norm < MIN_DERIVATIVE**2 * first_norm
            if nearly_converged and not moves_a_probe(10 * x[:, : self._rank]):
                return None
        # Where the iterations did not converge, the observed cells still move a little, and only far more counts.
        observed_motion = np.sqrt(abs(np.vdot(best, self._normal_product(best))) / len(self._weights) / self._rank)
        direction = best[:, : self._rank]
        scaled: Floats = direction * MIN_DERIVATIVE / max(_SIGNAL_TO_RESIDUAL * observed_motion, _MIN_MOTION)
        return scaled if moves_a_probe(scaled) and moves_a_probe(direction) else None

    def _normal_product(self, x: Floats) -> Floats:
        """Jᵀ J x."""
        out = aligned_zeros(*x.shape)
        self._problem.add_curvature(self._terms, self._weights, x, 0.0, out)
        return out

    def _precondition(self, vector: Array) -> Floats:
        out = aligned_zeros(*vector.shape)
        multiply_rows(self._inverses, vector, out)
        return out


def find_unlinked_groups(
    data: Observations, null_space: JacobianNullSpace, rng: np.random.Generator
) -> list[tuple[int, Ints, Ints]]:
    """The axes along which an observed cell turns unidentified, each with the indices on its side and the others."""
    best: list[tuple[int, Ints, Ints]] = []
    for cell in data.positions[rng.integers(len(data), size=8)]:
        splits = []
        for axis, rows in enumerate(data.rows[: 1 if data.symmetric else None]):
            fibre = np.tile(cell, (len(rows), 1))
            fibre[:, axis] = np.arange(len(rows))
            if (unidentified := null_space.unidentified(data.link(fibre))).any():
                splits.append((axis, rows[~unidentified], rows[unidentified]))
        best = max(best, splits, key=lambda groups: sum(min(len(near), len(far)) for _, near, far in groups))
    return best
