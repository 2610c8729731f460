"""What every plan promises, whatever its design."""

import io
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wedge_core import Axis, InvalidInputError, LimitError, Plan, complete, plan
from wedge_core._designs.acquisition import kriging_believer_batch, variance_reduction_batch
from wedge_core._designs.posterior import predictive_posterior
from wedge_core._posteriors.belief import Belief

BUDGETED = ("auto", "wedge", "fiber", "uniform", "optimize")
HUGE = (50_000_000, 50_000_000, 100, 50_000)


def cells(indices, symmetric=False):
    return {tuple(sorted(cell) if symmetric else cell) for cell in np.asarray(indices).tolist()}


def wedge_cells(wedges):
    return [
        (*column[:mode], row, *column[mode:])
        for mode, rows, column in zip(*(part.tolist() for part in wedges), strict=True)
        for row in rows
    ]


def row_counts(indices, shape):
    return [np.bincount(indices[:, axis], minlength=length) for axis, length in enumerate(shape)]


@st.composite
def tensors(draw):
    symmetric = draw(st.booleans())
    shape = draw(st.lists(st.integers(1, 7), min_size=2, max_size=4))
    shape = (shape[0],) * len(shape) if symmetric else tuple(shape)
    every = np.array(list(itertools.product(*map(range, shape))))
    share = draw(st.sampled_from([0, 0, 0.1, 0.6, 0.97, 1]))
    return shape, symmetric, every, every[np.random.default_rng(len(every)).random(len(every)) < share]


@settings(max_examples=250, derandomize=True, deadline=None)
@given(tensors(), st.sampled_from(BUDGETED), st.integers(1, 400), st.none() | st.integers(1, 4), st.integers(2, 9))
def test_a_plan_has_exactly_its_budget_of_free_cells(tensor, design, budget, rank, width):
    shape, symmetric, every, exclude = tensor
    options = {"width": width} if design == "wedge" else {}
    made = plan(shape, design=design, budget=budget, rank=rank, symmetric=symmetric, exclude=exclude, seed=0, **options)
    free = cells(every, symmetric) - cells(exclude, symmetric)
    planned = cells(made.indices, symmetric)
    assert len(made.indices) == len(planned) == min(budget, len(free))
    assert planned <= free
    wedges = made.wedges()
    assert len(wedges.modes) == made.wedge_count
    assert (wedges.rows[:, 0] < wedges.rows[:, 1]).all()
    assert cells(wedge_cells(wedges), symmetric) <= cells(made.entries("wedge"))
    assert cells(made.entries("wedge")) | cells(made.entries("uniform")) == planned


@pytest.mark.parametrize("design", BUDGETED)
@pytest.mark.parametrize(
    ("shape", "symmetric"), [(HUGE, False), ((2**31 - 1,) * 6, False), ((2**22,) * 4, True), ((3, 10**9), False)]
)
def test_huge_axes_cost_only_the_budget(design, shape, symmetric):
    first = plan(shape, design=design, budget=3000, symmetric=symmetric, seed=0).indices
    second = plan(shape, design=design, budget=3000, symmetric=symmetric, seed=0, exclude=first).indices
    both = np.concatenate([first, second])
    assert len(cells(both, symmetric)) == 6000
    assert (both >= 0).all() and (both < shape).all()


@pytest.mark.parametrize("options", [{"design": "wedge", "budget": 900}, {"design": "bernoulli", "p": 1e-3, "q": 0.02}])
def test_a_seed_gives_one_plan_and_storing_keeps_it(options):
    made = plan((20, 30, 25), **options)
    file = io.BytesIO()
    np.savez(file, **made.to_arrays())
    file.seek(0)
    for again in (plan((20, 30, 25), seed=made.seed, **options), Plan.from_arrays(np.load(file))):
        assert repr(again) == repr(made)
        assert again.indices.dtype == np.int64
        np.testing.assert_equal(again.to_arrays(), made.to_arrays())
        np.testing.assert_equal(again.wedges(), made.wedges())
    assert not np.array_equal(plan((20, 30, 25), seed=made.seed + 1, **options).indices, made.indices)


def test_pages_of_wedges_join_up():
    made = plan((12, 5, 9), design="wedge", budget=200, width=6, seed=0)
    pages = [made.wedges(start, start + 7) for start in range(0, made.wedge_count + 20, 7)]
    np.testing.assert_equal([np.concatenate(parts) for parts in zip(*pages, strict=True)], list(made.wedges()))


