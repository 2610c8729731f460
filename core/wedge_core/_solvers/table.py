"""Every solver by method and variant, with the options that it understands."""

from collections.abc import Callable
from dataclasses import dataclass

from .._result import Result
from . import als, auto, bayes, gd, spectral, subspace
from .paper import gd as paper_gd
from .paper import spectral as paper_spectral
from .paper import subspace as paper_subspace
from .task import Task


@dataclass(frozen=True)
class Solver:
    solve: Callable[[Task], Result]
    finds_rank: bool = False
    takes_constraints: bool = False


SOLVERS = {
    ("auto", "robust"): Solver(auto.solve, finds_rank=True, takes_constraints=True),
    ("als", "robust"): Solver(als.solve, finds_rank=True, takes_constraints=True),
    ("bayes", "robust"): Solver(bayes.solve, finds_rank=True, takes_constraints=True),
    ("gd", "robust"): Solver(gd.solve),
    ("spectral", "robust"): Solver(spectral.solve),
    ("subspace", "robust"): Solver(subspace.solve),
    ("gd", "paper"): Solver(paper_gd.solve),
    ("spectral", "paper"): Solver(paper_spectral.solve),
    ("subspace", "paper"): Solver(paper_subspace.solve),
}
