"""Jobs that this version and the first release can both run. `python -m benchmarks.timed NAME` prints one's seconds."""

import sys
import time

import numpy as np

import wedge_core

from .harness import SHARED
from .synthetic import Truth


def exact(design, budget):
    truth = Truth.draw((1000,) * 3, 5, 0)
    cells = wedge_core.plan(truth.shape, design=design, budget=budget, rank=5, seed=0).indices
    values = truth(cells)

    def job():
        if wedge_core.complete(truth.shape, cells, values, rank=5, seed=0, threads=2).verdict != "exact":
            raise RuntimeError("the timed job was not exact")

    return job


def table(name, count, follow_up=0):
    loaded = np.load(SHARED / "data" / name)
    dense = loaded["tensor"] if name.endswith(".npz") else loaded
    cells = np.random.default_rng(0).permutation(np.argwhere(~np.isnan(dense)))[:count]

    def job():
        result = wedge_core.complete(dense.shape, cells, dense[tuple(cells.T)], seed=0, threads=2)
        if follow_up:
            wedge_core.plan(dense.shape, design="adaptive", result=result, budget=follow_up, exclude=cells, seed=0)

    return job


JOBS = {
    "uniform": lambda: exact("uniform", 3_000_000),
    "wedges": lambda: exact("wedge", 45_000),
    "amino": lambda: table("amino.npy", 1840),
    "small": lambda: table("aryl_amination.npz", 100),
    "round": lambda: table("direct_arylation.npz", 50, follow_up=5),
}

if __name__ == "__main__":
    job, times = JOBS[sys.argv[1]](), []
    for _ in range(3):  # the first run may compile
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    print(min(times))
