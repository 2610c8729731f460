"""The process, the blend, and what users know about their axes and values."""

from dataclasses import replace

import numpy as np
import pytest

import wedge_core
from benchmarks.synthetic import Truth
from wedge_core import Axis, CPModel, InvalidInputError, Result
from wedge_core._solvers.gp.kernel import Kernel
from wedge_core._solvers.gp.linear_system import solve
from wedge_core._solvers.gp.marginal_likelihood import CellSet

SHAPE = (14, 12, 6)
EVERY = np.argwhere(np.ones(SHAPE))
SIGNAL = Truth.draw(SHAPE, 2, 0)(EVERY)


def fill(values, share=0.3, **options):
    """A result as it comes back from storage, and its predictions and intervals for every cell."""
    some = np.random.default_rng(1).random(len(EVERY)) < share
    result = Result.from_arrays(wedge_core.complete(SHAPE, EVERY[some], values[some], seed=0, **options).to_arrays())
    found = result.model.predict(EVERY)
    assert np.allclose(found, result.model[...].ravel(), equal_nan=True)
    return result, found, *result.interval(EVERY, 0.9)


def noise(size):
    return size * np.random.default_rng(2).standard_normal(len(EVERY))


def test_a_blend_is_one_cp_model_and_names_its_weights():
    values = 100 / (1 + np.exp(-3 * SIGNAL)) + noise(2)
    result, found, _, _ = fill(values, 0.2)
    weights, factors = result.model
    assert np.allclose(np.einsum("r,ir,jr,kr->ijk", weights, *factors).ravel(), found) and "weights" in result.reason
    assert np.std(found - values) < 0.8 * np.std(fill(values, 0.2, method="als")[1] - values)


def test_the_process_works_from_five_cells_and_finds_smoothness():
    tiny = wedge_core.complete((2, 3), [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1]], [1, 2, 3, 2, 3], method="process")
    lower, upper = tiny.interval([[1, 2]], 0.9)
    assert tiny.method == "process" and 2 < tiny.model[1, 2] < 5 and lower < tiny.model[1, 2] < upper
    values = np.sin(EVERY @ [0.3, 0.2, 0.1]) / (1 + 0.1 * EVERY[:, 0])
    assert np.std(fill(values, 0.1, method="process")[1] - values) < 0.05 * values.std()


@pytest.mark.parametrize("method", ["auto", "process"])
def test_coordinates_and_features_reach_indices_without_observations(method):
    rng = np.random.default_rng(0)
    hours, traits = rng.permutation(np.linspace(0, 2, 14) ** 1.3), rng.standard_normal((12, 2))
    values = Truth([np.c_[np.sin(hours), np.exp(-hours)], 2 + traits, rng.standard_normal((6, 2))])(EVERY)
    some = (rng.random(len(EVERY)) < 0.3) & (EVERY[:, :2] > 0).all(axis=1)
    axes = [Axis(coordinates=hours), Axis(features=traits), Axis()]
    result = wedge_core.complete(SHAPE, EVERY[some], (values + noise(0.01))[some], axes=axes, method=method, seed=0)
    new = (EVERY[:, :2] == 0).any(axis=1)
    assert result.predictable == 1 and np.std((result.model.predict(EVERY) - values)[new]) < 0.1 * values.std()


@pytest.mark.parametrize(
    ("labels", "steps"),
    [(["8", "1.5", "2e0"], [-6.5, 0.5]), (["2026-01-02", "2026-01-01"], [-86400]), (["9:30", "10:00"], [1800])],
)
def test_numbers_and_dates_are_coordinates(labels, steps):
    assert np.diff(Axis(labels=labels).positions).tolist() == steps and Axis(labels=[*labels, "x"]).positions is None


@pytest.mark.parametrize("options", [{"nonnegative": True}, {"bounds": [0, 2]}])
def test_a_true_constraint_holds_and_does_not_hurt(options):
    values = (SIGNAL + noise(0.1)).clip(0, 2)
    result, found, lower, upper = fill(values, **options)
    assert lower.min() >= 0 and upper.max() <= options.get("bounds", [0, np.inf])[1]
    assert np.std(found - values) < 1.03 * np.std(fill(values)[1] - values)
    assert "bounds" in options or min(factor.min() for factor in result.model.factors) >= 0


def test_the_log_scale_makes_errors_relative():
    values = np.exp(2 * SIGNAL + noise(0.05))
    result, found, lower, upper = fill(values, scale="log")
    assert np.median(np.abs(np.log(found) - 2 * SIGNAL)) < 0.05 and np.mean((lower < values) & (values < upper)) > 0.85
    assert 'scale "log"' not in result.advice and 'scale "log"' in fill(values, method="als")[0].advice


