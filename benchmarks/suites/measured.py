"""Errors on measured tensors with no setting chosen: on uniform cells, and on our own plans."""

import time

import numpy as np

import wedge_core

from ..harness import in_parallel, met, seconds
from ..measured import load_all
from ..peers import SEARCHED_RANKS, tensorly_parafac

# For uniform cells, and for five rounds of our own plans.
TARGETS = {
    "amino": (0.045, 0.036),
    "kinetic": (0.049, 0.047),
    "birmingham_parking": (0.057, 0.040),
    "buchwald_hartwig": (0.325, 0.29),
}


def run(bench):
    errors, honesty, seeds = [], [], range(1 if bench.quick else 3)
    for name, data in load_all(bench).items():
        if bench.quick and name != "kinetic":
            continue
        uniform = np.array(
            [bench.once(f"{name} {seed}", score, data, data.uniform_cells(seed), seed) for seed in seeds]
        )
        own = np.array(bench.once(f"{name} rounds", in_parallel, score_rounds, [(data, seed) for seed in seeds]))
        found = [float(np.median(runs[:, 0])) for runs in (uniform, own)]
        first, second = TARGETS[name]
        errors.append(
            [
                f"{name}, {data.share:.0%}",
                found[0],
                first,
                found[1],
                second,
                met(found[0] <= first and found[1] <= second),
            ]
        )
        covered, ratios = (np.median([runs[:, column] for runs in (uniform, own)], axis=1) for column in (1, 2))
        slowest = float(uniform[:, 3].max())
        search = None if bench.quick else bench.once(f"{name} search", search_seconds, data)
        holds = (
            (abs(covered - 0.9) <= 0.05).all()
            and (abs(np.log(ratios)) <= np.log(1.5)).all()
            and slowest < max(5, search or 0)
        )
        honesty.append(
            [name, "{:.0%}, {:.0%}".format(*covered), "{:.2f}, {:.2f}".format(*ratios), slowest, search, met(holds)]
        )
    bench.table("measured", ["Data, share measured", "Uniform cells", "Target", "Own plans", "Target", "Met"], errors)
    header = [
        "Data",
        "90% intervals cover",
        "Estimated over true error",
        "Slowest job, s",
        "TensorLy's search, s",
        "Met",
    ]
    bench.table("trust", header, honesty)


def score(data, cells, seed):
    """The error, the intervals' coverage, the estimated error over the true one, and the seconds."""
    if not seed:
        wedge_core.complete((6, 6), np.argwhere(np.ones((6, 6))), np.sin(np.arange(36) ** 2))  # loads the kernels
    started = time.perf_counter()
    result = wedge_core.complete(data.tensor.shape, cells, data(cells), seed=seed)
    taken, error, rest = time.perf_counter() - started, data.error(result.model.predict, cells), data.unmeasured(cells)
    lower, upper = result.interval(rest, 0.9)
    return error, np.mean((lower <= data(rest)) & (data(rest) <= upper)), result.estimated_error / error, taken


def score_rounds(data, seed):
    return score(data, data.in_rounds(seed), seed)


def search_seconds(data):
    cells = data.uniform_cells(0)
    return seconds(
        lambda: [tensorly_parafac(data.tensor.shape, cells, data(cells), rank, 0) for rank in SEARCHED_RANKS]
    )
