"""What it costs to use rows that came one at a time, against the same rows in one batch."""

import math
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import httpx
import numpy as np

import wedge_core
from tests.stack import serve
from wedge_client import Client
from wedge_store import DEFAULT_TENANT, Axis, Settings, Store

from ..harness import met
from ..synthetic import Truth

SHAPE, TARGET, REPEATS = (40, 40, 40), 3, 5
# So many of the streamed rows, evenly spaced, had a plan of their own.
PLANS = 3000


def run(bench):
    counts = [300] if bench.quick else [3_000, 30_000]
    found = [bench.once(f"streams {count}", measure, count) for count in counts]
    rows = [
        [name, *(own[name] for own in found), f"≤ {TARGET}", met(all(own[name] <= TARGET for own in found))]
        for name in found[0]
    ]
    bench.table("streams", ["Ratio of times", *(f"{count:,} batches" for count in counts), "Target", "Met"], rows)


def measure(count):
    cells = np.random.default_rng(0).permutation(np.argwhere(np.ones(SHAPE)))[:count]
    values = Truth.draw(SHAPE, 2, 0)(cells)
    with tempfile.TemporaryDirectory(prefix="wedge-streams-") as directory:
        ids, uploads = fill(Path(directory), cells, values)
        with serve(directory) as service, Client(service.url) as client:
            tensors, jobs = [client.tensor(own) for own in ids], {}
            with httpx.Client(base_url=service.url, timeout=600, trust_env=False) as http:

                def get(path, **params):
                    http.get(path, params=params).raise_for_status()

                uses = {
                    "A plan of one cell": lambda own: own.plan(design="uniform", budget=1),
                    "An export as CSV": lambda own: get(f"/v1/tensors/{own.id}/observations/file", format="csv"),
                    "A job": lambda own: jobs.update({own.id: own.solve(method="als", rank=2, seed=0)}),
                    "Its report": lambda own: get(f"/jobs/{jobs[own.id].id}"),
                    "The list of observations": lambda own: get(f"/v1/tensors/{own.id}/observations"),
                }
                ratios = {name: ratio(use, tensors, cells[:1], values[:1]) for name, use in uses.items()}
    return ratios | {"Storing a batch: the last tenth, the first": uploads}


def fill(directory, cells, values):
    """The ids of the streamed tensor and the whole one, and how much the processor time of storing a batch rose."""
    with Store(Settings(data_dir=directory)) as store:
        streamed, whole = (store.tensors.create(DEFAULT_TENANT, list(map(Axis, SHAPE))) for _ in range(2))
        store.batches.add(whole, cells, values)
        seconds = np.empty(len(cells))
        for row in range(len(cells)):
            if row % math.ceil(len(cells) / PLANS) == 0:
                plan_cell(store, streamed.id, cells[[row]])
            start = time.process_time()
            store.batches.add(streamed, cells[[row]], values[[row]])
            seconds[row] = time.process_time() - start
    first, *_, last = np.array_split(seconds, 10)
    return (streamed.id, whole.id), last.sum() / first.sum()


def plan_cell(store, tensor_id, cell):
    plan = replace(wedge_core.plan(SHAPE, design="uniform", budget=1, seed=0), indices=cell)
    details = {"design": "uniform", "seed": 0, "entry_count": 1, "wedge_count": 0, "width": None, "reason": ""}
    store.plans.create(store.tensors.get(DEFAULT_TENANT, tensor_id), plan.to_arrays(), details)


def ratio(use, tensors, cell, value):
    """Each use follows a correction, so that no answer of the last revision serves."""
    seconds = np.empty((REPEATS, len(tensors)))
    for repeat, number in np.ndindex(seconds.shape):
        tensors[number].observe(cell, value, replace=True)
        start = time.perf_counter()
        use(tensors[number])
        seconds[repeat, number] = time.perf_counter() - start
    streamed, whole = np.median(seconds, axis=0)
    return streamed / whole
