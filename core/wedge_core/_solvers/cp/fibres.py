"""The direct route from whole fibres.

The fibres along an axis span the columns of its factor. So factor = basis @ coefficients, which leaves a small CP
problem in the coefficients.
"""

from collections.abc import Sequence

import numpy as np

from ..._data.bundles import Bundles
from ..._types import Floats, Ints, Mask
from .candelinc import fit_candelinc
from .problem import Problem
from .terms import Terms

# A bundle counts as a fibre if it holds this share of its axis.
_FIBRE_SHARE = 0.8
# The rounds of low-rank imputation that fill its holes.
_IMPUTATION_ROUNDS = 40
# With more fibres than this on every axis, adding one term at a time does as well.
_MAX_FIBRES = 96
# The most fibres of one axis that are used for its basis.
_MAX_BASIS_FIBRES = 4 * _MAX_FIBRES
# An axis this short needs no fibres: its basis is the identity.
_SHORT_AXIS = 8
# Without a given rank, the singular values must show one by a drop of this factor.
_SPECTRAL_GAP = 4.0
# A singular value or eigenvalue below this share of the largest counts as zero.
_RANK_TOLERANCE = 1e-11
# Single cells used for each unknown of the small problem, at order 3. Each further axis doubles them.
_CELLS_PER_UNKNOWN = 4
# The small problem is solved densely, at a cost that grows with the cube of its unknowns.
_MAX_UNKNOWNS = 2000
# A row is not identified if its equations have a smaller singular value, for factors with entries of size 1.
_MIN_SINGULAR_VALUE = 1e-5


def start_from_fibres(
    problem: Problem, bundles: Sequence[Bundles], rank: int | None, rng: np.random.Generator
) -> Terms | None:
    """Terms that are exact if the tensor has this rank, or None if the observations hold too few fibres.

    `bundles` has those of each axis, or of one in a symmetric tensor. Without a `rank`, the fibres must show it.
    """
    data = problem.data
    long_modes = [mode for mode in range(len(bundles)) if bundles[mode].length > max(_SHORT_AXIS, rank or 0)]
    whole = {mode: np.flatnonzero(_is_fibre(bundles[mode])) for mode in long_modes}
    if not long_modes or not (rank or 1) <= min(map(len, whole.values())) <= _MAX_FIBRES:
        return None
    fibres = {mode: _fibre_matrix(problem, bundles[mode], whole[mode][:_MAX_BASIS_FIBRES]) for mode in long_modes}

    dimensions = {}
    for mode, (matrix, _) in fibres.items():
        ranks = [bound for bound in (rank, _estimate_rank(matrix, exact=rank is not None)) if bound]
        if not ranks:
            return None
        dimensions[mode] = min(ranks)
    bases = [
        _impute_and_span(fibres[mode][0], dimensions[mode]) if mode in fibres else np.eye(bundles[mode].length)
        for mode in range(len(bundles))
    ]
    bases *= data.order // len(bases)
    rank = rank or max(dimensions.values())
    unknowns = rank * sum(basis.shape[1] for basis in bases)
    if unknowns > _MAX_UNKNOWNS:
        return None

    singles = rng.permutation(_cells_off_fibres(len(data), [bundles[mode] for mode in long_modes]))
    singles = singles[: _CELLS_PER_UNKNOWN * unknowns * 2 ** max(data.order - 3, 0)]
    equations = [([basis[data.positions[singles, axis]] for axis, basis in enumerate(bases)], data.values[singles])]
    equations += [_fibre_equations(bases, mode, *fibres[mode]) for mode in long_modes]
    if data.symmetric:  # the small problem's factors are not tied, so it gets each cyclic shift of each equation
        equations = [(rows[shift:] + rows[:shift], values) for rows, values in equations for shift in range(data.order)]
    features = [np.concatenate([rows[axis] for rows, _ in equations]) for axis in range(data.order)]
    values = np.concatenate([values for _, values in equations])
    coefficients = fit_candelinc(features, values, rank, rng, problem.monitor.tick)
    signs = np.ones(rank)
    if data.symmetric:
        coefficients[0], signs = _symmetrise(coefficients)
    columns = np.concatenate([bases[mode] @ coefficients[mode] for mode in range(len(bundles))])
    return Terms.of(np.abs(columns)) if problem.nonnegative else Terms.of(columns, signs)


def fibres_identify_model(problem: Problem, terms: Terms) -> bool:
    """A cheap proof of local identifiability: whole fibres determine every row, and the cells the core between them."""
    factors = [factor / (np.sqrt(np.mean(factor**2, axis=0)) + 1e-300) for factor in problem.factors(terms)]
    for mode, bundles in enumerate(problem.data.bundles):
        whole = np.flatnonzero(_is_fibre(bundles))[:_MAX_FIBRES]
        if len(whole) < terms.rank:
            return False
        matrix, corners = _fibre_matrix(problem, bundles, whole)
        design = np.prod([factor[corners[:, axis]] for axis, factor in enumerate(factors) if axis != mode], axis=0)
        # One Gram matrix serves all rows without holes, and each other row has that of the fibres that hold it.
        holes = np.isnan(matrix)
        patterns = np.concatenate([np.ones((1, len(whole))), ~holes[holes.any(axis=1)]])
        grams = patterns @ (design[:, :, None] * design[:, None]).reshape(len(whole), -1)
        if np.linalg.eigvalsh(grams.reshape(-1, terms.rank, terms.rank))[:, 0].min() < _MIN_SINGULAR_VALUE**2:
            return False
    return _core_is_identified(problem, factors)


