"""The service as a whole: the acceptance walk, and the loop on measured data."""

import subprocess
import sys

import numpy as np
import pytest

from benchmarks.measured import Measured, kinetic


@pytest.mark.parametrize("section", ["loop", "paper", "refusals", "trust", "files"])
def test_the_acceptance_walk(shared, service_url, section):
    walk = [sys.executable, "-B", shared / "acceptance" / "walk.py", service_url, section]
    done = subprocess.run(walk, capture_output=True, text=True, check=False)
    assert done.stdout == f"{section} holds\n", done.stderr


def test_the_loop_on_the_kinetic_data(client):
    data = Measured(kinetic(), 0.02)
    tensor = client.create_tensor(data.tensor.shape)
    cells = tensor.plan(budget=data.budget, noisy=True, seed=0).indices
    batch = tensor.observe(cells, data(cells))
    job = tensor.solve(seed=0)
    assert batch.unmeasurable_count == np.isnan(data(cells)).sum() > 0
    assert job.result.verdict == "approximate" and data.error(job.predict, cells) < 0.05
