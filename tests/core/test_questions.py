"""`best` with `per` and `across`, and `effects`, against dense NumPy."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import wedge_core
from wedge_core import CPModel, Forbidden, InvalidInputError, LimitError, TrainModel, TuckerModel, best, effects
from wedge_core._models import fibre_ranking, rule_pruning
from wedge_core._models.output_transform import OutputTransform
from wedge_core._models.region import Region
from wedge_core._models.sampled_anova import sampled_variances

pytestmark = pytest.mark.filterwarnings("ignore:Mean of empty slice")

SHAPE = (5, 7, 4, 6)
KINDS = ["cp", "tucker", "train"]
RULES = [{0: [1, 2], 1: [0, 3]}, {2: [1]}, {1: [5], 3: [0, 1, 2]}]
OUTPUTS = {
    "plain": None,
    "log": OutputTransform(log=True),
    "rules": OutputTransform(forbidden=Forbidden.check(SHAPE, RULES)),
}


@cache
def fitted():
    """A noisy fit, and its truth."""
    rng = np.random.default_rng(0)
    truth = np.einsum("ia,ja,ka->ijk", *(rng.normal(1, 0.5, (length, 2)) for length in (12, 9, 8)))
    cells = np.argwhere(rng.random(truth.shape) < 0.4)
    values = truth[tuple(cells.T)] + rng.normal(0, 0.2, len(cells))
    return wedge_core.complete(truth.shape, cells, values, method="als", rank=2, seed=0), truth


def random_result(kind, output=None, shape=SHAPE, missing=True):
    """With `missing`, the last index of axis 1 has no prediction."""
    rng = np.random.default_rng(1)
    rows = tuple(np.arange(length - (missing and axis == 1)) for axis, length in enumerate(shape))
    ranks = np.array([1, *[3] * (len(shape) - 1), 1])
    widths = ranks[:-1] * ranks[1:] if kind == "train" else [3] * len(shape)
    loadings = tuple(rng.normal(0.2, 0.4, (len(own), width)) for own, width in zip(rows, widths, strict=True))
    common = {"shape": shape, "rows": rows, "loadings": loadings, "_output": output}
    if kind == "cp":
        return result_of(CPModel(**common, weights=np.array([3.0, -2.0, 1.0])))
    if kind == "tucker":
        return result_of(TuckerModel(**common, core=rng.normal(0.3, 1, widths)))
    return result_of(TrainModel(**common, ranks=ranks))


def result_of(model):
    return replace(fitted()[0], model=model, axes=(), _intervals=None)


@pytest.fixture(params=["listed", "searched"])
def strategy(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(fibre_ranking, "_MAX_SETTINGS", 0)


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_per_and_across_match_the_dense_tensor(kind, output):
    result = random_result(kind, OUTPUTS[output])
    dense = result.model[...]
    dense[0, :, 0, :] = dense[:, :, :, 5] = np.nan
    narrowed = {"forbidden": [{0: [0], 2: [0]}], "at": [slice(None)] * 3 + [slice(5)], "count": 3}
    for axis, goal, sign in [(0, "max", 1), (1, "min", -1), (3, "max", 1)]:
        found = best(result, goal=goal, per=axis, **narrowed)
        expected = -np.sort(-sign * np.moveaxis(dense, axis, 0).reshape(SHAPE[axis], -1))[:, :3]
        assert found.proven
        assert found.indices[:, axis].tolist() == np.nonzero(~np.isnan(expected))[0].tolist()
        assert np.allclose(sign * found.values, expected[~np.isnan(expected)])

        found, means = best(result, goal=goal, across=axis, **narrowed), np.nanmean(dense, axis, keepdims=True)
        assert found.proven
        assert (found.indices[:, axis] == -1).all()
        assert np.allclose(found.values, means[tuple(found.indices.T)])
        assert np.allclose(sign * found.values, -np.sort(-sign * means.ravel())[:3])


@pytest.mark.usefixtures("strategy")
def test_a_symmetric_tensor_gives_each_setting_once():
    factor = np.random.default_rng(0).normal(1, 1, (6, 2))
    output = OutputTransform(symmetric=True)
    model = CPModel(
        shape=(6,) * 3, rows=(np.arange(6),) * 3, loadings=(factor,) * 3, weights=np.ones(2), _output=output
    )
    halves = model[...][:, *np.triu_indices(6)]
    assert np.allclose(best(result_of(model), per=0, count=4).values, -np.sort(-halves)[:, :4].ravel())
    assert np.allclose(best(result_of(model), across=0, count=4).values, -np.sort(-halves.mean(0))[:4])


def test_a_shortlist_is_proven_only_for_a_multilinear_model():
    shape = (300, 300, 300)
    assert best(random_result("cp", shape=shape), across=0).proven
    result = random_result("cp", OUTPUTS["log"], shape)
    found = best(result, across=0, count=1)
    assert not found.proven
    assert np.isclose(found.values[0], result.model[:, *found.indices[0, 1:]].mean())


def test_the_interval_across_holds_the_mean_of_new_measurements():
    result, truth = fitted()
    found, single = best(result, across=0, count=72), best(result, count=72)
    measured = (truth + np.random.default_rng(1).normal(0, 0.2, truth.shape)).mean(0)[tuple(found.indices.T[1:])]
    assert np.mean((found.lower <= measured) & (measured <= found.upper)) >= 0.85
    assert np.mean(found.upper - found.lower) < 0.7 * np.mean(single.upper - single.lower)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"per": 0, "across": 1}, InvalidInputError, "not both"),
        ({"per": 3}, InvalidInputError, "axes 0 to 2"),
        ({"across": "a"}, InvalidInputError, "across must be a whole number"),
        ({"target": "yield"}, InvalidInputError, "no targets"),
        ({"per": 0, "count": 1}, LimitError, "at most 1,000"),
        ({"per": 0, "count": 100}, LimitError, "count times the indices"),
        ({"across": 0, "count": 5000}, LimitError, "Lower count"),
    ],
)
def test_refusals_name_their_cause(options, error, cause):
    with pytest.raises(error, match=cause):
        best(random_result("cp", shape=(2000, 2000, 2000)), **options)


def test_a_question_about_no_cells_has_no_answers():
    result, at = random_result("cp"), [slice(None), 6, slice(None), slice(None)]
    assert best(result, per=0, at=at).indices.shape == best(result, across=1, at=at).indices.shape == (0, 4)


def assert_effects(found, dense, tolerance=1e-9):
    known, axes = ~np.isnan(dense), set(range(dense.ndim))

    def given(*kept):
        return np.broadcast_to(np.nanmean(dense, tuple(axes - set(kept)), keepdims=True), dense.shape)[known]

    for axis, effect in enumerate(found.axes):
        assert effect.main == pytest.approx(given(axis).var() / dense[known].var(), abs=tolerance)
        assert effect.total == pytest.approx(1 - given(*axes - {axis}).var() / dense[known].var(), abs=tolerance)
    return {(a, b): np.var(given(a, b) - given(a) - given(b)) / dense[known].var() for a, b in combinations(axes, 2)}


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_effects_match_the_dense_tensor(kind, output):
    result = random_result(kind, OUTPUTS[output])
    found, dense = effects(result), result.model[...]
    pairs = assert_effects(found, dense)
    assert found.exact
    for axis, effect in enumerate(found.axes):
        assert np.allclose(effect.means, np.nanmean(dense, tuple({0, 1, 2, 3} - {axis})), equal_nan=True)
    shares = {pair.axes: pair.share for pair in found.pairs}
    assert shares == pytest.approx(pairs, abs=0.03 if output == "rules" else 1e-9)
    assert list(shares.values()) == sorted(shares.values(), reverse=True)


@pytest.mark.parametrize("output", ["log", "rules"])
def test_sampled_effects_are_near_the_exact_ones(output):
    result = random_result("train", OUTPUTS[output])
    exact, region = effects(result), Region.of(result.model)
    sampled = sampled_variances(region)
    assert sampled.main / sampled.whole == pytest.approx([effect.main for effect in exact.axes], abs=0.03)
    assert sampled.total / sampled.whole == pytest.approx([effect.total for effect in exact.axes], abs=0.03)
    for pair in exact.pairs:
        assert sampled.pairs[pair.axes] / sampled.whole == pytest.approx(pair.share, abs=0.03)
    for means, rows, effect in zip(sampled.means, region.rows, exact.axes, strict=True):
        assert means == pytest.approx(effect.means[rows], abs=0.03 * sampled.whole**0.5)


@pytest.mark.parametrize("form", ["cp", "train", "sampled"])
def test_effects_of_10_to_the_15_cells_under_an_offset(form):
    """f = 1e9 + Π g_i, whose shares are known in closed form."""
    rng, shape = np.random.default_rng(0), (1000,) * 5
    columns = rng.normal(1, [[0.5], [0.4], [0.3], [0.1], [0.0]], (5, 1000))
    factors, rows = tuple(np.column_stack([column, np.ones(1000)]) for column in columns), (np.arange(1000),) * 5
    output = OutputTransform(bounds=(0.0, None)) if form == "sampled" else None
    model = CPModel(shape=shape, rows=rows, loadings=factors, weights=np.array([1, 1e9]), _output=output)
    if form == "train":  # in a basis that mixes the offset into every entry
        turn = np.linalg.qr(rng.normal(size=(2, 2)))[0]
        middle = [np.einsum("ab,ia,ac->ibc", turn, factor, turn).reshape(1000, 4) for factor in factors[1:-1]]
        loadings = (factors[0] * model.weights @ turn, *middle, factors[-1] @ turn)
        model = TrainModel(shape=shape, rows=rows, loadings=loadings, ranks=np.array([1, 2, 2, 2, 2, 1]))
    found, ratios = effects(result_of(model)), columns.var(axis=1) / columns.mean(axis=1) ** 2
    whole, tolerance = np.prod(1 + ratios) - 1, 0.02 if form == "sampled" else 1e-5
    assert found.exact == (form != "sampled")
    assert [effect.main for effect in found.axes] == pytest.approx(ratios / whole, abs=tolerance)
    totals = ratios / (1 + ratios) * (whole + 1) / whole
    assert [effect.total for effect in found.axes] == pytest.approx(totals, abs=tolerance)
    assert found.pairs[0].axes == (0, 1)
    assert found.pairs[0].share == pytest.approx(ratios[0] * ratios[1] / whole, abs=tolerance)


def test_rules_make_no_interaction_of_a_sum_and_a_constant_has_no_effects():
    steps, ones, rows = np.arange(6.0), np.ones(6), (np.arange(6),) * 2
    output = OutputTransform(forbidden=Forbidden.check((6, 6), [{0: [3, 4, 5], 1: [3, 4, 5]}]))
    loadings = np.column_stack([steps, ones]), np.column_stack([ones, steps])
    model = CPModel(shape=(6, 6), rows=rows, loadings=loadings, weights=np.ones(2), _output=output)
    assert effects(result_of(model)).pairs[0].share < 1e-9
    constant = CPModel(shape=(6, 6), rows=rows, loadings=(np.full((6, 1), 0.1),) * 2, weights=np.array([7.0]))
    assert [(effect.main, effect.total) for effect in effects(result_of(constant)).axes] == [(0, 0)] * 2


@pytest.mark.parametrize("kind", KINDS)
def test_rules_that_are_too_costly_to_follow_still_give_the_best_cells(kind, monkeypatch):
    monkeypatch.setattr(rule_pruning, "_WORK_PER_EDGE", np.inf)
    monkeypatch.delattr(Forbidden, "count_allowed_at")
    result = random_result(kind, OUTPUTS["rules"])
    found = best(result, count=100)
    assert found.proven
    assert np.allclose(found.values, -np.sort(-result.model[...].ravel())[:100])
