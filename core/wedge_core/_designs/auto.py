"""The design "auto": which design, width and budget suit a tensor, and why."""

import math
from dataclasses import replace

from .._data.cells import degrees_of_freedom
from .._data.ranks import USUAL_RANK
from .._plan import Plan
from . import fiber, uniform, wedge
from .builder import PlanBuilder
from .late import catch_up
from .request import Request
from .skeletons import add_anchored, anchored_cost, suits_anchor

# Recommended budgets, in degrees of freedom: exact recovery with a margin, and an error of a third of the noise.
_EXACT_MULTIPLE = 2.0
_NOISY_MULTIPLE = 8.0
# From this order on, the core between fibres is hard to fit beyond rank 2, so without an anchor it takes wedges.
_HIGH_ORDER, _HIGH_ORDER_MULTIPLE = 6, 12.0
# Below this multiple, only whole fibres recover a tensor of order 3 reliably. Higher orders need more.
_FIBRE_MULTIPLE = 3.0
# Single cells do as well as bundles from this many times √cells, where they hold enough wedges by chance,
# if there are also this many per degree of freedom.
_CHANCE_WEDGES = 5
_SINGLE_MULTIPLE = 6.0
# The narrowest width that is safe from each multiple of the degrees of freedom on. Narrow bundles average noise best.
_WIDTHS = ((6.0, 4), (4.0, 6), (2.5, 8), (0.0, 12))
# Without a rank, bundles are at least this wide, so that a far higher rank than the usual one is still found.
_BLIND_WIDTH = 8


def draw(request: Request) -> Plan:
    reasons = []
    if not request.budget:
        request = replace(request, budget=_recommended_budget(request))
        reasons.append(f"{min(request.budget, request.cells_left):,} cells are recommended for rank {request.rank}.")
    multiple = _multiple(request)
    if request.width:
        plan = draw_wedges(request)
        reasons.append(f"Bundles of {request.width} rows were asked for.")
    elif suits_anchor(request) and multiple < _wedge_multiple(request):
        plan = fiber.draw(request) if multiple < _FIBRE_MULTIPLE else _draw_anchor_and_wedges(request)
        reasons.append(f"{_describe(request)} Whole fibres need the fewest cells, but if values are noisy, say so.")
    elif multiple >= _SINGLE_MULTIPLE and holds_chance_wedges(request, request.budget):
        plan = uniform.draw(request)
        reasons.append("So many single cells hold enough wedges by chance, and they average noise best.")
    elif _suits_fibres(request):
        plan = fiber.draw(request)
        reasons.append(f"{_describe(request)} Whole fibres need the fewest cells, but if values are noisy, say so.")
    else:
        plan = draw_wedges(request)
    return replace(plan, reason=" ".join([*reasons, plan.reason]).strip())


def draw_wedges(request: Request) -> Plan:
    """A "wedge" plan of the width that was asked for, or else of one that suits the budget."""
    if request.width:
        return wedge.draw(request, request.width)
    width = suitable_width(request)
    return wedge.draw(request, width, f"{_describe(request)} Narrower bundles than {width} might hold too few wedges.")


def suitable_width(request: Request) -> int:
    width = next(width for least, width in _WIDTHS if _multiple(request) >= least)
    return width if request.rank or request.noisy else max(width, _BLIND_WIDTH)


def holds_chance_wedges(request: Request, count: int) -> bool:
    """Whether so many single cells would do as well as bundles."""
    return count**2 >= _CHANCE_WEDGES**2 * request.forbidden.allowed_count


def _draw_anchor_and_wedges(request: Request) -> Plan:
    draft, width = PlanBuilder(request), suitable_width(request)
    catch_up(draft)
    add_anchored(draft)
    wedge.add_wedges(draft, width)
    return draft.finish("wedge", reason="The rest of the budget goes to wedges, in case they are.", width=width)


def _recommended_budget(request: Request) -> int:
    rank, multiple = request.rank or 1, _NOISY_MULTIPLE if request.noisy else _EXACT_MULTIPLE
    anchored = max(math.ceil(multiple * _freedom(request)), anchored_cost(request.lengths, rank))
    if suits_anchor(replace(request, budget=anchored)):
        return anchored
    if len(request.shape) >= _HIGH_ORDER and rank > 2:
        multiple = _wedge_multiple(request)
    return max(math.ceil(multiple * _freedom(request)), _least_budget(request))


def _wedge_multiple(request: Request) -> float:
    """The multiple from which wedges recover a tensor reliably."""
    order = len(request.shape)
    if order >= _HIGH_ORDER:
        return float(_HIGH_ORDER_MULTIPLE * 2 ** (order - _HIGH_ORDER))
    return _FIBRE_MULTIPLE * max(order - 1, 2) / 2


def _freedom(request: Request) -> int:
    return degrees_of_freedom(request.lengths, request.rank or USUAL_RANK, request.symmetric)


def _least_budget(request: Request) -> int:
    """On short axes, a few more fibres than the rank and the single cells for the core outweigh the multiple."""
    rank = request.rank or USUAL_RANK
    return degrees_of_freedom(request.lengths, rank + 2, request.symmetric) + 2 * fiber.count_singles(request)


def _multiple(request: Request) -> float:
    return request.budget / _freedom(request)


def _suits_fibres(request: Request) -> bool:
    """Only a known rank says that the fibres span the subspaces."""
    enough = _FIBRE_MULTIPLE * max(len(request.shape) - 1, 2) / 2
    if (
        request.noisy
        or request.rank is None
        or (request.budget > _least_budget(request) and _multiple(request) >= enough)
    ):
        return False
    return fiber.count_fibres(request, request.budget) >= request.rank


def _describe(request: Request) -> str:
    rank = f"rank {request.rank}" if request.rank else f"an assumed rank of {USUAL_RANK}"
    return f"The budget is {_multiple(request):.3g} times the number of free parameters at {rank}."
