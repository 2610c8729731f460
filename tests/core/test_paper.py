"""The paper's algorithms against their formulas computed densely, and their robust forms."""

import numpy as np
import pytest

import wedge_core
from benchmarks.synthetic import Truth
from wedge_core._data.observations import Observations
from wedge_core._runtime.progress import Monitor
from wedge_core._solvers.paper import gd
from wedge_core._solvers.paper.draws import uniform_stage, wedge_matrix
from wedge_core._solvers.paper.retrieval import retrieve


def dense_of(truth):
    return truth(np.argwhere(np.ones(truth.shape))).reshape(truth.shape)


def unfold(dense, mode):
    return np.moveaxis(dense, mode, 0).reshape(dense.shape[mode], -1)


def dense_z(dense, plan, mode):
    z = np.zeros((dense.shape[mode],) * 2)
    for own, (i, j), column in zip(*plan.wedges(), strict=True):
        if own == mode:
            fibre = np.moveaxis(dense, mode, -1)[tuple(column)]
            z[i, j] = z[j, i] = z[i, j] + fibre[i] * fibre[j] / plan.p
    return z


def projector(z, rank):
    basis = np.linalg.eigh(z)[1][:, -rank:]
    return basis @ basis.T


def run(dense, plan, cells=None, **options):
    cells = plan.indices if cells is None else cells
    options = {"symmetric": plan.symmetric, "variant": "paper", "plan": plan, "rank": 2, "seed": 0} | options
    return wedge_core.complete(dense.shape, cells, dense[tuple(cells.T)], **options)


def signs(shape, symmetric):
    truth = Truth.draw(shape, 2, 0, "signs")
    return Truth(truth.factors[:1] * len(shape)) if symmetric else truth


def subspace_error(basis, factor):
    true = np.linalg.qr(factor)[0]
    return np.linalg.norm(basis - true @ (true.T @ basis), 2)


@pytest.mark.parametrize(("shape", "mode"), [((12, 300), 0), ((9, 14, 11), 1), ((140, 6, 5), 0)])
def test_algorithm_1(shape, mode):
    dense = dense_of(signs(shape, False)) + 0.1 * np.random.default_rng(0).standard_normal(shape)
    plan = wedge_core.plan(shape, design="bernoulli", p=0.05, modes=[mode], seed=1)
    result = run(dense, plan, method="subspace", mode=mode)
    [basis] = result.model.factors
    assert np.allclose(basis @ basis.T, projector(dense_z(dense, plan, mode), 2), atol=1e-9)
    assert result.verdict is None and result.estimated_error is None


@pytest.mark.parametrize(
    ("shape", "symmetric"),
    [((10,) * 3, True), ((7,) * 4, True), ((20, 20), True), ((9, 12, 8), False), ((5, 6, 7, 6), False)],
)
def test_algorithms_2_and_4(shape, symmetric):
    dense = dense_of(signs(shape, symmetric))
    plan = wedge_core.plan(shape, design="bernoulli", p=0.2, q=0.3, symmetric=symmetric, seed=2)
    expected, drawn = np.zeros(shape), tuple(plan._singles.T)
    expected[drawn] = dense[drawn] / plan.q
    for mode in range(len(shape)):
        own = projector(dense_z(dense, plan, 0 if symmetric else mode), 2)
        expected = np.moveaxis(np.tensordot(own, expected, (1, mode)), 0, mode)
    assert np.allclose(run(dense, plan, method="spectral").model[...], expected, atol=1e-9)


def test_algorithm_3(monkeypatch):
    truth, rng = signs((24,) * 3, True), np.random.default_rng(0)
    dense = dense_of(truth)
    plan = wedge_core.plan(dense.shape, design="bernoulli", p=0.05, q=0.25, symmetric=True, seed=3)
    assert truth.error(run(dense, plan, method="gd").model) < 1e-8

    data = Observations.gather(dense.shape, plan.indices, truth(plan.indices), True)
    (sample, q), mask = uniform_stage(data, plan), np.zeros(dense.shape)
    mask[tuple(plan._singles.T)] = 1
    seen, theta = mask * dense, rng.standard_normal(24)
    left, values, _ = np.linalg.svd(seen @ theta / q)
    found = retrieve(sample, q, theta, rng)
    assert np.isclose(abs(found.direction @ left[:, 0]), 1) and np.isclose(found.gap, values[0] - values[1])
    assert np.isclose(found.weight, np.einsum("ijk,i,j,k", seen / q, *[found.direction] * 3))

    def loss(x):
        return np.sum((seen - mask * np.einsum("ia,ja,ka->ijk", x, x, x)) ** 2) / (6 * q)

    start, nudges = rng.standard_normal((24, 2)), 1e-6 * np.eye(48).reshape(48, 24, 2)
    gradient = np.reshape([(loss(start + nudge) - loss(start - nudge)) / 2e-6 for nudge in nudges], (24, 2))
    monkeypatch.setattr(gd, "_MAX_STEPS", 1)
    assert np.allclose((start - gd.descend(sample, q, start, 1e-4, Monitor())) / 1e-4, gradient, rtol=1e-4, atol=1e-3)
    monkeypatch.setattr(gd, "_MAX_STEPS", 50)
    with pytest.raises(wedge_core.SolverError, match="diverged"):
        gd.descend(sample, q, start, 1.0, Monitor())


