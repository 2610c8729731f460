"""The method "als": a CP model grown from the residual's wedges and fitted by alternating least squares."""

from .._result import Result
from .._trust.assessment import assess
from .._trust.holdout import Trial, further_folds
from .cp.alternation import alternate
from .cp.estimation import estimate_from, further_trials, trial_of
from .cp.objective import Optimiser
from .cp.search import search
from .task import Task
from .wedges import Bundles


def solve(task: Task, optimiser: Optimiser = alternate) -> Result:
    bundles = Bundles.find_all(task.data)
    found = search(task, bundles, optimiser)
    trials = [trial_of(found)]
    if found.determined and found.fit.terms.rank and not found.exact:
        trials += further_trials(task, found, further_folds(task.data, bundles, found.held))
    return assess(task, estimate_from(task, bundles, found, Trial.join(trials), task.method))
