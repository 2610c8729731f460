"""Continuous axes: the train's algebra, fits to smooth functions, points, plans, and runs that fail."""

import io
from functools import cache, reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wedge_core
from wedge_core import Axis, InvalidInputError
from wedge_core._data.constraints import Forbidden
from wedge_core._kernels.train import add_normal_product, add_outer_products, add_row_products
from wedge_core._models.cp import cp_block
from wedge_core._models.train import train_block, train_values
from wedge_core._models.train_rounding import add_trains, round_train, sketch_cp
from wedge_core._models.train_top_k import TrainRanking
from wedge_core._solvers.train.bases import Basis

GRID, SIGNS = np.linspace(0, 1, 14), np.array([1.0, -2.0])
SHAPE = (14, 14, 14, 14, 2)
AXES = [*(Axis(name=name, coordinates=GRID, continuous=True) for name in "wxyz"), Axis(name="kind")]
PROBES = np.random.default_rng(1).integers(SHAPE, size=(1000, 5))


def of_a_sum(points):
    """Of rank 2 as a train."""
    return np.sin(1.5 * points[:, :4].sum(axis=1)) * SIGNS[points[:, 4].astype(int)] + 3


def points_of(cells):
    return np.c_[GRID[cells[:, :4]], cells[:, 4]]


@cache
def solved(noise=0.0, **options):
    cells = wedge_core.plan(SHAPE, axes=AXES, budget=600, seed=0).indices
    values = np.random.default_rng(0).normal(of_a_sum(points_of(cells)), noise)
    return wedge_core.complete(SHAPE, cells, values, axes=AXES, seed=0, **options)


def random_train(rng, order):
    ranks, lengths = [1, *rng.integers(1, 4, order - 1), 1], rng.integers(1, 5, order)
    return [rng.standard_normal(size) for size in zip(ranks, lengths, ranks[1:], strict=False)]


def dense(cores):
    return reduce(lambda left, core: np.tensordot(left, core, 1), cores)[0, ..., 0]


@given(st.integers(2, 5), st.integers(0, 99))
def test_a_train_is_read_added_and_rounded(order, seed):
    rng = np.random.default_rng(seed)
    cores = random_train(rng, order)
    table = dense(cores)
    assert np.allclose(train_block(cores), table)
    assert np.allclose(train_values(cores, np.argwhere(np.ones(table.shape))), table.ravel())
    rounded = round_train(add_trains([2.0, -0.5], [cores, cores]), 1e-20)
    assert np.allclose(dense(rounded), 1.5 * table)
    assert all(len(after) <= len(before) for after, before in zip(rounded, cores, strict=True))
    assert np.mean((dense(round_train(cores, 0.1 * np.mean(table**2))) - table) ** 2) <= 0.1 * np.mean(table**2) + 1e-12


@given(st.integers(2, 5), st.integers(0, 99))
def test_a_sketch_of_enough_rank_is_the_cp_model(order, seed):
    rng = np.random.default_rng(seed)
    factors, weights = [rng.standard_normal((n, 4)) for n in rng.integers(1, 6, order)], rng.standard_normal(4)
    assert np.allclose(dense(sketch_cp(factors, weights, 6, rng)), cp_block(factors, weights))


@given(st.integers(2, 5), st.integers(0, 99))
def test_the_highest_cells_of_a_train(order, seed):
    cores = random_train(np.random.default_rng(seed), order)
    table = dense(cores)
    rules = Forbidden.check(table.shape, [{0: [0], 1: [0]}])
    ranking = TrainRanking([np.arange(n) for n in table.shape], cores, 3, rules, lambda cells: cells[:, -1] != 1)
    cells = np.argwhere(np.ones(table.shape))
    allowed = cells[~rules.holds(cells) & (cells[:, -1] != 1)]
    assert ranking.search()
    assert np.allclose(table[tuple(ranking.cells.T)], np.sort(table[tuple(allowed.T)])[::-1][:3])


