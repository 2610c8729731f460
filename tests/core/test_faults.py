"""Inputs that invite a confident wrong answer: replicates, slips, peaks, extreme units and tiny tables."""

import numpy as np
import pytest

import wedge_core
from benchmarks import patterns
from benchmarks.synthetic import Truth
from wedge_core._data.observations import Observations
from wedge_core._solvers.wedge_subspace import normalised_subspace

pytestmark = pytest.mark.filterwarnings("error")


def every(shape):
    return np.argwhere(np.ones(shape))


def low_rank(shape, rank, seed=0):
    return Truth.draw(shape, rank, seed)(every(shape)).reshape(shape)


def positive(shape, rank, rng, low=0.5, high=1.5):
    return Truth([rng.uniform(low, high, (length, rank)) for length in shape])(every(shape)).reshape(shape)


def fill(table, measured, **options):
    return wedge_core.complete(table.shape, np.argwhere(measured), table[measured], seed=0, **options)


def rms(values):
    return np.sqrt(np.mean(values**2))


def coverage(result, fresh, which):
    lower, upper = result.interval(np.argwhere(which), 0.9)
    return np.mean((lower <= fresh[which]) & (fresh[which] <= upper))


@pytest.mark.parametrize("times", [3, 10])
def test_intervals_and_rmse_are_for_one_measurement_however_many_were_averaged(times):
    table, rng = low_rank((14, 12, 10), 2), np.random.default_rng(0)
    measured, fresh = rng.random(table.shape) < 0.2, rng.normal(table, 0.2)
    cells = np.argwhere(measured).repeat(times, axis=0)
    result = wedge_core.complete(table.shape, cells, rng.normal(table[tuple(cells.T)], 0.2), seed=0)
    assert 0.84 < coverage(result, fresh, ~measured) < 0.96 and result.noise == pytest.approx(0.2, rel=0.1)
    assert result.rmse == pytest.approx(rms((result.model[...] - fresh)[~measured]), rel=0.25)


def test_stated_errors_are_used():
    table, rng = low_rank((12, 10, 8), 2), np.random.default_rng(0)
    measured, errors = rng.random(table.shape) < 0.4, rng.choice([0.02, 0.6], table.shape)
    noisy = rng.normal(table, errors)
    told, untold = fill(noisy, measured, errors=errors[measured]), fill(noisy, measured)
    assert rms(told.model[...] - table) < min(0.06, rms(untold.model[...] - table) / 3) and told.noise is None


@pytest.fixture(scope="module")
def near_two():
    """A table, its noisy values, which of them are measured, and the error of their completion."""
    rng = np.random.default_rng(0)
    table = positive((12, 10, 8), 2, rng)
    noisy, measured = rng.normal(table, 0.05), rng.random(table.shape) < 0.3
    return table, noisy, measured, rms(fill(noisy, measured).model[...] - table)


@pytest.mark.parametrize("offset", [1e6, 1e9, 1e14])
def test_an_offset_spoils_neither_the_model_nor_its_estimate(near_two, offset):
    table, noisy, measured, plain_error = near_two
    result = fill(noisy + offset, measured)
    found, rounding = result.model[...] - offset, np.spacing(offset)
    assert result.verdict == "approximate" and rms(found - table) < 1.4 * plain_error + rounding
    assert result.rmse == pytest.approx(rms((found - noisy)[~measured]), rel=0.35)


@pytest.mark.parametrize("typed", [99999999, 9.97e36])
def test_a_huge_slip_is_discounted_and_named(near_two, typed):
    table, noisy, measured, plain_error = near_two
    slip, noisy = np.argwhere(measured)[17], noisy.copy()
    noisy[tuple(slip)] = typed
    result = fill(noisy, measured, loss="robust")
    assert result.verdict == "approximate" and result.diagnostics.outliers.tolist() == [slip.tolist()]
    assert rms(result.model[...] - table) < 1.5 * plain_error and result.rmse < 0.15


