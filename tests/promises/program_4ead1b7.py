"""A user's program for what commit 4ead1b7 added to the client and the command line: `python PROGRAM URL TENSOR`."""

import contextlib
import io
import json
import sys
from pathlib import Path

import numpy as np

import wedge_client
from wedge_cli._app import build_app

url = sys.argv[1]


def wedge(*words):
    with contextlib.redirect_stdout(printed := io.StringIO()):
        build_app()([*words, "--url", url, "--json"], standalone_mode=False)
    return json.loads(printed.getvalue())


def measure(cells):
    return (cells + 1.0).prod(axis=1)


with wedge_client.Client(url) as client:
    axes = {"site": list("abcdef"), "day": wedge_client.Axis(coordinates=[0, 1, 2, 4, 8, 16, 32]), "hour": 8}
    job = client.complete(axes, measure=measure, rank=1, seed=0, bounds=[0, None])
    assert job.result.verdict == "exact" and job.result.predictable == 1 and job.result.rmse < 1e-3
    assert job.best(count=1).indices.tolist() == [[5, 6, 7]] and len(job.components().weights) == 1
    assert np.allclose(job.slice(select={"site": "b"}, level=0.9).values[0], 2 * np.arange(1, 9))
    assert job.save_report("report.html").stat().st_size and wedge("status", job.id)["state"] == "succeeded"

    tensor = client.tensor(job.info.tensor_id)
    tensor.add_labels("site", ["g"])
    tensor.describe_axis("hour", coordinates=np.arange(8))
    tensor.forbid([{"site": ["g"], "hour": [0]}])
    cells = tensor.plan(design="optimize", goal="max", job_id=job.id, budget=12, avoid_pending=True, seed=0).indices
    tensor.observe(cells, 2 * measure(cells))
    batch = tensor.observe(cells, measure(cells), replace=True)
    assert client.batch(batch.id).replace and client.job(job.id).info.stale
    indices, values = tensor.observations()
    assert np.array_equal(values, measure(indices))

    Path("late.csv").write_text("site,day,hour,value\nh,0,0,8\n")
    wedge("observe", tensor.id, "late.csv", "--add-labels")
    assert client.tensor(tensor.id).shape == (8, 7, 8)
    solved = wedge("solve", tensor.id, "--rank", "1", "--scale", "log", "--seed", "0")
    assert solved["state"] == "succeeded" and wedge("best", solved["id"])["indices"]

    # What only later clients can make must not trip this one.
    later = client.tensor(sys.argv[2])
    assert len(later.observations()[1]) == len(later.to_frame()) >= later.observed
    assert list(later.batches()) and all(len(own.best(count=2).values) == 2 for own in later.jobs())
    tensor.delete()

print(wedge_client.__file__)
