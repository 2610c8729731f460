"""Predictions of measured tables from random cells, against general tools, and what features add."""

import numpy as np

from ..harness import in_parallel
from ..patterns import thinned
from ..rivals import RIVALS
from ..tables import Split, is_at_hand, load

# The share of the known cells that is measured.
SHARES = {
    "amino": 0.03,
    "kinetic": 0.01,
    "birmingham_parking": 0.15,
    "hangzhou": 0.05,
    "buchwald_hartwig": 0.15,
    "aryl_amination": 0.025,
    "direct_arylation": 0.1,
    "suzuki": 0.1,
    "amidation": 0.15,
    "ch_arylation_scope": 0.15,
    "gpu_gemm": 0.03,
    "gpu_convolution": 0.05,
    "gb1": 0.02,
    "oboe": 0.15,
}
WITH_FEATURES = ("aryl_amination", "direct_arylation", "suzuki")


def run(bench):
    rows, described, seeds = [], [], range(1 if bench.quick else 3)
    names = [name for name in (["direct_arylation"] if bench.quick else SHARES) if is_at_hand(bench, name)]
    names *= bool(bench.shared("studies/kernel.py"))
    runs = bench.once("all", in_parallel, score, [(name, seed) for name in names for seed in seeds]) if names else []
    for place, name in enumerate(names):
        own = runs[place * len(seeds) : (place + 1) * len(seeds)]
        median = {key: float(np.median([one[key] for one in own])) for key in own[0] if key != "verdict"}
        ours, theirs = median["rmse"], [median[rival] for rival in RIVALS]
        rows.append(
            [f"{name}, {SHARES[name]:.1%}", ours, *theirs, f"{ours / min(theirs):.2f}", f"{median['covered']:.0%}"]
        )
        if name in WITH_FEATURES:
            described.append([name, ours, median["described"], f"{median['described'] / ours:.2f}"])
    bench.table(
        "tables", ["Table, share measured", "`auto`", *RIVALS, "Over the best rival", "90% intervals cover"], rows
    )
    bench.table("features", ["Table", "Without", "With features", "Ratio"], described)


def score(name, seed):
    table, axes = load(name)
    split = Split(table, thinned(~np.isnan(table), np.random.default_rng(seed), SHARES[name]))
    found = split.score(seed=seed)
    for rival, predict in RIVALS.items():
        found[rival] = split.rmse(predict(table.shape, split.cells, split.values, split.rest, seed))
    if name in WITH_FEATURES:
        found["described"] = split.score(seed=seed, axes=axes)["rmse"]
    return found
