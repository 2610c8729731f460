"""The committed OpenAPI document is current, and the service keeps to it."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.synthetic import Truth
from tests.stack import serve
from wedge_client import Client
from wedge_service import create_app
from wedge_store import Settings

SPEC = Path(__file__).parents[2] / "openapi" / "openapi.json"
CHECKS = "not_a_server_error," + ",".join(
    f"{part}_conformance" for part in ("status_code", "content_type", "response_headers", "response_schema")
)


def test_the_committed_spec_is_current():
    assert create_app(Settings()).openapi() == json.loads(SPEC.read_text()), "run `make sdk`"


def run_schemathesis(folder, url, ids, *options):
    """With these objects' ids in the paths, or else with made-up ones."""
    parameters = "".join(f'"path.{kind}_id" = "{own.id}"\n' for kind, own in ids.items())
    (folder / "ids.toml").write_text(f'[parameters]\n"path.axis" = "0"\n{parameters}')
    command = [Path(sys.executable).with_name("schemathesis"), "--config-file=ids.toml", "run", SPEC, f"--url={url}"]
    command += [f"--checks={CHECKS}", "--seed=1", "--generation-database=none", "--suppress-health-check=all"]
    command += ["--request-timeout=120", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr


def test_schemathesis_finds_nothing(tmp_path):
    limits = {"max_plan_entries": 20_000, "max_slice_cells": 50_000, "max_export_cells": 50_000, "max_rank": 12}
    with serve(log_level="debug", **limits) as service, Client(service.url) as client:
        truth = Truth.draw((12, 10, 8), 2, 0)
        job = client.complete(truth.shape, measure=truth, budget=400, seed=0)
        tensor = client.tensor(job.info.tensor_id)
        ids = {"tensor": tensor, "job": job, "plan": next(tensor.plans()), "batch": next(tensor.batches())}
        # Deleting the same tensor would take the other three with it before their turn.
        doomed = ids | {"tensor": client.create_tensor((2, 2))}
        doomed["tensor"].observe([[0, 0]], [1.0])
        before = len(service.events("request"))

        run, phases = partial(run_schemathesis, tmp_path, service.url), "--phases=examples,coverage,fuzzing"
        run(ids, "--exclude-method=DELETE", phases, "--max-examples=12")
        run(doomed, "--include-method=DELETE", phases, "--max-examples=5")
        run({}, "--include-method=DELETE", "--phases=fuzzing", "--max-examples=5")

        assert not service.events("request failed") and not service.events("solver crashed")
        requests = service.events("request")[before:]
        routes = {
            (method.upper(), path) for path, own in json.loads(SPEC.read_text())["paths"].items() for method in own
        }
        assert not routes - {(own["method"], own["route"].replace(":path}", "}")) for own in requests}
        deleted = {own["route"] for own in requests if own["method"] == "DELETE" and own["status"] < 300}
        assert deleted == {path for method, path in routes if method == "DELETE"}
