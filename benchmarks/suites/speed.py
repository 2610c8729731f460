"""Times as ratios within one run, with two threads. The study is the reference folder's `studies/growth.py`."""

import hashlib

import numba
import numpy as np

import wedge_core
from tests.stack import serve
from wedge_client import Client
from wedge_core._data.observations import Observations
from wedge_core._kernels.threads import each, using_threads
from wedge_core._solvers.cp.alternation import sweep
from wedge_core._solvers.cp.objective import ridge_for
from wedge_core._solvers.cp.problem import Problem
from wedge_core._solvers.cp.terms import Terms

from ..harness import seconds
from ..ratios import Ratios
from ..studies import load_study
from ..synthetic import Truth


def run(bench):
    n, study, ratios = 1500 if bench.quick else 10_000, compiled_study(bench), Ratios()
    ratio = ratios.add
    one, two, theirs, ceiling = bench.once("sweeps", sweeps, n, study)
    if study:
        ratio("One sweep at rank 5, for each observation: the study, ours", (theirs, two), 10, True, "ns")
    ratio("The same: one thread, two", (one, two), round(0.85 * ceiling, 2), True, "ns")
    ratios.rows.append(
        ["What this machine gave independent work meanwhile; the target is 85%", None, None, ceiling, None, None]
    )
    ratio("A plan of 5 million cells, a stable `argsort` of as many", bench.once("plan", planning, bench.quick), 5)
    with serve(threads=2) as service, Client(service.url) as client:
        small = bench.once("small", job_seconds, client, (100,) * 3, 3, 10_000, {}, 5)
        ratio("A job of 10,000 observations at rank 3, one second", (small, 1), 1)
        times = bench.once("families", families, client, n, study)
        if study:
            ratio(f"{n:,}³, rank 5, 4 × dof: the study, ours", (times["study"], times["gaussian"]), 8, True)
        ratio("The same: positive factors, Gaussian ones", (times["positive"], times["gaussian"]), 3)
        ratio("The same: `gd`, `als`", (times["gd"], times["als"]), 5)
    ratios.publish(bench, "speed")


def compiled_study(bench):
    if not bench.shared("studies/growth.py"):
        return None
    numba.config.CACHE_DIR = str(bench.folder / "study-cache")
    study, numba.config.CACHE_DIR = load_study("growth"), ""
    numba.set_num_threads(min(2, numba.config.NUMBA_NUM_THREADS))
    study.trial("gauss", 50, 2, 6, 4, 3, 0, 0)  # compiles
    return study


def sweeps(n, study):
    """Nanoseconds for each observation. Both sweeps include the residual's variance and the balancing of columns."""
    truth = Truth.draw((n,) * 3, 5, 0)
    cells = wedge_core.plan(truth.shape, design="wedge", budget=60 * n, seed=0).indices
    values = truth(cells) + np.random.default_rng(0).standard_normal(len(cells))
    problem, terms = Problem(Observations.gather(truth.shape, cells, values)), Terms.of(np.concatenate(truth.factors))
    times, plain, block = [np.inf, np.inf, None], [np.inf, np.inf], bytes(2**22)
    for threads in (1, 2) * 10:
        with using_threads(threads):
            own = seconds(lambda: sweep(problem, terms, ridge_for(problem, terms, 0.1)), 8)
            control = seconds(lambda: each(hashlib.sha512, [(block,)] * 2, work=1e9), 8)
        times[threads - 1], plain[threads - 1] = min(times[threads - 1], own), min(plain[threads - 1], control)
    if study:
        fit = study.Fit(truth.shape, cells, values)
        times[2] = seconds(lambda: fit.als(truth.factors, 1, 0), 5)
    return [own and 1e9 * own / len(cells) for own in times] + [plain[0] / plain[1]]


def planning(quick):
    count = 1_000_000 if quick else 5_000_000
    numbers = np.random.default_rng(0).integers(2**62, size=count)
    plan = seconds(lambda: wedge_core.plan((100_000,) * 3, design="wedge", budget=count, rank=3, seed=0), 2)
    return plan, seconds(lambda: np.argsort(numbers, kind="stable"), 2)


def job_seconds(client, shape, rank, budget, request, repeats=1, family="gaussian"):
    """From submission to an exact result, through the API."""
    truth, tensor, jobs = Truth.draw(shape, rank, 0, family), client.create_tensor(shape), []
    cells = tensor.plan(design="wedge", budget=budget, rank=rank, seed=0).indices
    tensor.observe(cells, truth(cells))
    taken = seconds(lambda: jobs.append(tensor.solve(rank=rank, seed=0, **request)), repeats)
    if (error := truth.error(jobs[-1])) > 1e-6:
        raise RuntimeError(f"the timed job on {shape} was not exact: {error:.2g}")
    tensor.delete()
    return taken


def families(client, n, study):
    case = client, (n,) * 3, 5, 60 * n
    times = {family: job_seconds(*case, {}, 2, family) for family in ("gaussian", "positive")}
    times |= {"als": job_seconds(*case, {"method": "als"}), "gd": job_seconds(*case, {"method": "gd"})}
    if study:
        truth, rng = Truth.draw((n,) * 3, 5, 0), np.random.default_rng(0)
        cells = study.plan(truth.shape, 60 * n, 4, rng)
        values = truth(cells)
        times["study"] = seconds(lambda: study.Fit(truth.shape, cells, values).grow(5, rng))
    return times
