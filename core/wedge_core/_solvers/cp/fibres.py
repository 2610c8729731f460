"""The direct route from whole fibres: they span each factor's columns, which leaves a small problem."""

from collections.abc import Sequence

import numpy as np

from ..._data.bundles import Bundles
from ..._types import Floats, Ints
from .problem import Problem
from .small import fit_small
from .terms import Terms

# A bundle counts as a fibre if it holds this share of its axis. Its holes are filled in so many rounds.
_WHOLE, _FILLING_ROUNDS = 0.8, 40
# With more fibres than this on every axis, growth does as well.
_MOST_FIBRES = 96
# An axis this short needs no fibres: its span is everything.
_SHORT_AXIS = 8
# Without a given rank, the singular values must show one by a drop of this factor.
_GAP = 4.0
# Single cells used for each unknown of the small problem, at order 3. Each further axis doubles them.
_CELLS_PER_UNKNOWN = 4
# The small problem is solved densely, at a cost that grows with the cube of its unknowns.
_MOST_UNKNOWNS = 2000
# A fibre that sees a term at this share of its usual size does not tie it down.
_FAINT = 1e-5


def start_from_fibres(
    problem: Problem, bundles: Sequence[Bundles], rank: int | None, rng: np.random.Generator
) -> Terms | None:
    """Terms that are exact if the tensor has this rank, or None if the observations hold too few fibres."""
    data = problem.data
    whole = [np.flatnonzero(own.widths >= _WHOLE * own.length) for own in bundles]
    long = [mode for mode, own in enumerate(bundles) if own.length > max(_SHORT_AXIS, rank or 0)]
    counts = [len(whole[mode]) for mode in long]
    if not counts or not (rank or 1) <= min(counts) <= _MOST_FIBRES:
        return None
    fibres = {mode: _gather(problem, bundles[mode], whole[mode][: 4 * _MOST_FIBRES]) for mode in long}
    shown = [_shown_rank(matrix, exact=rank is not None) for matrix, _ in fibres.values()]
    if rank is None and None in shown:
        return None
    spans = {mode: min(own or rank or 1, rank or own or 1) for mode, own in zip(long, shown, strict=True)}
    bases: list[Floats] = [np.eye(own.length) if mode not in long else np.zeros(0) for mode, own in enumerate(bundles)]
    for mode in long:
        bases[mode] = _basis(fibres[mode][0], spans[mode])
    bases *= data.order // len(bases)
    rank = rank or max(spans.values())
    if (unknowns := rank * sum(basis.shape[1] for basis in bases)) > _MOST_UNKNOWNS:
        return None

    cells = rng.permutation(_off_fibres(len(data), [bundles[mode] for mode in long]))
    cells = cells[: _CELLS_PER_UNKNOWN * unknowns * 2 ** max(data.order - 3, 0)]
    parts = [([basis[data.positions[cells, axis]] for axis, basis in enumerate(bases)], data.values[cells])]
    parts += [_fibre_equations(bases, mode, *fibres[mode]) for mode in long]
    if data.symmetric:  # the small problem's factors are not tied, so it gets each equation in several spellings
        parts = [(rows[turn:] + rows[:turn], values) for rows, values in parts for turn in range(data.order)]
    features = [np.concatenate([rows[axis] for rows, _ in parts]) for axis in range(data.order)]
    values = np.concatenate([values for _, values in parts])
    mixes = fit_small(features, values, rank, rng, problem.monitor.tick)
    signs = np.ones(rank)
    if data.symmetric:
        mixes[0], signs = _tie(mixes)
    columns = np.concatenate([basis @ mix for basis, mix in zip(bases[: len(bundles)], mixes, strict=False)])
    return Terms.of(np.abs(columns)) if problem.nonnegative else Terms.of(columns, signs)


def fibres_tie_down(problem: Problem, terms: Terms) -> bool:
    """Whether whole fibres leave no row free, and the cells also tie down the core between them."""
    factors = [own / (np.sqrt(np.mean(own**2, axis=0)) + 1e-300) for own in problem.factors(terms)]
    for mode, own in enumerate(problem.data.bundles):
        whole = np.flatnonzero(own.widths >= _WHOLE * own.length)[:_MOST_FIBRES]
        if len(whole) < terms.rank:
            return False
        matrix, corners = _gather(problem, own, whole)
        slopes = np.prod([factor[corners[:, axis]] for axis, factor in enumerate(factors) if axis != mode], axis=0)
        holes = np.isnan(matrix)
        seen = np.concatenate([np.ones((1, len(whole))), ~holes[holes.any(axis=1)]])
        grams = seen @ (slopes[:, :, None] * slopes[:, None]).reshape(len(whole), -1)
        if np.linalg.eigvalsh(grams.reshape(-1, terms.rank, terms.rank))[:, 0].min() < _FAINT**2:
            return False
    return _core_is_tied(problem, factors)


