"""Exact values from a block and the fibres through it: any order in one plan, and beyond CP in rounds."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from benchmarks.rounds import error_of, in_rounds, smooth, tucker
from benchmarks.synthetic import Truth
from wedge_core import Result, complete, plan


def with_zeros(truth, share, seed):
    rng = np.random.default_rng(seed)
    return Truth([factor * (rng.random(factor.shape) > share) for factor in truth.factors])


def with_holes(measure):
    """Every fiftieth cell cannot be measured."""
    return lambda cells: np.where(cells @ np.arange(1, 2 * cells.shape[1], 2) ** 3 % 101 < 2, np.nan, measure(cells))


def rounded(measure):
    return lambda cells: measure(cells).astype(np.float32).astype(float)


@settings(max_examples=15, deadline=None, derandomize=True, phases=[Phase.generate])
@given(st.lists(st.integers(15, 50), min_size=4, max_size=12), st.integers(2, 5), st.integers(0, 1000))
def test_one_plan_is_exact_at_any_order(shape, rank, seed):
    truth = Truth.draw(shape, rank, seed)
    cells = plan(shape, rank=rank, budget=int(1.3 * rank * sum(shape)), seed=seed).indices
    result = complete(shape, cells, truth(cells), rank=rank, seed=seed)
    assert truth.error(result.model, 2000) < 1e-6 and result.verdict == "exact" and result.rank == rank


def test_axes_that_are_shorter_than_the_rank_team_up():
    truth = Truth.draw((4,) * 10, 5, 0)
    cells = plan(truth.shape, rank=5, seed=0).indices
    assert len(cells) == 400 and truth.error(complete(truth.shape, cells, truth(cells), seed=0).model) < 1e-6


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("zeros", [0, 0.15])
def test_a_term_that_the_anchor_hides_is_never_called_exact(zeros, seed):
    truth = with_zeros(Truth.draw((25,) * 6, 3, seed), zeros, seed)
    cells = plan(truth.shape, rank=3, budget=560, seed=seed).indices
    result, probe = complete(truth.shape, cells, truth(cells), method="als", rank=3, seed=0), truth.random_cells(5000)
    assert result.verdict != "exact" or np.nanmax(np.abs(result.model.predict(probe) - truth(probe))) < 1e-5
    assert zeros or result.verdict == "exact"


HIGH = Truth.draw((25,) * 6, 3, 0)


@pytest.mark.parametrize(
    ("measure", "shape", "step", "rounds", "rank"),
    [
        pytest.param(tucker((120, 100, 140), (4, 3, 4), 0), (120, 100, 140), 1000, 6, None, id="Tucker"),
        pytest.param(with_holes(tucker((120,) * 3, (4,) * 3, 1)), (120,) * 3, 1000, 7, None, id="Tucker with holes"),
        pytest.param(rounded(tucker((120,) * 3, (4,) * 3, 2)), (120,) * 3, 1000, 6, None, id="Tucker in float32"),
        pytest.param(smooth, (80,) * 3, 3000, 7, None, id="smooth"),
        pytest.param(HIGH, HIGH.shape, 750, 4, None, id="order 6, no rank"),
        pytest.param(with_zeros(HIGH, 0.1, 0), HIGH.shape, 625, 8, 3, id="order 6 with zeros"),
    ],
)
def test_rounds_of_adaptive_plans_end_exact(measure, shape, step, rounds, rank):
    """What to measure next does not depend on the solver, so the quickest one serves until the last job."""
    cells, options = np.zeros((0, len(shape)), int), {"rank": rank}
    for _ in range(rounds):
        cells = np.concatenate([cells, plan(shape, budget=step, exclude=cells, seed=0, **options).indices])
        known = cells[~np.isnan(measure(cells))]
        result = complete(shape, known, measure(known), method="spectral", rank=1, seed=0)
        options = {"design": "adaptive", "result": Result.from_arrays(result.to_arrays())}
    result = complete(shape, known, measure(known), rank=rank, seed=0)
    assert result.verdict == "exact" and error_of(result, measure) < 1e-6 and result.model.kind == "cp"


@pytest.mark.parametrize("measure", [with_holes(HIGH), rounded(HIGH)], ids=["holes", "float32"])
def test_an_anchored_plan_survives(measure):
    result, error, _ = in_rounds(measure, HIGH.shape, 4500, rank=3)
    assert result.verdict == "exact" and error < 1e-6


def test_noisy_values_send_the_next_plan_back_to_wedges():
    cells = plan(HIGH.shape, rank=3, budget=560, seed=0).indices
    values = HIGH(cells) + 0.05 * np.random.default_rng(0).standard_normal(len(cells))
    result = Result.from_arrays(complete(HIGH.shape, cells, values, method="spectral", rank=1, seed=0).to_arrays())
    more = plan(HIGH.shape, design="adaptive", result=result, budget=600, exclude=cells, seed=0)
    assert result.verdict != "exact" and more.wedge_count > 0 and len(more.entries("wedge")) > 250


def test_a_high_rank_is_found_from_wedges():
    truth = Truth.draw((100, 110, 120), 14, 0)
    cells = plan(truth.shape, design="wedge", budget=3 * 14 * 330, seed=0).indices
    assert truth.error(complete(truth.shape, cells, truth(cells), seed=0).model) < 1e-6


def test_a_row_that_its_fibres_leave_open_is_not_called_exact():
    truth = Truth.draw((60,) * 3, 3, 0)
    cells = plan(truth.shape, rank=3, seed=0).indices
    assert complete(truth.shape, cells, truth(cells), rank=3, seed=0).verdict == "exact"
    cells = cells[(cells[:, 0] != 7) | (np.cumsum(cells[:, 0] == 7) <= 2)]
    result = complete(truth.shape, cells, truth(cells), rank=3, seed=0)
    assert result.verdict != "exact" or np.isnan(result.model[7, 0, 0])
    assert result.verdict != "undetermined" and result.diagnostics.more_cells > 0


def test_noisy_values_with_rows_of_zeros_are_not_taken_for_exact():
    shape, rng = (100,) * 3, np.random.default_rng(0)
    block = np.argwhere(np.ones((10, 10, 4)))
    cells = np.concatenate([block, plan(shape, budget=2000, exclude=block, seed=0).indices])
    values = rng.random(len(cells)) * (cells[:, :2] != 3).all(axis=1)
    result = complete(shape, cells, values, method="spectral", rank=1, seed=0)
    assert result._skeleton is None or not result._skeleton.has_fibres
    assert plan(shape, design="adaptive", result=result, budget=1000, exclude=cells, seed=0).wedge_count > 0
