"""Questions about a tensor with targets, against dense NumPy."""

from dataclasses import replace

import numpy as np
import pytest

import wedge_core
from wedge_core import Axis, InvalidInputError, _front, best, effects, front
from wedge_core._models.pareto import non_dominated

SHAPE = (8, 7, 3, 6)
GOALS = {"yield": "max", "cost": "min"}


@pytest.fixture(scope="module")
def result():
    """The targets are not on the last axis."""
    rng = np.random.default_rng(0)
    truth = np.einsum("ita,jta,kta->ijtk", *(rng.uniform(0.5, 1.5, (length, 3, 2)) for length in (8, 7, 6)))
    cells = np.argwhere(np.broadcast_to(rng.random((8, 7, 1, 6)) < 0.5, SHAPE))
    axes = [Axis(), Axis(), Axis(labels=("yield", "cost", "purity"), targets=True), Axis()]
    values = truth[tuple(cells.T)] + rng.normal(0, 0.02, len(cells))
    return wedge_core.complete(SHAPE, cells, values, axes=axes, method="als", rank=2, seed=0)


def is_unbeaten(scores):
    return ~((scores >= scores[:, None]).all(axis=2) & (scores > scores[:, None]).any(axis=2)).any(axis=1)


@pytest.mark.parametrize("columns", [1, 2, 3, 5])
def test_the_points_that_nothing_dominates_include_ties(columns):
    scores = np.random.default_rng(0).integers(6, size=(700, columns)).astype(float)
    assert sorted(non_dominated(scores, 700)) == np.flatnonzero(is_unbeaten(scores)).tolist()


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize("signs", [{0: 1}, {0: 1, 1: -1}, {0: 1, 1: -1, 2: 1}])
def test_the_front_matches_comparing_all_experiments(result, signs, searched, monkeypatch):
    if searched:
        monkeypatch.setattr(_front.Region, "list_cells", lambda *_: None)
        monkeypatch.setattr(_front, "_MAX_EXPERIMENTS", 2000)
    values, experiments = np.moveaxis(result.model[...], 2, 3).reshape(-1, 3), np.argwhere(np.ones((8, 7, 6)))
    least = np.median(values[:, 2])
    kept = (values[:, 2] >= least) & ~((experiments[:, 0] < 3) & (experiments[:, 2] == 1))
    goals = {target: "max" if sign > 0 else "min" for target, sign in signs.items()}
    found = front(result, goals, {"purity": (least, None)}, forbidden=[{0: [0, 1, 2], 3: [1]}])
    expected = experiments[kept][is_unbeaten(values[kept][:, list(signs)] * list(signs.values()))]
    assert sorted(found.indices.tolist()) == expected.tolist()
    assert found.proven != searched
    assert np.allclose(found.values, values[np.ravel_multi_index(found.indices.T, (8, 7, 6))])
    assert ((found.lower < found.values) & (found.values < found.upper)).all()


def test_a_thinned_front_is_not_proven(result, monkeypatch):
    monkeypatch.setattr(_front, "_MAX_FRONT", 2)
    found = front(result, GOALS)
    assert (len(found.indices), found.proven) == (2, False)


def test_best_and_effects_read_one_target(result):
    costs = result.model[:, :, 1]
    assert best(result, goal="min", target="cost").values[0] == pytest.approx(costs.min())
    assert best(result, at=[slice(None), slice(None), 1, slice(None)]).values[0] == pytest.approx(costs.max())
    assert best(result, target=1, per=3, count=1).values == pytest.approx(costs.max((0, 1)))
    assert best(result, target=1, across=0).values[0] == pytest.approx(costs.mean(0).max())
    found = effects(result, target="cost")
    assert [effect.axis for effect in found.axes] == [0, 1, 3]
    assert {pair.axes for pair in found.pairs} == {(0, 1), (0, 3), (1, 3)}
    assert found.axes[2].means == pytest.approx(costs.mean((0, 1)))
    assert effects(result).axes[0].means == pytest.approx(result.model[:, :, 0].mean((1, 2)))


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (best, "which target.*'yield', 'cost', 'purity'"),
        (lambda result: best(result, target=0, across=2), "axis of targets"),
        (lambda result: effects(result, target="price"), "no target 'price'"),
        (lambda result: front(result, {"price": "min"}), "no target 'price'"),
        (lambda result: front(result, {}), "at least one target a goal"),
        (lambda result: front(result, GOALS, level=2), "level"),
        (lambda result: front(result, GOALS, {"purity": (100, None)}), "predictions of 'purity' run from"),
        (lambda result: front(result, GOALS, {0: (3.5, None), 1: (None, 1), 2: (3.5, None)}), "the closest has"),
        (lambda result: front(result, GOALS, forbidden=[{2: [1]}]), "No experiment that is allowed"),
        (lambda result: front(replace(result.target(0), axes=()), GOALS), "has no targets"),
    ],
)
def test_refusals_name_their_cause(result, ask, cause):
    with pytest.raises(InvalidInputError, match=cause):
        ask(result)
