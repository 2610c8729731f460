"""Write the data directory of a new format version: `python -m tests.store.make_fixture NUMBER`."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.synthetic import Truth
from tests.stack import serve, wedge
from wedge_client import Axis, Client

FIXTURES = Path(__file__).parent / "fixtures"
CELLS = [[0, 1, 2], [2, 4, 3]]


def snapshot(client):
    """What a user can read, as JSON data."""
    *later, tensor = (client.tensor(own.id) for own in client.tensors())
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
    for own in later:
        found[own.info.name] = _SNAPSHOTS[own.info.name](own, found["numbers"])
    return found


def campaign_snapshot(tensor, numbers):
    """What format 2 added. What is computed goes to `numbers`."""
    found = {"axes": [[own.labels, own.coordinates or None, own.features or None] for own in tensor.info.axes]}
    found |= {"forbidden": tensor.forbidden, "observed": tensor.observed}
    found["observations"] = [np.nan_to_num(own, nan=-99).tolist() for own in tensor.observations()]
    found["batches"] = [[batch.id, batch.count, batch.replace] for batch in tensor.batches()]
    found["plans"] = [[plan.indices.tolist(), plan.info.pending_count] for plan in tensor.plans()]
    found["jobs"] = []
    for job in tensor.jobs():
        result, shape = job.result, list(job[:, :, :].shape)
        found["jobs"].append([job.id, shape, job.info.stale, result.method, result.rmse, result.predictable])
        cells = [*CELLS, [0, 0, 0], [shape[0] - 1, 1, 1]]
        computed = [job.predict(cells), *job.interval(cells, 0.9), job.best(count=2).values]
        numbers += np.nan_to_num(np.concatenate(computed), nan=-99).tolist()
    return found


def replicates_snapshot(tensor, numbers):
    """What format 3 added."""
    found = campaign_snapshot(tensor, numbers)
    found["errors"] = tensor.to_frame()["error"].fillna(-99).tolist()
    found["noise"] = [[job.result.noise, job.result.to_dict()["rmse_by_index"]] for job in tensor.jobs()]
    return found


def targets_snapshot(tensor, numbers):
    """What format 3 added too."""
    job, goals = next(tensor.jobs()), {"yield": "max", "cost": "min"}
    found = {"targets": [axis.targets for axis in tensor.info.axes], "value_name": tensor.info.value_name}
    found["groups"] = tensor.to_frame()["group"].fillna("").tolist()
    found["plans"] = [[plan.info.to_dict()[name] for name in ("goals", "only")] for plan in tensor.plans()]
    found["result"] = [job.result.to_dict()[name] for name in ("groups", "targets")]
    numbers += [*job[:, :, :].ravel().tolist(), *job.front(goals).lower.ravel().tolist()]
    return found


_SNAPSHOTS = {"campaign": campaign_snapshot, "replicates": replicates_snapshot, "targets": targets_snapshot}


def run_targets(client):
    axes = {"ligand": 6, "hour": 5, "outcome": Axis(labels=["yield", "cost"], targets=True)}
    rng, tensor = np.random.default_rng(0), client.create_tensor(axes, name="targets", value_name="reading")
    cells = tensor.plan(design="uniform", budget=24, seed=0).indices
    values = (cells + 1.0).prod(axis=1) * rng.uniform(0.95, 1.05, len(cells))
    tensor.observe(cells, values, groups=np.repeat(["P1", "Zürich", None], 16))
    job = tensor.solve(method="als", scale={"cost": "log"}, seed=0)
    tensor.plan(goals={"yield": "max", "cost": "min"}, only={"hour": [0, 1, 2, 3]}, budget=1, job_id=job.id, seed=0)


def run_replicates(client):
    rng, tensor = np.random.default_rng(0), client.create_tensor((4, 5, 4), name="replicates")
    cells = tensor.plan(design="uniform", budget=50, seed=0).indices
    truth, errors = (cells + 1.0).prod(axis=1), rng.choice([0.1, 1.0], len(cells))
    tensor.observe(cells, rng.normal(truth, errors), errors=errors)
    tensor.observe(cells[:20], rng.normal(truth[:20], 0.5))
    tensor.observe(cells[:2], [truth[0], np.nan], errors=[0.05, np.nan], replace=True)
    for options in ({"method": "als"}, {"method": "als", "units_axis": 2}, {"method": "process"}):
        tensor.solve(seed=0, **options)


def run_campaign(client):
    rng, features = np.random.default_rng(0), [[0.0, 1.0], [1.0, 1.0], [2.0, 0.0]]
    axes = {"ligand": Axis(labels=list("abc"), features=features), "hour": Axis(coordinates=[0, 1, 2, 4, 8]), "well": 6}
    tensor = client.create_tensor(axes, name="campaign")

    def measure(cells):
        return (cells + 1.0).prod(axis=1) * rng.uniform(0.9, 1.1, len(cells))

    tensor.forbid([{"ligand": ["a"], "well": [0]}])
    cells = tensor.plan(design="uniform", budget=50, seed=0).indices
    tensor.observe(cells, measure(cells))
    first = tensor.solve(seed=0)
    tensor.add_labels("ligand", ["late"], features=[[1.5, 0.5]])
    tensor.describe_axis("well", coordinates=[0, 1, 2, 3, 5, 8])
    tensor.forbid([{"ligand": ["late"], "hour": [1]}])
    tensor.observe(cells[:2], [measure(cells)[0], np.nan], replace=True)
    cells = tensor.plan(design="optimize", goal="max", job_id=first.id, budget=10, seed=0).indices
    tensor.observe(cells[:7], measure(cells[:7]))
    tensor.plan(design="uniform", budget=5, same=["hour"], avoid_pending=True, seed=0)
    for options in ({"method": "process", "bounds": [0, 200]}, {"scale": "log"}, {"units_axis": "well"}):
        tensor.solve(seed=0, **options)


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
            run_campaign(client)
            run_replicates(client)
            run_targets(client)
            wedge("backup", target, "--data-dir", scratch)
            (target / "expected.json").write_text(json.dumps({"key": key, **snapshot(client)}) + "\n")
    for lock in target.glob("*.lock"):
        lock.unlink()


if __name__ == "__main__":
    main(int(sys.argv[1]))
