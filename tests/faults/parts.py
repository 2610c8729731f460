"""What the fault tests share."""

import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.synthetic import Truth
from tests.stack import wait_for

TRUTH, CELLS = Truth.draw((300,) * 3, 4, 0), 25_000
_HOLDS = tempfile.TemporaryDirectory(prefix="wedge-holds-")
_PATH = os.pathsep.join(filter(None, [str(Path(__file__).with_name("holding")), os.environ.get("PYTHONPATH")]))
#: For `serve` and `Command`: a service whose jobs `under_way` can hold.
HOLDING = {"log_level": "debug", "env": {"PYTHONPATH": _PATH, "HOLD_FOLDER": _HOLDS.name}}


def small(client):
    """A tensor whose job is done at once."""
    tensor = client.create_tensor((6, 6))
    cells = np.argwhere(np.ones((6, 6)))
    tensor.observe(cells, (cells + 1.0).prod(axis=1))
    return tensor


def large(client):
    """A tensor whose job takes many sweeps."""
    tensor = client.create_tensor(TRUTH.shape)
    cells = tensor.plan(design="wedge", budget=CELLS, seed=0).indices
    tensor.observe(cells, TRUTH(cells))
    return tensor


def under_way(tensor, *logs):
    """A running job that has saved a checkpoint, and goes no further until `ends_once`."""
    Path(_HOLDS.name, tensor.id).touch()
    job = tensor.submit(method="gd", rank=4, seed=0)
    wait_for(lambda: any(log.events("checkpoint saved", job_id=job.id) for log in logs), what="a checkpoint")
    return job


def ends_once(job, *logs, attempts):
    """The job gives the right model, and exactly one attempt recorded it."""
    Path(_HOLDS.name, job.info.tensor_id).unlink()
    assert TRUTH.error(job.wait(timeout=120)) < 1e-6 and job.info.attempt == attempts
    assert len(wait_for(lambda: [own for log in logs for own in log.events("job succeeded", job_id=job.id)])) == 1
    if attempts > 1:
        assert any(log.events("job resumed from its checkpoint", job_id=job.id) for log in logs)
