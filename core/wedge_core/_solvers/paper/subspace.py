"""Algorithm 1: the leading eigenvectors of the wedge matrix."""

import numpy as np

from ..._data.observations import Observations
from ..._models.subspace import SubspaceModel, subspace_model
from ..._types import Floats
from ..task import Task
from .draws import wedge_matrix
from .eigenpairs import top_eigenpairs


def estimate(
    task: Task, train: Observations, held_out: Observations, rng: np.random.Generator
) -> tuple[SubspaceModel, str]:
    """There is nothing to choose, so all cells are used, and there is nothing to note."""
    return subspace_model(task.data, task.mode, wedge_subspace(task, task.data, task.mode, rng)), ""


def wedge_subspace(task: Task, data: Observations, mode: int, rng: np.random.Generator) -> Floats:
    """Û, on the observed rows."""
    assert task.plan is not None and task.rank is not None
    return top_eigenpairs(wedge_matrix(data, task.plan, mode), task.rank, rng)[1]
