"""The design "auto": which design, width and budget suit a tensor, and why.

Budgets are judged by their oversampling: the cells for each degree of freedom of a CP model.
"""

import math
from dataclasses import replace

from .._data.cells import degrees_of_freedom
from .._data.ranks import USUAL_RANK
from .._plan import Plan
from . import fiber, sobol, uniform, wedge
from .builder import PlanBuilder
from .late_indices import add_late_indices
from .request import Request
from .skeletons import add_anchored_skeleton, anchored_cost, suits_anchor

# The oversampling recommended for exact values: recovery, with a margin.
_EXACT_OVERSAMPLING = 2.0
# And for noisy ones: an error of about a third of the noise.
_NOISY_OVERSAMPLING = 8.0
# From this order on, the core between fibres is hard to fit beyond rank 2, so without an anchor it takes wedges.
_HIGH_ORDER = 6
# The oversampling that wedges need at that order. It doubles with each further axis.
_HIGH_ORDER_OVERSAMPLING = 12.0
# Below this oversampling, only whole fibres recover a tensor of order 3 reliably. Higher orders need more.
_WEDGE_OVERSAMPLING = 3.0
# From this many times √cells on, single cells hold enough wedges by chance.
_CHANCE_WEDGES = 5
# With this oversampling too, they do as well as bundles.
_UNIFORM_OVERSAMPLING = 6.0
# Pairs of an oversampling and the narrowest width that is safe from there on. Narrow bundles average noise best.
_WIDTHS = ((6.0, 4), (4.0, 6), (2.5, 8), (0.0, 12))
# Without a rank, bundles are at least this wide, so that a far higher rank than the usual one is still found.
_UNKNOWN_RANK_WIDTH = 8


def draw(request: Request) -> Plan:
    reasons = []
    if not request.budget:
        request = replace(request, budget=_recommended_budget(request))
        reasons.append(f"{min(request.budget, request.cells_left):,} cells are recommended for rank {request.rank}.")
    oversampling = _oversampling(request)
    why_fibres = f"{_describe(request)} Whole fibres need the fewest cells, but if values are noisy, say so."
    if request.width:
        plan = draw_wedges(request)
        reasons.append(f"Bundles of {request.width} rows were asked for.")
    elif sobol.suits(request) and request.rank is None:
        plan = sobol.draw(request)
    elif suits_anchor(request) and oversampling < _oversampling_for_wedges(request):
        plan = fiber.draw(request) if oversampling < _WEDGE_OVERSAMPLING else _draw_anchor_and_wedges(request)
        reasons.append(why_fibres)
    elif oversampling >= _UNIFORM_OVERSAMPLING and holds_chance_wedges(request, request.budget):
        plan = uniform.draw(request)
        reasons.append("So many single cells hold enough wedges by chance, and they average noise best.")
    elif _suits_fibres(request):
        plan = fiber.draw(request)
        reasons.append(why_fibres)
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
    width = next(width for threshold, width in _WIDTHS if _oversampling(request) >= threshold)
    return width if request.rank or request.noisy else max(width, _UNKNOWN_RANK_WIDTH)


def holds_chance_wedges(request: Request, count: int) -> bool:
    """Whether so many single cells would do as well as bundles."""
    return count**2 >= _CHANCE_WEDGES**2 * request.forbidden.allowed_count


def _draw_anchor_and_wedges(request: Request) -> Plan:
    builder, width = PlanBuilder(request), suitable_width(request)
    add_late_indices(builder)
    add_anchored_skeleton(builder)
    wedge.add_wedges(builder, width)
    return builder.finish("wedge", reason="The rest of the budget goes to wedges, in case they are.", width=width)


def _recommended_budget(request: Request) -> int:
    rank = request.rank or 1
    oversampling = _NOISY_OVERSAMPLING if request.noisy else _EXACT_OVERSAMPLING
    anchored_budget = max(math.ceil(oversampling * _degrees_of_freedom(request)), anchored_cost(request.lengths, rank))
    if suits_anchor(replace(request, budget=anchored_budget)):
        return anchored_budget
    if len(request.shape) >= _HIGH_ORDER and rank > 2:
        oversampling = _oversampling_for_wedges(request)
    return max(math.ceil(oversampling * _degrees_of_freedom(request)), _min_budget(request))


def _oversampling_for_wedges(request: Request) -> float:
    """The oversampling from which wedges recover a tensor reliably."""
    order = len(request.shape)
    if order >= _HIGH_ORDER:
        return float(_HIGH_ORDER_OVERSAMPLING * 2 ** (order - _HIGH_ORDER))
    return _fibre_oversampling_limit(order)


def _fibre_oversampling_limit(order: int) -> float:
    """Below this, whole fibres do better than wedges."""
    return _WEDGE_OVERSAMPLING * max(order - 1, 2) / 2


def _degrees_of_freedom(request: Request) -> int:
    return degrees_of_freedom(request.lengths, request.rank or USUAL_RANK, request.symmetric)


def _min_budget(request: Request) -> int:
    """On short axes, a few more fibres than the rank and the single cells for the core outweigh the oversampling."""
    rank = request.rank or USUAL_RANK
    return degrees_of_freedom(request.lengths, rank + 2, request.symmetric) + 2 * fiber.count_singles(request)


def _oversampling(request: Request) -> float:
    return request.budget / _degrees_of_freedom(request)


def _suits_fibres(request: Request) -> bool:
    if request.noisy or request.rank is None:  # only a known rank says that the fibres span the subspaces
        return False
    is_oversampled = _oversampling(request) >= _fibre_oversampling_limit(len(request.shape))
    if is_oversampled and request.budget > _min_budget(request):
        return False
    return fiber.count_fibres(request, request.budget) >= request.rank


def _describe(request: Request) -> str:
    rank = f"rank {request.rank}" if request.rank else f"an assumed rank of {USUAL_RANK}"
    return f"The budget is {_oversampling(request):.3g} times the number of free parameters at {rank}."
