"""Surrogates of simulations, beside a cross approximation and a Gaussian process."""

import warnings

import numpy as np

import wedge_core

from ..harness import in_parallel
from ..simulations import REPORTED, TUNING

_PROBES, _HYPERPARAMETER_CELLS = 5000, 500


def run(bench):
    rows = []
    for name in ["cantilever"] if bench.quick else REPORTED:
        for budget in [200] if bench.quick else [500, 2000, 10_000]:
            jobs = [(method, name, budget) for method in (rounds, one_plan, cross, process)]
            (ours, said), (once, _), *theirs = bench.once(f"{name}, {budget}", in_parallel, score, jobs)
            errors = [ours, said, once, *(error for error, _ in theirs)]
            ratio = ours / min(error for error, _ in theirs)
            rows.append([name, budget, *(f"{error:.1e}" for error in errors), f"{ratio:.2g}"])
    header = ["Function", "Cells", "Three rounds", "Their estimate", "One plan", "teneva's `cross`", "Gaussian process"]
    bench.table("simulations", [*header, "Over the better rival"], rows)


def score(method, name, budget):
    """The relative error on random cells, and what the method took it to be."""
    simulation = (REPORTED | TUNING)[name]
    probes = np.random.default_rng(1).integers(simulation.shape, size=(_PROBES, len(simulation.shape)))
    (predict, estimate), true = method(simulation, budget), simulation(probes)
    return float(np.sqrt(np.mean((predict(probes) - true) ** 2)) / true.std()), estimate


def rounds(simulation, budget, parts=(2, 4, 4)):
    shape, axes = simulation.shape, simulation.axes
    cells, request = np.zeros((0, len(shape)), int), {}
    for part in parts:
        plan = wedge_core.plan(shape, axes=axes, budget=budget // part, exclude=cells, seed=0, **request)
        cells = np.concatenate([cells, plan.indices])
        result = wedge_core.complete(shape, cells, simulation(cells), axes=axes, seed=0)
        request = {"design": "adaptive", "result": result}
    return result.model.predict, result.estimated_error


def one_plan(simulation, budget):
    return rounds(simulation, budget, parts=(1,))


def cross(simulation, budget):
    """From rank 1, which grows by one in each sweep. A cell that it asks for again is free."""
    import teneva

    cores = teneva.cross(simulation, teneva.rand(simulation.shape, 1, seed=0), m=budget, cache={})
    return lambda cells: teneva.get_many(cores, cells), None


def process(simulation, budget):
    """A squared-exponential kernel with a length for each axis, on random cells."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    cells = wedge_core.plan(simulation.shape, design="uniform", budget=budget, seed=0).indices
    points, values, some = cells / simulation.length, simulation(cells), slice(_HYPERPARAMETER_CELLS)
    kernel = kernels.ConstantKernel(1, (1e-3, 1e3)) * kernels.RBF(
        np.ones(cells.shape[1]), (0.1, 1e3)
    ) + kernels.WhiteKernel(1e-2, (1e-9, 1))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        tuned = GaussianProcessRegressor(kernel, normalize_y=True).fit(points[some], values[some]).kernel_
    model = GaussianProcessRegressor(tuned, normalize_y=True, optimizer=None).fit(points, values)
    return lambda cells: model.predict(cells / simulation.length), None