def test_each_index_can_have_its_own_units():
    units = 10.0 ** (EVERY[:, 2] - 3)
    values = (SIGNAL + noise(0.05) + 7) * units
    result, found, lower, upper = fill(values, units_axis=2)
    assert np.std((found - values) / units) < 0.1 and 0.8 < np.mean((lower < values) & (values < upper)) < 0.98
    assert "units_axis" not in result.advice and "units_axis" in fill(values, method="als")[0].advice


@pytest.mark.parametrize("loss", ["poisson", "bernoulli"])
def test_counts_and_outcomes_give_means(loss):
    rng = np.random.default_rng(0)
    means = 3 * np.exp(0.5 * SIGNAL.clip(-4, 4)) if loss == "poisson" else 1 / (1 + np.exp(-4 * SIGNAL))
    values = rng.poisson(means) if loss == "poisson" else 1 * (rng.random(len(means)) < means)
    result, found, lower, upper = fill(values, 0.7, loss=loss)
    assert lower.min() >= 0 and (loss == "poisson" or upper.max() <= 1) and abs(found.mean() / means.mean() - 1) < 0.06
    assert np.std(found - means) < 0.55 * means.std() and f'"{loss}"' not in result.advice
    assert f'"{loss}"' in fill(values, 0.7, method="als")[0].advice


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "log"}, r"above 0, but that of \(b, 1\) is -1"),
        ({"loss": "poisson"}, r"count .* \(b, 1\) is -1"),
        ({"loss": "bernoulli"}, r"0 or 1, but that of \(a, 1\) is 2, and 1 more"),
        ({"bounds": [3, 1]}, "lower end first"),
        ({"bounds": [1]}, "a lower and an upper end"),
        ({"units_axis": 2}, "axes 0 to 1"),
        ({"method": "process", "rank": 2}, "does not take rank"),
        ({"method": "als", "loss": "poisson"}, 'does not take the loss "poisson"'),
        ({"axes": [Axis(coordinates=[1]), Axis()]}, r"axes\[0\].coordinates"),
    ],
)
def test_contradictions_name_their_cause(options, message):
    options = {"axes": [Axis(labels=["a", "b"]), Axis()], **options}
    with pytest.raises(InvalidInputError, match=message):
        wedge_core.complete((2, 2), [[0, 0], [0, 1], [1, 1]], [1, 2, -1], **options)


def test_a_process_on_a_sparse_tensor_has_few_components():
    shape = (200, 200, 200)
    cells = np.random.default_rng(0).integers(shape, size=(150, 3))
    result = wedge_core.complete(shape, cells, np.exp(-cells.sum(axis=1) / 300), method="process", seed=0)
    assert result.rank > 100 and len(result.components().stability) <= 8


def test_components_are_the_true_terms():
    truth = Truth.draw(SHAPE, 2, 0)
    result = fill(SIGNAL + noise(0.1), 0.5, method="bayes")[0]
    found = result.components()
    cosines = np.abs(found.factors[0].T @ truth.factors[0] / np.linalg.norm(truth.factors[0], axis=0))
    assert len(found.weights) == 2 < result.rank and cosines.max(axis=0).min() > 0.99 and found.stability.min() > 0.9


def test_a_sampled_job_resumes_from_its_checkpoint():
    values, saved, steps = SIGNAL + noise(0.3), [], ([], [])
    options = {"method": "bayes", "threads": 1}
    first = fill(values, checkpoint=saved.append, progress=steps[0].append, **options)[1]
    again = fill(values, start=CPModel.from_arrays(saved[-1].to_arrays()), progress=steps[1].append, **options)[1]
    assert np.allclose(first, again) and len(steps[1]) < len(steps[0]) / 2


@pytest.mark.parametrize("noise", [0, 0.1])
def test_the_process_gives_one_mean_by_either_way_of_solving(noise):
    rng, lengths = np.random.default_rng(0), (14, 13, 12)
    positions = rng.permutation(np.argwhere(np.ones(lengths)))[:1500]
    values = np.sin(positions @ [0.3, 0.2, 0.1]) + noise * rng.standard_normal(len(positions))
    kernel = Kernel.at_prior_mean([Axis()] * 3, [np.arange(length) for length in lengths])
    kernel = replace(kernel, theta=np.append(kernel.theta[:-1], np.log(noise**2 + 1e-9)))
    upper, steps = CellSet(positions, np.ones(1500)).cholesky(kernel), []
    pulls = solve(kernel, lengths, positions, values, np.ones(1500), lambda: steps.append(1))
    assert steps and np.std(upper.T @ upper @ pulls - values) < 0.1 * noise + 1e-4


def test_solvers_compete_on_a_tiny_table_too():
    cells = wedge_core.plan((8, 7, 6), budget=40, seed=0).indices
    result = wedge_core.complete((8, 7, 6), cells, np.random.default_rng(0).normal(cells[:, 0]), seed=0)
    assert "main effects" in result.reason and "process" in result.reason and result.verdict == "approximate"
