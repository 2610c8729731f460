"""The weights of an ensemble, from out-of-fold errors whose best mixture is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wedge_core._selection.ensemble_selection import prefer_single_model
from wedge_core._selection.stacking import minimise_on_simplex, stacking_weights


def independent(sizes, cells=3000, seed=0):
    return np.array(sizes)[:, None] * np.random.default_rng(seed).standard_normal((len(sizes), cells))


def stack(errors, cell_weights=None, groups=None):
    cells = errors.shape[1]
    cell_weights = np.ones(cells) if cell_weights is None else cell_weights
    groups = -1 - np.arange(cells) if groups is None else groups
    return stacking_weights(errors, cell_weights, groups, np.random.default_rng(0))


@given(st.integers(1, 6), st.integers(0, 999))
def test_the_minimum_on_the_simplex_meets_the_kkt_conditions(size, seed):
    root = np.random.default_rng(seed).normal(0.5, 1, (size, size + 2))
    matrix = root @ root.T
    weights = minimise_on_simplex(matrix)
    gradient, loss = matrix @ weights, weights @ matrix @ weights
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
    assert np.allclose(gradient[weights > 0], loss) and gradient.min() > loss - 1e-9


@given(st.lists(st.sampled_from([0, 1e-9, 1, 3, 1e30]), min_size=1, max_size=5), st.sampled_from([0, 1, 2, 50]))
@pytest.mark.filterwarnings("error")
def test_any_errors_give_shares_of_one(sizes, cells):
    weights = stack(independent(sizes, cells))
    assert weights.shape == (len(sizes),) and weights.min() >= 0 and weights.sum() == pytest.approx(1)


def test_independent_members_are_weighted_by_their_precision():
    assert stack(independent([1, 1, 2**0.5])) == pytest.approx([0.4, 0.4, 0.2], abs=0.06)


def test_a_copy_of_a_member_shares_that_members_weight():
    first, copy, other = stack(independent([1, 1])[[0, 0, 1]])
    assert first == pytest.approx(copy, abs=0.02) and other == pytest.approx(0.5, abs=0.06)


def test_a_worse_member_whose_errors_cancel_earns_a_weight():
    shared, own = independent([1, 0.1])
    errors = np.array([shared, own - 1.5 * shared])
    assert np.std(stack(errors) @ errors) < 0.3


@pytest.mark.parametrize("size", [10, 1e100])
def test_a_member_far_behind_gets_nothing(size):
    assert stack(independent([1, size])).tolist() == [1, 0]


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_the_unit_and_the_order_of_members_do_not_matter(unit):
    errors = independent([1, 1.2, 1.5], 200)
    assert stack(unit * errors[::-1])[::-1] == pytest.approx(stack(errors), abs=1e-6)


def test_a_few_cells_pick_no_winner_by_chance():
    least = [stack(independent([1, 1], 30, seed)).min() for seed in range(20)]
    assert min(least) > 0.1 and np.median(least) > 0.3


def test_cells_count_by_their_weights():
    errors = np.hstack([independent([1, 3], 500), independent([3, 1], 500, seed=1)])
    favouring_first = np.repeat([1.99, 0.01], 500)
    assert stack(errors, favouring_first)[0] > 0.8 and stack(errors, favouring_first[::-1])[0] < 0.2


def test_the_large_errors_of_gaps_do_not_outvote_single_cells():
    errors = np.hstack([independent([100, 80], 500), independent([1, 3], 500, seed=1)])
    groups = np.append(np.arange(50).repeat(10), -1 - np.arange(500))
    assert stack(errors, groups=groups)[0] > 0.6 > 0.5 > stack(errors)[0]


def test_one_model_is_kept_unless_the_ensemble_wins_clearly_or_widely():
    single, unrelated = independent([1, 1], 300) ** 2
    unrelated *= single.mean() / unrelated.mean()
    assert prefer_single_model(single, single) and prefer_single_model(single, 0.97 * unrelated)
    assert not prefer_single_model(single, 0.93 * single) and not prefer_single_model(single, 0.7 * unrelated)
