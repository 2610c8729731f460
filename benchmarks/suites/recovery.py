"""Exact recovery at the target budgets, at the recommended ones, and the error under noise."""

import numpy as np

import wedge_core

from ..families import ROWS, Row
from ..harness import in_parallel, met
from ..synthetic import Truth


def run(bench):
    rows = []
    for full in ROWS:
        row, seeds = (full.shrunk(), 2) if bench.quick else (full, full.seeds)
        counts = []
        for recommended, trials in ((False, seeds), (True, seeds if seeds < 10 else 40)):
            jobs = [(row, seed, recommended) for seed in range(trials)]
            errors = bench.once(f"{row.title} {recommended}", in_parallel, Row.error, jobs)
            counts.append((sum(error < 1e-6 for error in errors), trials))
        (exact, _), (safe, trials) = counts
        advised = len(row.plan(0, recommended=True).indices) / row.dof
        holds = exact >= 0.9 * seeds and safe >= 0.95 * trials and advised <= 2 + 1e-3
        title = f"{full.title}, shrunk" if row != full else row.title
        rows.append(
            [title, row.design, row.multiple, f"{exact} of {seeds}", advised, f"{safe} of {trials}", met(holds)]
        )
    bench.table("recovery", ["Tensor", "Design", "Budget, × dof", "Exact", "Recommended, × dof", "Exact", "Met"], rows)

    n, rows = 300 if bench.quick else 1000, []
    for design in ("auto", "wedge", "fiber"):
        ratios = bench.once(
            f"noise {design}", in_parallel, noise_ratio, [(n, design, seed) for seed in range(2 if bench.quick else 6)]
        )
        rows.append(
            [design, float(np.median(ratios)), max(ratios), "" if design == "fiber" else met(max(ratios) <= 1.2)]
        )
    bench.table("noise", ["Design", "Error over the limit, median", "Worst", "Within 1.2"], rows)


def noise_ratio(n, design, seed):
    """The error over σ √(dof / cells), at rank 5, 8 × dof and noise of a tenth of the values' size."""
    truth = Truth.draw((n,) * 3, 5, seed)
    cells = wedge_core.plan(truth.shape, design=design, budget=8 * 15 * n, rank=5, noisy=True, seed=seed).indices
    values = truth(cells)
    values += 0.1 * np.sqrt(5) * np.random.default_rng(seed).standard_normal(len(values))
    return truth.error(wedge_core.complete(truth.shape, cells, values, rank=5, seed=seed).model) / (0.1 / np.sqrt(8))
