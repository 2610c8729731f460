"""One trial of each of the paper's experiments, on a symmetric tensor whose factors have columns of length 1.

A budget s is the paper's: a cell has the probability log n / n^s, and a wedge log n / n^(s + 1). Both give about
n^(3 - s) log n cells.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator

import wedge_core
from wedge_core._data.observations import Observations
from wedge_core._kernels.lanes import aligned_zeros, padded
from wedge_core._models.tucker import tucker_model
from wedge_core._runtime.progress import Monitor
from wedge_core._solvers.paper import gd
from wedge_core._solvers.paper.draws import uniform_stage
from wedge_core._solvers.paper.eigenpairs import top_eigenpairs
from wedge_core._solvers.paper.subspace import wedge_subspace
from wedge_core._solvers.task import Task
from wedge_core._solvers.tucker.jacobian import TuckerJacobian
from wedge_core._solvers.tucker.subspace import from_wedges

from .synthetic import Truth

FAMILIES, SAMPLINGS, ESTIMATORS = ("gaussian", "signs"), ("wedge", "uniform"), ("literal", "robust")


def cell_count(n, s):
    return round(n ** (3 - s) * math.log(n))


def truth_of(n, rank, family, seed):
    factor = Truth.draw((n,), rank, seed, family).factors[0]
    return Truth([factor / np.linalg.norm(factor, axis=0)] * 3)


class Sample:
    """The cells for the subspace, as wedges or as equally many uniform ones, and perhaps a uniform second stage."""

    def __init__(self, n, s, sampling, seed, second_stage=False):
        rate, self.shape, self.sampling, self.seed = math.log(n) / n**s, (n,) * 3, sampling, seed
        self.plan = wedge_core.plan(
            self.shape, design="bernoulli", p=rate / n, q=rate * second_stage, symmetric=True, seed=seed
        )
        first = self.plan.entries("wedge")
        if sampling == "uniform":
            first = wedge_core.distinct_cells(np.random.default_rng(seed).integers(n, size=(2 * len(first), 3)), True)
            first = np.random.default_rng(seed).permutation(first)[: len(self.plan.entries("wedge"))]
        cells = np.concatenate([first, self.plan.entries("uniform")])
        self._blank = Observations.gather(self.shape, cells, 1.0 * (np.arange(len(cells)) < len(first)), True)
        self.cells, self._first = self._blank.indices(), self._blank.values > 0
        self.bundles = self._blank.select(self._first).bundles[0]

    def task(self, truth, sigma):
        values = truth(self.cells) + sigma * np.random.default_rng([self.seed, 1]).standard_normal(len(self.cells))
        scale = float(np.sqrt(np.mean(values**2)))
        data = replace(self._blank, values=values / scale, scale=scale)
        return Task(
            data=data, method="", rank=truth.factors[0].shape[1], seed=self.seed, monitor=Monitor(), plan=self.plan
        )

    def literal_basis(self, task):
        """Algorithm 1 for wedges. For uniform cells, the Gram matrix without its diagonal (Montanari and Sun)."""
        if self.sampling == "wedge":
            return wedge_subspace(task, task.data, 0, np.random.default_rng(self.seed))
        bundles, entries = self.bundles, task.data.values[self._first][self.bundles.cells]

        def product(vector):
            block = aligned_zeros(bundles.length, padded(1))
            block[:, 0] = vector.ravel()
            return bundles.product(entries, block)[:, 0]

        operator = LinearOperator((bundles.length,) * 2, product, dtype=float)
        return top_eigenpairs(operator, task.rank, np.random.default_rng(self.seed))[1]


def subspace_error(task, basis, truth):
    """‖Û Π - U‖ for the best rotation Π: 0 for the right subspace, and √2 for an unrelated one."""
    true, found = np.linalg.qr(truth.factors[0])[0], np.zeros_like(truth.factors[0])
    found[task.data.rows[0]] = basis
    left, _, right = np.linalg.svd(found.T @ true)
    return float(np.linalg.norm(found @ left @ right - true, 2))


def subspace_trial(n, s, sampling, seed, settings):
    """Errors by family, (rank, σ) setting and estimator."""
    sample, errors = Sample(n, s, sampling, seed), []
    for family in FAMILIES:
        for rank, sigma in settings:
            truth = truth_of(n, rank, family, seed)
            task = sample.task(truth, sigma)
            try:
                literal = subspace_error(task, sample.literal_basis(task), truth)
            except wedge_core.SolverError:
                literal = math.sqrt(2)
            robust = (
                subspace_error(task, from_wedges(task, sample.bundles, np.random.default_rng(seed)), truth)
                if len(sample.bundles)
                else math.sqrt(2)
            )
            errors.append([literal, robust])
    return np.reshape(errors, (len(FAMILIES), len(settings), 2))


def completion_trial(method, n, s, sampling, seed, rank, sigma):
    """By family and estimator: the error on n² random cells. A literal estimator that fails counts as 1."""
    sample, errors = Sample(n, s, sampling, seed, second_stage=True), []
    for family in FAMILIES:
        truth = truth_of(n, rank, family, seed)
        task = sample.task(truth, sigma)
        data, (second, q) = task.data, uniform_stage(task.data, sample.plan)
        try:
            basis = sample.literal_basis(task)
            if method == "gd":
                model = gd.from_subspace(task, data, basis, np.random.default_rng(seed))
            else:
                model = tucker_model(data, TuckerJacobian(second, [basis] * 3).project(second.values / q), [basis] * 3)
            literal = truth.error(model, n * n)
        except (wedge_core.SolverError, wedge_core.InvalidInputError):
            literal = 1.0
        options = {"method": method, "rank": rank, "symmetric": True, "seed": seed}
        robust = wedge_core.complete(sample.shape, sample.cells, data.values * data.scale, **options)
        errors.append([literal, truth.error(robust.model, n * n)])
    return errors