def _core_is_tied(problem: Problem, factors: list[Floats]) -> bool:
    """Whether every mixing of the factors' columns, but for their scales, changes some measured cell."""
    data, rank = problem.data, factors[0].shape[1]
    if (unknowns := len(data.bundles) * rank**2) > _MOST_UNKNOWNS:
        return False
    single, count, rng = _off_fibres(len(data), data.bundles), _CELLS_PER_UNKNOWN * unknowns, np.random.default_rng(0)
    cells = np.concatenate([rng.permutation(single)[:count], rng.integers(len(data), size=count)])
    rows = [factor[own] for factor, own in zip(factors, data.positions[cells].T, strict=True)]
    slopes = [
        own[:, :, None] * np.prod(rows[:axis] + rows[axis + 1 :], axis=0)[:, None] for axis, own in enumerate(rows)
    ]
    jacobian = (np.sum(slopes, axis=0) if data.symmetric else np.hstack(slopes)).reshape(len(cells), -1)
    jacobian /= np.linalg.norm(jacobian, axis=1, keepdims=True) + 1e-300
    heights = np.linalg.eigvalsh(jacobian.T @ jacobian)
    return bool(heights[(len(data.bundles) - 1) * rank] > 1e-11 * heights[-1])


def _off_fibres(count: int, bundles: Sequence[Bundles]) -> Ints:
    """Of so many cells, those in no whole fibre among the bundles."""
    single = np.ones(count, bool)
    for own in bundles:
        single[own.cells[np.repeat(own.widths >= _WHOLE * own.length, own.widths)]] = False
    return np.flatnonzero(single)


def _gather(problem: Problem, bundles: Bundles, chosen: Ints) -> tuple[Floats, Ints]:
    """These bundles as the columns of a matrix with NaN in the holes, and for each, one of its cells and its row."""
    data = problem.data
    matrix, corners = np.full((bundles.length, len(chosen)), np.nan), np.empty((len(chosen), data.order + 1), np.int64)
    for column, bundle in enumerate(chosen):
        own = slice(bundles.starts[bundle], bundles.starts[bundle + 1])
        matrix[bundles.rows[own], column] = data.values[bundles.cells[own]]
        corners[column] = *data.positions[bundles.cells[own.start]], bundles.rows[own.start]
    if data.symmetric:  # the fibre's own index comes first
        for corner in corners:
            place = int(np.argmax(corner[:-1] == corner[-1]))
            corner[[0, place]] = corner[[place, 0]]
    return matrix, corners[:, :-1]


def _shown_rank(matrix: Floats, exact: bool) -> int | None:
    """The rank that the fibres show. With `exact`, only a drop to rounding error counts."""
    full = matrix[~np.isnan(matrix).any(axis=1)]
    values = np.linalg.svd(full, compute_uv=False) if len(full) else np.zeros(0)
    if len(values) < 2 or not values[0]:
        return None
    if (found := int(np.sum(values > 1e-11 * values[0]))) < len(values):
        return found
    drops = values[:-1] / values[1:]
    return int(np.argmax(drops)) + 1 if drops.max() > _GAP and not exact else None


def _basis(matrix: Floats, span: int) -> Floats:
    """Orthogonal columns with entries of size 1 that span the fibres, whose holes are filled in place."""
    holes = np.isnan(matrix)
    matrix[holes] = 0
    for _ in range(_FILLING_ROUNDS if holes.any() else 0):
        right = np.linalg.eigh(matrix.T @ matrix)[1][:, -span:]
        matrix[holes] = (matrix @ right @ right.T)[holes]
    basis: Floats = np.linalg.svd(matrix, full_matrices=False)[0][:, :span] * np.sqrt(len(matrix))
    return basis


def _fibre_equations(bases: list[Floats], mode: int, matrix: Floats, corners: Ints) -> tuple[list[Floats], Floats]:
    """A fibre says as much as its coordinates in its own basis."""
    span = bases[mode].shape[1]
    rows = [basis[corners[:, axis]].repeat(span, axis=0) for axis, basis in enumerate(bases)]
    rows[mode] = np.tile(np.eye(span), (len(corners), 1)) * np.sqrt(span)
    return rows, (matrix.T @ bases[mode]).ravel() / len(matrix) * np.sqrt(span)


def _tie(mixes: list[Floats]) -> tuple[Floats, Floats]:
    """One factor, with a sign for each term, from the factors of a symmetric core."""
    if len(mixes) == 2:
        core = mixes[0] @ mixes[1].T
        weights, unit = np.linalg.eigh((core + core.T) / 2)
    else:
        unit = mixes[0] / (np.linalg.norm(mixes[0], axis=0) + 1e-300)
        weights = np.prod([np.sum(mix * unit, axis=0) for mix in mixes], axis=0)
    return unit * np.abs(weights) ** (1 / len(mixes)), np.where(weights < 0, -1.0, 1.0)
