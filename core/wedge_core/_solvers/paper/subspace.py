"""Algorithm 1: the leading eigenvectors of the wedge matrix."""

from ..._models.subspace import subspace_model
from ..._observations import Observations
from ..._result import Result
from ..._trust.assessment import Estimate, assess
from ..._types import Floats
from ..task import Task
from .draws import wedge_matrix
from .eigenpairs import top_eigenpairs


def solve(task: Task) -> Result:
    task.monitor.enter("subspace", 0.1)
    basis = wedge_subspace(task, task.data, task.mode)
    return assess(task, Estimate(task.method, subspace_model(task.data, task.mode, basis)))


def wedge_subspace(task: Task, data: Observations, mode: int) -> Floats:
    """Û, on the observed rows."""
    assert task.plan is not None and task.rank is not None
    return top_eigenpairs(wedge_matrix(data, task.plan, mode), task.rank, task.generator(mode))[1]
