"""Large tables of real records: errors, and times beside a factorisation machine and the baseline."""

import io
import time
from contextlib import redirect_stderr

import numpy as np
import scipy.sparse

from ..harness import ROOT, SHARED, met
from ..records import Records, r_frame
from ..timed import BASELINE, baseline, complete_in


def films():
    frame = r_frame("dslabs/movielens")
    return Records.from_frame(frame.assign(period=frame["timestamp"] // 31_557_600), "userId movieId period rating")


def lectures():
    return Records.from_frame(r_frame("lme4/InstEval"), "s d lectage service y")


def delays():
    return Records.from_frame(dated("nycflights13/flights"), "dest carrier date hour arr_delay")


def births():
    return Records.from_frame(dated("mosaicData/Birthdays"), "state year date births")


def taxi():
    return Records.from_dense(np.load(SHARED / "data" / "nyc_taxi.npz")["tensor"])


def dated(name):
    frame = r_frame(name)
    return frame.assign(date=100 * frame["month"] + frame["day"])


# The share that is measured, the rival, and the target for our time over the rival's.
TABLES = {
    films: (0.8, "myfm", 1),
    lectures: (0.8, "myfm", 1),
    delays: (0.8, None, None),
    births: (0.5, BASELINE, 0.5),
    taxi: (0.4, BASELINE, 0.5),
}


def run(bench):
    rows, earlier = [], baseline(bench)
    for load in [lectures] if bench.quick else TABLES:
        if load is taxi and not bench.shared("data/nyc_taxi.npz"):
            continue
        name, (share, rival, target) = load.__name__, TABLES[load]
        measured, scored = load().split(0.02 if bench.quick else share)
        ours, theirs, beside = bench.once(name, complete_in, ROOT, measured, scored), None, [None] * 6
        if rival == "myfm":
            theirs = bench.once(f"{name}, {rival}", machine, measured, scored)
        elif rival and earlier:
            theirs = bench.once(f"{name}, {rival}", complete_in, earlier, measured, scored)
        if theirs:
            ratio = ours["seconds"] / theirs["seconds"]
            beside = [rival, f"{theirs['rmse']:#.4g}", theirs["seconds"], ratio, f"≤ {target}", met(ratio <= target)]
        rows.append([name, len(measured), f"{ours['rmse']:#.4g}", ours["verdict"], ours["seconds"], *beside])
        bench.note(f"{name}: {ours}, beside {theirs}")
    header = ["Table", "Cells measured", "RMSE", "Verdict", "Seconds"]
    bench.table("records", [*header, "Beside", "Its RMSE", "Its seconds", "Ratio of times", "Target", "Met"], rows)


def machine(measured, scored):
    """myfm's RMSE, and the seconds of its fit. Each axis is a group with a prior of its own."""
    from myfm import MyFMRegressor

    model, features = MyFMRegressor(rank=10, random_seed=0), one_hot(measured)
    with redirect_stderr(io.StringIO()):  # its progress bar
        start = time.perf_counter()
        model.fit(features, measured.values, n_iter=150, group_shapes=list(measured.shape))
        taken = time.perf_counter() - start
    return {"seconds": taken, "rmse": scored.rmse(model.predict(one_hot(scored)), measured.values.mean())}


def one_hot(records):
    columns = (records.cells + np.cumsum([0, *records.shape[:-1]])).ravel()
    starts = np.arange(len(records) + 1) * len(records.shape)
    return scipy.sparse.csr_matrix((np.ones(len(columns)), columns, starts), (len(records), sum(records.shape)))
