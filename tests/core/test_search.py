"""The best cells of a result, and the design that looks for them."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wedge_core
from benchmarks.synthetic import Truth
from wedge_core import CPModel, Forbidden, InvalidInputError, best, complete, plan
from wedge_core._best import rank_cells

SHAPE = (30, 25, 20)


@cache
def solved(method="auto", symmetric=False):
    truth = Truth.draw((20,) * 3, 2, 0, "symmetric") if symmetric else Truth.draw(SHAPE, 3, 0)
    cells = plan(truth.shape, budget=900 if symmetric else 2500, symmetric=symmetric, seed=0).indices
    cells = cells[(cells != 4).all(axis=1)]
    rank = truth.factors[0].shape[1]
    return complete(truth.shape, cells, truth(cells), method=method, rank=rank, symmetric=symmetric, seed=0)


def model_of(truth):
    rows, weights = tuple(map(np.arange, truth.shape)), np.ones(truth.factors[0].shape[1])
    return CPModel(shape=truth.shape, rows=rows, loadings=tuple(truth.factors), weights=weights)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(1, 9), min_size=2, max_size=5),
    st.sampled_from([1, 3, 40]),
    st.sampled_from(["gaussian", "positive", "signs"]),
    st.sampled_from([1, -1]),
    st.sampled_from([1, 7, 500]),
)
def test_the_search_agrees_with_sorting_every_cell(shape, rank, family, sign, count):
    model, rules = model_of(Truth.draw(shape, rank, count, family)), [{0: [0], len(shape) - 1: range(0, shape[-1], 2)}]
    values = sign * model[...]
    values[0, ..., ::2] = np.nan
    ranking = rank_cells(model, sign, count, Forbidden.check(tuple(shape), rules))
    assert ranking.search()
    expected = -np.sort(-values[~np.isnan(values)])[:count]
    assert np.allclose(values[tuple(ranking.cells.T)], expected)
    assert len(np.unique(ranking.cells, axis=0)) == len(expected)


def test_a_huge_tensor_is_searched_and_the_answer_says_whether_it_is_proven():
    truth = Truth.draw((100_000,) * 3, 1, 0, "positive")
    ranking = rank_cells(model_of(truth), 1, 3, Forbidden(truth.shape))
    assert ranking.search() and ranking.cells[0].tolist() == [own.argmax() for own in truth.factors]
    truth = Truth.draw((3000,) * 4, 30, 0)
    ranking = rank_cells(model_of(truth), 1, 3, Forbidden(truth.shape))
    assert not ranking.search(1e8) and truth(ranking.cells).min() > 2 * truth(truth.random_cells(100_000)).max()


@pytest.mark.parametrize("method", ["auto", "spectral"])
def test_the_best_cells_have_a_prediction_and_keep_to_the_selection(method):
    result = solved(method)
    found = best(result, goal="min", count=5, at=[slice(2, None, 2), [4, 7, 9], -1], forbidden=[{0: [6], 1: [7]}])
    values = result.model[2::2, :, -1][:, [7, 9]]
    values[2, 0] = np.nan
    assert found.proven and np.allclose(found.values, np.sort(values.ravel())[:5])
    assert np.array_equal(found.values, result.model.predict(found.indices))
    assert ((found.lower <= found.values) & (found.values <= found.upper)).all()
    assert best(result, at=[4, slice(None), 0]).indices.shape == (0, 3)


def test_a_symmetric_tensors_best_cells_are_distinct():
    cells = best(solved(symmetric=True), count=20).indices
    assert len(wedge_core.distinct_cells(cells, symmetric=True)) == 20 and (np.diff(cells) >= 0).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"goal": "highest"}, "goal must be"),
        ({"count": 0}, "count must be"),
        ({"count": 10**9}, "at most"),
        ({"level": 1}, "level must"),
        ({"at": [0, 0]}, "each of the 3 axes"),
        ({"at": [0, 25, 0]}, r"at\[1\] is 25"),
        ({"at": [0, 0, ["a"]]}, r"at\[2\]"),
        ({"forbidden": [{5: [0]}]}, "axis 5"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InvalidInputError, match=cause):
        best(solved(), **options)


def test_a_subspace_has_no_best_cell():
    with pytest.raises(InvalidInputError, match="subspace"):
        best(solved("subspace"))


def bowl(cells):
    """Highest at (6, 2, 4, 1), with one interaction."""
    away = (cells - [6, 2, 4, 1]) / [8, 7, 6, 5]
    return 10 - (away**2).sum(axis=1) - away[:, 0] * away[:, 1]


@pytest.mark.parametrize(("goal", "sign"), [("max", 1), ("min", -1)])
def test_a_search_gets_near_the_best_cell_from_a_fiftieth_of_the_table(goal, sign):
    shape, cells, result = (9, 8, 7, 6), np.zeros((0, 4), int), None
    for _ in range(8):
        more = plan(shape, design="optimize", goal=goal, budget=6, result=result, exclude=cells, seed=0).indices
        cells = np.concatenate([cells, more])
        result = complete(shape, cells, sign * bowl(cells), method="process", seed=0)
    assert np.sum(bowl(np.argwhere(np.ones(shape))) > bowl(cells).max()) < 5


def test_a_search_in_an_exact_model_takes_the_best_free_cells():
    truth = Truth.draw((300, 200, 100), 2, 0)
    cells = plan(truth.shape, rank=2, seed=0).indices
    result = complete(truth.shape, cells, truth(cells), rank=2, seed=0)
    top = best(result, count=8).indices
    more = plan(truth.shape, design="optimize", budget=5, result=result, exclude=top[:3], seed=0).indices
    assert np.array_equal(more, top[3:])


@pytest.mark.parametrize("design", ["adaptive", "optimize"])
@pytest.mark.parametrize("method", ["auto", "spectral"])
def test_a_plan_from_an_earlier_result_honours_late_indices_rules_and_plates(design, method):
    shape, options = (31, 25, 20), {"design": design, "result": solved(method), "budget": 12, "seed": 0}
    i, j, k = plan(shape, forbidden=[{1: range(20)}, {0: [30], 2: [0]}], same=[2], **options).indices.T
    assert len(i) == 12 and j.min() >= 20 and len(set(k)) == 1
    assert np.sum(plan(shape, **options).indices[:, 0] == 30) >= 6
    with pytest.raises(InvalidInputError, match="not of this one"):
        plan((29, 25, 20), **options)


def test_an_adaptive_plan_links_two_groups_first():
    truth, cells = Truth.draw(SHAPE, 3, 0), plan(SHAPE, design="uniform", budget=4500, seed=0).indices
    cells = cells[(cells[:, 0] < 15) == (cells[:, 1] < 12)]
    result = complete(SHAPE, cells, truth(cells), seed=0)
    more = plan(SHAPE, design="adaptive", result=result, budget=100, exclude=cells, seed=0).indices
    assert ((more[:20, 0] < 15) != (more[:20, 1] < 12)).all()
    cells = np.concatenate([cells, more])
    assert truth.error(complete(SHAPE, cells, truth(cells), seed=0).model) < 1e-6


def test_a_subspace_cannot_guide_a_search():
    cells = wedge_core.plan((12, 11, 10), design="wedge", budget=400, seed=0).indices
    result = wedge_core.complete((12, 11, 10), cells, np.prod(1.0 + cells, axis=1), method="subspace", rank=1, seed=0)
    with pytest.raises(wedge_core.InvalidInputError, match="predicts no cells"):
        wedge_core.plan((12, 11, 10), design="optimize", budget=5, result=result)
