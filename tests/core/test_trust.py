"""Rank, verdict, advice, intervals, options and adaptive plans."""

import numpy as np
import pytest

import wedge_core
from benchmarks.measured import SHARES, Measured, kinetic
from benchmarks.synthetic import Truth

SHAPE = (70, 60, 50)


def sample(rank=3, budget=6000, noise=0.1, seed=0, family="gaussian", shape=SHAPE):
    truth, rng = Truth.draw(shape, rank, seed, family), np.random.default_rng(seed)
    cells = wedge_core.plan(shape, budget=budget, seed=seed).indices
    return truth, cells, truth(cells) + noise * rng.standard_normal(len(cells))


def complete(cells, values, shape=SHAPE, **options):
    return wedge_core.complete(shape, cells, values, seed=0, **options)


@pytest.mark.parametrize(
    ("rank", "family"), [(1, "gaussian"), (4, "gaussian"), (7, "gaussian"), (3, "positive"), (4, "parallel")]
)
@pytest.mark.parametrize("noise", [0, 0.02])
def test_the_rank_is_found(rank, family, noise):
    _, cells, values = sample(rank, 1500 * rank, noise, rank, family)
    result = complete(cells, values)
    assert (result.rank, result.verdict) == (rank, "approximate" if noise else "exact") and result.reason


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", ["auto", "als"])
def test_pure_noise_and_too_few_cells_are_undetermined(seed, method):
    assert complete(*sample(4, 6000, 0, seed)[1:], rank=4, method=method).verdict == "exact"
    _, cells, values = sample(4, 500, 0, seed)
    for result in (
        complete(cells, values, rank=4, method=method),
        complete(cells, np.random.default_rng(seed).random(500), method=method),
    ):
        assert result.verdict == "undetermined" and result.diagnostics.more_cells >= 500


def test_a_failed_fit_on_wedges_is_not_flattered_by_its_bundles():
    truth = Truth.draw((400,) * 3, 5, 0)
    cells = wedge_core.plan(truth.shape, design="wedge", width=12, budget=8000, seed=0).indices
    result = complete(cells, truth(cells), truth.shape, rank=5)
    assert truth.error(result.model) > 0.9 and result.verdict == "undetermined"
    cells = wedge_core.plan(truth.shape, design="wedge", width=12, budget=48_000, seed=0).indices
    assert complete(cells, truth(cells), truth.shape, rank=5).verdict == "exact"


def test_a_row_with_too_few_cells_is_not_called_exact():
    truth, cells, _ = sample()
    cells = np.concatenate([cells[cells[:, 0] != 7], cells[cells[:, 0] == 7][:1]])
    result = complete(cells, truth(cells))
    assert result.verdict == "approximate" and result.diagnostics.row_counts[0][7] == 1 and " 7," in result.advice
    more = wedge_core.plan(SHAPE, design="adaptive", result=result, budget=10, exclude=cells, seed=0).indices
    cells = np.concatenate([cells, more])
    assert complete(cells, truth(cells), start=result).verdict == "exact"


@pytest.mark.parametrize("method", ["als", "bayes"])
def test_intervals_cover_and_widen_on_thin_rows(method):
    truth, cells, values = sample()
    keep = np.ones(len(cells), bool)
    for row in range(8):  # the error of a single thin row would be one random draw
        keep[np.flatnonzero(cells[:, 0] == row)[4:]] = False
    result, probe = complete(cells[keep], values[keep], method=method), truth.random_cells(5000)
    fresh = truth(probe) + 0.1 * np.random.default_rng(1).standard_normal(5000)
    for level in (0.5, 0.9):
        lower, upper = result.interval(probe, level)
        assert abs(np.mean((lower <= fresh) & (fresh <= upper)) - level) < 0.05
    assert np.mean((upper - lower)[probe[:, 0] < 8]) > 1.5 * np.mean(upper - lower)
    assert (
        1 / 1.5
        < result.estimated_error / (np.linalg.norm(result.model.predict(probe) - fresh) / np.linalg.norm(fresh))
        < 1.5
    )


@pytest.mark.parametrize(("method", "rank"), [("auto", None), ("als", 3), ("bayes", 3)])
def test_gross_errors_are_named_and_discounted(method, rank):
    truth, cells, values = sample()
    clean, rng = truth.error(complete(cells, values, method=method, rank=rank).model), np.random.default_rng(1)
    wrong = rng.choice(len(values), 60, replace=False)
    values[wrong] += rng.choice([-1, 1], 60) * rng.uniform(10, 200, 60)
    result = complete(cells, values, method=method, rank=rank, loss="robust")
    assert truth.error(result.model) < 2 * clean and result.verdict == "approximate"
    assert set(map(tuple, result.diagnostics.outliers)) == set(map(tuple, cells[wrong]))


