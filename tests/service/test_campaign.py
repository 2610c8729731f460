"""A tensor that changes while its campaign runs, through the SDK and a real service."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wedge_client import Axis, InvalidInputError

SOLVENTS, TEMPERATURES = ["water", "THF", "1,4-dioxane", "DMF", "MeCN", "EtOH"], [20, 40, 60, 80]
AXES = {"solvent": SOLVENTS, "temp/°C": TEMPERATURES, "hour": 5}
DENSE = np.einsum("i,j,k->ijk", [1.0, 2, 3, 4, 5, 6, 7], [1.0, 1.3, 1.9, 1.5], [1.0, 1.11, 1.23, 1.37, 1.05])
EVERY = np.argwhere(np.ones((6, 4, 5)))


def measure(cells):
    return DENSE[tuple(np.asarray(cells).T)]


def as_set(cells):
    return set(map(tuple, np.asarray(cells).tolist()))


@pytest.fixture
def empty(client):
    return client.create_tensor(AXES)


@pytest.fixture
def tensor(empty):
    cells = empty.plan(budget=70, seed=0).indices
    empty.observe(cells, measure(cells))
    return empty


def test_a_late_label_leaves_earlier_jobs_as_they_were(client, tensor):
    job = tensor.solve(rank=1, seed=0)
    assert not job.info.stale
    tensor.add_labels("Solvent", ["DMSO"])
    tensor.add_labels(2, count=2)
    assert tensor.shape == (7, 4, 7)
    job = client.job(job.id)
    assert job.info.stale and job.info.shape == [6, 4, 5] and job[...] == pytest.approx(DENSE[:6])
    assert job.slice(np.s_[:, 0, 0]).coords["solvent"] == SOLVENTS
    with pytest.raises(InvalidInputError, match="DMSO"):
        job.slice(select={"solvent": "DMSO"})
    assert (tensor.plan(design="adaptive", job_id=job.id, budget=10, seed=0).indices[:, 0] == 6).any()


def test_a_file_adds_labels_only_when_asked(empty):
    file = "solvent,temp/°C,hour,value\nDMSO,80.0,1,2.5\nTHF,100,1,3.5\n".encode()
    with pytest.raises(InvalidInputError, match="add_labels"):
        empty.upload(file, format="csv")
    assert empty.upload(file, format="csv", add_labels=True).count == 2 and empty.shape == (7, 5, 5)
    assert empty.to_frame().to_numpy().tolist() == [["DMSO", "80", 1, 2.5], ["THF", "100", 1, 3.5]]


def test_labels_and_files_at_the_same_time_lose_nothing(client, empty):
    def add(number):
        own = client.tensor(empty.id)
        if number % 2:
            return own.add_labels("solvent", f"s{number}")
        return own.upload(
            f"solvent,temp/°C,hour,value\ns{number},20,0,{number}\n".encode(), format="csv", add_labels=True
        )

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(add, range(12)))
    stored = empty.to_frame()
    assert dict(zip(stored["solvent"], stored["value"], strict=True)) == {f"s{n}": n for n in range(0, 12, 2)}
    assert set(client.tensor(empty.id).info.axes[0].labels[6:]) == {f"s{n}" for n in range(12)}


def test_a_repeated_request_appends_once_and_a_symmetric_tensor_grows_whole(client, http):
    tensor = client.create_tensor((3, 3), symmetric=True)
    for _ in range(2):
        reply = http.post(
            f"/v1/tensors/{tensor.id}/axes/1/labels", json={"count": 2}, headers={"Idempotency-Key": tensor.id}
        )
        assert reply.json()["shape"] == [5, 5]
    named = client.create_tensor({"from": "ab", "to": "ab"}, symmetric=True)
    named.upload(b"from,to,value\nc,a,1\nb,d,2\n", format="csv", add_labels=True)
    assert [axis.labels for axis in named.info.axes] == [list("abcd")] * 2


def test_a_correction_is_offered_stands_and_can_be_undone(http, tensor):
    cell, true = (own[:1] for own in tensor.observations())
    assert tensor.observe(cell, true * 1.01).notes == []
    wrong = tensor.observe(cell, true * 10)
    assert wrong.conflict_count == 1 and "replace=true" in wrong.notes[0] and SOLVENTS[cell[0, 0]] in wrong.notes[0]
    right = tensor.observe(cell, true, replace=True)
    assert right.replace and right.notes == [] and len(tensor.observations()[1]) == 70
    assert tensor.solve(rank=1, seed=0).result.verdict == "exact"
    page = http.get(f"/v1/tensors/{tensor.id}/observations").json()
    assert len(page["values"]) == 73 and np.flatnonzero(page["superseded"]).tolist() == [0, 70, 71]
    tensor.delete_batch(right.id)
    assert tensor.observations()[1][-1] == true * 10


def test_plans_at_the_same_time_share_out_the_cells(empty):
    with ThreadPoolExecutor(4) as pool:
        plans = list(pool.map(lambda _: empty.plan(budget=30, seed=0, avoid_pending=True), range(4)))
    assert as_set(np.concatenate([plan.indices for plan in plans])) == as_set(EVERY)
    none = empty.plan(budget=5, avoid_pending=True)
    assert none.info.entry_count == 0 and none.info.reason.startswith("No cell is left")
    plans[0].delete()
    assert as_set(empty.plan(budget=99, avoid_pending=True).indices) == as_set(plans[0].indices)
    assert empty.plan(budget=7).info.pending_count == 7


@given(
    st.lists(
        st.dictionaries(st.integers(0, 2), st.sets(st.integers(0, 3), min_size=1), min_size=1), min_size=1, max_size=3
    )
)
def test_a_plan_of_everything_holds_just_the_cells_that_can_exist(client, rules):
    tensor, names = client.create_tensor(AXES), (SOLVENTS, TEMPERATURES, range(5))
    tensor.forbid([{axis: [names[axis][row] for row in rows] for axis, rows in rule.items()} for rule in rules])
    allowed = {cell for cell in as_set(EVERY) if not any(all(cell[a] in rule[a] for a in rule) for rule in rules)}
    assert as_set(tensor.plan(budget=120, seed=0).indices) == allowed


def test_forbidden_cells_are_neither_predicted_ranked_nor_exported(empty, tmp_path):
    empty.forbid([{"solvent": "EtOH", "temp/°C": [60.0]}])
    assert empty.forbidden == [{"solvent": ["EtOH"], "temp/°C": ["60"]}]
    cells = empty.plan(budget=70, seed=0).indices
    empty.observe(cells, measure(cells))
    job, expected = empty.solve(rank=1, seed=0), DENSE[:6].copy()
    expected[5, 2] = np.nan
    assert job[...] == pytest.approx(expected, nan_ok=True) and np.isnan(job.interval([[5, 2, 0]], 0.9)).all()
    assert job.best(count=1).values == pytest.approx([np.nanmax(expected)])
    for options, rows in (({}, 115), ({"fill": True}, 115), ({"forbidden": True}, 120)):
        assert len(pl.read_csv(job.save_predictions(tmp_path / "all.csv", **options))) == rows
    assert "rules forbid" in empty.observe([[5, 2, 0]], [1.0]).notes[0]
    empty.forbid([{"solvent": ["MeCN"]}])
    assert np.isfinite(job[4]).all() and "MeCN" not in job.best(count=200).labels["solvent"]


def test_the_best_cells(tensor):
    job, measured = tensor.solve(rank=1, seed=0), as_set(tensor.observations()[0])
    best = job.best("min", 4)
    assert best.proven and best.values == pytest.approx(np.sort(DENSE.ravel())[:4])
    assert best.measured.tolist() == [cell in measured for cell in map(tuple, best.indices.tolist())]
    assert (best.lower <= best.values).all() and (best.values <= best.upper).all()
    narrowed = job.best(count=1, at=np.s_[3::-1], select={"temp/°C": 40.0}).to_frame()
    assert narrowed.iloc[0, :3].tolist() == ["DMF", "40", 3]
    assert not len(job.best(at="2:2").indices)


def test_one_setting_a_plate(empty):
    cells = empty.plan(budget=5, same=["temp/°C", 2], seed=0).indices
    assert len(cells) == 5 and len(as_set(cells[:, 1:])) == 1


def test_coordinates_and_features_are_kept_extended_and_set_later(client, tensor):
    traits = {name: [len(name), number] for number, name in enumerate([*SOLVENTS, "DMSO"])}
    tensor.describe_axis("solvent", features=traits)
    tensor.describe_axis(2, coordinates=np.arange(5) ** 2)
    with pytest.raises(InvalidInputError, match="has features"):
        tensor.add_labels("solvent", "DMSO")
    tensor.add_labels("solvent", "DMSO", features=traits)
    solvent, _, hour = client.tensor(tensor.id).info.axes
    assert solvent.features == list(traits.values()) and hour.coordinates == [0, 1, 4, 9, 16]
    assert np.isfinite(tensor.solve(seed=0)[6]).all()
    made = client.create_tensor({"solvent": Axis(features=traits), "hour": Axis(coordinates=[0, 1, 24])})
    assert made.shape == (7, 3) and made.info.axes[0].labels == list(traits)


def test_job_options_reach_the_result(tensor):
    job = tensor.solve(bounds=[None, 15], units_axis="temp/°C", seed=0)
    assert (job.info.options.bounds, job.info.options.units_axis) == ([None, 15], 1)
    assert job.interval(EVERY, 0.99)[1].max() <= 15 and job.result.predictable == 1 and job.result.rmse >= 0
    weights, factors, stability = tensor.solve(seed=0).components()
    assert len(weights) == len(stability) == 1 and [len(factor) for factor in factors] == [6, 4, 5]


@pytest.mark.parametrize(
    ("method", "path", "body", "words"),
    [
        ("POST", "axes/solvnet/labels", {"labels": ["x"]}, "Did you mean 'solvent'"),
        ("POST", "axes/3/labels", {"labels": ["x"]}, "no axis '3'"),
        ("POST", "axes/solvent/labels", {"labels": ["x", " THF"]}, "already has the label"),
        ("POST", "axes/solvent/labels", {"labels": ["x", "x"]}, "at both 0 and 1"),
        ("POST", "axes/solvent/labels", {"labels": ["x\0"]}, "NUL"),
        ("POST", "axes/solvent/labels", {"count": 1}, "has labels"),
        ("POST", "axes/solvent/labels", {"labels": ["x"], "features": [[1]]}, "has no features"),
        ("POST", "axes/hour/labels", {"labels": ["x"]}, "has no labels"),
        ("POST", "axes/hour/labels", {}, "count"),
        ("PATCH", "axes/hour", {"coordinates": [1, 2]}, "each of the 5"),
        ("PATCH", "axes/temp/°C", {"features": [[1], [1], [1], [1, 2]]}, "equally long"),
        ("PUT", "forbidden", {"rules": [{"base": ["NaH"]}]}, "rules[0]: there is no axis 'base'"),
        ("PUT", "forbidden", {"rules": [{"solvent": ["watre"]}]}, "nearest label is 'water'"),
        ("PUT", "forbidden", {"rules": [{"temp/°C": [1]}]}, "'1' is not a label"),
        ("PUT", "forbidden", {"rules": [{"hour": [5]}]}, "from 0 to 4"),
        ("PUT", "forbidden", {"rules": [{"hour": [True]}]}, "give a label"),
        ("PUT", "forbidden", {"rules": [{"hour": []}]}, "is empty"),
        ("PUT", "forbidden", {"rules": [{"hour": [1], "2": [2]}]}, "twice"),
        ("PUT", "forbidden", {"rules": [{"hour": [1]}, {}]}, "rules[1] names no axis"),
        ("POST", "plans", {"budget": 5, "same": ["tmp"]}, "same[0]: there is no axis"),
        ("POST", "plans", {"budget": 5, "same": ["hour", 2]}, "repeats axis 'hour'"),
        ("POST", "plans", {"budget": 50, "same": ["hour"]}, "same"),
        ("POST", "plans", {"budget": 5, "design": "uniform", "goal": "max"}, "goal"),
        ("POST", "jobs", {"units_axis": "assay"}, "units_axis: there is no axis"),
        ("POST", "jobs", {"bounds": [5, 1]}, "bounds"),
        ("POST", "observations", {"labels": [["DMSO", "20", 0]], "values": [1]}, "axes/AXIS/labels"),
        ("POST", "observations/file?format=csv&sheet=a%00b", None, "sheet: text cannot hold the character NUL"),
    ],
)
def test_a_bad_change_names_its_cause_and_changes_nothing(http, empty, method, path, body, words):
    before = http.get(f"/v1/tensors/{empty.id}").json()
    reply = http.request(method, f"/v1/tensors/{empty.id}/{path}", json=body)
    assert reply.status_code == 422 and words in reply.json()["detail"], reply.text
    assert http.get(f"/v1/tensors/{empty.id}").json() == before


def test_an_array_or_a_table_with_tied_columns_becomes_a_tensor(client):
    np.save(file := io.BytesIO(), np.where(DENSE > 10, np.nan, DENSE))
    array = client.import_table(file.getvalue(), format="npy")
    assert array.shape == DENSE.shape and array.observed == (DENSE <= 10).sum()
    rows = [f"r{a},code{a},{b},{a + b}" for a in range(5) for b in range(6)]
    table = "\n".join(["reactant,code,dose,value", *rows[:-1]]).encode()
    tied = client.import_table(table, format="csv", axes=["reactant", "code", "dose"], tied="forbid")
    assert tied.plan(budget=50).indices.tolist() == [[4, 4, 5]]
    with pytest.raises(InvalidInputError, match="name: text cannot hold the character NUL"):
        client.import_table(table, format="csv", axes=["reactant", "dose"], name="a\0b")
