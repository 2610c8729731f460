"""Cells that are missing in groups: what is tied down, and what the estimate and the advice say."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wedge_core
from benchmarks import patterns
from benchmarks.synthetic import Truth
from wedge_core import Axis, Result
from wedge_core._data.observations import Observations
from wedge_core._evaluation.error_estimate import Forecast, estimate_error
from wedge_core._evaluation.held_out import HeldOut
from wedge_core._posteriors import Moments

SHAPE = (18, 16, 12)
EVERY = np.ones(SHAPE, bool)
PATTERNS = {
    "random": lambda rng: patterns.thinned(EVERY, rng, 0.08),
    "days": lambda rng: patterns.lose_groups(EVERY, rng, (0, 1), 0.85),
    "early": lambda rng: patterns.stop_early(EVERY, rng, 0.2),
    "screen": lambda rng: patterns.vary_few(EVERY, rng, 2),
    "labs": lambda rng: patterns.two_labs(EVERY, rng, 0.4),
    "one pair": lambda rng: patterns.two_labs(EVERY, rng, 0.4, links=1),
    "one cell": lambda rng: patterns.two_labs(EVERY, rng, 0.4, links=1, link_cells=1),
}


def dense(rank, seed=0, family="gaussian"):
    return Truth.draw(SHAPE, rank, seed, family)(np.argwhere(EVERY)).reshape(SHAPE)


def complete(table, measured, **options):
    return wedge_core.complete(table.shape, np.argwhere(measured), table[measured], seed=0, **options)


def true_error(result, table, measured):
    found = result.model[...]
    rest = ~measured & ~np.isnan(found)
    return np.linalg.norm((found - table)[rest]) / np.linalg.norm(table[rest] - table[measured].mean())


def test_exact_is_common_and_never_wrong():
    verdicts = []

    @settings(max_examples=40)
    @given(st.sampled_from(sorted(PATTERNS)), st.integers(1, 4), st.integers(0, 999), st.booleans(), st.booleans())
    def check(pattern, rank, seed, positive, told):
        table = dense(rank, seed, "positive" if positive else "gaussian")
        measured = PATTERNS[pattern](np.random.default_rng(seed))
        result = complete(table, measured, method="als", rank=rank if told else None)
        found = result.model[...]
        assert abs(result.predictable - np.mean(~np.isnan(found[~measured]))) < 0.05
        assert result.verdict != "exact" or np.nanmax(np.abs(found - table)) < 1e-4 * table.std()
        verdicts.append(result.verdict)

    check()
    assert verdicts.count("exact") > 0.4 * len(verdicts)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_two_labs_are_named_and_not_guessed(noise):
    rng = np.random.default_rng(0)
    table, measured = dense(2) + noise * rng.standard_normal(SHAPE), PATTERNS["labs"](rng)
    axes = [Axis(name="sample", labels=[f"S{i}" for i in range(18)]), Axis(name="probe"), Axis()]
    result = Result.from_arrays(complete(table, measured, axes=axes).to_arrays())
    across = (np.arange(18) < 9)[:, None] != (np.arange(16) < 8)
    assert np.array_equal(np.isnan(result.model[...]).all(axis=2), across)
    assert np.isnan(result.interval([[0, 15, 0]], 0.9)).all() and true_error(result, table, measured) < 0.03
    assert all(word in result.advice for word in ("'sample'", "S0, S1", "S9, S10", "'probe'"))
    assert result.verdict == ("approximate" if noise else "exact") and result.diagnostics.more_cells > 0


def test_a_weak_link_gives_no_confident_wrong_number():
    verdicts = []
    for pattern in ("one pair", "one cell"):
        rng = np.random.default_rng(1)
        table, measured = dense(3, 1) + 0.02 * rng.standard_normal(SHAPE), PATTERNS[pattern](rng)
        result = complete(table, measured)
        assert result.verdict == "undetermined" or true_error(result, table, measured) < 2.5 * result.estimated_error
        verdicts.append(result.verdict)
    assert "approximate" in verdicts


def test_lost_days_are_judged_by_hidden_days():
    rng = np.random.default_rng(0)
    table = dense(2) + rng.normal(0, 0.4, (18, 16, 1)) + rng.normal(0, 0.05, SHAPE)  # each day has its own offset
    measured = patterns.lose_groups(EVERY, rng, (0, 1), 0.35)
    result = complete(table, measured)
    assert 1 / 1.5 < result.estimated_error / true_error(result, table, measured) < 2
    assert "shapes of the gaps" in result.reason
    assert 1 / 1.5 < result.rmse / np.sqrt(np.nanmean((result.model[...] - table)[~measured] ** 2)) < 2


def test_gaps_are_found_among_10_to_the_15_cells():
    truth, shape = Truth.draw(SHAPE, 2, 0), (100_000,) * 3
    cells = np.argwhere(PATTERNS["labs"](np.random.default_rng(0)))
    result = wedge_core.complete(shape, 5000 * cells, truth(cells), seed=0)
    within, across = result.model.predict([[0, 5000, 0], [0, 75_000, 0]])
    assert np.isclose(within, truth(np.array([[0, 1, 0]]))[0]) and np.isnan(across) and result.predictable < 1e-9


def test_a_small_table_holds_out_every_cell():
    rng = np.random.default_rng(0)
    measured = patterns.thinned(EVERY, rng, 0.08)
    result = complete(dense(1) + 0.1 * rng.standard_normal(SHAPE), measured, method="als")
    assert len(result.diagnostics.held_out_values) == measured.sum()


@pytest.mark.parametrize("value", [0.0, 7.5])
def test_one_value_does_not_prove_a_huge_tensor_constant(value):
    cells = wedge_core.plan((200,) * 3, budget=3000, seed=0).indices
    result = wedge_core.complete((200,) * 3, cells, np.full(3000, value), seed=0)
    assert result.verdict == "undetermined" and result.diagnostics.more_cells > 0
    assert "0.1%" in result.advice  # the share that could still differ, by the rule of three
    small = np.full((20, 20, 10), value)
    assert complete(small, np.random.default_rng(0).random(small.shape) < 0.75).verdict == "exact"


def test_advice_asks_only_for_cells_that_can_be_measured():
    rng = np.random.default_rng(0)
    table, measured = dense(1) + rng.standard_normal(SHAPE), patterns.thinned(EVERY, rng, 0.1)
    rest = np.argwhere(~measured)
    assert complete(table, measured, method="als", unmeasurable=rest[5:]).diagnostics.more_cells == 5
    result = complete(table, measured, method="als", unmeasurable=rest)
    assert result.diagnostics.more_cells == 0


def test_more_cells_help_little_only_on_a_flat_learning_curve():
    rng = np.random.default_rng(0)
    table = dense(1) + 0.3 * rng.standard_normal(SHAPE)
    plenty, few = (complete(table, patterns.thinned(EVERY, rng, share), method="als") for share in (0.9, 0.06))
    assert plenty.verdict == few.verdict == "approximate"
    assert plenty.diagnostics.more_cells == 0 < few.diagnostics.more_cells


def test_the_tail_of_skewed_values_is_no_gross_error():
    rng = np.random.default_rng(0)
    table = np.exp(0.7 * dense(2).clip(-4, 4) + 0.3 * rng.standard_normal(SHAPE))
    assert not len(complete(table, patterns.thinned(EVERY, rng, 0.3), method="als").diagnostics.outliers)


def test_an_index_that_cannot_be_measured_is_not_asked_for():
    measured = patterns.thinned(EVERY, np.random.default_rng(0), 0.2)
    measured[3] = False
    assert complete(dense(1), measured).diagnostics.more_cells > 0
    result = complete(dense(1), measured, unmeasurable=np.argwhere(EVERY[:1]) + np.array([3, 0, 0]))
    assert result.diagnostics.more_cells == 0 and result.diagnostics.empty_rows[0].tolist() == [3]


def hidden_gaps(errors, doubt=1.0):
    """The estimate, in the values' units, from gaps of ten cells with these errors. The fits expect 1 of each."""
    groups, count = np.arange(len(errors)).repeat(10), 10 * len(errors)
    data = Observations.gather((count, 1), np.arange(count)[:, None] * [1, 0], np.resize([100.0, -100.0], count))
    ones, predictions = np.ones(count), data.values + np.array(errors)[groups]
    moments = Moments(ones, 0 * ones, predictions)
    held = HeldOut(
        cells=np.arange(count),
        groups=groups,
        weights=ones,
        values=data.values,
        predictions=predictions,
        moments=moments,
    )
    forecast = Forecast(data.values, Moments(doubt**2 * ones, 0 * ones, data.values), 1000)
    return 100 * estimate_error(data, held, forecast, robust=False, exact=False).error


def test_a_few_gaps_neither_swamp_the_estimate_nor_argue_doubt_away():
    assert hidden_gaps([1] * 6) == pytest.approx(1, rel=0.01)
    assert hidden_gaps([1] * 5 + [50]) < 1.5 and hidden_gaps([5] * 6) == pytest.approx(5, rel=0.01)
    assert hidden_gaps([0.1] * 2) > 0.6 and hidden_gaps([0.1] * 200) < 0.12
    assert hidden_gaps([1] * 6, doubt=3) == pytest.approx(3, rel=0.01)
    assert hidden_gaps([1] * 6, doubt=1e-6) == pytest.approx(0.5, rel=0.01)
    assert hidden_gaps([1] * 6, doubt=1e4) > 1000
