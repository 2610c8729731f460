"""Offset, units, the order of rows and of labels, and the number of threads change nothing that matters."""

from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import wedge_core
from benchmarks.synthetic import Truth

pytestmark = pytest.mark.filterwarnings("error")

SHAPE, NOISE = (8, 7, 4), 0.05
EVERY = np.argwhere(np.ones(SHAPE))
SEEDS = st.integers(0, 1)


def few(count):
    """Each example is a whole job, so a failure is not shrunk."""
    return settings(max_examples=count, phases=[Phase.explicit, Phase.generate])


@cache
def table(seed):
    """The true value of every cell, the numbers of the measured cells, and their values."""
    rng = np.random.default_rng(seed)
    truth = Truth([rng.uniform(0.5, 1.5, (length, 2)) for length in SHAPE])(EVERY)
    measured = rng.permutation(len(EVERY))[:130]
    return truth, measured, rng.normal(truth[measured], NOISE)


def complete(cells, values, **options):
    return wedge_core.complete(SHAPE, cells, values, seed=0, **options)


@cache
def plain(seed, offset=0.0, **options):
    _, measured, values = table(seed)
    return complete(EVERY[measured], values + offset, **options)


def rms(values):
    return np.sqrt(np.mean(values**2))


def assert_as_good(result, expected, truth, *, cells=EVERY, offsets=0.0, units=1.0, within=1.3):
    """A sampler turns rounding into another chain, so the errors are compared, and not the predictions."""
    lower, upper = result.interval(cells, 0.9)
    expected_lower, expected_upper = expected.interval(EVERY, 0.9)
    ratios = {
        "error": rms(result.model.predict(cells) / units - offsets - truth)
        / rms(expected.model.predict(EVERY) - truth),
        "estimate": result.estimated_error / expected.estimated_error,
        "width": np.mean((upper - lower) / units) / np.mean(expected_upper - expected_lower),
    }
    assert result.verdict == expected.verdict == "approximate"
    assert all(1 / within < ratio < within for ratio in ratios.values()), ratios


@few(3)
@given(SEEDS, st.floats(2, 9), st.sampled_from([1, -1]))
@example(0, 9, 1)
def test_an_offset(seed, exponent, sign):
    """Neither its size matters, nor whether there is one."""
    truth, offset = table(seed)[0], sign * 10.0**exponent
    assert_as_good(plain(seed, offset), plain(seed, 50.0), truth + 50, offsets=offset - 50)
    assert_as_good(plain(seed, offset), plain(seed), truth, offsets=offset)


@few(2)
@given(SEEDS, st.floats(-200, 160))
@example(0, -200)
@example(1, 160)
def test_the_unit(seed, exponent):
    truth, measured, values = table(seed)
    result = complete(EVERY[measured], values * 10.0**exponent)
    assert_as_good(result, plain(seed), truth, units=10.0**exponent)
    assert result.rmse / 10.0**exponent == pytest.approx(plain(seed).rmse, rel=0.3)


def test_a_huge_unit_on_the_log_scale():
    _, measured, values = table(0)
    expected, result = (complete(EVERY[measured], values * unit, scale="log") for unit in (1, 1e160))
    assert result.rmse / 1e160 == pytest.approx(expected.rmse, rel=0.5)
    assert np.median(result.diagnostics.held_out_values) > 1e159


@few(2)
@given(SEEDS, st.lists(st.tuples(st.floats(-140, 140), st.floats(-1e6, 1e6)), min_size=4, max_size=4))
@example(0, [(-200, 0), (-100, 0), (0, 1e9), (3, -5)])
@example(1, [(160, 0), (160, 1e9), (0, 0), (-3, -5)])
def test_a_unit_and_an_offset_for_each_index(seed, exponents_and_offsets):
    (truth, measured, values), (exponents, offsets) = table(seed), np.transpose(exponents_and_offsets)
    units, offsets, expected = 10.0 ** exponents[EVERY[:, 2]], offsets[EVERY[:, 2]], plain(seed, units_axis=2)
    result = complete(EVERY[measured], (values + offsets[measured]) * units[measured], units_axis=2)
    assert_as_good(result, expected, truth, offsets=offsets, units=units)
    by_index = {index: rmse / 10.0 ** exponents[index] for index, rmse in result.rmse_by_index.items()}
    assert by_index == pytest.approx(expected.rmse_by_index, rel=0.3)


@few(10)
@given(st.integers(0, 999), st.floats(-200, 160), st.sampled_from([0, 1e3, -1e4]))
def test_exact_values_stay_exact(seed, exponent, offset):
    truth, measured = Truth.draw(SHAPE, 1, seed)(EVERY), table(0)[1]
    result = complete(EVERY[measured], (truth[measured] / truth.std() + offset) * 10.0**exponent)
    assert result.verdict == "exact"
    assert np.allclose(result.model.predict(EVERY) / 10.0**exponent - offset, truth / truth.std(), atol=1e-5)


def assert_same_bits(result, expected):
    arrays, expected_arrays = result.to_arrays(), expected.to_arrays()
    assert result.verdict == "approximate" and arrays.keys() == expected_arrays.keys()
    assert not [name for name, array in arrays.items() if array.tobytes() != expected_arrays[name].tobytes()]


@few(2)
@given(SEEDS, st.integers(0, 999))
def test_the_order_of_rows(seed, shuffle):
    _, measured, values = table(seed)
    order = np.random.default_rng(shuffle).permutation(len(values))
    assert_same_bits(complete(EVERY[measured[order]], values[order]), plain(seed))


@few(3)
@given(st.integers(0, 999), st.sampled_from([0, 0.5, 1]), st.sampled_from(["als", "process"]))
@example(0, 0.5, "auto")
@example(1, 1, "als")
def test_the_order_of_replicates_and_their_errors(seed, stated_share, method):
    (truth, measured, _), rng = table(0), np.random.default_rng(seed)
    rows = measured.repeat(rng.integers(1, 5, len(measured)))
    errors = NOISE * rng.choice([0.5, 1, 3], len(rows))
    values = rng.normal(truth[rows], errors).round(1)  # equal replicates may then differ only in their errors
    errors[rng.random(len(rows)) >= stated_share] = np.nan
    first, second = (
        complete(EVERY[rows[order]], values[order], errors=errors[order] if stated_share else None, method=method)
        for order in (np.arange(len(rows)), rng.permutation(len(rows)))
    )
    assert_same_bits(first, second)


@few(4)
@given(SEEDS, st.tuples(*(st.permutations(range(length)) for length in SHAPE)))
def test_the_order_of_unordered_labels(seed, orders):
    truth, measured, values = table(seed)
    cells = np.column_stack([np.array(order)[column] for order, column in zip(orders, EVERY.T, strict=True)])
    assert_as_good(complete(cells[measured], values), plain(seed), truth, cells=cells, within=1.5)


@few(2)
@given(SEEDS)
def test_the_number_of_threads(seed):
    one, two = plain(seed, threads=1), plain(seed, threads=2)
    assert (one.verdict, one.method) == ("approximate", two.method) and one.rmse == pytest.approx(two.rmse, rel=1e-4)
    assert np.allclose(one.model[...], two.model[...], atol=0.01 * NOISE)
    assert np.allclose(one.interval(EVERY, 0.9), two.interval(EVERY, 0.9), atol=0.01 * NOISE)
