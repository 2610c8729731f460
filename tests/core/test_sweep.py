"""Random jobs on small tensors, with all options and extreme values, raise nothing but the documented errors."""

from contextlib import suppress

import numpy as np
import pytest

import wedge_core
from wedge_core import Axis, InvalidInputError, LimitError, Result, SolverError

DOCUMENTED = (InvalidInputError, LimitError, SolverError)
#: Seeds that a sweep of thousands found.
RARE_JOBS = {
    "a chain diverges": 1261,
    "one huge prediction": 2625,
    "trains that hardly differ": 2980,
    "equal values under a warp": 3276,
    "subnormal units": 3664,
    "a fold of negligible values": 15500,
}


def random_job(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def sometimes(value, chance=0.2):
        return value if rng.random() < chance else None

    shape = tuple(int(n) for n in rng.integers(1, 7, pick(2, 3, 3, 4)))
    symmetric = rng.random() < 0.08
    shape = (shape[0],) * len(shape) if symmetric else shape
    cells = rng.integers(shape, size=(pick(1, 3, 12, 40, 90), len(shape)))
    signal = np.prod([rng.uniform(0.5, 2, n)[column] for n, column in zip(shape, cells.T, strict=True)], axis=0)
    values = pick(signal, rng.normal(signal, 0.1), rng.standard_normal(len(cells)), 0 * signal, 0 * signal + 5)
    loss = pick("squared", "squared", "squared", "robust", "poisson", "bernoulli")
    if loss in ("poisson", "bernoulli"):
        values = np.abs(values).round() * pick(1, 1, 1e6) if loss == "poisson" else values > 1.5
    else:
        values = values * pick(1, 1, 1, 1e-300, 1e160, 1e290) + pick(0, 0, 0, 1e12)
        values[0] = pick(values[0], values[0], values[0], 1e300, -1e300)
    axes = [
        pick(Axis(), Axis(), Axis(features=rng.random((n, 2))), Axis(coordinates=np.exp(np.arange(n)), continuous=True))
        for n in shape
    ]
    if rng.random() < 0.2:
        axes[-1] = Axis(targets=True)
    options = {
        "method": pick(
            "auto", "auto", "auto", "auto", "als", "bayes", "process", "train", "gd", "spectral", "subspace"
        ),
        "rank": sometimes(pick(1, 2, 9)),
        "nonnegative": sometimes(True, 0.1),
        "bounds": sometimes(pick((0, None), (-1, 2), (None, 1e300))),
        "scale": sometimes("log"),
        "units_axis": sometimes(0, 0.15),
        "errors": sometimes(rng.uniform(0.5, 2, len(cells)) * pick(0.1, 1e-200, 1e200)),
        "groups": sometimes([pick("a", "b", "c", None) for _ in cells], 0.25),
        "unmeasurable": sometimes(rng.integers(shape, size=(8, len(shape)))),
        "forbidden": sometimes([{0: [0], 1: [0]}]),
        "goal": sometimes("min"),
    }
    given = {name: option for name, option in options.items() if option is not None}
    return shape, cells, values, given | {"axes": axes, "symmetric": symmetric, "loss": loss}


def use(result, cells, options):
    """All that a user can ask of a result."""
    shape, axes = result.model.shape, options["axes"]
    goals = {0: "max", shape[-1] - 1: "min"} if axes[-1].targets else None
    planning = {"axes": axes, "symmetric": options["symmetric"], "exclude": cells, "result": result, "seed": 0}
    uses = [
        lambda: result.interval(cells, 0.9),
        lambda: result.interval_at([[axis.positions[0] if axis.continuous else 0 for axis in axes]], 0.9),
        lambda: wedge_core.best(result, target=0 if goals else None),
        lambda: wedge_core.best(result, across=0, target=0 if goals else None),
        lambda: wedge_core.effects(result),
        lambda: wedge_core.front(result, goals),
        lambda: wedge_core.plan(shape, design="adaptive", budget=3, **planning),
        lambda: wedge_core.plan(shape, design="optimize", budget=3, goals=goals, **planning),
        lambda: wedge_core.plan(shape, design="optimize", budget=3, across=0, goals=goals and {0: "max"}, **planning),
    ]
    for ask in uses:
        with suppress(*DOCUMENTED):
            ask()


def run(seed):
    """The verdict, or None for a job that is refused."""
    shape, cells, values, options = random_job(np.random.default_rng(seed))
    try:
        result = wedge_core.complete(shape, cells, values, seed=0, threads=1, **options)
    except DOCUMENTED:
        return None
    use(Result.from_arrays(result.to_arrays()), cells, options)
    return result.summary()["verdict"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # values near 1e300 may overflow on the way to an answer
def test_only_documented_errors_are_raised():
    assert {run(seed) for seed in range(120)} == {None, "exact", "approximate", "undetermined"}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", RARE_JOBS.values(), ids=RARE_JOBS)
def test_a_rare_job_gets_a_verdict(seed):
    assert run(seed) is not None


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_effects_of_one_huge_cell_are_shares():
    shape, cells, values, options = random_job(np.random.default_rng(RARE_JOBS["one huge prediction"]))
    result = wedge_core.complete(shape, cells, values, seed=0, **options)
    predictions = result.model[...] / 1e300
    means = np.where(np.isnan(predictions), np.nan, np.nanmean(predictions, axis=(1, 2, 3), keepdims=True))
    assert wedge_core.effects(result).axes[0].main == pytest.approx(np.nanvar(means) / np.nanvar(predictions))