@given(st.integers(1, 40), st.booleans())
def test_a_basis_is_orthonormal_and_starts_with_the_constant(length, continuous):
    axis = Axis(coordinates=np.arange(length), continuous=continuous)
    basis = Basis.of(axis, np.arange(length), on_logarithms=False)
    functions = basis.values(np.eye(length))
    assert np.allclose(functions.T @ functions / length, np.eye(length)) and np.allclose(functions[:, 0], 1)
    assert np.allclose(basis.coefficients(functions, length), np.eye(length))
    assert np.allclose(basis.values(np.eye(1)), 1)


def test_a_narrow_beam_is_not_called_proven_and_ends_on_a_peak():
    model = solved().model
    ranking = TrainRanking(model.rows, model.cores, 1, Forbidden(SHAPE), lambda cells: np.ones(len(cells), bool))
    assert not ranking.search(work=1e4)
    assert model.predict(ranking.cells)[0] > model[...].max() - 0.05


def test_the_kernels_match_numpy():
    rng = np.random.default_rng(0)
    left, right, rows = rng.random((20, 3)), rng.random((20, 2)), rng.integers(4, size=20, dtype=np.int32)
    core, targets, residuals = rng.random((4, 3, 2)), rng.random(20), np.empty(20)
    gradient, sums, products = np.zeros((4, 3, 2)), np.zeros((4, 3, 2)), np.zeros((20, 2))
    add_normal_product(left, rows, right, core, targets, residuals, gradient)
    add_outer_products(left * residuals[:, None], rows, right, sums)
    add_row_products(left, rows, core, products)
    assert np.allclose(products, np.einsum("ea,eab->eb", left, core[rows]))
    assert np.allclose(residuals, targets - np.sum(products * right, axis=1))
    assert np.allclose([gradient, sums], np.einsum("ei,ea,e,eb->iab", np.eye(4)[rows], left, residuals, right))


def test_a_function_of_a_sum_comes_back_on_the_grid_and_between_and_from_a_file():
    file = io.BytesIO()
    np.savez(file, **solved().to_arrays())
    result, rng = wedge_core.load(io.BytesIO(file.getvalue())), np.random.default_rng(0)
    assert result.model.kind == "train" and result.method == "train" and result.axes[1].name == "x"
    assert np.abs(result.model.predict(PROBES) - of_a_sum(points_of(PROBES))).max() < 1e-4
    assert np.allclose(result.predict_at(points_of(PROBES)), result.model.predict(PROBES), atol=1e-12)
    points = np.c_[rng.random((500, 4)), rng.integers(2, size=500)]
    lower, upper = result.interval_at(points, 0.9)
    assert np.mean((lower <= of_a_sum(points)) & (of_a_sum(points) <= upper)) > 0.85 and np.max(upper - lower) < 1e-2
    assert wedge_core.best(result, count=1).values[0] == pytest.approx(result.model[...].max())


@pytest.mark.parametrize("options", [{}, {"method": "train", "units_axis": 4}])
def test_jitter_gets_an_honest_error_and_intervals(options):
    result, fresh = solved(0.01, **options), np.random.default_rng(2).normal(of_a_sum(points_of(PROBES)), 0.01)
    error, (lower, upper) = np.std(result.model.predict(PROBES) - fresh), result.interval(PROBES, 0.9)
    assert result.verdict == "approximate" and error < 0.02 and 0.6 < result.rmse / error < 1.7
    assert 0.8 < np.mean((lower <= fresh) & (fresh <= upper)) < 0.99


def test_an_interval_between_coordinates_holds_a_kink_that_the_grid_hides():
    grid = np.linspace(0, 1, 11)
    cells, axes = np.argwhere(np.ones((11, 11))), [Axis(coordinates=grid, continuous=True)] * 2
    result = wedge_core.complete(
        (11, 11), cells, np.abs(grid[cells[:, 0]] - 0.43) + grid[cells[:, 1]], axes=axes, seed=0
    )
    on_grid, between = (np.ptp(result.interval_at([[x, 0.5]], 0.9)) for x in (0.4, 0.45))
    assert between > on_grid + 1e-5


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ([1.5, 0, 0, 0, 0], "outside the range of axis 'w', which is 0 to 1"),
        ([0, np.nan, 0, 0, 0], "outside the range of axis 'x'"),
        ([0, 0, 0, 0, 0.5], "axis 'kind' is not continuous"),
        ([0, 0], "5 columns"),
    ],
)
def test_a_point_that_does_not_fit_is_refused_with_the_cause(point, cause):
    with pytest.raises(InvalidInputError, match=cause):
        solved().predict_at([point])


