"""What a campaign is for: some labels only, the best per label or across labels, effects, and several targets."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import wedge_core
from wedge_client import Axis, InvalidInputError

AXES = {"ligand": list("abcde"), "temp": [20, 40, 60, 80], "hour": 6}
YIELD = np.einsum("i,j,k->ijk", [1, 3, 2, 5, 4], [1, 2, 4, 3], np.arange(1, 7.0))
COST = 1e-3 * np.einsum("i,j,k->ijk", [1, 2, 4, 5, 3], [1, 2, 3, 4], np.arange(2, 8.0))
OUTCOME = Axis(labels=["yield", "cost"], targets=True)
CELLS = np.random.default_rng(0).permutation(np.argwhere(np.ones(YIELD.shape)))[:70]
GOALS = {"yield": "max", "cost": "min"}
QUICK = {"method": "als", "rank": 1, "seed": 0}


@pytest.fixture(scope="module")
def plain(client):
    tensor = client.create_tensor(AXES)
    tensor.observe(CELLS, YIELD[tuple(CELLS.T)])
    return tensor, tensor.solve(**QUICK)


@pytest.fixture(scope="module")
def several(client):
    """The axis of targets comes first, so that nothing can count on its being last."""
    tensor = client.create_tensor({"outcome": OUTCOME, **AXES})
    for target, truth in enumerate((YIELD, COST)):
        tensor.observe(np.insert(CELLS, 0, target, axis=1), truth[tuple(CELLS.T)])
    return tensor, tensor.solve(bounds={"yield": [0, None]}, scale={1: "linear"}, **QUICK)


def test_a_plan_keeps_to_labels_and_says_so(plain):
    plan = plain[0].plan(budget=3, only={0: ["a", "b", "c"], "temp": [20, 80]}, without={"ligand": "b"}, seed=0)
    assert set(plan.indices[:, 0]) <= {0, 2} and set(plan.indices[:, 1]) <= {0, 3} and len(plan.indices) == 3
    assert plan.info.only.to_dict() == {"ligand": ["a", "b", "c"], "temp": ["20", "80"]}
    assert plan.info.without.to_dict() == {"ligand": ["b"]}


def test_the_best_per_label_and_across_labels(plain, http):
    job = plain[1]
    assert job.best(count=1, per="ligand").values == pytest.approx(YIELD.max(axis=(1, 2)))
    across = job.best(count=1, across=0)
    assert across.indices.tolist() == [[-1, 2, 5]] and across.values == pytest.approx(YIELD.mean(axis=0).max())
    assert list(across.to_frame())[:2] == ["temp", "hour"]
    assert across.measured[0] == ((CELLS[:, 1:] == [2, 5]).all(axis=1).sum() == 5)
    found = http.get(f"/v1/jobs/{job.id}/best", params={"across": "ligand", "count": 1}).json()
    assert (found["indices"], found["labels"]) == ([[None, 2, 5]], [[None, "60", 5]])


def test_effects_name_their_axes(plain):
    effects, means = plain[1].effects(), YIELD.mean(axis=(1, 2))
    assert [axis.name for axis in effects.axes] == list(AXES) and effects.axes[0].means == pytest.approx(means)
    assert effects.axes[0].main == pytest.approx(means.var() / YIELD.var())
    assert {frozenset(pair.axes) for pair in effects.pairs} >= {frozenset(["ligand", "hour"])}


def test_new_rules_say_how_many_values_they_leave_out(client):
    tensor = client.create_tensor(AXES)
    tensor.observe(CELLS, YIELD[tuple(CELLS.T)])
    assert tensor.forbid({"ligand": "a"}) == (CELLS[:, 0] == 0).sum() == tensor.solve(**QUICK).result.forbidden_values
    assert tensor.forbid([]) == 0


def test_each_target_has_its_own_result_and_model(several, http, tmp_path):
    job = several[1]
    assert [target.name for target in job.result.targets] == ["yield", "cost"]
    assert job.info.options.bounds_by_target.to_dict() == {"yield": [0, None]}
    assert job[1] == pytest.approx(COST) and job.best("min", 1, target="cost").values == pytest.approx(COST.min())
    assert job.effects(target=1).axes[0].means == pytest.approx(COST.mean(axis=(1, 2)))
    assert job.factors()[0] == pytest.approx(np.linalg.norm(YIELD), rel=1e-3)
    assert job.components(target="cost").weights == pytest.approx(np.linalg.norm(COST), rel=1e-3)
    assert http.get(f"/v1/jobs/{job.id}/diagnostics", params={"target": "cost"}).status_code == 200
    assert wedge_core.load(job.save_model(tmp_path / "all.npz")).model[0] == pytest.approx(YIELD)
    assert wedge_core.load(job.save_model(tmp_path / "one.npz", target=1)).model[1] == pytest.approx(COST)


def test_the_front_is_that_of_the_predictions(several):
    front = several[1].front(GOALS, {"yield": (30.5, None)})
    assert front.values == pytest.approx(np.column_stack([truth[tuple(front.indices.T)] for truth in (YIELD, COST)]))
    assert front.values[:, 0].min() > 30.5 and front.values[:, 0].max() == pytest.approx(YIELD.max())
    assert front.measured.tolist() == [cell in CELLS.tolist() for cell in front.indices.tolist()]
    assert list(front.to_frame())[:5] == [*AXES, "yield", "yield_lower"]


def test_a_plan_holds_whole_experiments(several, http):
    tensor, job = several
    plan = tensor.plan(goals={0: "max", "cost": "min"}, require={"yield": (10, None)}, budget=3, job_id=job.id, seed=0)
    assert plan.indices[:, 0].tolist() == [0, 1] * 3 and plan.info.goals.to_dict() == GOALS
    sheet = pd.read_csv(io.BytesIO(http.get(f"/v1/plans/{plan.id}/entries/file?format=csv").content))
    assert list(sheet) == list(plan.to_frame()) == [*AXES, "yield", "cost"] and len(sheet) == 3


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda tensor, job: job.front({"purity": "max"}), "goals: there is no target 'purity'"),
        (lambda tensor, job: job.front({}), "at least one target a goal"),
        (lambda tensor, job: job.front(GOALS, {"yield": (1e6, None)}), "meet require.*'yield'"),
        (lambda tensor, job: job.best(), "which target"),
        (lambda tensor, job: job.effects(target="purity"), "no target 'purity'"),
        (lambda tensor, job: tensor.submit(scale={"purity": "log"}), "scale: there is no target"),
        (lambda tensor, job: tensor.submit(scale={"cost": "lg"}), "scale.cost: input should be 'linear' or 'log'"),
        (lambda tensor, job: tensor.plan(budget=2, goal="min"), "needs goals"),
        (lambda tensor, job: tensor.plan(budget=2, require={"cost": (0, 1)}), "require needs goals"),
        (lambda tensor, job: tensor.plan(budget=9, only={"ligand": "a", "temp": 20}), "leaves too few experiments"),
        (lambda tensor, job: tensor.plan(budget=2, only={"ligand": "z"}), "only.*'z'"),
        (lambda tensor, job: tensor.plan(budget=2, only={"ligand": "a"}, without={"ligand": "a"}), "leaves no label"),
    ],
)
def test_a_question_without_an_answer_is_refused_with_its_cause(several, ask, cause):
    with pytest.raises(InvalidInputError, match=cause):
        ask(*several)


def test_goals_need_targets(plain):
    with pytest.raises(InvalidInputError, match="has no targets"):
        plain[0].plan(budget=2, goals=GOALS)


def as_array(cells):
    return np.column_stack([YIELD[tuple(cells.T)], COST[tuple(cells.T)]])


@pytest.mark.parametrize(
    "measure",
    [as_array, lambda cells: tuple(as_array(cells).T), lambda cells: dict(zip(GOALS, as_array(cells).T, strict=True))],
)
def test_a_function_of_several_numbers_is_completed_within_a_budget_of_experiments(client, measure):
    job = client.complete({"outcome": OUTCOME, **AXES}, measure=measure, budget=40, batch_size=2, **QUICK)
    cells, values = client.tensor(job.info.tensor_id).observations()
    assert len(cells) <= 80 and values.tolist() == np.stack([YIELD, COST])[tuple(cells.T)].tolist()
    assert job[1] == pytest.approx(COST)


def test_a_search_on_an_executor_ends_when_only_leaves_no_experiment(client):
    def run(ligand, temp, hour):
        if hour == 3:
            raise RuntimeError("The vial broke.")
        return {"cost": temp / (hour + 1), "yield": hour + 1.0}

    search = {"goals": GOALS, "only": {"ligand": "b", "temp": 40}, "budget": 20, "batch": 4, "on_error": "record"}
    with ThreadPoolExecutor(2) as pool:
        job = client.optimize({**AXES, "outcome": OUTCOME}, run, executor=pool, by_name=True, **search, **QUICK)
    frame = client.tensor(job.info.tensor_id).to_frame().pivot(index="hour", columns="outcome", values="value")
    assert frame["yield"].fillna(0).tolist() == [1, 2, 3, 0, 5, 6] and frame["cost"][0] == 40


def test_a_cell_that_gave_no_value_is_not_the_best_so_far(client):
    tensor, top, second = client.create_tensor(AXES), [3, 2, 5], [3, 2, 4]
    cells = CELLS[YIELD[tuple(CELLS.T)] < YIELD[tuple(second)]]
    tensor.observe([*cells, top, second], [*YIELD[tuple(cells.T)], np.nan, np.nan])
    tensor.observe([second], [YIELD[tuple(second)]])
    plan = tensor.plan(goal="max", budget=1, job_id=tensor.solve(**QUICK).id, seed=0)
    assert ", at about 100. " in plan.info.reason