def test_one_gross_error_is_named_under_the_squared_loss():
    _, cells, values = sample()
    values[11] += 30
    result = complete(cells, values, method="als")
    assert (
        result.diagnostics.outliers.tolist() == [cells[11].tolist()] and str(tuple(cells[11].tolist())) in result.advice
    )


@pytest.mark.parametrize("rank", [None, 3])
@pytest.mark.parametrize(("offset", "unit", "noise"), [(1e6, 1, 0.1), (-300, 1e-12, 0.1), (1e4, 1, 0)])
def test_offsets_and_units_cost_nothing(rank, offset, unit, noise):
    truth, cells, values = sample(noise=noise)
    probe, plain = truth.random_cells(5000), truth.error(complete(cells, values, rank=rank, method="als").model)
    moved = complete(cells, (values + offset) * unit, rank=rank).model.predict(probe) / unit - offset
    assert np.linalg.norm(moved - truth(probe)) / np.linalg.norm(truth(probe)) < max(1.1 * plain, 1e-7)


@pytest.mark.parametrize("method", ["als", "bayes"])
def test_nonnegative(method):
    truth, cells, values = sample(noise=0.03, family="positive")
    model = complete(cells, values, method=method, rank=3, nonnegative=True).model
    assert min(factor.min() for factor in model.factors) >= 0 and model.weights.min() >= 0
    assert truth.error(model) < 0.03


def test_a_warm_start_and_a_checkpoint_save_sweeps():
    _, cells, values = sample(5, 9000, 0)
    saved = []
    cold = complete(cells[:8000], values[:8000], rank=5, checkpoint=saved.append)
    for start in (cold, saved[-1]):
        warm = complete(cells, values, rank=5, start=start)
        assert warm.verdict == "exact" and len(warm.diagnostics.convergence) < len(cold.diagnostics.convergence) / 3


def test_adaptive_plans():
    truth, cells, values = sample(budget=2500)
    keep = cells[:, 1] != 9
    cells, values, rng = cells[keep], values[keep], np.random.default_rng(1)
    result, errors = complete(cells, values, method="als"), {}
    for design in ("adaptive", "uniform"):
        given = {"result": result} if design == "adaptive" else {}
        more = wedge_core.plan(SHAPE, design=design, budget=1200, exclude=cells, seed=0, **given).indices
        assert len(more) == 1200 and (more[:, 1] == 9).sum() >= 6 and np.bincount(more[:, 0]).max() < 150
        fresh = truth(more) + 0.1 * rng.standard_normal(1200)
        errors[design] = truth.error(
            complete(np.concatenate([cells, more]), np.append(values, fresh), method="als").model
        )
    assert errors["adaptive"] < 0.9 * errors["uniform"]
    lost = complete(cells[:300], values[:300], method="als")
    assert wedge_core.plan(SHAPE, design="adaptive", result=lost, budget=500, seed=0).wedge_count > 400


@pytest.mark.parametrize(
    ("name", "bound"),
    [("kinetic", 0.049), ("amino", 0.045), ("birmingham_parking", 0.057), ("buchwald_hartwig", 0.325)],
)
def test_measured_data(request, name, bound):
    tensor = kinetic() if name == "kinetic" else np.load(request.getfixturevalue("shared") / "data" / f"{name}.npy")
    data = Measured(tensor, SHARES[name])
    cells = data.uniform_cells(1)
    # The true error is unknown in fibres that were never measured, so the estimate must not count them either.
    lost = np.isnan(tensor).reshape(*tensor.shape[:2], -1).all(axis=2)
    rules = [{0: [row], 1: np.flatnonzero(lost[row]).tolist()} for row in np.flatnonzero(lost.any(axis=1)).tolist()]
    result = complete(cells, data(cells), tensor.shape, forbidden=rules)
    error, rest = data.error(result.model.predict, cells), data.unmeasured(cells)[::5]
    lower, upper = result.interval(rest, 0.9)
    assert error < bound and result.method != "als" and 1 / 1.5 < result.estimated_error / error < 1.5
    assert 0.85 < np.mean((lower <= data(rest)) & (data(rest) <= upper)) < 0.95
