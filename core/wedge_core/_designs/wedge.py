"""The design "wedge": balanced bundles of one width, and some single cells."""

from .._plan import Plan
from .builder import PlanBuilder
from .bundling import Quota, add_quotas
from .late import catch_up
from .request import Request

# The rest goes to single cells, which level the rows and tie the modes together.
_BUNDLE_SHARE = 0.9
# Modes share the bundles by their lengths, but for this part, which they share equally: it is a lot for a short axis,
# and few enough cells that the single ones can make up for it on a long axis.
_EQUAL_SHARE = 0.1


def draw(request: Request, width: int, reason: str = "") -> Plan:
    draft = PlanBuilder(request)
    catch_up(draft)
    add_wedges(draft, width)
    return draft.finish("wedge", reason=reason, width=width)


def add_wedges(draft: PlanBuilder, width: int) -> None:
    """Spend what is left of the budget on bundles, and on single cells between them."""
    add_quotas(draft, _quotas(draft.request, draft.missing, width))


def _quotas(request: Request, size: int, width: int) -> list[Quota]:
    """Each mode's share of the bundles, rounded so that a small budget still reaches as many modes as it can."""
    lengths = {mode: request.lengths[mode] for mode in request.modes if min(request.lengths[mode], size) > 1}
    quotas, left = [], size
    for mode, length in sorted(lengths.items(), key=lambda item: item[1]):
        share = (1 - _EQUAL_SHARE) * length / sum(lengths.values()) + _EQUAL_SHARE / len(lengths)
        own = min(width, length, size)
        count = min(max(round(_BUNDLE_SHARE * size * share / own), 1), left // own)
        quotas.append(Quota(mode, own, count))
        left -= count * own
    return quotas
