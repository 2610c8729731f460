"""The design "uniform": single cells, every row about equally often."""

from .._plan import Plan
from .builder import PlanBuilder
from .late_indices import add_late_indices
from .request import Request


def draw(request: Request) -> Plan:
    builder = PlanBuilder(request)
    add_late_indices(builder)
    return builder.finish("uniform")
