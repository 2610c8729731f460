from .._result import Result
from .task import Task


def solve(task: Task) -> Result:
    raise NotImplementedError
