"""The wheels work outside the checkout, and the TypeScript example runs."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UV = os.environ.get("UV") or shutil.which("uv") or shutil.which("uv", path=ROOT / ".uv" / "bin")
PAGE_FOLDERS = (
    "formats/wedge_formats/report/assets",
    "formats/wedge_formats/report/templates",
    "service/wedge_service/_pages/static",
    "service/wedge_service/_pages/templates",
)
needs_uv = pytest.mark.skipif(not UV, reason="needs uv")


def run(*command, cwd, **variables):
    env = {name: own for name, own in os.environ.items() if name != "PYTHONPATH"} | variables
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(project, folder, *options):
    run(UV, "build", "--wheel", "--out-dir", folder, project, cwd=folder)
    run(UV, "venv", "--python", sys.executable, "venv", cwd=folder)
    run(UV, "pip", "install", "--python", "venv", *options, *folder.glob("*.whl"), cwd=folder)
    return folder / "venv" / "bin"


@needs_uv
def test_the_client_installs_alone(tmp_path, service_url):
    script = (
        "import importlib.util as u, wedge_client as w; assert not any(map(u.find_spec, ['scipy', 'numba', 'celery']));"
        "import socksio;"
        "print(w.Client().complete((20, 20), measure=lambda c: (c + 1).prod(1), rank=1).result.verdict)"
    )
    assert (
        run(install(ROOT / "sdk", tmp_path) / "python", "-c", script, cwd=tmp_path, WEDGE_URL=service_url) == "exact\n"
    )


@needs_uv
def test_demo_and_complete_run_from_a_wheel_that_holds_the_pages(tmp_path):
    run(
        UV,
        "export",
        "--frozen",
        "--no-default-groups",
        "--no-emit-project",
        "--no-hashes",
        "-o",
        tmp_path / "locked.txt",
        cwd=ROOT,
    )
    tools = install(ROOT, tmp_path, "--constraints", "locked.txt")
    wedges, uniform = json.loads(run(tools / "wedge", "demo", "--json", cwd=tmp_path))["runs"]
    assert (
        wedges["cells"] == uniform["cells"] <= 90_000
        and wedges["error"] < 1e-6
        and uniform["verdict"] == "undetermined"
    )
    (installed,) = tools.parent.glob("lib/*/site-packages")
    for folder in PAGE_FOLDERS:
        names = {path.name for path in (ROOT / folder).iterdir() if not path.name.startswith(".")}
        assert names and names <= {path.name for path in (installed / folder.partition("/")[2]).iterdir()}, folder
    rows = [f"r{row},c{column},{(row + 1) * (column + 1)}" for row in range(8) for column in range(8) if row != column]
    (tmp_path / "seen.csv").write_text("\n".join(["row,column,value", *rows]))
    run(tools / "wedge", "complete", "seen.csv", "--axes", "row,column", "-o", "all.csv", cwd=tmp_path)
    with (tmp_path / "all.csv").open() as file:
        filled = {(own["row"], own["column"]): own["value"] for own in csv.DictReader(file)}
    assert float(filled["r7", "c7"]) == pytest.approx(64)


@pytest.mark.skipif(not (ROOT / "sdk/typescript/node_modules").is_dir(), reason="needs `npm ci` in sdk/typescript")
def test_the_typescript_example(service_url):
    run("npm", "run", "build", cwd=ROOT / "sdk/typescript")
    found = json.loads(run("npm", "start", "--silent", cwd=ROOT / "sdk/typescript", WEDGE_URL=service_url))
    assert found["verdict"] == "exact" and found["predicted"] == pytest.approx(found["true"])
