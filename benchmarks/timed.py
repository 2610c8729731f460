"""Time a job in a process of its own, with the packages of any commit. `python -m benchmarks.timed` is that process."""

import json
import os
import pickle
import subprocess
import sys
import tarfile
import time
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from numba.core.event import install_recorder

import wedge_core

from .harness import ROOT, peak_mib

BASELINE = "4ead1b7"
_FOLDERS = ("cli", "core", "formats", "sdk", "service", "store", "worker")
# The cells of the job that loads the kernels before the timed one.
_WARM_UP = 2000


def baseline(bench):
    """A tree with the baseline's packages, kept with its compiled kernels.

    Without that commit, say so and give None.
    """
    tree = bench.folder.parent / BASELINE
    if not tree.exists():
        archive = subprocess.run(["git", "archive", BASELINE, *_FOLDERS], cwd=ROOT, capture_output=True)
        if archive.returncode:
            return bench.note(f"skipped what needs the commit {BASELINE}, which this checkout does not have")
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(partial := tree.with_suffix(".partial"), filter="data")
        partial.rename(tree)
    return tree


def packages(tree):
    return [str(tree / folder) for folder in _FOLDERS]


def environment(tree):
    """In which Python imports that tree's packages."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(packages(tree))}


def complete_in(tree, measured, scored, repeats=1, **options):
    """The least `seconds` of `complete` with warm kernels, its `verdict` and `rmse`, and the process's `peak` MiB."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "job.pickle")
        with path.open("wb") as file:
            pickle.dump((tree, measured, scored, repeats, options), file, protocol=5)
        command = [sys.executable, "-m", "benchmarks.timed", path]
        return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment(tree)))


def _measure(tree, measured, scored, repeats, options):
    if not Path(wedge_core.__file__).is_relative_to(tree / "core"):
        raise RuntimeError(f"imported {wedge_core.__file__}, and not the core of {tree}")

    def job(records):
        return wedge_core.complete(records.shape, records.cells, records.values, seed=0, **options)

    if repeats == 1:
        job(measured[:_WARM_UP].compact())
    times = []
    while len(times) < repeats:
        result = None  # or it would count towards the next one's memory
        with install_recorder("numba:compile") as compiled:
            start = time.perf_counter()
            result = job(measured)
            taken = time.perf_counter() - start
        if not compiled.buffer:
            times.append(taken)
    rmse = scored.rmse(result.model.predict(scored.cells), measured.values.mean())
    return {"seconds": min(times), "verdict": result.verdict, "rmse": rmse, "peak": peak_mib()}


if __name__ == "__main__":
    with Path(sys.argv[1]).open("rb") as file:
        arguments = pickle.load(file)
    print(json.dumps(_measure(*arguments)))
