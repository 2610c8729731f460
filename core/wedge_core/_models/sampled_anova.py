"""The functional ANOVA of a model that is not multilinear, from the predictions of a bounded number of cells."""

from itertools import combinations

import numpy as np

from .._data.cells import cell_keys
from .._errors import LimitError
from .._types import Floats, Ints
from .anova import Variances
from .region import Region

#: The most cells in a sample.
MAX_SAMPLE = 2**18
# Factor entries that all samples may read, about a second.
_MAX_ENTRIES = 2e8
# The overhead of predicting a cell, in factor entries for each axis.
_OVERHEAD = 20
# The least and the most pairs of cells. A share s has a standard error of about √(s / pairs).
_MIN_DRAWS, _MAX_DRAWS = 2**12, 2**16
# An estimate needs this many draws whose cells all have a prediction.
_MIN_COMPARISONS = 100
# The means along an axis come from about this many cells, but at least this many fibres.
_FIBRE_CELLS, _MIN_FIBRES = 2**19, 16
# Backfitting ends after this many sweeps. One is enough where no cell is missing.
_BACKFITTING_SWEEPS = 20
# Rejection sampling ends after this many rounds, or once this share of the draws is left.
_REJECTION_ROUNDS, _NEGLIGIBLE_SHARE = 128, 1e-3
# With more draws left than this share, the estimate would be biased.
_MAX_FAILED_SHARE = 0.05
_TOO_FEW = "Too few of this large tensor's cells have a prediction to estimate effects from a sample."


def listed_variances(region: Region, cells: Ints, values: Floats) -> Variances:
    """By the definitions, for a region so small that the sample is all of its cells that have a prediction."""
    places = _places(region, cells)
    centred, axes = values - values.mean(), range(len(region.rows))

    def conditional_means(numbers: Floats, given: Ints) -> Floats:
        groups = np.unique(cell_keys(given), return_inverse=True)[1]
        return _group_means(groups, numbers)[groups]

    residuals = _additive_residuals(places, centred, 1 if len(cells) == region.size else _BACKFITTING_SWEEPS)
    return Variances(
        whole=float(centred.var()),
        main=np.array([_group_means(column, centred)[column].var() for column in places.T]),
        total=np.array([np.var(centred - conditional_means(centred, np.delete(places, axis, 1))) for axis in axes]),
        pairs={pair: float(conditional_means(residuals, places[:, pair]).var()) for pair in combinations(axes, 2)},
        means=[values.mean() + _group_means(places[:, axis], centred, region.lengths[axis]) for axis in axes],
    )


