"""What an earlier release stored opens whole, and can be worked on."""

import json
import shutil

import pytest

from tests.stack import serve
from tests.store.make_fixture import FIXTURES, snapshot
from wedge_client import Client
from wedge_store._tables import SCHEMA_VERSION


def test_the_current_schema_has_a_fixture():
    assert len(list(FIXTURES.iterdir())) >= int(SCHEMA_VERSION)


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.iterdir()))
def test_an_earlier_data_directory_opens(name, tmp_path):
    directory = shutil.copytree(FIXTURES / name, tmp_path / name)
    expected = json.loads((directory / "expected.json").read_text())
    with serve(directory, flags=["--require-keys"]) as service, Client(service.url, key=expected.pop("key")) as client:
        found = snapshot(client)
        assert found.pop("numbers") == pytest.approx(expected.pop("numbers"), rel=1e-5) and found == expected
        tensor = client.tensor(list(client.tensors())[-1].id)
        for job in list(tensor.jobs()):
            assert job.result.noise is None and job.result.rmse_by_index is None
            assert len(tensor.plan(design="adaptive", job_id=job.id, budget=5).indices) == 5
            assert tensor.solve(method="als", rank=1, start_job_id=job.id, seed=0).result.verdict == "approximate"