def test_the_wedges_of_long_fibres_are_paged_without_listing_them():
    n = 200_000
    made = plan((n, 50, 50), design="fiber", budget=n + 9000, modes=[0], seed=0)
    assert made.wedge_count == n * (n - 1) // 2
    assert made.wedges(made.wedge_count - 2).rows.tolist() == [[n - 3, n - 1], [n - 2, n - 1]]


@pytest.mark.parametrize(
    ("shape", "budget", "width"), [((300,) * 3, 11_250, 8), ((50,) * 4, 2700, 6), ((97,) * 3, 4000, 2)]
)
def test_bundles_are_whole_and_every_row_gets_the_same(shape, budget, width):
    made = plan(shape, design="wedge", budget=budget, width=width, seed=1)
    wedges = made.wedges()
    assert 0.88 * budget < made.wedge_count / math.comb(width, 2) * width < 0.93 * budget
    for mode, counts in enumerate(row_counts(made.indices, shape)):
        per_row = np.bincount(wedges.rows[wedges.modes == mode].ravel(), minlength=shape[mode]) / (width - 1)
        assert np.ptp(per_row) <= 1
        assert counts.min() >= counts.mean() - 2


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("share", [0.1, 0.25, 0.5, 0.8])
def test_a_prefix_is_balanced_over_rows_modes_and_stages(share, symmetric):
    shape, budget = (200,) * 3, 12_000
    made = plan(shape, design="wedge", budget=budget, width=4, symmetric=symmetric, seed=2)
    prefix = made.indices[: int(share * budget)]
    counts = row_counts(prefix, shape)
    for axis_counts in [sum(counts)] if symmetric else counts:
        assert axis_counts.min() >= axis_counts.mean() - (9 if symmetric else 5) and axis_counts.min() > 0
    assert len(cells(prefix) & cells(made.entries("uniform"))) / len(prefix) == pytest.approx(0.1, abs=0.02)
    wedges = made.wedges()
    measured = cells(prefix)
    ends = [(tuple(sorted(cell)) if symmetric else cell) in measured for cell in wedge_cells(wedges)]
    whole = np.reshape(ends, (-1, 2)).all(axis=1)
    for mode in made.modes:
        assert whole[wedges.modes == mode].mean() == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("budget", [50, 700, 5000, 11_000])
def test_uniform_cells_level_the_rows_however_full_the_tensor(budget):
    shape = (40, 30, 10)
    for counts in row_counts(plan(shape, design="uniform", budget=budget, seed=0).indices, shape):
        assert np.ptp(counts) <= (1 if budget < 1000 else 4)


def test_rows_stay_level_when_most_cells_are_excluded():
    shape = (30, 30, 30)
    excluded = np.random.default_rng(0).random(shape) < 0.9
    excluded[7] = True
    counts = row_counts(plan(shape, design="uniform", budget=870, exclude=np.argwhere(excluded), seed=0).indices, shape)
    assert counts[0][7] == 0
    assert max(np.ptp(np.delete(axis_counts, 7)) for axis_counts in counts) <= 5


def test_short_axes_do_not_starve_a_long_one():
    shape = (2000, 200, 12)
    made = plan(shape, design="wedge", budget=35_000, width=8, seed=0)
    counts = row_counts(made.indices, shape)[0]
    assert counts.min() >= 0.9 * counts.mean()
    wedges_per_row = np.bincount(made.wedges().modes) / shape
    assert wedges_per_row[0] == wedges_per_row.min() > 0.7 * wedges_per_row[1]


def test_wedges_come_from_the_modes_asked_for():
    def modes(shape, **options):
        return set(plan(shape, design="wedge", budget=500, seed=0, **options).wedges().modes.tolist())

    assert modes((30, 30, 30), modes=[2, 0]) == {0, 2}
    assert modes((30, 30, 30), symmetric=True) == {0}
    assert modes((30, 1, 300)) == {0, 2}
    assert modes(HUGE) == {0, 1, 2, 3}


def test_fibres_are_whole_and_leave_cells_for_the_core():
    made = plan((1000,) * 3, design="fiber", budget=18_750, rank=5, seed=0)
    for mode in range(3):
        sizes = np.unique(np.delete(made.indices, mode, axis=1), axis=0, return_counts=True)[1]
        assert (sizes == 1000).sum() == 6
    assert len(made.entries("uniform")) == 750


def test_fibres_that_do_not_fit_are_cut_short_with_a_reason():
    made = plan((10_000, 20, 10_000), design="fiber", budget=1000, seed=0)
    assert "cut short" in made.reason
    assert np.bincount(made.wedges().modes).tolist() == [math.comb(475, 2), math.comb(20, 2), math.comb(475, 2)]