def sampled_variances(region: Region) -> Variances:
    """Pick-freeze estimates (Jansen, 1999; Owen, 2013), all from the same random pairs of cells a and b.

    With Δ_i f(a) the change of f when a takes the index of b on axis i, and Δ_i f(b) the reverse:
    total = E Δ_i f(a)² / 2, main = -E Δ_i f(a) Δ_i f(b) / 2, and pair = E Δ_i Δ_j f(a) Δ_i Δ_j f(b) / 4.
    Where some cells lack a prediction, only pairs of long axes are estimated so, from the draws without such cells.
    """
    order = len(region.rows)
    entries_per_draw = order * (order + 1) * order * (region.model._floats_per_cell + _OVERHEAD)
    draws = int(np.clip(_MAX_ENTRIES / entries_per_draw, _MIN_DRAWS, _MAX_DRAWS))
    rng = np.random.default_rng(0)
    cells = region.draw_cells(2 * draws, rng)
    if len(cells) < _MIN_DRAWS:
        raise LimitError(_TOO_FEW)
    cells = cells[: len(cells) // 2 * 2]
    values = region.predict(cells)

    def change(*axes: int) -> Floats:
        """Shape (2, draws): at a and at b."""
        swapped = cells.copy()
        swapped[:, axes] = np.roll(cells[:, axes], len(cells) // 2, axis=0)
        return (region.predict(swapped) - values).reshape(2, -1)

    changes = [change(axis) for axis in range(order)]
    main, total = np.array([(-_mean(a * b) / 2, _mean(a**2 + b**2) / 4) for a, b in changes]).T
    main = np.minimum(main, total)
    pairs = {}
    if np.isnan(changes).any():
        main, total = _dependent_variances(region, cells, values, rng)
        pairs = _dependent_pairs(region, cells, values)
    for first, second in sorted(set(combinations(range(order), 2)) - pairs.keys()):
        a, b = change(first, second) - changes[first] - changes[second]
        if not np.isnan(estimate := _mean(a * b) / 4):
            pairs[first, second] = estimate
    means = [_index_means(region, axis, cells, values) for axis in range(order)]
    return Variances(float(values.var()), main, total, pairs, means)


def _dependent_variances(
    region: Region, cells: Ints, values: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The main and total variances where missing cells make the axes depend on each other (Kucherenko et al., 2012)."""

    def redrawn(axes: list[int]) -> Floats:
        """The values after these axes are drawn anew, given the others, by rejection. NaN where that fails."""
        moved, pending = cells.copy(), np.arange(len(cells))
        for _ in range(_REJECTION_ROUNDS):
            for axis in axes:
                moved[pending, axis] = rng.choice(region.rows[axis], len(pending))
            pending = pending[~region.has_prediction(moved[pending])]
            if len(pending) <= _NEGLIGIBLE_SHARE * len(cells):
                break
        if len(pending) > _MAX_FAILED_SHARE * len(cells):
            raise LimitError(_TOO_FEW)
        return region.predict(moved)

    axes, mean = list(range(len(region.rows))), values.mean()
    main = [_mean((values - mean) * (redrawn(axes[:axis] + axes[axis + 1 :]) - mean)) for axis in axes]
    return np.array(main), np.array([_mean((redrawn([axis]) - values) ** 2) / 2 for axis in axes])


def _dependent_pairs(region: Region, cells: Ints, values: Floats) -> dict[tuple[int, int], float]:
    """As in `listed_variances`, for the pairs of axes so short that the sample meets each pair of indices often."""
    lengths, places, pairs = region.lengths, _places(region, cells), {}
    if sum(lengths) * _MIN_COMPARISONS > len(cells):  # the additive fit would follow chance
        return {}
    residuals = _additive_residuals(places, values - values.mean(), _BACKFITTING_SWEEPS)
    for first, second in combinations(range(len(lengths)), 2):
        if lengths[first] * lengths[second] <= len(cells):
            groups = places[:, first] * lengths[second] + places[:, second]
            with np.errstate(invalid="ignore"):  # each residual times the mean of the others in its group
                others = (np.bincount(groups, residuals)[groups] - residuals) / (np.bincount(groups)[groups] - 1)
            pairs[first, second] = _mean(residuals * others)
    return pairs


def _additive_residuals(places: Ints, centred: Floats, sweeps: int) -> Floats:
    """Missing cells correlate the axes. Taking out the best additive fit keeps that from passing for an interaction."""
    residuals = centred.copy()
    for _ in range(sweeps):
        for column in places.T:
            residuals -= _group_means(column, residuals)[column]
    return residuals


def _places(region: Region, cells: Ints) -> Ints:
    return np.stack([np.searchsorted(rows, column) for rows, column in zip(region.rows, cells.T, strict=True)], axis=1)


def _index_means(region: Region, axis: int, cells: Ints, values: Floats) -> Floats:
    """From whole fibres through some of the cells, so that all indices are compared at the same settings."""
    entries_per_fibre = len(region.rows) ** 2 * region.model._floats_per_cell
    count = max(int(min(_FIBRE_CELLS / region.lengths[axis], _MAX_ENTRIES / entries_per_fibre)), _MIN_FIBRES)
    step = max(1, MAX_SAMPLE // max(region.lengths[axis], region.model._floats_per_cell))
    sums, weights, chosen = np.zeros(region.lengths[axis]), np.zeros(region.lengths[axis]), cells[:count]
    for start in range(0, len(chosen), step):
        fibres = region.fibre_values(chosen[start : start + step], axis) - values.mean()
        known = ~np.isnan(fibres)
        shares = known / known.sum(axis=1, keepdims=True)  # a fibre is drawn as often as it has cells
        sums += np.nansum(shares * fibres, axis=0)
        weights += shares.sum(axis=0)
    with np.errstate(invalid="ignore"):  # the whole sample knows the overall mean better than these fibres do
        return np.asarray(values.mean() + sums / weights - sums.sum() / weights.sum())


def _group_means(groups: Ints, numbers: Floats, count: int = 0) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(groups, numbers, count) / np.bincount(groups, minlength=count)


def _mean(numbers: Floats) -> float:
    """Of the numbers that are not NaN, or NaN if those are too few."""
    known = numbers[~np.isnan(numbers)]
    return float(known.mean()) if len(known) >= _MIN_COMPARISONS else np.nan
