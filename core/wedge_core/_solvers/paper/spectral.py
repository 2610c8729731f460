"""Algorithms 2 and 4: the uniform sample, projected on each mode's wedge subspace."""

import numpy as np

from ..._data.observations import Observations
from ..._models import TuckerModel
from ..._models.tucker import tucker_model
from ..task import Task
from ..tucker.jacobian import TuckerJacobian
from .draws import uniform_stage
from .subspace import wedge_subspace


def estimate(task: Task, data: Observations, rng: np.random.Generator) -> TuckerModel:
    """Y ×₀ Q₀ ×₁ Q₁ ⋯ for Q = Û Ûᵀ, kept as the core Y ×₀ Û₀ᵀ ×₁ Û₁ᵀ ⋯.

    A symmetric tensor has one Û. Its Y is drawn cell by cell, so the estimate is symmetric only on average.
    """
    assert task.plan is not None
    sample, q = uniform_stage(data, task.plan)
    if data.symmetric:
        bases = [wedge_subspace(task, data, 0, rng)] * data.order
    else:
        bases = [wedge_subspace(task, data, mode, rng) for mode in range(data.order)]
    return tucker_model(data, TuckerJacobian(sample, bases).project(sample.values / q), bases)
