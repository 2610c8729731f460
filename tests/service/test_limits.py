"""Input past a limit is refused before its memory is spent: the API runs under a memory cap here."""

import gzip
import io
import re
import zipfile
from pathlib import Path

import httpx
import numpy as np
import polars as pl
import psutil
import pytest

from tests.stack import Command, serve
from wedge_client import Client, JobFailedError, LimitError
from wedge_store import Settings

MIB = 2**20
LIMITS = {
    "max_body_bytes": 4 * MIB,
    "max_file_bytes": 4 * MIB,
    "max_unpacked_bytes": 16 * MIB,
    "max_batch_entries": 200_000,
    "max_predict_entries": 1000,
    "max_labels": 1000,
    "max_job_memory_bytes": 600 * MIB,
    "max_job_seconds": 3,
    "max_queued_jobs": 3,
}


@pytest.fixture(scope="module")
def capped():
    if not hasattr(psutil, "RLIMIT_DATA"):
        pytest.skip("needs Linux's resource limits")
    with (
        serve(**LIMITS) as service,
        Client(service.url, patience=0) as client,
        httpx.Client(base_url=service.url, trust_env=False, timeout=60) as http,
    ):
        tensor = client.create_tensor((10**6,) * 3)
        tensor.upload(
            pl.DataFrame({"axis_0": [0], "axis_1": [0], "axis_2": [0], "value": [1.0]})
        )  # starts Polars' threads
        job, api = tensor.solve(), service.part("api")
        api.rlimit(psutil.RLIMIT_DATA, (api.memory_info().data + 200 * MIB,) * 2)
        yield client, http, {"tensor": tensor.id, "job": job.id}
        assert not service.events("part died")


def zeros(count):
    return (bytes(MIB) for _ in range(count))


def zip_bomb(*names):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            with archive.open(name, "w") as member:
                member.writelines(zeros(300 // len(names)))
    return file.getvalue()


def long_parquet():
    pl.select(
        **dict.fromkeys(["axis_0", "axis_1", "axis_2", "value"], pl.repeat(0, 20_000_000, dtype=pl.Int8))
    ).write_parquet(file := io.BytesIO())
    return file.getvalue()


UPLOAD = "/tensors/{tensor}/observations/file?format="
CASES = {
    "body": ("/tensors/{tensor}/observations", lambda: zeros(400), "WEDGE_MAX_BODY_BYTES"),
    "file": (UPLOAD + "csv", lambda: zeros(400), "WEDGE_MAX_FILE_BYTES"),
    "gzip": (UPLOAD + "tns", lambda: gzip.compress(bytes(MIB)) * 400, "unpacks"),
    "npz": (UPLOAD + "npz", lambda: zip_bomb("indices.npy", "values.npy"), "unpacks"),
    "xlsx": (UPLOAD + "xlsx", lambda: zip_bomb("xl/workbook.xml"), "unpacks"),
    "parquet": (UPLOAD + "parquet", long_parquet, "rows"),
    "rows": (UPLOAD + "csv", lambda: b"axis_0,axis_1,axis_2,value\n" + b"0,0,0,1\n" * 300_000, "rows"),
    "batch": ("/tensors/{tensor}/observations", {"indices": [[0, 0, 0]] * 200_001, "values": [1] * 200_001}, "BATCH"),
    "nesting": ("/tensors", lambda: b'{"shape":' + b"[" * 10**6 + b"]" * 10**6 + b"}", "nested"),
    "order": ("/tensors", {"shape": [2] * 17}, "WEDGE_MAX_ORDER"),
    "axis": ("/tensors", {"shape": [2, 2**31]}, "WEDGE_MAX_AXIS_LENGTH"),
    "labels": ("/tensors", {"axes": [{"labels": list(map(str, range(1001)))}, {"size": 2}]}, "WEDGE_MAX_LABELS"),
    "plan": ("/tensors/{tensor}/plans", {"budget": 10**12}, "at most"),
    "recommended plan": ("/tensors/{tensor}/plans", {"rank": 200}, "at most"),
    "bernoulli plan": ("/tensors/{tensor}/plans", {"design": "bernoulli", "p": 0.5}, "at most"),
    "rank": ("/tensors/{tensor}/jobs", {"rank": 257}, "WEDGE_MAX_RANK"),
    "prediction": ("/jobs/{job}/predict", {"indices": [[0, 0, 0]] * 1001}, "WEDGE_MAX_PREDICT_ENTRIES"),
}


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit(capped, case):
    (_, http, ids), (path, body, words) = capped, CASES[case]
    reply = http.post("/v1" + path.format(**ids), **({"content": body()} if callable(body) else {"json": body}))
    assert reply.status_code == 413 and words in reply.json()["detail"], reply.text


def test_a_jobs_memory_time_and_place_in_the_queue(capped):
    (client, http, _), rng = capped, np.random.default_rng(0)
    tensor = client.create_tensor((500,) * 3)
    tensor.observe(rng.integers(500, size=(200_000, 3)), rng.random(200_000))
    with pytest.raises(LimitError, match=r"estimated [\d,]+ MiB"):
        tensor.submit(rank=256)
    slow = tensor.submit(method="bayes", rank=30)
    replies = [http.post(f"/v1/tensors/{tensor.id}/jobs", json={}) for _ in range(5)]
    assert replies[-1].status_code == 429 and int(replies[-1].headers["retry-after"]) > 0
    with pytest.raises(JobFailedError, match="WEDGE_MAX_JOB_SECONDS"):
        slow.wait()


def test_the_request_rate(tmp_path):
    with (
        Command("api", port=0, data_dir=tmp_path, broker_url="memory://", max_requests_per_second=0.5) as service,
        httpx.Client(base_url=service.wait_until_ready("/healthz").url, trust_env=False) as http,
    ):
        replies = [http.get("/v1/limits") for _ in range(6)]
        assert replies[0].status_code == 200 and {reply.headers.get("retry-after") for reply in replies[1:]} & {
            "1",
            "2",
        }
        assert Client(service.url).create_tensor((2, 2)).observed == 0


def test_the_docs_state_every_setting():
    text = (Path(__file__).parents[2] / "docs" / "operation.md").read_text()
    assert set(re.findall(r"^\| `WEDGE_(\w+)`", text, re.MULTILINE)) == {name.upper() for name in Settings.model_fields}
