"""The method "spectral": Algorithms 2 and 4 in their robust form."""

from .._models import TuckerModel
from .._models.tucker import tucker_model
from .._observations import Observations
from .._result import Result
from .._trust.assessment import fit_and_assess
from .task import Task
from .tucker.refit import fit_tucker
from .wedges import Bundles


def solve(task: Task) -> Result:
    def estimate(data: Observations) -> TuckerModel:
        return tucker_model(data, *fit_tucker(task, data))

    return fit_and_assess(task, estimate, Bundles.find_all(task.data))
