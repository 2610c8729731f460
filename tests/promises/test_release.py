"""Every program that was written against a release keeps working."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest

from tests.promises import flags
from tests.promises.breaks import SpecComparison, command_breaks, python_breaks
from wedge_store import Settings

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("folder", ["cli", "core", "sdk", "service", "worker"])
def test_the_python_names(release, folder):
    [package] = (release / folder).glob("wedge_*")
    assert python_breaks(package.name, release / folder, ROOT / folder) == []


def test_a_lost_name_or_argument_is_noticed_unless_it_is_private(tmp_path):
    for version, names, arguments in (("old", "f, g", "a, b=1, *, _c=2"), ("new", "f", "a")):
        (package := tmp_path / version / "own").mkdir(parents=True)
        (package / "__init__.py").write_text(f"from ._inside import {names}\n__all__ = {names.split(', ')}\n")
        (package / "_inside.py").write_text(f"def f({arguments}): ...\ndef g(): ...\n")
    assert len(python_breaks("own", tmp_path / "old", tmp_path / "new")) == 2


def test_the_commands_and_flags(run_released):
    old, new = json.loads(run_released("-P", flags.__file__)), flags.commands()
    assert list(command_breaks(old, new)) == []
    del new["wedge serve"]["--port"], new["wedge keys list"]
    assert set(command_breaks(old, new)) == {"wedge serve --port is gone", "wedge keys list is gone"}


def test_the_settings(run_released):
    names = run_released("-c", "from wedge_store import Settings; print(*Settings.model_fields)").split()
    assert names and set(names) <= set(Settings.model_fields)


def test_the_openapi_document(release):
    old, new = (json.loads((own / "openapi" / "openapi.json").read_text()) for own in (release, ROOT))
    assert sorted(set(SpecComparison(old, new).breaks())) == []

    broken = copy.deepcopy(old)
    schemas = broken["components"]["schemas"]
    del broken["paths"]["/healthz"], schemas["Tensor"]["properties"]["observed"]
    schemas["PlanRequest"]["required"] = ["budget"]
    schemas["JobRequest"]["properties"]["method"]["enum"].remove("als")
    found = " ".join(SpecComparison(old, broken).breaks())
    assert all(own in found for own in ("healthz is gone", "observed is gone", "now required", "method has other"))


def test_the_released_client_works_with_todays_service(commit, release, run_released, client, service_url):
    later = client.create_tensor({"site": ["a", "b", "c"], "day": 5})
    later.add_labels("site", ["d"])
    later.forbid([{"site": ["a"], "day": [0]}])
    cells = later.plan(design="optimize", goal="max", budget=12, avoid_pending=True, seed=0).indices
    later.observe(cells, np.sqrt(cells.sum(axis=1)), replace=True)
    later.observe(cells[:4], np.sqrt(cells[:4].sum(axis=1)) + 0.1, errors=np.full(4, 0.1))
    later.solve(seed=0)
    later.solve(seed=0, units_axis="site")
    used = run_released("-P", Path(__file__).with_name(f"program_{commit}.py"), service_url, later.id)
    assert used.startswith(str(release))
