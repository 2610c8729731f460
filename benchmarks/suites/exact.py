"""The fewest cells for exact values: at high orders, at a high rank, and beyond CP."""

import numpy as np

import wedge_core

from ..harness import in_parallel, met
from ..rounds import ROUNDS, in_rounds, smooth, tucker
from ..synthetic import Truth


def run(bench):
    cases = [
        *((f"50^{order}, rank 4 given, one plan", one_plan, (50,) * order, 4, 1.25, {}) for order in (4, 6, 8, 12)),
        ("1000³, rank 5 given, wedges of width 8", one_plan, (1000,) * 3, 5, 2, {"design": "wedge", "width": 8}),
        ("300³, rank 20 not given, wedges", one_plan, (300,) * 3, 20, 3, {"design": "wedge", "rank": None}),
        (f"Tucker (5, 5, 5), 500³, no rank, {ROUNDS} rounds", rounds, "tucker", (500,) * 3, 22_500),
        (f"1 / (1 + i + j + k), 200³, no rank, {ROUNDS} rounds", rounds, "smooth", (200,) * 3, 50_000),
    ]
    rows, seeds = [], 1 if bench.quick else 10
    for title, function, *arguments in cases:
        exact, spent = np.array(bench.once(title, in_parallel, function, [(*arguments, s) for s in range(seeds)])).T
        budget = f"{arguments[2]} × dof" if function is one_plan else arguments[2]
        rows.append([title, budget, int(np.median(spent)), f"{exact.sum()} of {seeds}", met(exact.mean() >= 0.9)])
    bench.table("exact", ["Tensor", "Budget", "Cells spent, median", "Exact, and called so", "Met"], rows)


def one_plan(shape, rank, multiple, options, seed):
    truth, options = Truth.draw(shape, rank, seed), {"rank": rank} | options
    cells = wedge_core.plan(shape, budget=int(multiple * rank * sum(shape)), seed=seed, **options).indices
    result = wedge_core.complete(shape, cells, truth(cells), rank=options["rank"], seed=seed)
    return truth.error(result.model) < 1e-6 and result.verdict == "exact", len(cells)


def rounds(kind, shape, budget, seed):
    result, error, spent = in_rounds(
        smooth if kind == "smooth" else tucker(shape, (5, 5, 5), seed), shape, budget, seed=seed
    )
    return error < 1e-6 and result.verdict == "exact", spent
