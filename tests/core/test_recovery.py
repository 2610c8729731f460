"""Small, seeded versions of each row of the recovery benchmark, and the odd tensors."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wedge_core
from benchmarks.families import ROWS, Row
from benchmarks.records import power_law
from benchmarks.synthetic import Truth
from wedge_core import InvalidInputError, Result

METHODS = ["auto", "als", "bayes", "gd", "spectral"]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.title)
def test_exact_at_the_target_budget(row):
    small = row.shrunk()
    assert sum(small.error(seed) < 1e-6 for seed in range(4)) >= 3
    assert all(small.error(seed, recommended=True) < 1e-6 for seed in range(3))


def test_noise_is_near_the_limit():
    truth, dof = Truth.draw((400,) * 3, 4, 0), 4 * 1200
    cells = wedge_core.plan(truth.shape, budget=8 * dof, rank=4, noisy=True, seed=0).indices
    values = truth(cells)
    values += 0.1 * np.sqrt(np.mean(values**2)) * np.random.default_rng(0).standard_normal(len(values))
    assert truth.error(wedge_core.complete(truth.shape, cells, values, rank=4, seed=0).model) < 1.2 * 0.1 / np.sqrt(8)


@pytest.mark.parametrize("shape", [(300, 200), (20,) * 5, (12,) * 6, (1, 60, 50), (2, 3, 200), (3, 80, 1, 70)])
@pytest.mark.parametrize("design", ["auto", "wedge"])
def test_orders_and_tiny_axes(shape, design):
    truth = Truth.draw(shape, 2, 3)
    budget = None if design == "auto" else 20 * sum(shape)
    cells = wedge_core.plan(shape, design=design, budget=budget, rank=2, seed=0).indices
    assert truth.error(wedge_core.complete(shape, cells, truth(cells), rank=2, seed=0).model) < 1e-6


@pytest.mark.parametrize(("shape", "true_rank", "rank"), [((60, 50, 40), 2, 6), ((3, 40, 40), 5, 5), ((2, 2, 2), 1, 4)])
def test_a_rank_above_the_truth_or_an_axis(shape, true_rank, rank):
    truth = Truth.draw(shape, true_rank, 0)
    cells = wedge_core.plan(shape, rank=rank, seed=0).indices
    assert truth.error(wedge_core.complete(shape, cells, truth(cells), rank=rank, seed=0).model) < 1e-6


@pytest.mark.parametrize("order", [5, 6])
def test_the_recommended_budget_suffices_at_high_orders(order):
    assert all(Row("", (20,) * order, 4, 0).error(seed, recommended=True) < 1e-6 for seed in range(3))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [0.0, -2.5])
def test_constant_values(method, value):
    cells = wedge_core.plan((20, 30, 10), budget=900, seed=0).indices
    result = wedge_core.complete((20, 30, 10), cells, np.full(900, value), method=method, rank=2, seed=0)
    assert np.allclose(result.model[...], value, atol=1e-3 if method == "spectral" else 1e-8)
    assert result.verdict == "exact" or method == "spectral"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_extreme_units(method, unit):
    truth = Truth.draw((30, 30, 30), 2, 0)
    cells = wedge_core.plan(truth.shape, budget=3000, seed=0).indices
    model = wedge_core.complete(truth.shape, cells, unit * truth(cells), method=method, rank=2, seed=0).model
    probe = truth.random_cells(500)
    assert np.allclose(model.predict(probe) / unit, truth(probe), atol=1e-6)


@settings(max_examples=80)
@given(
    shape=st.lists(st.integers(1, 5), min_size=2, max_size=5),
    count=st.sampled_from([1, 2, 5, 20, 200]),
    kind=st.sampled_from(["noise", "zeros", "spike", "offset", "low"]),
    method=st.sampled_from([*METHODS, "subspace"]),
    rank=st.sampled_from([None, 1, 2, 7]),
    symmetric=st.booleans(),
    nonnegative=st.booleans(),
    loss=st.sampled_from(["squared", "robust"]),
)
@pytest.mark.filterwarnings("error")
def test_no_small_tensor_crashes_or_gives_nan(shape, count, kind, method, rank, symmetric, nonnegative, loss):
    rng, shape = np.random.default_rng(count), shape[:1] * len(shape) if symmetric else shape
    cells = rng.integers(0, shape, (count, len(shape)))
    noise = rng.standard_normal(count)
    values = {"noise": noise, "zeros": 0 * noise, "spike": 1.0 * (noise == noise[0]), "offset": 1e9 + noise}.get(kind)
    values = Truth.draw(shape, 1, 0)(cells) if values is None else values
    options = {"nonnegative": nonnegative, "loss": loss} if method in METHODS[:3] else {}
    rank = rank if options else rank or 1
    try:
        result = wedge_core.complete(
            shape, cells, values, method=method, rank=rank, symmetric=symmetric, seed=0, **options
        )
    except InvalidInputError:
        assert method == "subspace"
        return
    again = Result.from_arrays(result.to_arrays())
    assert all(np.isfinite(factor).all() for factor in again.model.factors)
    if method != "subspace":
        predicted = again.model.predict(cells)
        assert np.isfinite(predicted).all() and np.array_equal(predicted, result.model.predict(cells))
        assert result.estimated_error is None or np.isfinite(result.estimated_error)
        assert not options.get("nonnegative") or predicted.min() >= 0
        assert not symmetric or np.allclose(predicted, again.model.predict(cells[:, ::-1]))
        if options:
            lower, upper = again.interval(cells, 0.9)
            assert (lower <= predicted).all() and (predicted <= upper).all() and np.isfinite(upper).all()
    more = wedge_core.plan(shape, design="adaptive", result=again, budget=5, exclude=cells, symmetric=symmetric, seed=0)
    assert len(wedge_core.distinct_cells(np.concatenate([cells, more.indices]), symmetric)) == len(more.indices) + len(
        wedge_core.distinct_cells(cells, symmetric)
    )


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("design", ["auto", "wedge"])
def test_a_symmetric_tensor_gets_a_symmetric_model(order, design):
    factor = np.random.default_rng(order).standard_normal((80, 3))
    truth = Truth([factor * [1, -1, 1], *[factor] * (order - 1)])
    budget = None if design == "auto" else 1600
    cells = wedge_core.plan(truth.shape, design=design, budget=budget, rank=3, symmetric=True, seed=0).indices
    model = wedge_core.complete(truth.shape, cells, truth(cells), rank=3, symmetric=True, seed=0).model
    assert truth.error(model) < 1e-6 and all(np.array_equal(own, model.factors[0]) for own in model.factors)


def test_only_the_observed_rows_of_a_huge_tensor_cost_anything():
    truth, shape = Truth.draw((40, 40, 40), 2, 0), (2_000_000_000,) * 3
    cells = wedge_core.plan(truth.shape, budget=2000, seed=0).indices
    result = wedge_core.complete(shape, cells * 10**7, truth(cells), seed=0)
    predicted = result.model.predict([[10**7, 0, 0], [1, 0, 0]])
    assert np.isclose(predicted[0], truth(np.array([[1, 0, 0]]))[0]) and np.isnan(predicted[1])
    assert result.diagnostics.empty_rows[0][:3].tolist() == [1, 2, 3]
    assert result.diagnostics.empty_row_counts == (shape[0] - 40,) * 3


@pytest.mark.parametrize(("method", "shape", "budget"), [("als", (1500,) * 3, 110_000), ("bayes", (20, 20, 20), 1000)])
def test_threads_change_only_rounding(method, shape, budget):
    truth = Truth.draw(shape, 3, 0)
    cells = wedge_core.plan(shape, design="wedge", budget=budget, seed=0).indices
    values = truth(cells) + 0.1 * np.random.default_rng(0).standard_normal(budget)
    one, two = (wedge_core.complete(shape, cells, values, method=method, rank=3, seed=0, threads=n) for n in (1, 2))
    assert np.allclose(one.model.predict(cells), two.model.predict(cells), atol=1e-7)


def test_kernels_are_cached_where_the_package_cannot_be_written(tmp_path):
    package = tmp_path / "wedge_core"
    shutil.copytree(Path(wedge_core.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "_kernels" / "__pycache__").touch()  # a file in the folder's place stops even root
    script = (
        "import numpy as np; from wedge_core._kernels.incidence import build_incidence, _fill; "
        "build_incidence(np.zeros((1, 2), np.uint32), np.ones(1), 1); print(sum(_fill.stats.cache_hits.values()))"
    )
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}
    hits = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=env, text=True) for _ in "ab"]
    assert hits == ["0\n", "1\n"]


@pytest.mark.parametrize("wrong", [0.0, 0.01])
def test_plentiful_cells_are_searched_in_part_but_all_confirm_the_result(wrong):
    truth = Truth.draw((120,) * 3, 2, 0)
    cells = truth.random_cells(400_000, seed=1)
    values = truth(cells)
    values[7] += wrong
    result = wedge_core.complete(truth.shape, cells, values, rank=2, seed=0)
    assert result.verdict == ("approximate" if wrong else "exact") and truth.error(result.model) < 1e-5


def test_steps_that_cycle_on_axes_of_very_different_lengths_end_early():
    records, _ = power_law(50_000)
    result = wedge_core.complete(records.shape, records.cells, records.values, method="als", rank=6, seed=0)
    assert len(result.diagnostics.convergence) < 150  # cycling to the limit takes over 300
