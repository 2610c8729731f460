"""Standard cases of traffic imputation and of yield prediction, against the best published figures."""

import numpy as np

from ..harness import SHARED, in_parallel, met
from ..tables import Split, is_at_hand, load

# The table, what is lost, its share, and the lowest RMSE in the tables of xinychen/transdim.
TRAFFIC = (
    ("birmingham_parking", "cells", 0.4, 18.19),
    ("birmingham_parking", "days", 0.4, 69.53),
    ("hangzhou", "cells", 0.3, 24.95),
    ("hangzhou", "cells", 0.7, 28.25),
    ("hangzhou", "cells", 0.9, 34.44),
    ("hangzhou", "days", 0.4, 40.49),
    ("hangzhou", "days", 0.7, 41.83),
)
# The data, the share that is measured, and the highest R² of models that also see the molecules.
YIELDS = (
    ("buchwald", 0.025, 0.61),
    ("buchwald", 0.05, 0.74),
    ("buchwald", 0.1, 0.81),
    ("buchwald", 0.3, 0.92),
    ("suzuki", 0.05, 0.508),
    ("suzuki", 0.1, 0.649),
    ("suzuki", 0.3, 0.810),
)


def run(bench):
    rows, traffic = [], [case for case in TRAFFIC if not bench.quick and is_at_hand(bench, case[0])]
    found = bench.once("traffic", in_parallel, impute, [case[:3] for case in traffic]) if traffic else []
    for (name, what, lost, theirs), ours in zip(traffic, found, strict=True):
        rows.append([f"{name}, {lost:.0%} of {what} lost", "RMSE", f"{ours:.2f}", str(theirs), met(ours <= theirs)])
    for name, share, theirs in YIELDS[: 1 if bench.quick else None]:
        if bench.shared(f"data/{name}_splits.npz"):
            ours = np.mean(bench.once(f"{name} {share}", in_parallel, explain, [(name, share, n) for n in range(3)]))
            rows.append([f"{name}, {share:.1%} measured", "R²", f"{ours:.3f}", str(theirs), met(ours >= theirs)])
    bench.table("published", ["Case", "Measure", "`auto`", "Best published", "Ahead"], rows)


def impute(name, what, lost):
    """With the masks of transdim's notebooks."""
    table = load(name)[0]
    shape = table.shape if what == "cells" else (*table.shape[:2], 1)
    kept = np.random.RandomState(1000).random_sample(shape) > lost
    return Split(table, kept & ~np.isnan(table)).score(seed=0)["rmse"]


def explain(name, share, number):
    """On one of the benchmark's fixed shuffles."""
    runs = np.load(SHARED / "data" / f"{name}_splits.npz")
    cells, order = runs["indices"], runs["orders"][number]
    table, measured = np.full(cells.max(axis=0) + 1, np.nan), np.zeros(cells.max(axis=0) + 1, bool)
    table[tuple(cells.T)], measured[tuple(cells[order[: int(share * len(order))]].T)] = runs["values"], True
    split = Split(table, measured)
    return 1 - split.score(seed=0)["rmse"] ** 2 / split.truth.var()
