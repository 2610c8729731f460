"""Plates, days and runs, from the request to the result and back out, and worksheets for plates."""

import numpy as np
import pandas as pd
import pytest

from wedge_client import Axis, InvalidInputError


@pytest.fixture
def tensor(client):
    return client.create_tensor({"site": ["a", "b, c"], "hour": 20})


def test_groups_come_back_as_they_were_sent(http, tensor, tmp_path):
    path = f"/v1/tensors/{tensor.id}/observations"
    body = {"indices": [[0, 0], [0, 1], [1, 1]], "values": [1, 2, 3], "groups": ["=1", None, "Zürich"]}
    assert http.post(path, json=body).status_code == 201
    tensor.observe([[1, 2]], [4])
    tensor.observe([[1, 3]], [5], groups="007")
    groups = ["=1", None, "Zürich", None, "007"]
    assert http.get(path).json()["groups"] == groups
    assert tensor.to_frame()["group"].fillna("").tolist() == [name or "" for name in groups]
    assert tensor._paged_observations()["groups"].tolist() == [name or "" for name in groups]
    tensor.upload(tensor.save_observations(tmp_path / "all.xlsx"), group_column="group")
    assert http.get(path).json()["groups"] == groups * 2


@pytest.mark.parametrize(("groups", "cause"), [([], "one group for each"), ([3], "groups[0]"), ([[]], "groups[0]")])
def test_bad_groups_are_refused(http, tensor, groups, cause):
    body = {"indices": [[0, 0]], "values": [1], "groups": groups}
    answer = http.post(f"/v1/tensors/{tensor.id}/observations", json=body)
    assert answer.status_code == 422 and cause in answer.json()["detail"]


def test_values_conflict_only_within_a_group(tensor):
    tensor.observe([[0, hour] for hour in range(20)], np.arange(20), groups="P1")
    assert tensor.observe([[0, 10]], [50], groups="P2").conflict_count == 0
    assert tensor.observe([[0, 10]], [10], groups="P1").conflict_count == 0
    assert tensor.observe([[0, 10]], [10], groups="P2").conflict_count == 1
    [note] = tensor.observe([[0, 3]], [90]).notes
    assert "replace=true" in note and "groups" in note


def test_values_conflict_by_the_spread_of_their_own_target(client):
    tensor = client.create_tensor({"run": 20, "outcome": Axis(labels=["yield", "cost"], targets=True)})
    tensor.observe(np.argwhere(np.ones((20, 2))), np.outer(np.arange(20), [5, 1e-3]).ravel())
    assert "'cost'" in tensor.observe([[2, 0], [2, 1]], [11, 0.019]).notes[0]


def test_a_job_finds_the_group_that_reads_low(client):
    rng, tensor = np.random.default_rng(0), client.create_tensor((6, 5, 4))
    cells = np.argwhere(np.ones((6, 5, 4)))
    for name, factor in (("P1", 1), ("P2", 1), ("P3", 0.5)):
        part = rng.permutation(cells)[:60]
        tensor.observe(part, factor * (part + 2.0).prod(axis=1) + rng.normal(0, 1, 60), groups=name)
    scales = {group.name: group.scale for group in tensor.solve(method="als", seed=0).result.groups}
    assert scales["P3"] / scales["P1"] == pytest.approx(0.5, abs=0.1)


def test_a_worksheet_for_plates_reads_back_with_its_groups_and_the_values_name(tensor, tmp_path):
    tensor.upload(pd.DataFrame({"site": ["a"], "hour": [0], "yield": [1.0]}), value_column="yield", index_base=0)
    plan = tensor.plan(design="uniform", budget=15, seed=0)
    layout = {"plate": 24, "replicates": 2, "controls": [["b, c", 7]], "control_replicates": 3}
    sheet = pd.read_csv(plan.save(tmp_path / "next.csv", **layout))
    assert (sheet["role"] == "control").sum() == 6 and len(sheet) == 36 and sheet["yield"].isna().all()
    assert tensor.upload(sheet.assign(**{"yield": 2.0})).count == 36
    assert tensor.to_frame()["group"][1:].tolist() == sheet["plate"].tolist()
    with pytest.raises(InvalidInputError, match="not an experiment"):
        plan.save(tmp_path / "next.csv", plate=24, controls=["a"])
    with pytest.raises(InvalidInputError, match="need a worksheet"):
        plan.save(tmp_path / "next.npz", plate=24)


def test_the_values_keep_their_first_name_until_it_is_changed(client):
    tensor = client.create_tensor({"site": ["a", "b"], "day": ["x", "y"]}, value_name="yield")
    tensor.upload(pd.DataFrame({"site": ["a"], "day": ["x"], "area": [1.0]}), value_column="area")
    assert client.tensor(tensor.id).info.value_name == "yield"
    tensor.name_values("purity")
    assert client.tensor(tensor.id).info.value_name == "purity"
