"""The design "uniform": single cells, every row about equally often."""

from .._plan import Plan
from .draft import Draft
from .request import Request


def draw(request: Request) -> Plan:
    return Draft(request).finish("uniform")
