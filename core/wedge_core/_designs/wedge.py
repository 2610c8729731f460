"""The design "wedge": balanced bundles of one width, and some single cells."""

from .._plan import Plan
from .builder import PlanBuilder
from .bundling import Quota, add_quotas
from .late_indices import add_late_indices
from .request import Request

# The rest goes to single cells, which level the rows and tie the modes together.
_BUNDLE_SHARE = 0.9
# Modes share the bundles by their lengths, but for this part, which they share equally: it is a lot for a short axis,
# and few enough cells that the single ones can make up for it on a long axis.
_EQUAL_SHARE = 0.1


def draw(request: Request, width: int, reason: str = "") -> Plan:
    builder = PlanBuilder(request)
    add_late_indices(builder)
    add_wedges(builder, width)
    return builder.finish("wedge", reason=reason, width=width)


def add_wedges(builder: PlanBuilder, width: int) -> None:
    """Spend what is left of the budget on bundles, and on single cells between them."""
    add_quotas(builder, _quotas(builder.request, builder.remaining, width))


def _quotas(request: Request, size: int, width: int) -> list[Quota]:
    """Each mode's share of the bundles, rounded so that a small budget still reaches as many modes as it can."""
    lengths = {mode: request.lengths[mode] for mode in request.modes if min(request.lengths[mode], size) > 1}
    quotas, unspent = [], size
    for mode, length in sorted(lengths.items(), key=lambda item: item[1]):
        share = (1 - _EQUAL_SHARE) * length / sum(lengths.values()) + _EQUAL_SHARE / len(lengths)
        mode_width = min(width, length, size)
        count = min(max(round(_BUNDLE_SHARE * size * share / mode_width), 1), unspent // mode_width)
        quotas.append(Quota(mode, mode_width, count))
        unspent -= count * mode_width
    return quotas
