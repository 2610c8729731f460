"""Algorithm 1: the leading eigenvectors of the wedge matrix."""

from ..._data.observations import Observations
from ..._models.subspace import subspace_model
from ..._types import Floats
from ..base import Fit, FixedFit, Turn
from ..task import Task
from .draws import wedge_matrix
from .eigenpairs import top_eigenpairs


def fit(task: Task, turn: Turn) -> Fit:
    if turn.check:  # there is nothing to choose
        return Fit()
    basis = wedge_subspace(task, task.data, task.mode)
    return FixedFit(task.data, subspace_model(task.data, task.mode, basis))


def wedge_subspace(task: Task, data: Observations, mode: int) -> Floats:
    """Û, on the observed rows."""
    assert task.plan is not None and task.rank is not None
    return top_eigenpairs(wedge_matrix(data, task.plan, mode), task.rank, task.generator(mode))[1]
