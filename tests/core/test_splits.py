"""Which cells the folds hold out, among random holes and among gaps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wedge_core
from benchmarks import patterns
from wedge_core._data.observations import Observations
from wedge_core._selection.budget import Budget
from wedge_core._selection.splits import FOLDS, SMALL_TABLE, Fold, Splitter, gap_weights
from wedge_core._solvers.registry import METHODS
from wedge_core._solvers.task import Task

SHAPE = (24, 20, 16)
EVERY = np.ones(SHAPE, bool)


def observations(cells, shape=SHAPE, symmetric=False):
    return Observations.gather(shape, cells, np.arange(len(cells), dtype=float), symmetric)


def task_of(data):
    return Task(data=data, method="auto", rank=None, seed=0)


def splitter_of(data):
    return Splitter(task_of(data))


def count_folds(data, gap_share=0.0):
    """How many folds the candidates of "auto" run on."""
    task = task_of(data)
    budget = Budget.of(task, Fold(data, np.arange(1), np.zeros(1, int), gap_share))
    candidates = [solver for solver in METHODS["auto", "robust"].candidates if solver.supports(task)]
    return budget.count_folds([budget.for_race(solver) for solver in candidates])


def random_cells(count):
    return np.random.default_rng(0).permutation(np.argwhere(EVERY))[:count]


def with_gaps(measured):
    data = observations(np.argwhere(measured))
    assert data.lengths == SHAPE
    return splitter_of(data).with_gaps_like(np.random.default_rng(0).permutation(np.argwhere(~measured)))


@given(st.integers(2, 4), st.integers(1, 8), st.sampled_from([1, 2, 5, 30, 300]), st.booleans())
def test_a_fold_splits_the_cells_in_two_and_leaves_each_row_a_training_cell(order, length, count, symmetric):
    data = observations(
        np.random.default_rng(count).integers(length, size=(count, order)), (length,) * order, symmetric
    )
    splitter = splitter_of(data)
    for fold in (splitter.pilot_fold, splitter.thin_fold, *splitter.folds()):
        train, held = fold.train, fold.validation.cells
        assert np.array_equal(np.sort(np.append(train.values, held.values)), np.sort(data.values))
        assert np.array_equal(held.positions, data.positions[fold.cells])
        assert train.lengths == data.lengths and train.fills_rows


def test_the_folds_of_a_small_table_hold_out_each_cell_once():
    data = observations(random_cells(SMALL_TABLE))
    folds = splitter_of(data).folds()
    assert count_folds(data) == FOLDS
    held = np.concatenate([fold.cells for fold in folds])
    assert len(folds) == FOLDS and len(np.unique(held)) == len(held) > 0.98 * SMALL_TABLE
    assert np.ptp([len(fold.cells) for fold in folds]) <= 1


def test_the_folds_of_a_large_table_are_small_and_apart_and_start_with_the_pilots():
    splitter = splitter_of(observations(random_cells(6000)))
    folds = splitter.folds()
    held = np.concatenate([fold.cells for fold in folds])
    assert len(folds) == FOLDS and folds[0] is splitter.pilot_fold and len(np.unique(held)) == len(held)
    assert all(300 <= len(fold.cells) < 1200 for fold in folds)
    assert set() < set(splitter.thin_fold.cells) < set(splitter.pilot_fold.cells)


def test_more_cells_want_fewer_folds():
    wanted = [count_folds(observations(random_cells(count))) for count in (500, 2500, 7500)]
    assert FOLDS == wanted[0] >= wanted[1] >= wanted[2] >= 1 and wanted[2] < FOLDS


def test_gaps_get_more_folds():
    data = observations(random_cells(6000))
    assert count_folds(data) < count_folds(data, gap_share=1.0) <= FOLDS


def test_a_later_job_validates_on_hardly_any_cell_that_an_earlier_pilot_fitted():
    earlier, later = (splitter_of(observations(random_cells(count))).pilot_fold for count in (2000, 4000))
    fitted, held = (set(map(tuple, cells.indices())) for cells in (earlier.train, later.validation.cells))
    assert len(fitted & held) < 0.1 * len(held)  # it would be 0.45 if each job drew its own


def test_cells_of_planned_fibres_stay_in_training():
    shape = (200,) * 3
    fibres = np.array([[i, k, k] for i in range(200) for k in range(4)])
    singles = wedge_core.plan(shape, design="uniform", budget=1200, exclude=fibres, seed=0).indices
    held = splitter_of(observations(np.concatenate([fibres, singles]), shape)).pilot_fold.validation.cells.indices()
    assert len(held) > 50 and not set(map(tuple, held)) & set(map(tuple, fibres))


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_random_holes_are_no_gaps(share):
    splitter = with_gaps(patterns.thinned(EVERY, np.random.default_rng(0), share))
    assert splitter.gap_share == 0 and not any(fold.validation.has_gaps for fold in splitter.folds())


def test_lost_days_are_imitated_by_hiding_whole_days():
    splitter = with_gaps(patterns.lose_groups(EVERY, np.random.default_rng(0), (0, 1), 0.2))
    folds = splitter.folds()
    assert splitter.gap_share > 0.8 and len(folds) == FOLDS
    for fold in folds:
        in_gaps = fold.validation.cells.positions[fold.groups >= 0]
        hours_of_each_day = np.unique(in_gaps[:, :2], axis=0, return_counts=True)[1]
        assert fold.validation.has_gaps and fold.train.fills_rows and len(fold.cells) < 0.3 * len(fold.data)
        assert len(hours_of_each_day) > 10 and np.mean(hours_of_each_day == SHAPE[2]) > 0.9


def test_days_and_single_holes_are_hidden_side_by_side():
    rng = np.random.default_rng(0)
    splitter = with_gaps(patterns.lose_groups(EVERY, rng, (0, 1), 0.15) & (rng.random(SHAPE) < 0.82))
    fold = splitter.folds()[0]
    assert 0.3 < splitter.gap_share < 0.7
    assert np.average(fold.groups >= 0, weights=fold.validation.weights) == pytest.approx(splitter.gap_share)


def test_each_gap_counts_alike_whatever_its_size():
    weights = gap_weights(np.array([0, 0, 0, 0, 1, -1, -2, -3]), gap_share=0.25)
    assert weights == pytest.approx([0.25] * 4 + [1] + [2] * 3)
    assert gap_weights(np.array([-1, -2]), 0.0).tolist() == [1, 1] and not len(gap_weights(np.zeros(0, int), 0.5))


def test_precise_cells_count_more_in_validation():
    data = observations(random_cells(4))
    fold = Fold(data.with_values(data.values, weights=np.array([1, 0.5, 1, 1.5])), np.array([1, 3]), np.array([-2, -4]))
    assert fold.validation.weights.tolist() == [0.5, 1.5] and fold.train.weights.tolist() == [1, 1]