def test_auto_takes_fibres_near_the_limit_unless_values_are_noisy():
    options = {"budget": 22_500, "rank": 5, "seed": 0}
    exact, noisy = plan((1000,) * 3, **options), plan((1000,) * 3, noisy=True, **options)
    assert (exact.design, noisy.design) == ("fiber", "wedge")
    assert exact.reason and noisy.reason


def test_auto_recommends_a_budget_from_the_rank():
    exact, noisy = (len(plan((200, 300, 100), rank=4, noisy=noisy).indices) for noisy in (False, True))
    assert 4 * 600 < exact < noisy < 20 * 4 * 600


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs budget or rank"),
        ({"design": "wedges", "budget": 5}, "must be one of"),
        ({"design": "wedge", "rank": 2}, "needs budget"),
        ({"design": "bernoulli", "q": 0.1}, "needs p"),
        ({"design": "bernoulli", "p": 0.1, "budget": 5}, "takes no budget"),
        ({"design": "fiber", "budget": 5, "width": 3}, "takes no width"),
        ({"design": "uniform", "budget": 5, "modes": [0]}, "takes no modes"),
        ({"budget": 5, "p": 0.1}, 'use the design "bernoulli"'),
        ({"budget": 0}, "budget must be"),
        ({"budget": 2.5}, "budget must be"),
        ({"budget": 5, "rank": 0}, "rank must be"),
        ({"budget": 5, "width": 1}, "width must be"),
        ({"budget": 5, "modes": []}, "at least one"),
        ({"budget": 5, "modes": 1}, "must list"),
        ({"budget": 5, "modes": [0, 3]}, r"modes\[1\] is 3"),
        ({"budget": 5, "modes": [1, 1]}, "repeats"),
        ({"budget": 5, "exclude": [[0, 6, 0]]}, "axis 1"),
        ({"budget": 5, "same": 1}, "same must list"),
        ({"budget": 5, "same": [3]}, r"same\[0\] is 3"),
        ({"budget": 5, "same": [1, 1]}, "repeats the axis 1"),
        ({"budget": 31, "same": [2]}, "same leaves too few cells: .* axis 2, at most 30"),
        ({"budget": 5, "goal": "max"}, 'use the design "optimize"'),
        ({"design": "optimize", "budget": 5, "goal": "best"}, "goal must be one of max, min"),
        ({"design": "optimize", "budget": 5, "result": 1}, "what complete"),
        ({"design": "bernoulli", "p": 0}, "above 0"),
        ({"design": "bernoulli", "p": math.nan}, "p must be a probability"),
        ({"design": "bernoulli", "p": 0.5, "q": 1.5}, "q must be a probability"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(InvalidInputError, match=message):
        plan((5, 6, 7), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"budget": 10**400},
        {"rank": 3},
        {"design": "fiber", "budget": 10**400, "rank": 10**400},
        {"design": "bernoulli", "p": 1e-9},
        {"design": "bernoulli", "p": 1e-40, "q": 1},
    ],
)
def test_a_plan_past_the_limit_is_refused_before_it_is_drawn(options):
    with pytest.raises(LimitError, match="at most 1,000,000"):
        plan(HUGE, max_entries=10**6, **options)


@pytest.mark.parametrize("design", BUDGETED)
def test_the_limit_counts_the_cells_that_a_plan_would_have(design):
    assert len(plan((5, 6, 7), design=design, budget=10**400, max_entries=210).indices) == 210


@pytest.mark.parametrize("design", BUDGETED)
def test_late_indices_are_favoured_until_they_have_caught_up(design):
    measured, shares = plan((12, 20, 15), budget=480, seed=0).indices, []
    for _ in range(4):
        more = plan((14, 20, 15), design=design, budget=60, exclude=measured, seed=0).indices
        measured, shares = np.concatenate([measured, more]), [*shares, np.mean(more[:, 0] >= 12)]
    counts = np.bincount(measured[:, 0])
    assert shares[0] > 0.6 and counts[12:].min() >= 0.8 * np.median(counts)
    assert design == "fiber" or shares[-1] < 0.3


def test_plates_take_turns():
    measured = np.zeros((0, 3), int)
    for _ in range(4):
        plate = plan((12, 10, 4), budget=24, same=[2], exclude=measured, seed=0).indices
        measured = np.concatenate([measured, plate])
    assert np.bincount(measured[:, 2]).tolist() == [24] * 4


