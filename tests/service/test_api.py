"""The JSON routes of a real service."""

import json
import re

import numpy as np
import pytest

from benchmarks.synthetic import Truth

AXES = [{"name": "site", "labels": ["Zürich", "007", "=1+1"]}, {"name": "hour", "size": 4}]


def post(http, path, body, status=201, **options):
    reply = http.post(f"/v1{path}", json=body, **options)
    assert reply.status_code == status, reply.text
    return reply.json()


@pytest.fixture
def tensor(http):
    return f"/tensors/{post(http, '/tensors', {'axes': AXES})['id']}"


@pytest.fixture(scope="module")
def solved(client):
    truth, tensor = Truth.draw((30, 20, 10), 2, 0), client.create_tensor((31, 20, 10))
    cells = np.argwhere(np.random.default_rng(0).random(truth.shape) < 0.3)
    tensor.observe(cells, truth(cells))
    dense = np.full(tensor.shape, np.nan)
    dense[:30] = np.einsum("ir,jr,kr->ijk", *truth.factors)
    return tensor.solve(seed=0), dense


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ('{"indices": [[0, 0], [3, 0]], "values": [1, 2]}', "indices[1][0]"),
        ('{"indices": [[0, 0.5]], "values": [1]}', "indices[0][1]"),
        ('{"indices": [[0, true]], "values": [1]}', "indices[0][1]"),
        ('{"indices": [[0, 1e400]], "values": [1]}', "indices[0][1]"),
        ('{"indices": [[0, 0], [1]], "values": [1, 2]}', "indices[1]"),
        ('{"indices": [[0, 0], [1, 1]], "values": [1, NaN]}', "values[1]"),
        ('{"indices": [[0, 0]], "values": [-Infinity]}', "values[0]"),
        ('{"indices": [[0, 0]], "values": ["1"]}', "values[0]"),
        ('{"indices": [[0, 0]], "values": [1, 2]}', "one value for each cell"),
        ('{"labels": [["Zurich", 0]], "values": [1]}', "nearest label is 'Zürich'"),
        ('{"indices": [[0, 0]], "valeus": [1]}', "Did you mean 'values'"),
        ('{"indices": [[0, 0]], "values": [1 2]}', "line 1"),
        ("[]", "JSON object"),
    ],
)
def test_a_bad_batch_names_its_place_and_stores_nothing(http, tensor, body, place):
    reply = http.post(f"/v1{tensor}/observations", content=body)
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    assert place in reply.json()["detail"] and http.get(f"/v1{tensor}/batches").json()["batches"] == []


def test_labels_nulls_replicates_and_corrections(http, tensor):
    first = post(
        http, f"{tensor}/observations", {"labels": [["007", 1], ["007", 1], ["=1+1", 3]], "values": [1, 3, None]}
    )
    wrong = post(http, f"{tensor}/observations", {"indices": [[0, 0]], "values": [99]})
    assert (first["count"], first["unmeasurable_count"], http.get(f"/v1{tensor}").json()["observed"]) == (2, 1, 2)
    assert http.delete(f"/v1/batches/{wrong['id']}").status_code == 204
    rows, params = [], {"labels": True, "page_size": 2}
    while params.get("page_token", "") is not None:
        page = http.get(f"/v1{tensor}/observations", params=params).json()
        rows += zip(page["labels"], page["values"], strict=True)
        params["page_token"] = page["next_page_token"]
    assert rows == [(["007", 1], 1), (["007", 1], 3), (["=1+1", 3], None)]
    plan = post(http, f"{tensor}/plans", {"budget": 100})
    cells = http.get(f"/v1/plans/{plan['id']}/entries").json()["indices"]
    assert len(cells) == 10 and [0, 0] in cells and [1, 1] not in cells and [2, 3] not in cells
    job = post(http, f"{tensor}/jobs", {}, 202)["id"]
    assert http.get(f"/v1/jobs/{job}", params={"wait": 100}).json()["result"]["verdict"] == "undetermined"
    values = post(http, f"/jobs/{job}/predict", {"labels": [["007", 1], ["Zürich", 1]]}, 200)["values"]
    assert values == [pytest.approx(2), None]


