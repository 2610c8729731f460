import os
import subprocess
import sys
from pathlib import Path

import pytest

#: Every release, the oldest first. What worked with one of them must go on working.
RELEASES = ("3d591e5", "4ead1b7")
ROOT = Path(__file__).parents[2]
FOLDERS = ("cli", "core", "formats", "sdk", "service", "store", "worker")


@pytest.fixture(scope="session", params=RELEASES)
def commit(request):
    return request.param


@pytest.fixture(scope="session")
def release(commit, tmp_path_factory):
    """A release's files, from this repository's history."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs commit {commit}: run `git fetch --unshallow`")
    folder = tmp_path_factory.mktemp(commit)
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
