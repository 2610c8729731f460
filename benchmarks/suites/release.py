"""Times side by side with the baseline, a release whose packages are taken from the repository's history."""

import compileall
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import wedge_core

from ..harness import ROOT, seconds
from ..ratios import Ratios
from ..records import Records
from ..synthetic import Truth
from ..timed import BASELINE, baseline, complete_in, environment, packages

# For each design, the title and the cells.
EXACT = {"uniform": ("3 million uniform cells", 3_000_000), "wedge": ("45,000 cells in wedges", 45_000)}


def run(bench):
    if not (earlier := baseline(bench)):
        return
    trees, ratios, sides = (ROOT, earlier), Ratios(), f"this version, {BASELINE}"
    for design in ["wedge"] if bench.quick else EXACT:
        title, budget = EXACT[design]
        ratios.add(f"{title}, 1000³, rank 5: {sides}", bench.once(design, exact, trees, design, budget), 0.5)
    if not bench.quick:
        pair = bench.once("first", lambda: [first_use(tree) for tree in trees])
        ratios.add(f"The first `wedge complete`, 70 noisy rows: {sides}", pair, 0.333)
    ratios.publish(bench, "release")


def exact(trees, design, budget):
    """Each tree's seconds on the same cells."""
    truth = Truth.draw((1000,) * 3, 5, 0)
    planned = wedge_core.plan(truth.shape, design=design, budget=budget, rank=5, seed=0).indices
    measured, scored = (Records(truth.shape, cells, truth(cells)) for cells in (planned, truth.random_cells(20_000)))
    runs = [complete_in(tree, measured, scored, repeats=3, rank=5, threads=2) for tree in trees]
    for tree, own in zip(trees, runs, strict=True):
        if own["verdict"] != "exact" or own["rmse"] > 1e-6 * scored.values.std():
            raise RuntimeError(f"the timed job of {tree} was not exact: {own}")
    return [own["seconds"] for own in runs]


def first_use(tree):
    """The seconds of the whole command as after an installation: with Python's bytecode, and no compiled kernel."""
    for package in packages(tree):
        compileall.compile_dir(package, quiet=2)
    with TemporaryDirectory() as folder:
        Path(folder, "yields.csv").write_text(noisy_rows())
        Path(folder, "kernels").mkdir()
        env = environment(tree) | {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        arguments = "complete yields.csv --axes ligand,base,solvent --seed 0 -o filled.csv"
        command = [sys.executable, "-m", "wedge_cli", *arguments.split()]
        return seconds(lambda: subprocess.run(command, cwd=folder, env=env, check=True, stdout=subprocess.DEVNULL))


def noisy_rows():
    """A CSV with 70 cells of a 6 × 5 × 4 table of rank 2, with noise of 10% of their spread."""
    truth, rng = Truth.draw((6, 5, 4), 2, 0, "positive"), np.random.default_rng(0)
    cells = rng.permutation(list(np.ndindex(truth.shape)))[:70]
    values = 100 * rng.normal(truth(cells), 0.1 * truth(cells).std())
    rows = [f"L{i},B{j},S{k},{value:.2f}\n" for (i, j, k), value in zip(cells, values, strict=True)]
    return "ligand,base,solvent,value\n" + "".join(rows)
