"""Every solver by method and variant, with the options that it understands."""

from collections.abc import Callable
from dataclasses import dataclass

from .._result import Result
from . import als, gd
from .task import Task


@dataclass(frozen=True)
class Solver:
    solve: Callable[[Task], Result]
    finds_rank: bool = False
    takes_constraints: bool = False


SOLVERS = {
    ("auto", "robust"): Solver(als.solve, finds_rank=True, takes_constraints=True),
    ("als", "robust"): Solver(als.solve, finds_rank=True, takes_constraints=True),
    ("gd", "robust"): Solver(gd.solve),
}
