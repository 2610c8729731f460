"""The design "fiber": bundles as wide as the axis, and some single cells."""

import math

from .._plan import Plan
from .builder import PlanBuilder
from .bundling import Quota, add_quotas
from .late_indices import add_late_indices
from .request import Request
from .skeletons import add_anchored_skeleton, suits_anchor

# The fibres give each mode's subspace, and single cells the core between them. These get at least this share.
_MIN_SINGLE_SHARE = 0.03
# Fibres beyond the rank that come before the single cells: with none, one weak fibre loses a direction.
_SPARE_FIBRES = 1


def draw(request: Request) -> Plan:
    builder = PlanBuilder(request)
    add_late_indices(builder)
    modes = sorted((mode for mode in request.modes if request.lengths[mode] > 1), key=request.lengths.__getitem__)
    if suits_anchor(request):
        add_anchored_skeleton(builder)
        count = builder.remaining // sum(request.lengths) - (request.rank or 1)
        add_quotas(builder, [Quota(mode, request.lengths[mode], max(count, 0)) for mode in modes])
        return builder.finish("fiber", reason="They pass through one small block, which ties them together.")
    count = count_fibres(request, builder.remaining)
    if count:
        add_quotas(builder, [Quota(mode, request.lengths[mode], count) for mode in modes])
        return builder.finish("fiber")
    quotas = _partial_fibres(request, modes, builder.remaining)
    add_quotas(builder, quotas)
    is_cut_short = any(quota.width < request.lengths[quota.mode] for quota in quotas)
    reason = 'The budget is too small for a whole fibre of every mode, so some are cut short. Try the design "wedge".'
    return builder.finish("fiber", reason=reason if is_cut_short else "")


def _partial_fibres(request: Request, modes: list[int], size: int) -> list[Quota]:
    """One bundle for each of the `modes`, which come shortest first, as wide as an equal share of the cells allows."""
    quotas, unspent = [], int((1 - _MIN_SINGLE_SHARE) * size)
    for done, mode in enumerate(modes):
        width = min(request.lengths[mode], unspent // (len(modes) - done))
        quotas.append(Quota(mode, width, bundles=1 if width > 1 else 0))
        unspent -= width
    return quotas


def count_fibres(request: Request, size: int) -> int:
    """The whole fibres of each mode in a plan of `size` cells. As many as the rank come before any single cell."""
    cost = sum(request.lengths[mode] for mode in request.modes if request.lengths[mode] > 1)
    if not cost:
        return 0
    rank, singles = request.rank or 1, count_singles(request)
    with_all_singles = int(size - max(_MIN_SINGLE_SHARE * size, singles)) // cost
    with_half_the_singles = min(rank + _SPARE_FIBRES, (size - singles // 2) // cost)
    without_singles = min(rank, size // cost)
    return max(with_all_singles, with_half_the_singles, without_singles)


def count_singles(request: Request) -> int:
    """The single cells that determine the core between the fibres' subspaces.

    That is twice the core's entries, or if fewer, a multiple of its CP parameters that doubles with each further axis.
    """
    core_shape = [min(request.rank or 1, length) for length in request.lengths]
    cp_parameters = max(core_shape) * sum(core_shape)
    return 2 * min(math.prod(core_shape), cp_parameters * 2 ** max(len(core_shape) - 3, 0))
