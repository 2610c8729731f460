"""The method "gd": Algorithm 3 in its robust form, with terms from the residual's wedges."""

from .._result import Result
from . import als
from .cp.descent import descend
from .task import Task


def solve(task: Task) -> Result:
    return als.solve(task, descend)
