"""The design "fiber": bundles as wide as the axis, and some single cells."""

import math

from .._plan import Plan
from .builder import PlanBuilder
from .bundling import Quota, add_quotas
from .late import catch_up
from .request import Request
from .skeletons import add_anchored, suits_anchor

# The fibres give each mode's subspace, and single cells the core between them. These get at least this share.
_LEAST_SINGLE_SHARE = 0.03
# Fibres beyond the rank that come before the single cells: with none, one weak fibre loses a direction.
_SPARE_FIBRES = 1


def draw(request: Request) -> Plan:
    draft = PlanBuilder(request)
    catch_up(draft)
    modes = sorted((mode for mode in request.modes if request.lengths[mode] > 1), key=request.lengths.__getitem__)
    if suits_anchor(request):
        add_anchored(draft)
        count = draft.missing // sum(request.lengths) - (request.rank or 1)
        add_quotas(draft, [Quota(mode, request.lengths[mode], max(count, 0)) for mode in modes])
        return draft.finish("fiber", reason="They pass through one small block, which ties them together.")
    if count := count_fibres(request, draft.missing):
        add_quotas(draft, [Quota(mode, request.lengths[mode], count) for mode in modes])
        return draft.finish("fiber")
    quotas, left = [], int((1 - _LEAST_SINGLE_SHARE) * draft.missing)
    for done, mode in enumerate(modes):
        width = min(request.lengths[mode], left // (len(modes) - done))
        quotas.append(Quota(mode, width, int(width > 1)))
        left -= width
    add_quotas(draft, quotas)
    cut = any(quota.width < request.lengths[quota.mode] for quota in quotas)
    reason = 'The budget is too small for a whole fibre of every mode, so some are cut short. Try the design "wedge".'
    return draft.finish("fiber", reason=reason if cut else "")


def count_fibres(request: Request, size: int) -> int:
    """The whole fibres of each mode in a plan of `size` cells. As many as the rank come before any single cell."""
    cost = sum(request.lengths[mode] for mode in request.modes if request.lengths[mode] > 1)
    if not cost:
        return 0
    rank, wanted = request.rank or 1, count_singles(request)
    count = int(size - max(_LEAST_SINGLE_SHARE * size, wanted)) // cost
    return max(count, min(rank + _SPARE_FIBRES, (size - wanted // 2) // cost), min(rank, size // cost))


def count_singles(request: Request) -> int:
    """Twice the core's entries, or a multiple of its CP parameters that doubles with each further axis."""
    spans = [min(request.rank or 1, length) for length in request.lengths]
    return 2 * min(math.prod(spans), max(spans) * sum(spans) * 2 ** max(len(spans) - 3, 0))