@pytest.mark.parametrize("seed", range(3))
def test_a_typo_in_a_small_table_does_not_lead_the_best_cells(seed):
    rng = np.random.default_rng(seed)
    table = positive((6, 5, 4), 1, rng, 1, 4)
    noisy, measured = table * rng.normal(1, 0.03, table.shape), rng.random(table.shape) < 0.6
    typo = tuple(np.argwhere(measured)[np.argsort(table[measured])[measured.sum() // 2]])
    noisy[typo] *= 10
    result = fill(noisy, measured, loss="robust")
    assert tuple(result.diagnostics.outliers[0]) == typo and result.model[typo] == pytest.approx(table[typo], rel=0.2)
    assert typo not in map(tuple, wedge_core.best(result, count=5).indices)


@pytest.mark.parametrize("seed", range(4))
def test_a_slip_among_exact_values_is_named(seed):
    table, rng = low_rank((13, 10, 8), 2, seed), np.random.default_rng(seed)
    measured = rng.random(table.shape) < 0.4
    slip = rng.choice(np.argwhere(measured))
    table[tuple(slip)] = 99
    assert slip.tolist() in fill(table, measured).diagnostics.outliers.tolist()


def test_an_unmeasured_peak_lies_above_all_measurements_and_in_its_interval():
    covered = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        table = positive((6, 5, 4), 1, rng, 1, 4)
        noisy = table * rng.normal(1, 0.03, table.shape)
        measured = (rng.random(table.shape) < 0.65) & (table < 0.75 * table.max())
        result, peak = fill(noisy, measured), table == table.max()
        assert result.model[...][peak] > 1.1 * noisy[measured].max()
        assert result.model[...][peak] == pytest.approx(table.max(), rel=0.15)
        covered.append(coverage(result, table, peak))
    assert sum(covered) >= 3


def test_each_unit_has_its_own_error_and_none_draws_the_plan():
    table, rng, shares = low_rank((14, 12, 2), 2), np.random.default_rng(0), []
    noisy, measured = rng.normal(table, 0.1), rng.random(table.shape) < 0.45
    for units in ([1000, 1], [1, 1000]):
        result = fill(noisy * units, measured, units_axis=2)
        errors = result.model[...] - noisy * units
        actual = {index: rms(errors[..., index][~measured[..., index]]) for index in (0, 1)}
        assert all(0.5 < result.rmse_by_index[index] / actual[index] < 2 for index in (0, 1))
        assert [entry["index"] for entry in result.summary()["rmse_by_index"]] == [0, 1]
        options = {"design": "adaptive", "result": result, "exclude": np.argwhere(measured)}
        shares.append(wedge_core.plan(table.shape, budget=30, seed=0, **options).indices[:, 2].mean())
    assert abs(shares[0] - shares[1]) < 0.2


@pytest.mark.parametrize("count", [20, 64])
def test_nonnegative_holds_on_few_noisy_cells(count):
    rng = np.random.default_rng(count)
    table, cells = positive((6, 5, 4), 2, rng, 0, 1), rng.permutation(every((6, 5, 4)))[:count]
    values = rng.normal(table[tuple(cells.T)], 0.05)
    model = wedge_core.complete(table.shape, cells, values, nonnegative=True, seed=0).model
    assert model.weights.min() >= 0 and min(factor.min() for factor in model.factors) >= 0
    assert rms(model[...] - table) < table.std()


def test_the_method_is_the_solver_that_ran():
    table, rng = low_rank((8, 7, 6), 1), np.random.default_rng(0)
    measured = rng.random(table.shape) < 0.4
    exact, noisy = (fill(values, measured, method="bayes") for values in (table, rng.normal(table, 0.1)))
    assert (exact.method, exact.verdict, noisy.method, noisy.verdict) == ("als", "exact", "bayes", "approximate")


@pytest.mark.parametrize("method", ["process", "auto"])
@pytest.mark.parametrize("count", [1, 12])
def test_zeros_get_a_verdict(method, count):
    axes = [wedge_core.Axis(coordinates=[0, 1, 2, 4, 8]), wedge_core.Axis()]
    cells = np.random.default_rng(0).permutation(every((5, 4)))[:count]
    result = wedge_core.complete((5, 4), cells, np.zeros(count), method=method, axes=axes, seed=0)
    assert result.verdict in (["undetermined"] if count == 1 else ["undetermined", "exact"])
    assert np.allclose(result.model.predict(cells), 0, atol=0.01)


def test_booleans_are_outcomes():
    table, measured = low_rank((7, 6, 5), 1) > 0, np.random.default_rng(0).random((7, 6, 5)) < 0.6
    from_booleans, from_numbers = (fill(values, measured, loss="bernoulli") for values in (table, 1.0 * table))
    assert np.array_equal(from_booleans.model[...], from_numbers.model[...])
    assert np.mean((from_booleans.model[...] > 0.5) == table) > 0.8


@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 2), (4, 3, 3)])
def test_seven_cells_of_very_different_sizes_do_not_determine_three_terms(shape):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        cells, values = rng.permutation(every(shape))[:7], 10 ** rng.uniform(-12, 5, 7)
        assert wedge_core.complete(shape, cells, values, method="spectral", rank=3, seed=seed).verdict == "undetermined"


