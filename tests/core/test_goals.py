"""What a campaign is for: only some labels, a mean across an axis, several targets, groups, and when to stop."""

from functools import cache

import numpy as np
import pytest

import wedge_core
from wedge_core import Axis, InvalidInputError, Result

SHAPE = (7, 6, 5)
EVERY = np.argwhere(np.ones(SHAPE))
AXES = [Axis(), Axis(), Axis(), Axis(name="outcome", labels=["yield", "cost"], targets=True)]


def product(seed, rank=1):
    rng = np.random.default_rng(seed)
    return np.einsum("ir,jr,kr->ijk", *(rng.uniform(0.3, 1.7, (length, rank)) for length in SHAPE))


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def noisy(table, seed=0, share=0.03):
    return np.random.default_rng(seed).normal(table, share * table.std((0, 1, 2)))


@cache
def plain_job(goal=None, count=70):
    cells = wedge_core.plan(SHAPE, design="uniform", budget=count, seed=0).indices
    return cells, wedge_core.complete(SHAPE, cells, noisy(product(0))[tuple(cells.T)], goal=goal, seed=0)


TABLE = np.stack([50 * product(1), 1e-4 * product(2)], axis=-1)


@cache
def targets_job():
    cells = wedge_core.plan(TABLE.shape, axes=AXES, budget=60, noisy=True, seed=0).indices
    values = np.abs(noisy(TABLE))[tuple(cells.T)]
    options = {"scale": {"cost": "log"}, "bounds": {0: (0, 150)}}
    return cells, wedge_core.complete(TABLE.shape, cells, values, axes=AXES, seed=0, **options)


@pytest.mark.parametrize("design", ["auto", "wedge", "fiber", "uniform", "sobol", "adaptive", "optimize"])
@pytest.mark.parametrize("same", [None, [2]])
def test_only_holds_in_every_design(design, same):
    cells, result = plain_job()
    options = {"result": result} if design in ("adaptive", "optimize") else {}
    rules, only = [{0: [3], 1: [0]}], {0: [3, 4], 2: [0, 1]}
    planned = wedge_core.plan(
        SHAPE, design=design, budget=4, only=only, same=same, forbidden=rules, exclude=cells, seed=0, **options
    ).indices
    assert len(planned) == 4 and set(planned[:, 0]) <= {3, 4} and planned[:, 2].max() <= 1
    assert not ((planned[:, 0] == 3) & (planned[:, 1] == 0)).any() and (not same or len(set(planned[:, 2])) == 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"only": {0: [1], 1: [1]}}, "only leaves too few cells: the plan needs 6, and finds 5 free"),
        ({"only": {0: [7]}}, "indices 0 to 6 for axis 0, but lists 7"),
        ({"goals": {"yield": "max"}}, "has no targets"),
        ({"axes": AXES, "goals": {"purity": "max"}}, "no target 'purity'. The targets are 'yield', 'cost'"),
        ({"axes": AXES, "goal": "min"}, "needs goals in place of goal"),
        ({"axes": AXES, "goals": {0: "max"}, "require": {"cost": (2, 1)}}, "nothing can meet"),
    ],
)
def test_a_goal_that_cannot_be_followed_is_refused_with_the_cause(options, cause):
    with pytest.raises(InvalidInputError, match=cause):
        wedge_core.plan(TABLE.shape if "axes" in options else SHAPE, design="optimize", budget=6, **options)


@pytest.mark.parametrize("design", ["adaptive", "optimize"])
def test_a_late_label_gets_its_plate(design):
    cells, result = plain_job()
    planned = wedge_core.plan((8, 6, 5), design=design, budget=12, same=[0], result=result, exclude=cells, seed=0)
    assert set(planned.indices[:, 0]) == {7}


def test_a_search_across_an_axis_spreads_over_it_at_good_settings():
    cells, result = plain_job(count=30)
    planned = wedge_core.plan(
        SHAPE, design="optimize", budget=12, across=0, result=result, exclude=cells, seed=0
    ).indices
    means = product(0).mean(axis=0)
    assert len(set(planned[:, 0])) > 3 and means[tuple(planned[:, 1:].T)].mean() > np.quantile(means, 0.7)


