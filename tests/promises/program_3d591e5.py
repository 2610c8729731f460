"""A user's program for the client and the command line of commit 3d591e5: `python PROGRAM URL TENSOR`."""

import contextlib
import io
import json
import sys

import numpy as np

import wedge_client
from wedge_cli._app import app

url = sys.argv[1]


def wedge(*words):
    with contextlib.redirect_stdout(printed := io.StringIO()):
        app([*words, "--url", url, "--json"], standalone_mode=False)
    return json.loads(printed.getvalue())


def measure(cells):
    return (cells + 1.0).prod(axis=1)


with wedge_client.Client(url) as client:
    job = client.complete({"site": list("abcdef"), "day": 7, "hour": 8}, measure=measure, rank=1, seed=0)
    assert job.result.verdict == "exact" and np.isclose(job[5, 6, 7], 336) and job[:, 0, :].shape == (6, 8)
    assert len(job.factors()[1]) == 3 and np.allclose(job.interval([[1, 1, 1]], 0.9), 8)

    tensor = client.tensor(job.info.tensor_id)
    plan = tensor.plan(design="adaptive", job_id=job.id, budget=5)
    batch = tensor.observe(plan.indices, measure(plan.indices))
    assert next(tensor.batches()).count == batch.count == 5 and tensor.observed == len(tensor.to_frame())
    assert list(tensor.plan(design="wedge", budget=20).wedges()) and plan.id in [own.id for own in tensor.plans()]
    copy = client.import_table(tensor.save_observations("seen.csv"), axes=["site", "day", "hour"])
    assert copy.observed == tensor.observed and np.isclose(copy.solve(rank=1, seed=0).result.rank, 1)
    assert wedge("status", job.id)["state"] == "succeeded"
    try:
        tensor.observe([[99, 0, 0]], [1.0])
    except wedge_client.InvalidInputError:
        pass
    else:
        raise AssertionError("a cell outside the tensor was accepted")

    # What only later clients can make must not trip this one.
    later = client.tensor(sys.argv[2])
    assert list(later.plans()) and list(later.batches()) and all(own.result.advice for own in later.jobs())
    tensor.delete_batch(batch.id)
    tensor.delete()

print(wedge_client.__file__)
