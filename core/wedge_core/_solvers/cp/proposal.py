"""A new term for the model: the strongest rank-one part of the residual, found through its wedges."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..._data.bundles import Bundles
from ..._kernels.cells import add_core
from ..._kernels.lanes import LANES, aligned_zeros
from ..._kernels.threads import each
from ..._types import Floats
from ..symmetry import symmetrised
from ..wedge_subspace import normalised_subspace
from .objective import weigh
from .problem import Problem
from .terms import Terms

# The projected residual has span^order entries and costs span^(order - 2) vector operations per cell: at most these.
_CORE_WORK = 100
# Power iterations on the projected residual, from LANES random starts at once.
_POWER_STEPS = 12


def propose(
    problem: Problem, bundles: Sequence[Bundles], terms: Terms, rng: np.random.Generator, missing: int
) -> Terms:
    """One term. `missing` is about how many the residual holds."""
    residual = problem.residual(terms)
    weights, _ = weigh(problem, residual)
    if problem.weighted:
        residual *= weights
    residual /= np.abs(residual).max() or 1.0
    order = problem.data.order
    span = max(1, min(missing + 1, LANES, int(_CORE_WORK ** (1 / max(order - 2, 1)))))
    bases = aligned_zeros(problem.rows, LANES)

    def find_basis(mode: int, rng: np.random.Generator) -> None:
        basis = normalised_subspace(bundles[mode], residual, span, rng)
        bases[problem.blocks[mode], : basis.shape[1]] = basis

    each(find_basis, list(enumerate(rng.spawn(len(bundles)))), work=20 * problem.links.size)
    core = np.zeros((span, span ** (order - 2), LANES))
    add_core(bases, span, problem.links, residual, core)
    core = core[..., :span].reshape((span,) * order)
    mixes = _strongest_term(core, rng, problem.data.symmetric)
    column = np.concatenate([bases[block, :span] @ mix for block, mix in zip(problem.blocks, mixes, strict=False)])
    return fit_size(problem, terms, column)


def fit_size(problem: Problem, terms: Terms, column: Floats) -> Terms:
    """The multiple of a new term's stacked column that best explains the residual."""
    residual = problem.residual(terms)
    weights, variance = weigh(problem, residual)
    if problem.weighted:
        residual *= weights
    if problem.nonnegative:
        column = _best_corner(problem, column, residual)
    shape = problem.fitted(Terms.of(column[:, None]))
    energy = float(shape @ (shape if problem.data.weights is None else problem.data.weights * shape)) or 1.0
    size = float(shape @ residual) / energy
    # Zero is a fixed point of every optimiser, so a term never starts there.
    magnitude = max(abs(size), 0.03 * np.sqrt(variance * len(shape) / energy))
    column = column * magnitude ** (1 / problem.data.order)
    if size >= 0 or problem.nonnegative:
        return Terms.of(column[:, None])
    if problem.data.symmetric:
        return Terms.of(column[:, None], np.array([-1.0]))
    column[problem.blocks[0]] *= -1
    return Terms.of(column[:, None])


def _strongest_term(core: Floats, rng: np.random.Generator, symmetric: bool) -> list[Floats]:
    """Unit vectors, one per axis, with the largest product with `core`: the higher-order power method."""
    span, order = len(core), core.ndim
    if symmetric:  # each cell was added in one of its spellings
        core = symmetrised(core)
    unfolded = [np.moveaxis(core, axis, 0).reshape(span, -1) for axis in range(order)]
    vectors = list(rng.standard_normal((order, span, LANES)))
    for _ in range(_POWER_STEPS):
        for axis in range(order):
            others = reduce(lambda a, b: (a[:, None] * b).reshape(-1, LANES), vectors[:axis] + vectors[axis + 1 :])
            image = unfolded[axis] @ others
            scores = np.sqrt(np.einsum("as,as->s", image, image))
            if scores.all():
                vectors[axis] = image / scores
    return [vector[:, np.argmax(scores)] for vector in vectors]


def _best_corner(problem: Problem, column: Floats, residual: Floats) -> Floats:
    """The positive or the negative part of each factor, whichever explain most of the residual together."""

    def corner(flips: Floats) -> Floats:
        parts = [column[block] * flip for block, flip in zip(problem.blocks, flips, strict=True)]
        return np.asarray(np.concatenate(parts).clip(0))

    def score(flips: Floats) -> float:
        shape = problem.fitted(Terms.of(corner(flips)[:, None]))
        return float(shape @ residual / np.linalg.norm(shape)) if shape.any() else -np.inf

    larger = np.array([np.copysign(1, column[block] @ np.abs(column[block])) for block in problem.blocks])
    best = max([larger, *(larger * flips for flips in 1 - 2 * np.eye(len(larger)))], key=score)
    return corner(best) + 0.01 * float(np.sqrt(np.mean(column**2)))
