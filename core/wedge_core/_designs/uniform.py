"""The design "uniform": single cells, every row about equally often."""

from .._plan import Plan
from .draft import Draft
from .late import catch_up
from .request import Request


def draw(request: Request) -> Plan:
    draft = Draft(request)
    catch_up(draft)
    return draft.finish("uniform")