@pytest.mark.parametrize(("labels", "cause"), [(None, "no coordinates"), (["1", "1.0"], "coordinate 1 twice")])
def test_a_continuous_axis_needs_distinct_coordinates(labels, cause):
    with pytest.raises(InvalidInputError, match=cause):
        wedge_core.check_axes((2, 2), [Axis(labels=labels, continuous=True), Axis()])


@pytest.mark.parametrize("count", [1, 2, 7, 30])
@pytest.mark.parametrize("value", [0.0, None])
def test_very_few_cells_and_constants_get_a_verdict(count, value):
    cells = PROBES[:count]
    values = of_a_sum(points_of(cells)) if value is None else np.full(count, value)
    result = wedge_core.complete((14,) * 4, cells[:, :4], values, axes=AXES[:4], seed=0)
    assert result.verdict != "exact" and np.isfinite(result.model.predict(PROBES[:, :4])).all()


def test_the_advice_points_to_continuous_only_for_smooth_values():
    grid, shape, rng = np.linspace(1, 2, 12), (12, 12, 12), np.random.default_rng(0)
    cells = rng.permutation(np.argwhere(np.ones(shape)))[:500]
    for coordinates, is_smooth in ((grid, True), (rng.permutation(grid), False)):
        result = wedge_core.complete(shape, cells, np.log(coordinates[cells].sum(axis=1) - 2.9), seed=0)
        assert result.model.kind == "cp" and ("continuous" in result.advice) == is_smooth


@pytest.mark.parametrize("design", ["adaptive", "optimize"])
def test_plans_avoid_the_region_where_runs_fail(design):
    def fails(cells):
        return cells[:, 0] + cells[:, 2] > 18

    shape, axes = SHAPE[:4], AXES[:4]
    cells = wedge_core.plan(shape, axes=axes, budget=150, seed=0).indices
    worked = cells[~fails(cells)]
    values = np.log(1 + GRID[worked].sum(axis=1))
    result = wedge_core.complete(shape, worked, values, axes=axes, unmeasurable=cells[fails(cells)], seed=0)
    planned = wedge_core.plan(shape, design=design, axes=axes, budget=60, result=result, exclude=cells, seed=0).indices
    assert len(planned) == 60 and fails(planned).mean() < (0.1 if design == "adaptive" else 0.35)
    assert "fail most near 1 on axis 'w' and near 1 on axis 'y'" in result.advice
    assert np.mean((result.failure_chance(PROBES[:, :4]) > 0.5) == fails(PROBES)) > 0.95


@pytest.mark.parametrize("at_random", [False, True])
def test_a_label_that_always_fails_is_named_and_avoided_but_chance_is_not(at_random):
    shape, rng = (4, 7, 7), np.random.default_rng(0)
    cells = wedge_core.plan(shape, design="uniform", budget=32, seed=0).indices
    failed = rng.random(32) < 0.25 if at_random else cells[:, 0] == 3
    values = rng.normal(cells[~failed].sum(axis=1), 0.2)
    result = wedge_core.complete(shape, cells[~failed], values, unmeasurable=cells[failed], seed=0)
    assert (result.failure_chance(cells) is None) == at_random == ("fail most at 3 on axis 0" not in result.advice)
    planned = wedge_core.plan(shape, design="adaptive", budget=30, result=result, exclude=cells, seed=0).indices
    assert (planned[:, 0] == 3).any() == at_random
    everything = wedge_core.plan(shape, design="optimize", budget=500, result=result, exclude=cells, seed=0)
    assert len(everything.indices) == 4 * 7 * 7 - 32