def _core_is_identified(problem: Problem, factors: list[Floats]) -> bool:
    """Whether each change factor → factor (I + M) moves some measured cell, but for rescaling the terms' columns.

    That is, whether the Jacobian with respect to the matrices M has only those rescalings in its null space.
    """
    data, rank = problem.data, factors[0].shape[1]
    unknowns = len(data.bundles) * rank**2
    if unknowns > _MAX_UNKNOWNS:
        return False
    count, rng = _CELLS_PER_UNKNOWN * unknowns, np.random.default_rng(0)
    singles = rng.permutation(_cells_off_fibres(len(data), data.bundles))[:count]
    cells = np.concatenate([singles, rng.integers(len(data), size=count)])
    rows = [factor[column] for factor, column in zip(factors, data.positions[cells].T, strict=True)]
    blocks = [
        rows[axis][:, :, None] * np.prod(rows[:axis] + rows[axis + 1 :], axis=0)[:, None] for axis in range(data.order)
    ]
    jacobian = (np.sum(blocks, axis=0) if data.symmetric else np.hstack(blocks)).reshape(len(cells), -1)
    jacobian /= np.linalg.norm(jacobian, axis=1, keepdims=True) + 1e-300
    eigenvalues = np.linalg.eigvalsh(jacobian.T @ jacobian)
    rescalings = (len(data.bundles) - 1) * rank
    return bool(eigenvalues[rescalings] > _RANK_TOLERANCE * eigenvalues[-1])


def _is_fibre(bundles: Bundles) -> Mask:
    return bundles.widths >= _FIBRE_SHARE * bundles.length


def _cells_off_fibres(cell_count: int, bundles_by_axis: Sequence[Bundles]) -> Ints:
    """The numbers of the observations that lie in none of the whole fibres among these bundles."""
    is_single = np.ones(cell_count, bool)
    for bundles in bundles_by_axis:
        is_single[bundles.cells[np.repeat(_is_fibre(bundles), bundles.widths)]] = False
    return np.flatnonzero(is_single)


def _fibre_matrix(problem: Problem, bundles: Bundles, chosen: Ints) -> tuple[Floats, Ints]:
    """The chosen bundles' values, shape (length, fibres) with NaN in the holes, and a cell of each, (fibres, order)."""
    data = problem.data
    matrix, corners = np.full((bundles.length, len(chosen)), np.nan), np.empty((len(chosen), data.order), np.int64)
    for column, (bundle, corner) in enumerate(zip(chosen, corners, strict=True)):
        entries = slice(bundles.starts[bundle], bundles.starts[bundle + 1])
        matrix[bundles.rows[entries], column] = data.values[bundles.cells[entries]]
        corner[:] = data.positions[bundles.cells[entries.start]]
        if data.symmetric:  # the index that varies along the fibre comes first
            place = int(np.argmax(corner == bundles.rows[entries.start]))
            corner[[0, place]] = corner[[place, 0]]
    return matrix, corners


def _estimate_rank(matrix: Floats, exact: bool) -> int | None:
    """The numerical rank of the rows without holes; or if that is full, and not `exact`, the largest spectral gap."""
    complete = matrix[~np.isnan(matrix).any(axis=1)]
    singular_values = np.linalg.svd(complete, compute_uv=False) if len(complete) else np.zeros(0)
    if len(singular_values) < 2 or not singular_values[0]:
        return None
    numerical_rank = int(np.sum(singular_values > _RANK_TOLERANCE * singular_values[0]))
    if numerical_rank < len(singular_values):
        return numerical_rank
    gaps = singular_values[:-1] / singular_values[1:]
    return int(np.argmax(gaps)) + 1 if gaps.max() > _SPECTRAL_GAP and not exact else None


def _impute_and_span(matrix: Floats, rank: int) -> Floats:
    """Fill the fibres' holes in place, by iterated truncated SVD, and return their leading left singular vectors.

    Those have shape (length, rank), and are scaled to entries of size 1.
    """
    holes = np.isnan(matrix)
    matrix[holes] = 0
    if holes.any():
        for _ in range(_IMPUTATION_ROUNDS):
            right = np.linalg.eigh(matrix.T @ matrix)[1][:, -rank:]
            matrix[holes] = (matrix @ right @ right.T)[holes]
    basis: Floats = np.linalg.svd(matrix, full_matrices=False)[0][:, :rank] * np.sqrt(len(matrix))
    return basis


def _fibre_equations(bases: list[Floats], mode: int, matrix: Floats, corners: Ints) -> tuple[list[Floats], Floats]:
    """Features and values for the small problem: one equation for each coordinate of each fibre in its axis's basis."""
    dimension = bases[mode].shape[1]
    rows = [basis[corners[:, axis]].repeat(dimension, axis=0) for axis, basis in enumerate(bases)]
    rows[mode] = np.tile(np.eye(dimension), (len(corners), 1)) * np.sqrt(dimension)
    return rows, (matrix.T @ bases[mode]).ravel() / len(matrix) * np.sqrt(dimension)


def _symmetrise(coefficients: list[Floats]) -> tuple[Floats, Floats]:
    """One factor, with a sign for each term, from the factors of a symmetric core."""
    if len(coefficients) == 2:
        core = coefficients[0] @ coefficients[1].T
        weights, directions = np.linalg.eigh((core + core.T) / 2)
    else:
        directions = coefficients[0] / (np.linalg.norm(coefficients[0], axis=0) + 1e-300)
        weights = np.prod([np.sum(matrix * directions, axis=0) for matrix in coefficients], axis=0)
    return directions * np.abs(weights) ** (1 / len(coefficients)), np.where(weights < 0, -1.0, 1.0)