def test_a_search_starts_with_cells_that_are_unlike_each_other():
    assert all(
        counts.tolist() == [1] * 6
        for counts in row_counts(plan((6, 6, 6), design="optimize", budget=6, seed=0).indices, (6, 6, 6))
    )
    axes = [Axis(features=np.arange(60)[:, None] // 20 + np.random.default_rng(0).random((60, 2)) / 20), Axis()]
    for seed in range(5):
        assert set(plan((60, 50), design="optimize", budget=3, axes=axes, seed=seed).indices[:, 0] // 20) == {0, 1, 2}


@pytest.mark.parametrize("case", ["noisy", "unlinked groups", "late index"])
def test_an_adaptive_plan_does_not_depend_on_the_units_of_an_index(case):
    rng, shape = np.random.default_rng(0), (14, 12, 2)
    measured = plan(shape, design="uniform", budget=240, seed=0).indices
    if case == "unlinked groups":
        measured = measured[(measured[:, 0] < 7) == (measured[:, 1] < 6)]
    factors = [rng.standard_normal((length, 1)) + 2 for length in shape]
    values = np.prod([factor[column] for factor, column in zip(factors, measured.T, strict=True)], axis=0).sum(axis=1)
    values += 0.1 * rng.standard_normal(len(values))
    grown = (15, 12, 2) if case == "late index" else shape
    plans = []
    for units, offsets in [((1000, 1), (0, 0)), ((1, 1000), (0, 0)), ((1, 1), (273, 0))]:
        converted = values * np.take(units, measured[:, 2]) + np.take(offsets, measured[:, 2])
        result = complete(shape, measured, converted, units_axis=2, method="als", rank=2, seed=0)
        plans.append(plan(grown, design="adaptive", budget=30, result=result, exclude=measured, seed=0))
    assert plans[0].wedge_count == 0  # the cells were chosen by their variance
    assert cells(plans[0].indices) == cells(plans[1].indices) == cells(plans[2].indices)
    assert np.bincount(plans[0].indices[:, 2], minlength=2).min() >= 5


def noisy_result(method="als", unit=1.0, offset=0.0, units_axis=None):
    """Of a 14 × 12 × 10 tensor of rank 2, with its measured cells."""
    rng, shape = np.random.default_rng(0), (14, 12, 10)
    measured = plan(shape, design="uniform", budget=400, seed=3).indices
    truth = np.einsum("ia,ja,ka->ijk", *(rng.standard_normal((length, 2)) for length in shape))
    values = 50 + truth[tuple(measured.T)] + 0.1 * rng.standard_normal(len(measured))
    return complete(shape, measured, offset + unit * values, method=method, units_axis=units_axis, seed=0), measured


@pytest.mark.parametrize("method", ["als", "bayes", "process"])
def test_the_covariance_with_unseen_indices_is_positive_semidefinite(method):
    rng = np.random.default_rng(0)
    candidates = rng.integers(0, (17, 12, 11), (600, 3))
    posterior = predictive_posterior(noisy_result(method)[0], np.unique(candidates, axis=0), rng)
    covariance = np.stack([posterior.covariance(cell) for cell in range(len(posterior.mean))])
    assert np.allclose(covariance, covariance.T) and np.allclose(covariance.diagonal(), posterior.variance)
    eigenvalues = np.linalg.eigvalsh(covariance)
    assert eigenvalues[0] > -1e-9 * eigenvalues[-1]


@pytest.mark.filterwarnings("error")
def test_greedy_batches_survive_an_indefinite_covariance():
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (200, 200))
    covariance = noise + noise.T
    np.fill_diagonal(covariance, 1.0)
    posterior = Belief(
        mean=np.zeros(200),
        variance=np.ones(200),
        noise=1e-6,
        covariance=covariance.__getitem__,
        loose=np.zeros((200, 0)),
    )
    assert len(set(variance_reduction_batch(posterior, 100, 80))) == 80
    assert len(set(kriging_believer_batch(posterior, np.add, 80))) == 80


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("design", ["adaptive", "optimize"])
@pytest.mark.parametrize(("shape", "units_axis"), [((14, 12, 10), None), ((17, 12, 11), None), ((17, 12, 10), 2)])
def test_a_plan_from_a_result_does_not_depend_on_unit_or_offset(design, shape, units_axis):
    plans = []
    for unit, offset in [(1, 0), (1e160, 0), (1e-200, 0), (1, 1e9)]:
        result, measured = noisy_result(unit=unit, offset=offset, units_axis=units_axis)
        plans.append(cells(plan(shape, design=design, budget=130, result=result, exclude=measured, seed=1).indices))
    assert len(plans[0]) == 130 and all(other == plans[0] for other in plans)
