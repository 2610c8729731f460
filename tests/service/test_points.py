"""Continuous axes, predictions between their coordinates, and saved models."""

import numpy as np
import pandas as pd
import pytest
import tensorly

import wedge_core
from wedge_client import Axis, InvalidInputError

GRID, KINDS = np.linspace(0, 2, 9), np.array([1.0, 2.0])
POINTS = np.array([[0.3, 1.7, 0], [1.0, 2.0, 1], [1.9, 4.2, 1]])


def function(points):
    return np.exp(-points[:, 0]) * (1 + points[:, 1] ** 2) * KINDS[points[:, 2].astype(int)]


@pytest.fixture(scope="module")
def tensor(client, tmp_path_factory):
    """Its observations come as a worksheet."""
    axes = {"x": Axis(coordinates=GRID, continuous=True), "y": Axis(labels=range(1, 7), continuous=True)}
    made = client.create_tensor(axes | {"kind": ["a", "b"]})
    plan = made.plan(design="uniform", budget=90, seed=0)
    sheet = pd.read_csv(plan.save(tmp_path_factory.mktemp("points") / "plan.csv"))
    assert list(sheet["x"]) == list(plan.to_frame()["x"]) == list(GRID[plan.indices[:, 0]])
    made.upload(sheet.assign(value=function(np.c_[sheet["x"], sheet["y"], sheet["kind"] == "b"])))
    assert np.array_equal(made.observations()[0], plan.indices)
    return made


@pytest.fixture(scope="module")
def job(tensor):
    return tensor.solve(seed=0)


def test_continuous_is_stored_changed_and_checked(client):
    tensor = client.create_tensor({"x": Axis(labels=[1, 2], continuous=True), "y": 3})
    tensor.add_labels("x", [1.5])
    for refused, cause in (
        (lambda: tensor.add_labels("x", ["high"]), "no coordinates"),
        (lambda: tensor.describe_axis("y", continuous=True), "'y' is continuous, but has no coordinates"),
        (lambda: tensor.describe_axis("x", coordinates=[0, 1, 1]), "coordinate 1 twice"),
        (lambda: client.create_tensor({"x": Axis(size=3, continuous=True), "y": 3}), "no coordinates"),
    ):
        with pytest.raises(InvalidInputError, match=cause):
            refused()
    tensor.describe_axis("y", coordinates=[0, 1, 4], continuous=True)
    tensor.describe_axis("y", coordinates=[0, 1, 5])
    assert [axis.continuous for axis in client.tensor(tensor.id).info.axes] == [True, True]
    tensor.describe_axis("x", continuous=False)
    assert [axis.continuous for axis in client.tensor(tensor.id).info.axes] == [False, True]


def test_points_are_predicted_with_intervals(job, http):
    values, (lower, upper) = job.predict(points=POINTS), job.interval(points=POINTS, level=0.9)
    assert values == pytest.approx(function(POINTS), rel=1e-2) and (lower <= values).all() and (values <= upper).all()
    answer = http.post(f"/v1/jobs/{job.id}/predict", json={"points": [[0.3, 1.7, 0], [1, "2", "b"]], "level": 0.9})
    expected = {"values": values, "lower": lower, "upper": upper}
    assert answer.json() == {name: pytest.approx(numbers[:2]) for name, numbers in expected.items()}
    assert job.failure_chance(points=POINTS) is None and len(job.predict(points=[])) == 0


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"points": [[2.5, 1, 0]]}, "outside the range of axis 'x'"),
        ({"points": [[1, 1, 0.5]]}, "not continuous"),
        ({"points": [[1, 1]]}, "3 items"),
        ({"points": [[None, 1, 0]]}, "null is not a number"),
        ({"points": [[1, 1, "c"]]}, "not a label"),
        ({"points": [[1, 1, 0]], "indices": [[0, 0, 0]]}, "exactly one"),
    ],
)
def test_a_bad_point_is_refused_with_its_cause(job, http, body, cause):
    answer = http.post(f"/v1/jobs/{job.id}/predict", json=body)
    assert answer.status_code == 422 and cause in answer.json()["detail"]


def test_a_frame_holds_points(job, tmp_path):
    frame = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "kind": ["a", "b", "b"]})
    assert list(job.predict_frame(frame, level=0.9)["prediction"]) == pytest.approx(job.predict(points=POINTS))
    written = pd.read_csv(job.predict_file(frame, tmp_path / "out.csv"))
    assert written[list(frame)].equals(frame)
    by_index = pd.DataFrame({"x_index": [1], "y": [2], "kind": ["b"]})
    assert job.predict_frame(by_index)["prediction"][0] == pytest.approx(job[1, 1, 1])
    assert job.predict_frame(by_index.rename(columns={"x_index": "x"}))["prediction"][0] == pytest.approx(job[4, 1, 1])
    with pytest.raises(InvalidInputError, match=r"Row 2, column 'x': '3\.0' is outside the range"):
        job.predict_frame(frame.assign(x=3.0))


def test_a_coordinate_is_never_taken_for_an_index(client):
    tensor = client.create_tensor({"x": Axis(coordinates=np.linspace(0, 1, 8)), "y": 4})
    cells = np.argwhere(np.ones((8, 4)))
    tensor.observe(cells, (cells + 1.0).prod(axis=1))
    job = tensor.solve(method="als", rank=1, seed=0)

    def predicted(header, column):
        return list(job.predict_frame(pd.DataFrame({header: column, "y": 0}))["prediction"])

    assert predicted("x", [0.142857, 1.0]) == predicted("x", [1, 7]) == pytest.approx([2, 8])
    assert predicted("x_coordinate", [1.0]) + predicted("x_index", [1]) == pytest.approx([8, 2])
    with pytest.raises(InvalidInputError, match="'x_index' or 'x_coordinate'"):
        predicted("x", [1.0])


def test_a_saved_model_predicts_without_the_service(job, tmp_path):
    loaded = wedge_core.load(path := job.save_model(tmp_path / "model.npz"))
    assert [axis.name for axis in loaded.axes] == ["x", "y", "kind"] and list(loaded.axes[2].labels) == ["a", "b"]
    assert loaded.predict_at(POINTS) == pytest.approx(job.predict(points=POINTS))
    assert np.allclose(loaded.interval_at(POINTS, 0.9), job.interval(points=POINTS))
    with np.load(path) as arrays:
        assert {"version", "kind", "shape", "names", "labels_2", "factor_2", "rows_2"} <= set(arrays)
        for model in (wedge_core.Result.from_arrays(arrays).model, type(loaded.model).from_arrays(arrays)):
            assert np.allclose(model[...], job[...])


def test_the_other_readings_of_a_job_work(job, http):
    factors = http.get(f"/v1/jobs/{job.id}/factors").json()
    assert ("cores" in factors) == (job.result.kind == "train")
    assert tensorly.tensor(job.to_tensorly().to_tensor()).shape == (9, 6, 2)
    assert job.best(count=1).to_frame().loc[0, ["x", "y", "kind"]].tolist() == [0.0, "6", "b"]
    assert job.slice((..., 0)).coords["x"] == list(GRID)
    for path in (f"/v1/jobs/{job.id}/diagnostics", f"/jobs/{job.id}", f"/jobs/{job.id}/report.html"):
        assert http.get(path).status_code == 200
