"""A new term for the model: an approximation to the best rank-one part of the residual.

The residual's wedges give a small subspace for each axis. Projected on those, it is a small dense core, whose best
rank-one approximation is mapped back and scaled by least squares.
"""

from functools import reduce

import numpy as np

from ..._kernels.cells import add_core
from ..._kernels.lanes import LANES, aligned_zeros
from ..._kernels.threads import each, share, spread
from ..._types import Array, Floats
from ..symmetry import symmetrised
from ..wedge_subspace import normalised_subspace
from .objective import weigh
from .problem import Problem
from .terms import Terms

# The projected residual has d^order entries, and costs d^(order - 2) vector operations per cell: at most these.
_MAX_CORE_WORK = 100
# Power iterations on the projected residual, from LANES random starts at once.
_POWER_STEPS = 12


def propose(problem: Problem, terms: Terms, rng: np.random.Generator, missing: int) -> Terms:
    """One term to add to `terms`. `missing`, about how many the residual holds, sets the subspaces' dimension."""
    bundles, residual = problem.data.bundles, problem.residual(terms)
    weights, variance = weigh(problem, residual)
    if problem.weighted:
        residual *= weights
    normalised = residual / (np.abs(residual).max() or 1.0)
    order = problem.data.order
    dimension = max(1, min(missing + 1, LANES, int(_MAX_CORE_WORK ** (1 / max(order - 2, 1)))))
    bases = aligned_zeros(problem.rows, LANES)

    def find_basis(mode: int, rng: np.random.Generator) -> None:
        basis = normalised_subspace(bundles[mode], normalised, dimension, rng, needed=missing)
        bases[problem.blocks[mode], : basis.shape[1]] = basis

    each(find_basis, list(enumerate(rng.spawn(len(bundles)))), work=20 * problem.links.size)
    coefficients = _best_rank_one(_project(problem.links, normalised, bases, dimension), rng, problem.data.symmetric)
    column = np.concatenate(
        [bases[block, :dimension] @ vector for block, vector in zip(problem.blocks, coefficients, strict=False)]
    )
    return _scale_to_residual(problem, column, residual, variance)


def _project(links: Array, values: Floats, bases: Floats, dimension: int) -> Floats:
    """The core of these values in the stacked `bases`, shape (dimension,) * order."""
    order = links.shape[1]

    def run(part: int, parts: int) -> Floats:
        cells, core = share(len(links), part, parts), np.zeros((dimension, dimension ** (order - 2), LANES))
        add_core(bases, dimension, links[cells], values[cells], core)
        return core

    core: Floats = reduce(np.add, spread(run, links.size * dimension))
    return core[..., :dimension].reshape((dimension,) * order)


def _scale_to_residual(problem: Problem, column: Floats, residual: Floats, variance: float) -> Terms:
    """The least-squares multiple ⟨t, W r⟩ / ⟨t, W t⟩ of the term t whose stacked `column` has shape (rows,).

    `residual` is W r, and `variance` the mean of W r².
    """
    if problem.nonnegative:
        column = _best_nonnegative_part(problem, column, residual)
    term_values = problem.fitted(Terms.of(column[:, None]))
    weighted_values = term_values if problem.data.weights is None else problem.data.weights * term_values
    energy = float(term_values @ weighted_values) or 1.0
    coefficient = float(term_values @ residual) / energy
    # Zero is a fixed point of every optimiser, so a term never starts there.
    magnitude = max(abs(coefficient), 0.03 * np.sqrt(variance * len(term_values) / energy))
    column = column * magnitude ** (1 / problem.data.order)
    if coefficient >= 0 or problem.nonnegative:
        return Terms.of(column[:, None])
    if problem.data.symmetric:
        return Terms.of(column[:, None], np.array([-1.0]))
    column[problem.blocks[0]] *= -1
    return Terms.of(column[:, None])


def _best_rank_one(core: Floats, rng: np.random.Generator, symmetric: bool) -> list[Floats]:
    """Unit vectors, one per axis, with the largest product with `core`.

    The higher-order power method (De Lathauwer, De Moor and Vandewalle, 2000).
    """
    dimension, order = len(core), core.ndim
    if symmetric:  # each cell was added in only one order of its indices
        core = symmetrised(core)
    unfolded = [np.moveaxis(core, axis, 0).reshape(dimension, -1) for axis in range(order)]
    vectors = list(rng.standard_normal((order, dimension, LANES)))
    for _ in range(_POWER_STEPS):
        for axis in range(order):
            others = reduce(lambda a, b: (a[:, None] * b).reshape(-1, LANES), vectors[:axis] + vectors[axis + 1 :])
            product = unfolded[axis] @ others
            norms = np.sqrt(np.einsum("as,as->s", product, product))
            if norms.all():
                vectors[axis] = product / norms
    return [vector[:, np.argmax(norms)] for vector in vectors]


def _best_nonnegative_part(problem: Problem, column: Floats, residual: Floats) -> Floats:
    """The positive or the negative part of each factor, whichever explain most of the residual together."""

    def nonnegative_part(flips: Floats) -> Floats:
        parts = [column[block] * flip for block, flip in zip(problem.blocks, flips, strict=True)]
        return np.asarray(np.concatenate(parts).clip(0))

    def score(flips: Floats) -> float:
        term_values = problem.fitted(Terms.of(nonnegative_part(flips)[:, None]))
        return float(term_values @ residual / np.linalg.norm(term_values)) if term_values.any() else -np.inf

    dominant_signs = np.array([np.copysign(1, column[block] @ np.abs(column[block])) for block in problem.blocks])
    one_sign_flipped = [dominant_signs * flips for flips in 1 - 2 * np.eye(len(dominant_signs))]
    best = max([dominant_signs, *one_sign_flipped], key=score)
    return nonnegative_part(best) + 0.01 * float(np.sqrt(np.mean(column**2)))
