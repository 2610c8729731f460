"""From measurements to the values that solvers fit, and back: replicates, standardisation and warps."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wedge_core import InvalidInputError
from wedge_core._data.observations import Observations
from wedge_core._data.transform import Transform, about_zero
from wedge_core._data.warps import Warp, piled_up_ends
from wedge_core._selection.cell_weights import with_weights

pytestmark = pytest.mark.filterwarnings("error")

SHAPE = (50, 4)
CELLS = np.argwhere(np.ones(SHAPE))
NORMAL = np.random.default_rng(0).standard_normal(len(CELLS))


def standardise(values, cells=CELLS, errors=None, may_centre=True, **options):
    transform = Transform(**options)
    values, errors = transform.take_logarithms(values, errors)
    return transform.standardise(Observations.gather(SHAPE, cells, values, errors=errors), may_centre=may_centre)


def fitted_warp(kind, values):
    return Warp.fitted(kind, Observations.gather(SHAPE, CELLS[: len(values)], values))


def replicates(rows, values, errors=None):
    cells = np.column_stack([rows, np.zeros(len(rows), int)])
    errors = None if errors is None else np.array(errors, float)
    return Observations.gather(SHAPE, cells, np.array(values, float), errors=errors)


@given(
    unit=st.sampled_from([1e-200, 1e-3, 1, 1e160]),
    offset=st.sampled_from([0, 1, -30, 1e9]),
    log=st.booleans(),
    loss=st.sampled_from(["squared", "robust"]),
    units_axis=st.sampled_from([None, 0, 1]),
)
def test_standardised_values_are_of_size_one_and_lead_back(unit, offset, log, loss, units_axis):
    values = unit * np.exp(NORMAL) if log else unit * (NORMAL + offset)
    transform, data = standardise(values, log=log, loss=loss, units_axis=units_axis)
    assert 0.2 < data.values.std() < 5 and abs(data.values.mean()) < 2
    assert np.allclose(transform.inverse(data, data.positions, data.values), values, rtol=1e-9, atol=0)


def test_only_values_far_from_zero_are_centred():
    assert standardise(NORMAL + 1)[1].centre == 0
    assert standardise(NORMAL + 1000)[1].centre == pytest.approx(1000, abs=0.5)
    assert standardise(NORMAL + 1000, may_centre=False)[1].centre == 0
    assert standardise(np.round(NORMAL + 1000), loss="poisson")[1].centre == 0


def test_centring_can_be_undone():
    data = about_zero(standardise(NORMAL + 1000)[1])
    assert data.centre == 0 and np.allclose(data.scale * data.values, NORMAL + 1000, rtol=1e-12)


@pytest.mark.parametrize("value", [0.0, 0.1, -1e300])
def test_equal_values_stay_equal(value):
    transform, data = standardise(np.full(len(CELLS), value))
    assert not np.ptp(data.values) and (transform.inverse(data, data.positions, data.values) == value).all()


@pytest.mark.parametrize("slip", [99999999, 9.97e36, -1e308])
@pytest.mark.parametrize("units_axis", [None, 1])
def test_a_slip_does_not_set_the_robust_scale(slip, units_axis):
    clean, spoilt = (
        standardise(np.append(NORMAL[:-1], last), loss="robust", units_axis=units_axis)[1].values for last in (0, slip)
    )
    assert np.allclose(spoilt[:-1], clean[:-1], rtol=0.15, atol=0.15) and 100 < abs(spoilt[-1]) < 1e10


@pytest.mark.parametrize(("least", "most"), [(1e-200, 1e79), (1e-119, 1e160)])
def test_each_index_of_a_units_axis_is_standardised_alone(least, most):
    offsets, units = np.array([0, 1e3, -5, 7])[CELLS[:, 1]], np.array([least, 1, most, 1e3])[CELLS[:, 1]]
    plain, moved = (standardise(values, units_axis=1)[1] for values in (NORMAL, (NORMAL + offsets) * units))
    assert np.allclose(moved.values, plain.values, atol=1e-9)


@pytest.mark.parametrize(("least", "most"), [(1e-200, 1e81), (1e-121, 1e160), (1e-200, 1e160)])
def test_units_that_span_more_than_280_decades_are_refused(least, most):
    with pytest.raises(InvalidInputError, match="units of axis 1 range from"):
        standardise(NORMAL * np.array([least, 1, most, 1e3])[CELLS[:, 1]], units_axis=1)


def test_a_constant_index_comes_back_whatever_is_predicted_for_it():
    transform, data = standardise(np.where(CELLS[:, 1] == 2, 5.0, NORMAL), units_axis=1)
    assert transform.inverse(data, np.array([[0, 2], [1, 2]]), np.array([-3.0, 3.0])) == pytest.approx(5)


@pytest.mark.parametrize("options", [{}, {"log": True}, {"units_axis": 1}, {"log": True, "units_axis": 1}])
def test_slopes_and_bounds_agree_with_the_inverse(options):
    transform, data = standardise(np.exp(0.3 * NORMAL + CELLS[:, 1]), bounds=(2.0, 9.0), **options)

    def inverse(standardised):
        return transform.inverse(data, data.positions, standardised)

    difference = (inverse(data.values + 1e-6) - inverse(data.values - 1e-6)) / 2e-6
    assert np.allclose(transform.slope(data, data.positions, data.values), difference, rtol=1e-6)
    assert np.allclose(inverse(transform.clip(data, data.positions, data.values)), inverse(data.values).clip(2, 9))


def test_without_bounds_nothing_is_clipped():
    transform, data = standardise(NORMAL)
    assert np.array_equal(transform.clip(data, data.positions, 1e6 * NORMAL), 1e6 * NORMAL)


@pytest.mark.parametrize("log", [False, True])
def test_stated_errors_are_standardised_with_their_values(log):
    values = np.exp(NORMAL) * 10.0 ** CELLS[:, 1]
    transform, data = standardise(values, errors=0.1 * values, log=log, units_axis=1)
    assert np.allclose(data.measurements.errors * transform.slope(data, data.positions, data.values), 0.1 * values)


def test_replicates_keep_their_mean_their_count_and_their_scatter():
    data = replicates([3, 0, 3, 1, 0, 3], [4, 1, 8, 7, 3, 6])
    measurements, variance = data.measurements, (2 + 8) / (1 + 2)
    assert data.values == pytest.approx([2, 7, 6]) and measurements.counts.tolist() == [2, 1, 3]
    assert measurements.pure_error**2 == pytest.approx(variance)
    assert measurements.variances_of_means == pytest.approx(variance / np.array([2, 1, 3]))
    assert measurements.variance_averaged_out == pytest.approx(variance / 2)
    assert measurements.deviations_of(np.array([2, 0])) == pytest.approx([-2, 0, 2, -1, 1])
    assert data.select(np.array([False, True, True])).measurements.deviations == pytest.approx([0, -2, 0, 2])


def test_single_measurements_show_no_noise():
    assert replicates([0, 1], [1, 2]).measurements is None
    assert replicates([0, 1], [1, 2], [0.1, 0.2]).measurements.pure_error is None


def test_replicates_are_weighted_by_precision_only_if_all_state_an_error():
    data = replicates([0, 0, 1, 1], [0, 10, 0, 10], [1, 2, 1, np.nan])
    assert data.values == pytest.approx([2, 5]) and data.measurements.variances_of_means[0] == pytest.approx(0.8)


@pytest.mark.parametrize("value", [0.1, 1e-300, 1.7e308])
def test_equal_replicates_have_exactly_their_value(value):
    data = replicates([0] * 7, [value] * 7)
    assert data.values.tolist() == [value] and data.measurements.pure_error == 0


def test_replicates_on_the_log_scale_have_their_geometric_mean():
    transform, data = standardise(np.array([1.0, 100.0, 3.0]), CELLS[[0, 0, 1]], log=True)
    assert transform.inverse(data, data.positions, data.values) == pytest.approx([10, 3])


def test_lack_of_fit_evens_out_the_weights_of_cells():
    data = replicates([0, 1], [1, 2], [1, 3])
    assert with_weights(data, lack_of_fit=0).weights == pytest.approx([1.8, 0.2])
    assert with_weights(data, lack_of_fit=7).weights == pytest.approx([4 / 3, 2 / 3])
    assert with_weights(replicates([0, 0, 1, 1], [1, 2, 3, 5]), lack_of_fit=0).weights is None


def test_an_end_is_a_bound_only_if_values_pile_up_there():
    assert piled_up_ends(NORMAL.clip(-0.5)) == (-0.5, math.inf)
    assert piled_up_ends(NORMAL.clip(max=0.5)) == (-math.inf, 0.5)
    assert piled_up_ends(NORMAL.clip(-1, 1)) == (-1, 1)
    for values in (NORMAL, np.linspace(0, 1, 200), np.ones(50), np.array([0.0, 0, 1, 2])):
        assert piled_up_ends(values) == (-math.inf, math.inf)


@pytest.mark.parametrize("kind", ["plain", "floor", "root", "log", "logit", "count"])
@pytest.mark.parametrize(
    "values", [np.exp(NORMAL), NORMAL.clip(0), 30 - np.exp(NORMAL)], ids=["skewed", "piled", "top"]
)
def test_a_warp_is_monotone_and_leads_back(kind, values):
    warp = fitted_warp(kind, values)
    latent = warp.forward(values)
    assert latent.std() == pytest.approx(1) and np.allclose(warp.inverse(latent), values)
    assert (np.diff(warp.inverse(np.linspace(-50, 50, 1001))) >= 0).all()
    assert Warp.from_header(warp.to_header()) == warp


@pytest.mark.parametrize("kind", ["floor", "root", "log", "logit"])
def test_a_warp_stops_at_a_pile_and_goes_past_the_highest_value(kind):
    values = NORMAL.clip(0)
    lowest, highest = fitted_warp(kind, values).inverse(np.array([-20.0, 20.0]))
    assert lowest == 0 and highest > 2 * values.max()


@pytest.mark.parametrize(("kind", "side"), [("root", -1), ("root", 1), ("logit", -1), ("logit", 1), ("log", 1)])
def test_past_its_range_a_warp_goes_on_along_its_tangent(kind, side):
    """A root's range is as wide on both sides of its origin, and a logarithm's ends at twice the highest value."""
    values = np.linspace(1, 5, 200) if kind == "logit" else 1 + 4 * np.linspace(0, 1, 200) ** 1.1
    warp, end = fitted_warp(kind, values), {"root": 1 + 4.0 * side, "logit": 3 + 2.0 * side, "log": 10.0}[kind]
    [at_end], steps = warp.forward(np.array([end])), side * np.array([0, 0.1, 1, 50])
    inner, outer = warp.inverse(np.array([at_end - side * 1e-6, at_end]))
    slope = (outer - inner) / (side * 1e-6)
    assert slope > 0 and warp.inverse(at_end + steps) == pytest.approx(end + slope * steps, rel=1e-4)


def test_the_log_warp_takes_logarithms_about_the_users_zero():
    data = standardise(np.exp(NORMAL))[1]
    warp = Warp.fitted("log", data)
    assert np.allclose(warp.forward(data.values), (NORMAL - NORMAL.mean()) / NORMAL.std())
    assert warp.inverse(np.array([-100.0])) == pytest.approx(0)


@pytest.mark.parametrize("kind", ["floor", "root", "log", "logit"])
@pytest.mark.parametrize(("least", "most"), [(1, math.inf), (-math.inf, 5), (1, 5), (-math.inf, math.inf)])
def test_a_warp_is_censored_and_stops_only_at_piled_up_ends(kind, least, most):
    values = np.linspace(0.25, 6, 200).clip(least, most)
    warp = fitted_warp(kind, values)
    (low, high), latent = warp.censoring_limits(values), warp.forward(values)
    assert (math.isfinite(low), math.isfinite(high)) == (math.isfinite(least), math.isfinite(most))
    assert (latent[values == least] <= low).all() and (latent[values > least + 0.3] > low).all()
    assert (latent[values == most] >= high).all() and (latent[values < most - 0.3] < high).all()
    lowest, highest = warp.inverse(np.array([-20.0, 20.0]))
    assert lowest == least if math.isfinite(least) else lowest < values.min()
    assert highest == most if math.isfinite(most) else highest > values.max()


@pytest.mark.parametrize(("kind", "values"), [("floor", np.round(3 * NORMAL).clip(0)), ("count", np.arange(9.0) % 3)])
def test_only_values_at_the_floor_are_censored(kind, values):
    warp = fitted_warp(kind, values)
    low, high = warp.censoring_limits(values)
    assert np.array_equal(warp.forward(values) <= low, values == 0) and high == math.inf


@pytest.mark.parametrize("kind", ["plain", "root", "count", "step"])
def test_the_moments_under_a_warp_are_those_of_noisy_latent_values(kind):
    warp = fitted_warp(kind, 1.0 * (NORMAL > 0) if kind == "step" else np.exp(NORMAL))
    latent, noise = np.array([-0.5, 0.3]) if kind == "step" else np.array([2.0, 4.0]), 0.25
    draws = latent + np.random.default_rng(0).normal(0, math.sqrt(noise), (100_000, 2))
    values = draws > 0 if kind == "step" else warp.inverse(draws)
    mean, variance = warp.moments(latent, noise)
    assert mean == pytest.approx(values.mean(axis=0), rel=0.03) and np.array_equal(mean, warp.mean(latent, noise))
    assert variance == pytest.approx(values.var(axis=0), rel=0.08)


@pytest.mark.parametrize("kind", ["log", "logit"])
def test_the_mean_under_a_log_or_logit_warp_is_that_of_noisy_latent_values(kind):
    warp, latent, noise = fitted_warp(kind, np.exp(NORMAL)), np.array([2.0, 4.0]), 0.25
    values = warp.inverse(latent + np.random.default_rng(0).normal(0, math.sqrt(noise), (100_000, 2)))
    assert warp.mean(latent, noise) == pytest.approx(values.mean(axis=0), rel=0.03)
    assert np.array_equal(warp.moments(latent, noise)[0], warp.mean(latent, noise))