def test_an_idempotency_key_repeats_the_first_answer(http, tensor):
    post(http, f"{tensor}/observations", {"indices": [[0, 0]], "values": [1]})
    for path, body, status in (
        ("/tensors", {"shape": [2, 2]}, 201),
        (f"{tensor}/plans", {"budget": 3}, 201),
        (f"{tensor}/jobs", {}, 202),
    ):
        headers = {"Idempotency-Key": tensor + path}
        assert post(http, path, body, status, headers=headers) == post(http, path, body, status, headers=headers)
        other = body | ({"name": "x"} if path == "/tensors" else {"seed": 1})
        assert post(http, path, other, 422, headers=headers)["code"] == "idempotency_key_reused"


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"rank": 0}, 422, "rank"),
        ({"rank": 99}, 422, "more than any tensor"),
        ({"method": "gd"}, 422, "needs a rank"),
        ({"method": "subspace", "rank": 1, "mode": 2}, 422, "mode"),
        ({"method": "gd", "rank": 1, "variant": "paper"}, 422, "plan_id"),
        ({"start_job_id": "job_1"}, 404, "job_1"),
    ],
)
def test_an_impossible_job_is_refused(http, tensor, body, status, words):
    post(http, f"{tensor}/observations", {"indices": [[0, 0]], "values": [1]})
    assert words in post(http, f"{tensor}/jobs", body, status)["detail"]


def test_a_failed_job_says_why(http, tensor):
    post(http, f"{tensor}/observations", {"indices": [[0, 0], [1, 1]], "values": [1, 2]})
    job = post(http, f"{tensor}/jobs", {"method": "subspace", "rank": 2}, 202)["id"]
    ended = http.get(f"/v1/jobs/{job}", params={"wait": 100}).json()
    assert ended["state"] == "failed" and "hold no wedge" in ended["error"] and ended["attempt"] == 1
    assert http.get(f"/v1/jobs/{job}/factors").status_code == 409


@pytest.mark.parametrize("at", ["3,:,2:5", "-1,0,0", "0,0,0", "...,1", "::-7,5:2", "28:,::9,-2:"])
def test_slices_follow_numpy(http, solved, at):
    job, dense = solved
    found, expected = (
        http.get(f"/v1/jobs/{job.id}/slice", params={"at": at}).json(),
        eval(f"dense[{at}]", {"dense": dense}),
    )
    assert found["shape"] == list(expected.shape)
    assert np.allclose(np.array(found["values"], float).reshape(expected.shape), expected, equal_nan=True, atol=1e-7)


@pytest.mark.parametrize("at", ["31,0,0", "0,0,0,0", "a", "::0", "1,,2"])
def test_a_bad_slice_is_refused(http, solved, at):
    reply = http.get(f"/v1/jobs/{solved[0].id}/slice", params={"at": at})
    assert reply.status_code == 422 and reply.json()["detail"].startswith("at: ")


def test_a_slice_too_large_to_send_is_refused(http, client):
    tensor = client.create_tensor((10**6,) * 4)
    tensor.observe([[0, 0, 0, 0]], [1.0])
    job = tensor.solve(rank=1)
    for path in ("slice", "slice/file?format=csv"):
        assert http.get(f"/v1/jobs/{job.id}/{path}").status_code == 413


def test_progress_comes_as_events_and_a_cancel_frees_the_worker(http, client):
    tensor, rng = client.create_tensor((300,) * 3), np.random.default_rng(0)
    tensor.observe(rng.integers(300, size=(300_000, 3)), rng.random(300_000))
    job, seen = tensor.submit(method="bayes", rank=40), []
    with http.stream("GET", f"/v1/jobs/{job.id}/events") as stream:
        for line in stream.iter_lines():
            seen += [json.loads(line.removeprefix("data: "))] if line.startswith("data: ") else []
            if seen and seen[-1]["progress"]["sweeps"] and seen[-1]["state"] == "running":
                job.cancel()
    assert seen[-1]["state"] == "cancelled" and any(own["progress"]["error"] for own in seen)
    small = client.create_tensor((2, 2))
    small.observe([[0, 0]], [1.0])
    assert small.solve().info.attempt == 1


def test_lists_page_and_deletes_cascade(http, client):
    tensors = [client.create_tensor((3, 3)) for _ in range(3)]
    page = http.get("/v1/tensors", params={"page_size": 2}).json()
    later = http.get("/v1/tensors", params={"page_size": 1, "page_token": page["next_page_token"]}).json()
    assert [own["id"] for own in page["tensors"] + later["tensors"]] == [own.id for own in reversed(tensors)]
    tensor = tensors[0]
    plan, batch, job = tensor.plan(budget=2), tensor.observe([[0, 0]], [1.0]), tensor.solve()
    for own, listed in ((plan, tensor.plans), (job, tensor.jobs)):
        assert [other.id for other in listed()] == [own.id]
        own.delete()
        assert list(listed()) == []
    tensor.delete()
    assert http.get(f"/v1/batches/{batch.id}").status_code == 404


def test_metrics_request_ids_and_offline_docs(http):
    assert http.get("/v1/tensors", headers={"X-Request-ID": "mine-1"}).headers["x-request-id"] == "mine-1"
    metrics = http.get("/metrics").text
    assert 'route="/v1/tensors",status="200"' in metrics and "wedge_workers_ready 1.0" in metrics
    links = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert links and all("//" not in link and http.get(link).status_code == 200 for link in links)
