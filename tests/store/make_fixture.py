"""Write the data directory of a new format version: `python -m tests.store.make_fixture NUMBER`."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.synthetic import Truth
from tests.stack import serve, wedge
from wedge_client import Client

FIXTURES = Path(__file__).parent / "fixtures"
CELLS = [[0, 1, 2], [2, 4, 3]]


def snapshot(client):
    """What a user can read, as JSON data."""
    [tensor] = (client.tensor(own.id) for own in client.tensors())
    found = {"axes": [[axis.name, axis.labels] for axis in tensor.info.axes], "observed": tensor.observed}
    found["observations"] = [np.nan_to_num(own, nan=-99).tolist() for own in tensor.observations()]
    found["batches"] = [[batch.id, batch.count] for batch in tensor.batches()]
    found["plans"] = [[plan.indices.tolist(), [own.rows for own in plan.wedges()]] for plan in tensor.plans()]
    found["results"], found["numbers"] = [], []
    for job in tensor.jobs():
        found["results"].append([job.id, job.result.method, job.result.verdict, job.result.advice])
        numbers = [*job.factors()[1], *([] if job.result.kind == "subspace" else [job.predict(CELLS)])]
        numbers += job.interval(CELLS, 0.9) if job.result.kind == "cp" else ()
        found["numbers"] += np.concatenate([own.ravel() for own in numbers]).tolist()
    return found


def main(number):
    target = FIXTURES / f"format-{number}"
    with TemporaryDirectory() as scratch:
        key = wedge("keys", "create", "lab", "--data-dir", scratch).stdout.strip()
        with serve(scratch, flags=["--require-keys"]) as service, Client(service.url, key=key) as client:
            tensor, truth = (
                client.create_tensor({"site": ["Zürich", "007", "=1"], "day": 7, "hour": 6}),
                Truth.draw((3, 7, 6), 1, 0),
            )
            tensor.plan(design="bernoulli", p=0.02, q=0.1, seed=0)
            cells = tensor.plan(design="wedge", budget=90, seed=0).indices
            tensor.observe(cells[1:], truth(cells[1:]) + 0.01 * np.random.default_rng(0).standard_normal(89))
            tensor.observe(cells[:1], [np.nan])
            for method in ("als", "bayes", "spectral", "subspace"):
                tensor.solve(method=method, rank=1, seed=0)
            wedge("backup", target, "--data-dir", scratch)
            (target / "expected.json").write_text(json.dumps({"key": key, **snapshot(client)}) + "\n")
    for lock in target.glob("*.lock"):
        lock.unlink()


if __name__ == "__main__":
    main(int(sys.argv[1]))
