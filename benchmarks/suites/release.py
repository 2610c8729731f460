"""Times side by side with the first release, whose core is taken from the repository's history."""

import io
import os
import subprocess
import sys
import tarfile

from ..harness import ROOT
from ..ratios import Ratios

RELEASE = "3d591e5"
# The job in `timed`, its title, the target for our time over the release's, and the measured table that it needs.
ROWS = (
    ("uniform", "3 million uniform cells, 1000³, rank 5", 0.25, None),
    ("wedges", "45,000 cells in wedges, 1000³, rank 5", 1.2, None),
    ("amino", "amino at 3%, `auto`", 0.6, "amino.npy"),
    ("small", "A table of 100 cells, `auto`", 0.2, "aryl_amination.npz"),
    ("round", "A job and a plan on 50 cells", 0.2, "direct_arylation.npz"),
)


def run(bench):
    archive = subprocess.run(["git", "archive", RELEASE, "core/wedge_core"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return bench.note(f"skipped: this checkout does not have the commit {RELEASE}")
    folder, ratios = bench.folder / "release", Ratios()
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for job, title, target, data in ROWS[1:2] if bench.quick else ROWS:
        if data is None or bench.shared(f"data/{data}"):
            pair = bench.once(job, lambda job: [seconds(job, own / "core") for own in (ROOT, folder)], job)
            ratios.add(f"{title}: this version, the first release", pair, target)
    return ratios.publish(bench, "release")


def seconds(job, core):
    command, env = [sys.executable, "-m", "benchmarks.timed", job], os.environ | {"PYTHONPATH": str(core)}
    return float(subprocess.check_output(command, cwd=ROOT, env=env))
