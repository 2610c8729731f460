"""The best cells for each index of an axis, and the best means across it.

A setting is an index on each other axis, and is written as a cell with any index on this one. Its fibre is its cells.
"""

import numpy as np

from .._data.cells import canonical, cell_keys
from .._errors import LimitError
from .._types import CHUNK_FLOATS, Floats, Ints
from .region import Region
from .top_k import MAX_WORK

#: The most cells that are predicted in full to rank means, a second or two.
MAX_AVERAGED_CELLS = 2**21
# The most settings that are listed, and the most factor entries read for them.
_MAX_SETTINGS, _MAX_ENTRIES = 2**19, 2**27
# The overhead of comparing one cell in NumPy, in multiplications.
_OVERHEAD = 100
# The most indices that get a search of their own, which takes a few milliseconds however little work it may do.
_MAX_SEARCHES = 1000
# Settings with the best mean sums that are scored by their mean predictions, besides those asked for.
_SHORTLIST = 2000


def rank_per_index(region: Region, axis: int, sign: float, count: int) -> tuple[Ints, bool]:
    """The best `count` cells at each index in turn, and whether all are proven.

    If the settings are too many to list, each index searches with its share of the work, and a setting that one of
    them finds is tried at every index.
    """
    length = region.lengths[axis]
    settings = _list_settings(region, axis, MAX_WORK / (region.model._floats_per_cell + _OVERHEAD))
    if settings is not None:
        return _best_on_fibres(region, axis, settings, sign, count), True
    if length > _MAX_SEARCHES:
        raise LimitError(
            f"per would search at {length:,} indices, but a tensor this large allows at most {_MAX_SEARCHES:,}. "
            "Narrow that axis with at."
        )
    found, proven = [], True
    for place in range(length):
        ranking = region.fixed(axis, place).ranking(sign, count)
        proven &= ranking.search(MAX_WORK / length)
        found.append(ranking.cells)
    cells = np.concatenate(found)
    if proven:
        return cells, True
    return _best_on_fibres(region, axis, _distinct_settings(region, axis, cells), sign, count), False


def rank_means(region: Region, axis: int, sign: float, count: int) -> tuple[Ints, Floats, bool]:
    """The settings with the best means over the cells that have a prediction, those means, and whether it is proven."""
    length = region.lengths[axis]
    if count * length > MAX_AVERAGED_CELLS:
        raise LimitError(
            f"across would average {count:,} settings over {length:,} indices, but at most {MAX_AVERAGED_CELLS:,} "
            "cells in all. Lower count, or narrow that axis with at."
        )
    settings, proven = _list_settings(region, axis, MAX_AVERAGED_CELLS), True
    if settings is None:
        # The mean of a multilinear model is the model with that factor's mean row. Otherwise that is only a guide.
        wanted = count if region.is_multilinear else min(count + _SHORTLIST, MAX_AVERAGED_CELLS // length)
        ranking = region.averaged(axis).ranking(sign, wanted)
        proven = ranking.search() and (region.is_multilinear or len(ranking.cells) < wanted)
        settings = _distinct_settings(region, axis, ranking.cells)
    means = np.full(len(settings), np.nan)
    for part in _chunks(region, axis, len(settings)):
        values = region.fibre_values(settings[part], axis)
        with np.errstate(invalid="ignore"):
            means[part] = np.nansum(values, axis=1) / np.sum(~np.isnan(values), axis=1)
    best = np.argsort(-sign * means, kind="stable")[: min(count, np.sum(~np.isnan(means)))]
    return settings[best], means[best], proven


def _list_settings(region: Region, axis: int, max_cells: float) -> Ints | None:
    first = region.fixed(axis, 0)
    entries = len(region.rows) * region.model._floats_per_cell
    if first.size > min(_MAX_SETTINGS, _MAX_ENTRIES / entries, max_cells / region.lengths[axis]):
        return None
    settings = first.list_cells(first.size)
    assert settings is not None
    return _distinct_settings(region, axis, settings)


def _distinct_settings(region: Region, axis: int, cells: Ints) -> Ints:
    others = canonical(np.delete(cells, axis, axis=1), region.forbidden.symmetric)
    return cells[np.unique(cell_keys(others), return_index=True)[1]]


def _chunks(region: Region, axis: int, count: int) -> list[slice]:
    step = max(1, CHUNK_FLOATS // max(region.lengths[axis], region.model._floats_per_cell))
    return [slice(start, start + step) for start in range(0, count, step)]


def _best_on_fibres(region: Region, axis: int, settings: Ints, sign: float, count: int) -> Ints:
    """For each index, the best of these settings. Only a cell that could be among them is tested for a prediction."""
    rows, count = region.rows[axis], min(count, len(settings))
    scores, numbers = np.full((len(rows), count), -np.inf), np.zeros((len(rows), count), np.int64)

    def cells_at(places: Ints, chosen: Ints) -> Ints:
        cells = settings[chosen]
        cells[:, axis] = rows[places]
        return cells

    for part in _chunks(region, axis, len(settings)):
        sums = sign * region.fibre_sums(settings[part], axis).T  # (indices, settings)
        places, columns = np.nonzero(sums > scores.min(axis=1, keepdims=True))
        null = ~region.has_prediction(cells_at(places, part.start + columns))
        sums[places[null], columns[null]] = -np.inf
        merged = np.hstack([scores, sums])
        kept = np.argpartition(-merged, count - 1, axis=1)[:, :count]
        earlier = np.take_along_axis(numbers, kept.clip(max=count - 1), axis=1)
        scores = np.take_along_axis(merged, kept, axis=1)
        numbers = np.where(kept < count, earlier, part.start + kept - count)
    places, columns = np.nonzero(scores > -np.inf)
    order = np.lexsort((-scores[places, columns], places))
    return cells_at(places[order], numbers[places, columns][order])