@pytest.mark.parametrize("noise", [0, 0.7])
def test_the_wedge_matrix_is_unbiased(noise):
    dense, rng, trials = dense_of(Truth.draw((4, 5, 6), 2, 0)), np.random.default_rng(0), []
    for seed in range(500):
        plan = wedge_core.plan(dense.shape, design="bernoulli", p=0.3, modes=[0], seed=seed)
        values = dense[tuple(plan.indices.T)] + noise * rng.standard_normal(len(plan.indices))
        data = Observations.gather(dense.shape, plan.indices, values)
        trials.append(wedge_matrix(data, plan, 0).toarray())
    expected = unfold(dense, 0) @ unfold(dense, 0).T + 30 * noise**2 * np.eye(4)
    assert (np.abs(np.mean(trials, axis=0) - expected) < 4 * np.std(trials, axis=0) / np.sqrt(len(trials))).all()


def test_a_partly_measured_plan_drops_wedges_and_rescales():
    truth = signs((30, 30, 30), False)
    plan = wedge_core.plan(truth.shape, design="bernoulli", p=0.02, q=0.2, seed=0)
    result = run(dense_of(truth), plan, plan.indices[: len(plan.indices) // 2], method="spectral")
    assert truth.error(result.model) < 0.3


@pytest.mark.parametrize("method", ["subspace", "spectral"])
def test_robust_errors_fall_to_zero(method):
    truth, rng, errors = Truth.draw((150, 120, 100), 3, 1), np.random.default_rng(0), []
    for budget in (8000, 32_000, 128_000):
        cells = wedge_core.plan(truth.shape, design="wedge", budget=budget, seed=0).indices
        values = truth(cells) + 0.2 * rng.standard_normal(budget)
        model = wedge_core.complete(truth.shape, cells, values, method=method, rank=3, mode=1, seed=0).model
        errors.append(
            truth.error(model) if method == "spectral" else subspace_error(model.factors[0], truth.factors[1])
        )
    assert errors[0] < 0.3 and errors[1] < 0.6 * errors[0] and errors[2] < 0.6 * errors[1], errors


def test_one_sided_matrix_completion_from_two_cells_in_each_column():
    errors = []
    for columns in (5000, 40_000, 320_000):
        truth, rng = Truth.draw((60, columns), 3, 0), np.random.default_rng(0)
        cells = np.column_stack([rng.integers(60, size=2 * columns), np.arange(columns).repeat(2)])
        [basis] = wedge_core.complete(truth.shape, cells, truth(cells), method="subspace", rank=3, seed=0).model.factors
        errors.append(subspace_error(basis, truth.factors[0]))
    assert errors[1] < 0.55 * errors[0] and errors[2] < min(0.55 * errors[1], 0.06), errors


@pytest.mark.parametrize("method", ["gd", "spectral"])
@pytest.mark.parametrize(
    ("shape", "family"),
    [((80, 70), "gaussian"), ((30,) * 4, "gaussian"), ((90,) * 3, "symmetric"), ((40,) * 4, "symmetric")],
)
def test_robust_forms_take_any_order(method, shape, family):
    truth, symmetric = Truth.draw(shape, 2, 0, family), family == "symmetric"
    cells = wedge_core.plan(shape, design="wedge", budget=3000, symmetric=symmetric, seed=0).indices
    result = wedge_core.complete(shape, cells, truth(cells), method=method, rank=2, symmetric=symmetric, seed=0)
    assert truth.error(result.model) < 1e-6 and result.verdict == "exact"
