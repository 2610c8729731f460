"""The Gaussian copula process, which chooses part of a search's early plans."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wedge_core import Axis, Result, complete, plan
from wedge_core._data.normal_scores import NormalScores
from wedge_core._designs.copula import copula_posterior

SHAPE = (8, 7, 6, 5)
EVERY = np.argwhere(np.ones(SHAPE))


def run_times(cells, seed):
    """The fast settings differ by a few percent, and each axis has indices that are many times slower."""
    rng = np.random.default_rng(seed)
    return np.prod([1 + rng.exponential(1, n)[column] ** 4 for n, column in zip(SHAPE, cells.T, strict=True)], axis=0)


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=30))
def test_normal_scores_follow_the_mean_ranks(values):
    found = NormalScores.of(EVERY[: len(values)], np.exp(values), None)
    if len(set(values)) == 1:
        assert found is None
    else:
        expected = stats.zscore(stats.norm.ppf((stats.rankdata(values) - 0.5) / len(values)))
        assert np.allclose(found.scores, expected)


def test_the_posterior_ranks_cells_under_a_long_tail():
    cells, others = np.split(np.random.default_rng(0).permutation(EVERY)[:300], [60])
    posterior = copula_posterior(NormalScores.of(cells, run_times(cells, 0), None), [Axis()] * 4, others)
    assert stats.spearmanr(posterior.mean, run_times(others, 0)).statistic > 0.9
    covariance = np.array([posterior.covariance(cell) for cell in range(len(others))])
    assert np.allclose(covariance, covariance.T) and np.allclose(covariance.diagonal(), posterior.variance)
    assert np.linalg.eigvalsh(covariance).min() > -1e-9


def test_an_unobserved_index_is_judged_by_its_features():
    features = np.array([0.0, 1, 2, 3, 4, 5, 0.1, 4.9])[[3, 0, 5, 1, 4, 2, 6, 7], None]
    cells = np.argwhere(np.ones((6, 3)))
    measured = NormalScores.of(cells, features[cells[:, 0], 0] + 0.1 * cells[:, 1], None)
    low, high = copula_posterior(measured, [Axis(features=features), Axis()], np.array([[6, 0], [7, 0]])).mean
    assert low < -0.5 and high > 0.5


def test_a_stored_result_gives_the_same_plan():
    cells = plan(SHAPE, design="optimize", budget=30, seed=0).indices
    result = complete(SHAPE, cells, run_times(cells, 1), seed=0)
    first, second = (
        plan(SHAPE, design="optimize", goal="min", budget=10, result=given, exclude=cells, seed=0).indices
        for given in (result, Result.from_arrays(result.to_arrays()))
    )
    assert np.array_equal(first, second)


def faster_cells_left(seed):
    """After a search for the shortest run time in 40 of the 1,680 cells."""
    cells = EVERY[:0]
    for _ in range(4):
        result = complete(SHAPE, cells, run_times(cells, seed), seed=0) if len(cells) else None
        more = plan(SHAPE, design="optimize", goal="min", budget=10, result=result, exclude=cells, seed=0).indices
        cells = np.concatenate([cells, more])
    return np.sum(run_times(EVERY, seed) < run_times(cells, seed).min())


@pytest.mark.slow
def test_a_long_tail_does_not_mislead_a_search():
    assert np.mean([faster_cells_left(seed) for seed in range(6)]) < 0.01 * len(EVERY)
