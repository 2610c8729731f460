"""The design "fiber": bundles as wide as the axis, and some single cells."""

from .._plan import Plan
from .bundling import Quota, add_quotas
from .draft import Draft
from .request import Request

# The fibres give each mode's subspace, and single cells the core between them: twice its entries, within these shares.
_LEAST_SINGLE_SHARE = 0.03
_MOST_SINGLE_SHARE = 0.15


def draw(request: Request) -> Plan:
    draft = Draft(request)
    modes = sorted((mode for mode in request.modes if request.shape[mode] > 1), key=request.shape.__getitem__)
    if count := count_fibres(request, draft.size):
        add_quotas(draft, [Quota(mode, request.shape[mode], count) for mode in modes])
        return draft.finish("fiber")
    quotas, left = [], int((1 - _LEAST_SINGLE_SHARE) * draft.size)
    for done, mode in enumerate(modes):
        width = min(request.shape[mode], left // (len(modes) - done))
        quotas.append(Quota(mode, width, int(width > 1)))
        left -= width
    add_quotas(draft, quotas)
    cut = any(quota.width < request.shape[quota.mode] for quota in quotas)
    reason = 'The budget is too small for a whole fibre of every mode, so some are cut short. Try the design "wedge".'
    return draft.finish("fiber", reason=reason if cut else "")


def count_fibres(request: Request, size: int) -> int:
    """The whole fibres of each mode in a plan of `size` cells. As many as the rank come before any single cell."""
    cost = sum(request.shape[mode] for mode in request.modes if request.shape[mode] > 1)
    if not cost:
        return 0
    rank, core = request.rank or 1, 1
    for length in request.shape:
        core *= min(rank, length)
    singles = max(_LEAST_SINGLE_SHARE * size, min(2 * core, _MOST_SINGLE_SHARE * size))
    return max(int(size - singles) // cost, min(rank, size // cost))
