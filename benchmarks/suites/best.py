"""The search for a table's best cell: 50 cells, five at a time, against chance and Optuna's TPE."""

import numpy as np

import wedge_core

from ..harness import in_parallel, met

BUDGET, BATCH = 50, 5
# Yields are to be high, and run times low.
GOALS = {
    "direct_arylation": "max",
    "aryl_amination": "max",
    "suzuki": "max",
    "gpu_convolution": "min",
    "gpu_gemm": "min",
}


def run(bench):
    rows, seeds = [], range(2 if bench.quick else 20)
    for name, goal in GOALS.items():
        if not (path := bench.shared(f"data/{name}.npz")):
            continue
        found = []
        for search in (by_chance, by_tpe, by_plans, by_plans_with_features):
            jobs = [(search, path, goal, seed) for seed in seeds]
            found.append(float(np.mean(bench.once(f"{name} {search.__name__}", in_parallel, reached, jobs))))
        rows.append([name, goal, *(f"{own:.1f}" for own in found), met(found[2] > found[1])])
    if rows:
        header = ["Table", "Goal", "Chance", "Optuna's TPE", "`optimize`", "With features", "Ahead of TPE"]
        bench.table("best", header, rows)


def reached(search, path, goal, seed):
    """The best value that a search measures, in percent of the table's best."""
    arrays = dict(np.load(path))
    table = arrays["tensor"].astype(float)
    values = table[tuple(search(table, arrays, goal, seed).T)]
    return 100 * (values.max() / np.nanmax(table) if goal == "max" else np.nanmin(table) / values.min())


def by_chance(table, arrays, goal, seed):
    return np.random.default_rng(seed).permutation(np.argwhere(~np.isnan(table)))[:BUDGET]


def by_tpe(table, arrays, goal, seed):
    """Cells that it repeats, or that cannot be measured, cost it nothing."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=True, constant_liar=True)
    study = optuna.create_study(direction={"max": "maximize", "min": "minimize"}[goal], sampler=sampler)
    worst, measured = np.nanmin(table) if goal == "max" else np.nanmax(table), {}
    while len(measured) < BUDGET and len(study.trials) < 6 * BUDGET:
        trials = [study.ask() for _ in range(BATCH)]
        cells = [tuple(own.suggest_categorical(str(m), range(n)) for m, n in enumerate(table.shape)) for own in trials]
        for trial, cell in zip(trials, cells, strict=True):
            study.tell(trial, np.nan_to_num(table[cell], nan=worst))
        measured |= dict.fromkeys(cell for cell in cells if not np.isnan(table[cell]))
    return np.array(list(measured)[:BUDGET])


def by_plans(table, arrays, goal, seed, axes=None):
    absent = np.argwhere(np.isnan(table))
    cells, result = absent[:0], None
    while len(cells) < BUDGET:
        if len(cells):
            values = table[tuple(cells.T)]
            result = wedge_core.complete(table.shape, cells, values, axes=axes, unmeasurable=absent, seed=seed)
        options = {"goal": goal, "result": result, "axes": axes, "exclude": np.concatenate([absent, cells])}
        plan = wedge_core.plan(table.shape, design="optimize", budget=BATCH, seed=seed, **options)
        cells = np.concatenate([cells, plan.indices])
    return cells


def by_plans_with_features(table, arrays, goal, seed):
    parts = [(arrays.get(f"coords_{m}"), arrays.get(f"features_{m}")) for m in range(table.ndim)]
    axes = [wedge_core.Axis(coordinates=coordinates, features=features) for coordinates, features in parts]
    return by_plans(table, arrays, goal, seed, axes)