def test_the_advice_says_when_a_search_is_over():
    table = product(0)
    for left_out, is_over in ((table < np.median(table), True), (table > np.quantile(table, 0.8), False)):
        cells = np.argwhere(~left_out)
        advice = wedge_core.complete(SHAPE, cells, noisy(table)[tuple(cells.T)], goal="max", seed=0).advice
        assert ("you can stop" in advice) == is_over and "The best cell so far" in advice


def test_values_that_rules_leave_out_are_counted():
    cells, _ = plain_job()
    result = wedge_core.complete(SHAPE, cells, product(0)[tuple(cells.T)], forbidden=[{0: [0, 1]}], seed=0)
    count = int(np.sum(cells[:, 0] < 2))
    assert result.summary()["forbidden_values"] == count and f"leave {count} of the 70" in result.advice


def test_each_target_has_its_own_units_options_and_error_and_all_is_stored():
    cells, result = targets_job()
    assert len(cells) == 120 and np.array_equal(cells[::2, :3], cells[1::2, :3])
    result, every = Result.from_arrays(result.to_arrays()), np.argwhere(np.ones(TABLE.shape))[::-1]
    found, (lower, upper) = result.model[...], result.interval(every, 0.9)
    assert np.allclose(result.model.predict(every), found[tuple(every.T)], rtol=1e-9, atol=0)
    assert found[..., 0].max() == 150 and (lower[every[:, 3] == 1] > 0).all() and (lower <= upper).all()
    assert rms(found[..., 1] - TABLE[..., 1]) < 0.15 * TABLE[..., 1].std()
    [first, second] = result.summary()["targets"]
    assert (first["name"], second["verdict"]) == ("yield", "approximate") and second["rmse"] < 1e-4 < first["rmse"]
    assert "off by about a factor of 1." in result.target("cost").advice
    assert np.isnan(result.target("cost").model[..., 0]).all()


def test_a_target_without_observations_is_null_and_spares_the_others():
    cells = targets_job()[0][::2]
    result = wedge_core.complete(TABLE.shape, cells, TABLE[tuple(cells.T)], axes=AXES, seed=0)
    assert np.isnan(result.model[..., 1]).all() and np.allclose(result.model[..., 0], TABLE[..., 0], rtol=1e-3)
    assert result.verdict == "undetermined" and "'cost': It has no observation" in result.advice
    planned = wedge_core.plan(TABLE.shape, axes=AXES, design="adaptive", budget=3, result=result, exclude=cells).indices
    assert len(planned) == 6


def test_a_scarce_target_learns_from_a_related_one_and_is_not_harmed_by_another():
    errors, rng = {}, np.random.default_rng(0)
    scarce, table = rng.permutation(EVERY)[:45], product(3, rank=3)
    for name, other in (("related", 9 - 2 * table), ("unrelated", product(4, rank=3))):
        cells = np.vstack([np.c_[scarce, np.zeros(45, int)], np.c_[EVERY, np.ones(len(EVERY), int)]])
        values = noisy(np.stack([table, other], axis=-1))[tuple(cells.T)]
        errors[name] = rms(wedge_core.complete(TABLE.shape, cells, values, axes=AXES, seed=0).model[..., 0] - table)
    alone = rms(wedge_core.complete(SHAPE, scarce, noisy(table)[tuple(scarce.T)], seed=0).model[...] - table)
    assert errors["related"] < 0.7 * alone and errors["unrelated"] < 1.2 * alone


def test_a_search_for_trade_offs_plans_near_the_front_and_within_the_requirement():
    cells, result = targets_job()
    request = {"axes": AXES, "design": "optimize", "budget": 5, "result": result, "exclude": cells, "seed": 0}
    goals, (gain, cost) = {"yield": "max", "cost": "min"}, TABLE.reshape(-1, 2).T
    planned = TABLE[tuple(wedge_core.plan(TABLE.shape, goals=goals, **request).indices.T)].reshape(-1, 2)
    assert np.median(((gain > planned[:, :1]) & (cost < planned[:, 1:])).sum(axis=1)) <= 2
    cheap = np.quantile(cost, 0.3)
    plan = wedge_core.plan(TABLE.shape, goals={"yield": "max"}, require={"cost": (None, cheap)}, **request)
    assert np.median(TABLE[tuple(plan.indices[1::2].T)]) < cheap
    plan = wedge_core.plan(TABLE.shape, goals=goals, require={"cost": (1.0, None)}, **request)
    assert "No experiment is predicted to meet require" in plan.reason