def test_enough_cells_do_determine_three_terms():
    table = low_rank((12, 11, 10), 3)
    result = fill(table, np.random.default_rng(0).random(table.shape) < 0.6, method="spectral", rank=3)
    assert result.verdict == "exact" and np.allclose(result.model[...], table, atol=1e-5)


def test_settings_near_one_cell_get_predictions_with_wide_intervals():
    covered = []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        table = positive((5, 4, 4, 4), 2, rng)
        noisy, measured = rng.normal(table, 0.05), patterns.vary_few(np.ones(table.shape, bool), rng, 2)
        result = fill(noisy, measured)
        assert result.predictable == 1 and rms((result.model[...] - table)[~measured]) < table.std()
        covered.append(coverage(result, noisy, ~measured))
    assert np.mean(covered) > 0.7


@pytest.mark.parametrize(("shape", "hole"), [((3, 4), (0, 1)), ((4, 6), (1, 3))])
def test_one_hole_in_a_clean_table_is_judged_against_the_tables_spread(shape, hole):
    """The second hole lies near the mean, where any error is large beside the value's own distance from it."""
    table = np.outer(2 + np.arange(shape[0]), 1.0 + np.arange(shape[1]))
    noisy, measured = table * np.random.default_rng(0).normal(1, 0.01, shape), np.ones(shape, bool)
    measured[hole] = False
    result = fill(noisy, measured)
    assert result.verdict == "approximate" and result.model[hole] == pytest.approx(table[hole], rel=0.1)
    assert result.estimated_error < 0.2


@pytest.mark.parametrize("hole", [(0, 5), (1, 3), (2, 2)])
def test_one_hole_near_the_mean_of_a_rank_one_table_has_a_small_estimated_error(hole):
    """Each of these cells holds 12, and the mean is 12.25."""
    table = np.outer(2 + np.arange(4), 1.0 + np.arange(6))
    noisy, measured = table * np.random.default_rng(0).normal(1, 0.01, table.shape), np.ones(table.shape, bool)
    measured[hole] = False
    result = fill(noisy, measured)
    assert result.verdict == "approximate" and result.estimated_error < 0.1


def test_bounds_below_zero_are_refused_on_the_log_scale(near_two):
    _, noisy, measured, _ = near_two
    with pytest.raises(wedge_core.InvalidInputError, match="no room between 0 and 0"):
        fill(noisy, measured, scale="log", bounds=(-1, 0))


def test_a_constant_column_with_units_of_its_own_stays_constant():
    rng = np.random.default_rng(0)
    table = positive((8, 5), 1, rng, 1, 4) * rng.normal(1, 0.02, (8, 5))
    table[:, 2] = 5
    measured = np.ones(table.shape, bool)
    measured[[1, 4, 6], [2, 0, 3]] = False
    result = fill(table, measured, units_axis=1)
    assert result.model[1, 2] == pytest.approx(5) and 2 not in result.diagnostics.outliers[:, 1]


def test_a_residual_whose_squares_underflow_still_gives_a_subspace():
    cells = np.argwhere(np.ones((4, 3, 3)))
    bundles = Observations.gather((4, 3, 3), cells, np.ones(len(cells))).bundles[0]
    basis = normalised_subspace(bundles, np.full(len(cells), 1e-200), 2, np.random.default_rng(0))
    assert np.allclose(basis.T @ basis, np.eye(2))


def test_a_small_but_sure_gain_over_the_mean_is_approximate():
    rng, shape = np.random.default_rng(0), (60, 50, 40)
    cells = rng.integers(shape, size=(12_000, 3))
    result = wedge_core.complete(shape, cells, rng.normal(np.where(cells[:, 0] % 2, 0.42, -0.42)), seed=0)
    assert result.verdict == "approximate" and 0.9 < result.estimated_error < 1
