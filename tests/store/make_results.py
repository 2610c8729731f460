"""Write a result of every stored kind, with what it must give: `python tests/store/make_results.py FOLDER`.

It uses only public names, so it runs with a release's packages too. `results/4ead1b7` was written by that commit.
Each file holds `stored.*` from `to_arrays`, the `indices` and `values` that were fitted, and `expected.*`.
"""

import json
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import wedge_core

LEVELS = (0.5, 0.9, 0.999)


@dataclass
class Case:
    shape: tuple
    indices: np.ndarray
    values: np.ndarray
    options: dict = field(default_factory=dict)


def readings(result, cells):
    """Every number that a user can get from a result. What it refuses to give is left out."""
    model = result.model
    found = {f"factor_{axis}": factor for axis, factor in enumerate(model.factors)}
    for name in ("held_out_values", "held_out_predictions", "convergence", "outliers"):
        found[name] = getattr(result.diagnostics, name)
    found |= {"row_counts": np.concatenate(result.diagnostics.row_counts), "terms": np.array(result.terms)}
    if model.kind == "subspace":
        return found
    belief = result.belief(cells)
    found |= {"predictions": model.predict(cells), "fibre": model[(*cells[0, :-1], slice(None))]}
    found |= {f"belief_{name}": np.asarray(getattr(belief, name)) for name in ("mean", "variance", "noise", "loose")}
    found["belief_covariance"] = np.array([belief.covariance(cell) for cell in (0, len(cells) - 1)])
    try:
        found["intervals"] = np.array([result.interval(cells, level) for level in LEVELS])
        components = result.components()
    except wedge_core.InvalidInputError:
        return found
    found |= {"component_weights": components.weights, "component_stability": components.stability}
    return found | {"component_factors": np.concatenate(components.factors)}


def low_rank(shape, rank, indices, rng):
    factors = [rng.uniform(0.3, 1.5, (length, rank)) for length in shape]
    return np.prod([factor[column] for factor, column in zip(factors, indices.T, strict=True)], axis=0).sum(axis=1)


def sample(shape, count, *, noise=0.05, **options):
    rng = np.random.default_rng(0)
    indices = np.column_stack(np.unravel_index(rng.choice(np.prod(shape), count, replace=False), shape))
    return Case(shape, indices, low_rank(shape, 2, indices, rng) + noise * rng.standard_normal(count), options)


def mapped(case, transform):
    return Case(case.shape, case.indices, np.asarray(transform(case.values), float), case.options)


def two_labs(noise):
    """Two blocks that share the last axis only, so that the cells between them are not tied down."""
    shape, rng = (8, 8, 5), np.random.default_rng(0)
    indices = np.argwhere(np.ones(shape))
    indices = indices[(indices[:, 0] < 4) == (indices[:, 1] < 4)]
    values = low_rank(shape, 1, indices, rng) + noise * rng.standard_normal(len(indices))
    return Case(shape, indices, values, {"method": "als"})


def block_with_too_few_fibres():
    """Exact values after rounds of adaptive plans, up to the first result that names the fibres to measure next."""
    shape, options = (25,) * 6, {"method": "spectral", "rank": 1}
    indices, request = np.zeros((0, len(shape)), int), {}
    for _ in range(6):
        indices = np.concatenate(
            [indices, wedge_core.plan(shape, budget=750, exclude=indices, seed=0, **request).indices]
        )
        values = low_rank(shape, 3, indices, np.random.default_rng(0))
        result = wedge_core.complete(shape, indices, values, seed=0, **options)
        if len(result.to_arrays().get("skeleton.modes", ())):
            return Case(shape, indices, values, options)
        request = {"design": "adaptive", "result": result}
    raise AssertionError("no result has a skeleton")


def symmetric():
    shape, rng = (7, 7, 7), np.random.default_rng(0)
    indices = wedge_core.plan(shape, design="uniform", budget=60, symmetric=True, seed=0).indices
    values = rng.uniform(0.5, 1.5, 7)[indices].prod(axis=1) + 0.02 * rng.standard_normal(len(indices))
    return Case(shape, indices, values, {"symmetric": True, "method": "als", "rank": 1})


def cases():
    rng, small = np.random.default_rng(0), (6, 5, 4)
    units = sample((6, 5, 3), 70, method="als", units_axis=2)
    found = {
        "freedom-exact": two_labs(0.0),
        "freedom-noisy": two_labs(0.02),
        "skeleton": block_with_too_few_fibres(),
        "rows": sample(small, 80, method="als"),
        "draws": sample((4, 4, 4), 45, method="bayes", rank=1),
        "process": sample(small, 50, method="process"),
        # Values that level off at both ends, so that the draws under every warp of "bayes" get some weight.
        "mixture": mapped(
            sample((5, 5, 4), 75, noise=0.15, method="bayes"), lambda values: np.tanh(2 * (values - np.median(values)))
        ),
        "units": mapped(units, lambda values: (values + 3) * 100.0 ** units.indices[:, 2]),
        "log": sample(small, 80, method="als", scale="log"),
        "bounds": sample(small, 80, method="als", bounds=[0.5, 3.0]),
        "forbidden": sample(small, 80, method="als", forbidden=[{0: [0, 1], 2: [3]}]),
        "symmetric": symmetric(),
        "tucker": sample(small, 90, method="spectral", rank=2),
        "subspace": sample(small, 90, method="subspace", rank=2, mode=1),
    }
    for warp, loss, measure in (
        ("count", "poisson", lambda values: rng.poisson(6 * values.clip(0))),
        ("step", "bernoulli", lambda values: values > np.median(values)),
    ):
        found[f"{warp}-table"] = mapped(sample((7, 6, 4), 100, loss=loss), measure)
        found[f"{warp}-sparse"] = mapped(sample((12,) * 5, 600, loss=loss, rank=1), measure)
    return found


def as_bytes(document):
    return np.frombuffer(json.dumps(document).encode(), np.uint8)


def write(path, case, stored, expected):
    arrays = {f"stored.{name}": array for name, array in stored.to_arrays().items()}
    arrays |= {f"expected.{name}": array for name, array in expected.items()}
    request = as_bytes({"shape": case.shape, "seed": 0, **case.options})
    np.savez_compressed(path, request=request, indices=case.indices.astype(np.uint8), values=case.values, **arrays)


def write_result(path, case):
    result = wedge_core.complete(case.shape, case.indices, case.values, seed=0, **case.options)
    cells = np.concatenate(
        [case.indices[:8], np.random.default_rng(0).integers(case.shape, size=(24, len(case.shape)))]
    )
    write(path, case, result, readings(result, cells) | {"cells": cells, "summary": as_bytes(result.summary())})


def write_checkpoint(path):
    """The first checkpoint that holds a finished chain of the sampler, and what the whole job predicts."""
    case, checkpoints = sample((6, 5, 4), 80, rank=1, method="bayes"), []
    result = wedge_core.complete(
        case.shape, case.indices, case.values, seed=0, checkpoint=checkpoints.append, **case.options
    )
    checkpoint = next(model for model in checkpoints if any(name.startswith("journal") for name in model.to_arrays()))
    cells = np.argwhere(np.ones(case.shape))
    write(path, case, checkpoint, {"predictions": checkpoint.predict(cells), "finished": result.model.predict(cells)})


def main(folder):
    folder.mkdir(parents=True)
    for name, case in cases().items():
        write_result(folder / f"{name}.npz", case)
    write_checkpoint(folder / "checkpoint.npz")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
