"""The committed OpenAPI document is current, and the service keeps to it."""

import json
import subprocess
import sys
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


def test_schemathesis_finds_nothing(tmp_path):
    limits = {"max_plan_entries": 20_000, "max_slice_cells": 50_000, "max_export_cells": 50_000, "max_rank": 12}
    with serve(**limits) as service, Client(service.url) as client:
        truth = Truth.draw((12, 10, 8), 2, 0)
        job = client.complete(truth.shape, measure=truth, budget=400, seed=0)
        tensor = client.tensor(job.info.tensor_id)
        ids = {"tensor": tensor, "job": job, "plan": next(tensor.plans()), "batch": next(tensor.batches())}
        (tmp_path / "real.toml").write_text(
            '[parameters]\n"path.axis" = "0"\n'
            + "".join(f'"path.{kind}_id" = "{own.id}"\n' for kind, own in ids.items())
        )
        (tmp_path / "none.toml").touch()
        common = [
            f"--url={service.url}",
            f"--checks={CHECKS}",
            "--seed=1",
            "--generation-database=none",
            "--suppress-health-check=all",
        ]
        for config, options in (
            ("real.toml", ["--exclude-method=DELETE", "--phases=examples,coverage,fuzzing", "--max-examples=12"]),
            ("none.toml", ["--include-method=DELETE", "--phases=fuzzing", "--max-examples=5"]),
        ):
            command = [
                Path(sys.executable).with_name("schemathesis"),
                f"--config-file={config}",
                "run",
                SPEC,
                *common,
                *options,
            ]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
            assert done.returncode == 0, done.stdout[-8000:] + done.stderr
        assert not service.events("request failed") and not service.events("solver crashed")
