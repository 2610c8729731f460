"""Replicates and standard errors, from the request to the result and back out."""

import io

import numpy as np
import pytest

from benchmarks.synthetic import Truth
from wedge_client import InvalidInputError

SHAPE = (12, 10, 8)
EVERY = np.argwhere(np.ones(SHAPE))
TRUTH = Truth.draw(SHAPE, 2, 0)
CELLS = np.random.default_rng(0).permutation(EVERY)[:500]
SPREAD = TRUTH(EVERY).std()


def miss(job):
    return np.sqrt(np.mean((job.predict(EVERY) - TRUTH(EVERY)) ** 2)) / SPREAD


@pytest.fixture
def tensor(client):
    return client.create_tensor({"site": ["a", "b"], "hour": 3})


@pytest.fixture
def path(tensor):
    return f"/v1/tensors/{tensor.id}/observations"


@pytest.fixture
def mixed(http, tensor, path):
    """Batches with and without errors, one of which is corrected."""
    for body in (
        {"indices": [[0, 0], [0, 0], [1, 1]], "values": [1, 2, 9], "errors": [0.5, 0.25, 3]},
        {"indices": [[0, 0]], "values": [3]},
        {"labels": [["b", 1], ["b", 2]], "values": [4, None], "errors": [2, None], "replace": True},
    ):
        assert http.post(path, json=body).status_code == 201
    return tensor


def test_pages_give_the_errors_as_they_were_sent(http, mixed, path):
    assert http.get(path).json()["errors"] == [0.5, 0.25, 3, None, 2, None]
    pages, token = [], {}
    while token is not None:
        pages.append(page := http.get(path, params={"page_size": 1, **token}).json())
        token = page["next_page_token"] and {"page_token": page["next_page_token"]}
    assert [page.get("errors") for page in pages] == [[0.5], [0.25], [3], None, [2], [None]]


@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx", "parquet", "npz"])
def test_an_export_comes_back_with_every_replicate_and_error(client, mixed, tmp_path, format):
    file = mixed.save_observations(tmp_path / f"seen.{format}")
    options = {"missing": "skip"} if format == "npz" else {"error_column": "error"}
    known = client.create_tensor({"site": ["a", "b"], "hour": 3})
    known.upload(file, **options)
    for copy in (known, client.import_table(file, axes=["site", "hour"], **options)):
        frame = copy.to_frame()
        assert frame["value"].tolist() == [1, 2, 3, 4] and frame["error"].fillna(-1).tolist() == [0.5, 0.25, -1, 2]


def test_without_errors_an_export_has_no_such_column(mixed, tmp_path):
    for batch in list(mixed.batches())[::2]:
        mixed.delete_batch(batch.id)
    assert mixed.save_observations(tmp_path / "seen.csv").read_text().split() == ["site,hour,value", "a,0,3.0"]


@pytest.mark.parametrize("error", ["0", "-1", "null", "NaN", "Infinity", "1e999", "true", '"0.1"', "[1]"])
def test_only_a_positive_number_is_an_error(http, tensor, path, error):
    answer = http.post(path, content=f'{{"indices": [[0, 0], [0, 1]], "values": [1, 2], "errors": [1, {error}]}}')
    assert answer.status_code == 422 and answer.json()["detail"].startswith("errors[1]") and tensor.observed == 0


def test_there_is_one_error_for_each_value(http, tensor, path):
    for errors in ([], [1, 1], 1):
        assert http.post(path, json={"indices": [[0, 0]], "values": [1], "errors": errors}).status_code == 422
    with pytest.raises(InvalidInputError, match=r"errors\[0\]"):
        tensor.observe([[0, 0]], [1.0], errors=[0])
    assert http.post(path, json={"indices": [[0, 0]] * 2, "values": [None, 1], "errors": [0, 2]}).status_code == 201
    assert http.get(path).json()["errors"] == [None, 2]


def test_a_large_body(http, tensor, path):
    errors = np.random.default_rng(0).uniform(0.1, 1, 150_000)
    body = {"indices": [[1, 2]] * len(errors), "values": [1] * len(errors), "errors": errors.tolist()}
    assert http.post(path, json=body).json()["count"] == len(errors)
    with np.load(io.BytesIO(http.get(f"{path}/file", params={"format": "npz"}).content)) as exported:
        assert np.array_equal(exported["errors"], errors)
    body["errors"][123_456] = 0
    assert http.post(path, json=body).json()["detail"].startswith("errors[123456]")


def test_a_job_weighs_values_by_their_errors(client):
    rng = np.random.default_rng(1)
    errors = SPREAD * np.where(rng.random(len(CELLS)) < 0.5, 0.01, 0.5)
    values = TRUTH(CELLS) + rng.normal(0, errors)
    stated, plain = client.create_tensor(SHAPE), client.create_tensor(SHAPE)
    stated.observe([*CELLS, [0, 0, 0]], [*values, np.nan], errors=[*errors, np.nan])
    plain.observe(CELLS, values)
    weighted, unweighted = (own.solve(method="als", rank=2, seed=0) for own in (stated, plain))
    assert miss(weighted) < miss(unweighted) / 3 and unweighted.result.noise is None


def test_replicates_in_several_batches_show_the_noise(client, http):
    tensor, rng = client.create_tensor(SHAPE), np.random.default_rng(2)
    for _ in range(3):
        tensor.observe(CELLS, TRUTH(CELLS) + rng.normal(0, 0.2 * SPREAD, len(CELLS)))
    job = tensor.solve(method="als", rank=2, seed=0)
    assert job.result.noise == pytest.approx(0.2 * SPREAD, rel=0.1) and job.result.rmse_by_index is None
    assert 'id="noise"' in http.get(f"/jobs/{job.id}").text and job.rmse_by_label() == {}


def test_each_index_of_a_units_axis_has_its_own_error(client, http):
    tensor, units = client.create_tensor({"site": 12, "day": 10, "assay": list("abcdefgh")}), 10.0 ** np.arange(8)
    values = TRUTH(CELLS) + np.random.default_rng(3).normal(0, 0.1 * SPREAD, len(CELLS))
    tensor.observe(CELLS, values * units[CELLS[:, 2]])
    job = tensor.solve(method="als", units_axis="assay", seed=0)
    errors = job.rmse_by_label()
    assert list(errors) == list("abcdefgh") and [entry.index for entry in job.result.rmse_by_index] == list(range(8))
    assert np.all(np.abs(np.log(list(errors.values()) / (0.1 * SPREAD * units))) < np.log(4))
    assert 'id="rmse-by-index"' in http.get(f"/jobs/{job.id}").text


def test_a_filled_export_keeps_the_weighted_mean(client, tmp_path):
    tensor, others = client.create_tensor(SHAPE), CELLS[1:]
    tensor.observe(others, TRUTH(others))
    tensor.observe(CELLS[[0, 0]], [1, 6], errors=[100, 200])
    filled = np.load(tensor.solve(method="als", rank=2, seed=0).save_predictions(tmp_path / "all.npy", fill=True))
    assert filled[tuple(CELLS[0])] == pytest.approx(2)


def test_truth_values_are_observed_as_0_and_1(tensor):
    tensor.observe([[0, 0], [1, 1]], np.array([True, False]))
    tensor.observe([[0, 1], [1, 2]], [True, None])
    assert tensor.observations()[1] == pytest.approx([1, 0, 1, np.nan], nan_ok=True)
    with pytest.raises(InvalidInputError, match="indices"):
        tensor.observe([[True, False]], [1.0])
