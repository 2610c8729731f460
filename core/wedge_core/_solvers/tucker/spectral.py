"""The method "spectral": Algorithms 2 and 4 in their robust form."""

from ..._models.tucker import tucker_model
from ..base import Fit, FixedFit, Turn
from ..task import Task
from .refit import fit_tucker


def fit(task: Task, turn: Turn) -> Fit:
    return FixedFit(turn.cells, tucker_model(turn.cells, *fit_tucker(task, turn.cells)))
