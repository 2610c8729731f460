"""TensorLy, pyttb and teneva beside us, on the same data. Each row runs in a new process, for its peak memory."""

import logging
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from types import SimpleNamespace

import numpy as np

import wedge_core

from .. import peers
from ..harness import peak_mib
from ..measured import load_all
from ..synthetic import Truth

OURS, TRAIN, CROSS = "wedge-completion", "teneva `als`", "teneva `cross`"
DENSE = ("TensorLy `parafac`", "pyttb `gcp_opt`")
# With no noise, the peers get the true rank and time to converge.
EXACT_FITS = {
    OURS: peers.ours,
    f"{OURS}, uniform cells": peers.ours,
    DENSE[0]: partial(peers.tensorly_parafac, iterations=2000),
    DENSE[1]: partial(peers.pyttb_gcp, iterations=1000),
    TRAIN: partial(peers.teneva_als, ridges=(0.3, 1e-2, 1e-9), sweeps=25),
}
MEASURED_FITS = {
    DENSE[0]: [peers.tensorly_parafac],
    DENSE[1]: [peers.pyttb_gcp],
    TRAIN: [partial(peers.teneva_als, ridges=(ridge,), sweeps=20) for ridge in (0.01, 0.3)],
}
MULTIPLES = (1.1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64)
# Looser than our own "exact", so that a slow optimiser is not counted out.
SOLVED = 1e-4
MOST_DENSE_CELLS = 10**6


def run(bench):
    rows = []
    for shape, rank in [((20,) * 3, 2)] if bench.quick else [((40,) * 3, 3), ((1000,) * 3, 5)]:
        for name in [*EXACT_FITS, CROSS]:
            title = f"{shape[0]}³, rank {rank}"
            if name in DENSE and np.prod(shape) > MOST_DENSE_CELLS:
                rows.append(
                    [title, name, f"needs {8 * np.prod(shape) / 2**30:.1f} GiB for each dense array", None, None, None]
                )
            else:
                rows.append([title, name, *bench.once(f"{title} {name}", alone, cells_needed, name, shape, rank)])
    bench.table("peers-synthetic", ["Tensor", "Library", "Cells needed", "Error", "Seconds", "Peak MiB"], rows)

    rows, sets = [], load_all(bench)
    ranks = (2,) if bench.quick else peers.SEARCHED_RANKS
    for title in list(sets)[-1:] if bench.quick else sets:
        for name in [OURS, *MEASURED_FITS, CROSS]:
            rows.append([title, name, *bench.once(f"{title} {name}", alone, best_error, name, sets[title], ranks)])
    bench.table(
        "peers-measured",
        ["Data", "Library", "Rank", "Error", "Seconds, all settings", "Seconds, best one", "Peak MiB"],
        rows,
    )


def alone(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=hush) as pool:
        return pool.submit(function, *arguments).result()


def hush():
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)


def timed(fit, *arguments):
    started = time.perf_counter()
    try:
        return fit(*arguments), time.perf_counter() - started
    except np.linalg.LinAlgError:
        return lambda cells: np.zeros(len(cells)), time.perf_counter() - started


def cells_needed(name, shape, rank):
    """The least budget at which 2 of 3 seeds are solved, by bisection, with the error and the time there."""

    def attempt(multiple, seed):
        truth, budget = Truth.draw(shape, rank, seed), round(multiple * rank * sum(shape))
        if name == CROSS:
            (predict, cells), taken = timed(peers.teneva_cross, shape, truth, rank, seed)
        else:
            cells = wedge_core.plan(
                shape, design="auto" if name == OURS else "uniform", budget=budget, rank=rank, seed=seed
            ).indices
            predict, taken = timed(EXACT_FITS[name], shape, cells, truth(cells), rank, seed)
        return truth.error(SimpleNamespace(predict=predict), 5000), taken, len(cells)

    def majority(multiple):
        tries = [attempt(multiple, seed) for seed in range(2)]
        if (tries[0][0] < SOLVED) != (tries[1][0] < SOLVED):
            tries.append(attempt(multiple, 2))
        return sorted(tries)[1][0], min(own[1] for own in tries), sorted(own[2] for own in tries)[1]

    slow = name == TRAIN and np.prod(shape) > MOST_DENSE_CELLS  # its sweeps cost the cells times the axis length
    multiples = (6,) if slow or name == CROSS else MULTIPLES
    low, high, found = 0, len(multiples), {}
    while low < high:
        found[middle] = majority(multiples[middle := (low + high) // 2])
        low, high = (low, middle) if found[middle][0] < SOLVED else (middle + 1, high)
    error, taken, count = found.get(low, found[max(found)])
    return count if error < SOLVED else f"more than {count:,}", error, taken, peak_mib()


def best_error(name, data, ranks):
    """We get no setting. The peers get the rank, and the ridge or the sweeps, that turn out best on the answers."""
    shape, cells, tries = data.tensor.shape, data.uniform_cells(0), []
    if name == OURS:
        wedge_core.complete((6, 6), np.argwhere(np.ones((6, 6))), np.sin(np.arange(36) ** 2))  # loads the kernels
        result, taken = timed(partial(wedge_core.complete, seed=0), shape, cells, data(cells))
        tries.append((data.error(result.model.predict, cells), result.rank, taken))
    elif name == CROSS:
        filled = np.where(np.isnan(data.tensor), np.nanmean(data.tensor), data.tensor)
        for rank in range(1, 7):
            for sweeps in (1, 3):
                found, taken = timed(
                    peers.teneva_cross, shape, lambda own: filled[tuple(own.T)], rank, 0, data.budget, sweeps
                )
                if isinstance(found, tuple):
                    tries.append((data.error(*found), rank, taken))
    else:
        for fit in MEASURED_FITS[name]:
            for rank in ranks:
                predict, taken = timed(fit, shape, cells, data(cells), rank, 0)
                tries.append((data.error(predict, cells), rank, taken))
    error, rank, taken = min(tries)
    return rank, error, sum(own[2] for own in tries), taken, peak_mib()
