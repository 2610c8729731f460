import os
import subprocess
import sys
from pathlib import Path

import pytest

#: The last release. What worked with it must go on working.
RELEASE = "3d591e5"
ROOT = Path(__file__).parents[2]
FOLDERS = ("cli", "core", "sdk", "service", "store", "worker")


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The release's files, from this repository's history."""
    archive = subprocess.run(["git", "archive", RELEASE, "openapi", *FOLDERS], cwd=ROOT, capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs commit {RELEASE}: run `git fetch --unshallow`")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


@pytest.fixture
def run_released(release, tmp_path):
    """Run Python with the release's packages in place of today's, and return what it prints."""

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": os.pathsep.join(str(release / folder) for folder in FOLDERS)}
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
