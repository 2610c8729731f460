"""The design "adaptive": the cells that a finished completion would learn most from."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._data.cells import degrees_of_freedom
from .._data.ranks import CELLS_PER_TERM, MIN_RANK
from .._plan import Plan
from .._result import Result
from .._verdict import Verdict
from . import auto, sobol, wedge
from .builder import PlanBuilder
from .candidates import draw_in_observed_rows
from .late_indices import add_late_indices, add_to_rows
from .linking import add_links
from .request import Request
from .skeletons import add_probe_block, add_skeleton, suits_skeleton
from .uncertainty_sampling import add_by_importance, add_uncertain_cells
from .units import standardise_units

# A model with fewer observations than this for each parameter fits the noise, if there is any.
_MIN_OVERSAMPLING = 2.5
# A relative error above this counts as noise.
_NOISE_LEVEL = 1e-3


def draw(request: Request) -> Plan:
    assert request.result is not None
    builder, result = PlanBuilder(request), standardise_units(request.result)
    if sobol.suits(request):
        add_late_indices(builder)
        add_by_importance(builder, result, sobol.sobol_cells)
        return builder.finish("adaptive", reason="The cells fill the space, and are denser where the error is larger.")
    skeleton = result._skeleton
    may_become_exact = builder.remaining > 0 and result.verdict is not Verdict.EXACT and suits_skeleton(request)
    if may_become_exact and skeleton is not None and skeleton.has_fibres:
        add_skeleton(builder, skeleton)
        return builder.finish("adaptive", reason="The values look exact, so these are the fibres that tell the most.")

    reasons = []
    has_unidentified_cells = result.predictable not in (None, 1)
    if has_unidentified_cells and add_links(builder, result):
        reasons.append("The first cells link what the observations leave apart.")
    undetermined = result.verdict in (Verdict.UNDETERMINED, None)
    if not undetermined:
        _add_unobserved_rows(builder, result)
    add_late_indices(builder)
    if may_become_exact and add_probe_block(builder, skeleton):
        reasons.append("A small block of cells tests whether the values are exact.")

    if undetermined or _overfits(request, result):
        width = auto.suitable_width(replace(request, rank=request.rank or max(result.terms, MIN_RANK)))
        wedge.add_wedges(builder, width)
        reasons.append("The model cannot say where it is unsure, so these are wedges.")
        return builder.finish("adaptive", reason=" ".join(reasons), width=width)
    add_uncertain_cells(builder, result)
    reasons.append("These are the cells that the model is least sure of, spread over its rows.")
    return builder.finish("adaptive", reason=" ".join(reasons))


def _overfits(request: Request, result: Result) -> bool:
    """Whether noisy values have hardly more cells than exact ones would need, and too few to hold wedges by chance."""
    observations = int(result.diagnostics.row_counts[0].sum())
    if request.symmetric:  # each cell was counted once for each of its indices
        observations //= len(request.shape)
    parameters = degrees_of_freedom(tuple(map(len, result.model.rows)), result.terms, request.symmetric)
    undersampled = observations < _MIN_OVERSAMPLING * parameters
    noisy = (result.estimated_error or 0) > _NOISE_LEVEL
    return undersampled and noisy and not auto.holds_chance_wedges(request, observations)


def _add_unobserved_rows(builder: PlanBuilder, result: Result) -> None:
    """Cells for the indices without an observation, except those that were tried often and gave no value."""
    request = builder.request
    per_row = CELLS_PER_TERM * max(result.terms, 1)
    for axis in request.distinct_axes:
        tried, attempts = np.unique(request.exclude[:, axis], return_counts=True)
        observed = result.model.rows[axis][result.diagnostics.row_counts[axis] > 0]
        skipped = np.union1d(observed, tried[attempts >= per_row])
        # The last indices come first, since they may have joined the axis late.
        rows = request.rows[axis]
        places = len(rows) - 1 - np.arange(min(len(rows), len(skipped) + builder.remaining // per_row + 1))
        unobserved = np.setdiff1d(rows.at(places), skipped, assume_unique=True)
        add_to_rows(builder, axis, unobserved.repeat(per_row), partial(draw_in_observed_rows, builder, result))
