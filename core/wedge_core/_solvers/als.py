"""The method "als": a CP model grown from the residual's wedges and fitted by alternating least squares."""

from .._result import Result
from .._trust.assessment import assess
from .cp.alternation import alternate
from .cp.estimation import estimate_from, trial_of
from .cp.objective import Optimiser
from .cp.search import search
from .task import Task
from .wedges import Bundles


def solve(task: Task, optimiser: Optimiser = alternate) -> Result:
    bundles = Bundles.find_all(task.data)
    found = search(task, bundles, optimiser)
    return assess(task, estimate_from(task, bundles, found, trial_of(found), task.method))