@pytest.mark.parametrize(
    ("offset", "scale", "options"), [(0, 1, {}), (0, 0.6, {}), (1, 1, {}), (0, 0.6, {"scale": "log"})]
)
def test_a_plate_that_reads_wrong_is_named_and_corrected(offset, scale, options):
    table, rng = product(5, rank=2), np.random.default_rng(0)
    cells, plates = rng.permutation(EVERY)[:120], np.repeat(["P1", "P2", "P3"], 40)
    values = table[tuple(cells.T)] * rng.normal(1, 0.02, 120)
    values[plates == "P2"] = offset + scale * values[plates == "P2"]
    result = wedge_core.complete(SHAPE, cells, values, groups=plates.tolist(), seed=0, **options)
    result = Result.from_arrays(result.to_arrays())
    assert np.allclose([group[1:] for group in result.groups], [(0, 1), (offset, scale), (0, 1)], atol=0.08)
    assert ("'P2' stands out" in result.advice) == ((offset, scale) != (0, 1)) and result.advice.count("stands out") < 2
    assert rms(result.model[...] / table - 1) < 0.06


def test_of_two_plates_one_is_the_typical_one():
    cells, plates = np.random.default_rng(0).permutation(EVERY)[:100], np.repeat(["P1", "P2"], 50)
    values = noisy(product(5))[tuple(cells.T)] * np.where(plates == "P1", 0.6, 1)
    result = wedge_core.complete(SHAPE, cells, values, groups=plates.tolist(), seed=0)
    assert (
        np.allclose([group.scale for group in result.groups], [0.6, 1], atol=0.05) and "such as 'P2'" in result.advice
    )


def test_groups_that_follow_an_axis_are_named_as_such():
    cells, _ = plain_job()
    days = [f"day {index // 3}" for index in cells[:, 1]]
    result = wedge_core.complete(SHAPE, cells, noisy(product(0))[tuple(cells.T)], groups=days, seed=0)
    assert "cannot be told from axis 1" in result.advice and all(abs(group.scale - 1) < 0.05 for group in result.groups)


def test_a_model_that_nothing_could_check_has_wide_intervals():
    values, cells = np.random.default_rng(0).standard_normal(24), np.argwhere(np.ones((12, 2)))
    result = wedge_core.complete((12, 2), cells, values, axes=AXES[2:], seed=0)
    assert result.verdict == "undetermined" and np.ptp(result.interval(cells, 0.9), axis=0).min() > 1


def test_a_fit_is_not_exact_while_replicates_disagree():
    cells = np.vstack([EVERY[::2], EVERY[:1]])
    values = product(0)[tuple(cells.T)]
    values[[0, -1]] += [0.3, -0.3]
    assert wedge_core.complete(SHAPE, cells, values, seed=0).verdict == "approximate"


def test_the_noise_counts_the_replicates_of_a_cell_that_the_robust_loss_discards():
    cells = np.vstack([EVERY[::2], EVERY[:1]])
    values = noisy(product(0))[tuple(cells.T)]
    values[[0, -1]] = 100.1, 99.9
    result = wedge_core.complete(SHAPE, cells, values, loss="robust", seed=0)
    assert result.noise == pytest.approx(0.2 / np.sqrt(2))


def test_experiments_that_gave_no_value_are_not_on_the_front_so_far():
    cells, result = targets_job()
    request = {"axes": AXES, "design": "optimize", "goals": {"yield": "max", "cost": "min"}, "budget": 1, "seed": 0}
    assert "volume" in wedge_core.plan(TABLE.shape, result=result, exclude=cells, **request).reason
    plan = wedge_core.plan(TABLE.shape, result=result, unmeasurable=cells, **request)
    assert "No measured experiment" in plan.reason and not (plan.indices[0] == cells).all(axis=1).any()
