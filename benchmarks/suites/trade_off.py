"""Yield against cost: 60 experiments, six at a time, against chance and Optuna's multi-objective TPE."""

import numpy as np
import polars as pl

import wedge_core

from ..harness import in_parallel

BUDGET, BATCH = 60, 6
CONDITIONS = ("base", "ligand", "solvent", "concentration", "temperature")
GOALS = {"yield": "max", "cost": "min"}


def run(bench):
    if not (path := bench.shared("data/yield_cost.csv")):
        return
    rows, seeds = [], range(2 if bench.quick else 20)
    for name, search in {"Chance": by_chance, "Optuna's TPE": by_tpe, "`optimize`": by_plans}.items():
        shares = bench.once(search.__name__, in_parallel, reached, [(search, path, seed) for seed in seeds])
        rows.append([name, *(f"{share:.1f}" for share in (np.mean(shares), min(shares), max(shares)))])
    bench.table("trade-off", ["Experiments chosen by", "Mean", "Worst seed", "Best seed"], rows)


def load(path):
    """An axis for each condition, and a last one for yield and cost."""
    frame = pl.read_csv(path, infer_schema_length=None)
    cells = np.stack([np.unique(frame[name].to_numpy(), return_inverse=True)[1] for name in CONDITIONS])
    table = np.full([*(cells.max(axis=1) + 1), len(GOALS)], np.nan)
    table[tuple(cells)] = frame.select(list(GOALS)).to_numpy()
    return table


def reached(search, path, seed):
    """The hypervolume of the experiments that a search measures, in percent of that of the whole table."""
    table = load(path)
    outcomes = table.reshape(-1, len(GOALS))
    reference = outcomes[:, 0].min(), np.median(outcomes[:, 1])
    return 100 * hypervolume(table[tuple(search(table, seed).T)], *reference) / hypervolume(outcomes, *reference)


def hypervolume(outcomes, least_yield, most_cost):
    """The area between the reference point and the best yield to be had at each cost."""
    yields, costs = outcomes[np.argsort(outcomes[:, 1])].T
    widths = np.diff(np.minimum(costs, most_cost), append=most_cost)
    return float(np.sum(widths * (np.maximum.accumulate(yields) - least_yield)))


def by_chance(table, seed):
    return np.random.default_rng(seed).permutation(list(np.ndindex(table.shape[:-1])))[:BUDGET]


def by_tpe(table, seed):
    """Experiments that it repeats cost it nothing."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=True)
    study, measured = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler), {}
    lengths = dict(zip(CONDITIONS, table.shape, strict=False))
    while len(measured) < BUDGET and len(study.trials) < 6 * BUDGET:
        trials = [study.ask() for _ in range(BATCH)]
        cells = [tuple(trial.suggest_categorical(name, range(n)) for name, n in lengths.items()) for trial in trials]
        for trial, cell in zip(trials, cells, strict=True):
            study.tell(trial, table[cell].tolist())
        measured |= dict.fromkeys(cells)
    return np.array(list(measured)[:BUDGET])


def by_plans(table, seed):
    axes = [*(wedge_core.Axis() for _ in CONDITIONS), wedge_core.Axis(labels=tuple(GOALS), targets=True)]
    cells, result = np.zeros((0, table.ndim), int), None
    while len(cells) < BUDGET * len(GOALS):
        if len(cells):
            result = wedge_core.complete(table.shape, cells, table[tuple(cells.T)], axes=axes, seed=seed)
        options = {"goals": GOALS, "result": result, "axes": axes, "exclude": cells}
        plan = wedge_core.plan(table.shape, design="optimize", budget=BATCH, seed=seed, **options)
        cells = np.concatenate([cells, plan.indices])
    return cells[:: len(GOALS), :-1]
