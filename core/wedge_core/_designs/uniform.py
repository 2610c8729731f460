"""The design "uniform": single cells, every row about equally often."""

from .._plan import Plan
from .builder import PlanBuilder
from .late import catch_up
from .request import Request


def draw(request: Request) -> Plan:
    draft = PlanBuilder(request)
    catch_up(draft)
    return draft.finish("uniform")
