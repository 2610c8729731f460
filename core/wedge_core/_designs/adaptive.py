"""The design "adaptive": the cells that a finished completion would learn most from."""

from dataclasses import replace

import numpy as np

from .._data.cells import degrees_of_freedom
from .._data.ranks import CELLS_PER_TERM, LEAST_RANK
from .._plan import Plan
from .._result import Result
from .._types import Ints
from .._verdict import Verdict
from . import auto, wedge
from .builder import PlanBuilder
from .doubt import add_doubtful, add_links, known_cells
from .late import add_to_rows, catch_up
from .request import Request
from .skeletons import add_probe, add_skeleton, suits_skeleton

# A model with fewer cells than this for each parameter, and an error above this, follows the noise.
_THIN, _NOISY = 2.5, 1e-3


def draw(request: Request) -> Plan:
    result, draft = request.result, PlanBuilder(request)
    assert result is not None
    skeleton, exact = result._skeleton, result.verdict is Verdict.EXACT
    seeks_exact = draft.missing > 0 and not exact and suits_skeleton(request)
    if seeks_exact and skeleton is not None and len(skeleton.modes):
        add_skeleton(draft, skeleton)
        return draft.finish("adaptive", reason="The values look exact, so these are the fibres that tell the most.")
    lost = result.verdict in (Verdict.UNDETERMINED, None)
    reasons = []
    if result.predictable not in (None, 1) and add_links(draft, result):
        reasons.append("The first cells link what the observations leave apart.")
    if not lost:
        _add_new_rows(draft, result)
    catch_up(draft)
    if seeks_exact and add_probe(draft, skeleton):
        reasons.append("A small block of cells tests whether the values are exact.")
    if lost or _follows_noise(request, result):
        width = auto.suitable_width(replace(request, rank=request.rank or max(result.terms, LEAST_RANK)))
        wedge.add_wedges(draft, width)
        reasons.append("The model cannot say where it is unsure, so these are wedges.")
        return draft.finish("adaptive", reason=" ".join(reasons), width=width)
    add_doubtful(draft, result)
    reasons.append("These are the cells that the model is least sure of, spread over its rows.")
    return draft.finish("adaptive", reason=" ".join(reasons))


def _follows_noise(request: Request, result: Result) -> bool:
    """Whether there are hardly more cells than exact values would need, and too few to hold wedges by chance."""
    count = int(result.diagnostics.row_counts[0].sum()) // (len(request.shape) if request.symmetric else 1)
    thin = count < _THIN * degrees_of_freedom(tuple(map(len, result.model.rows)), result.terms, request.symmetric)
    return thin and (result.estimated_error or 0) > _NOISY and not auto.holds_chance_wedges(request, count)


def _add_new_rows(draft: PlanBuilder, result: Result) -> None:
    """Cells for the indices without an observation, except those that were tried often and gave no value."""
    request, repeats = draft.request, CELLS_PER_TERM * max(result.terms, 1)
    for axis in request.distinct_axes:
        tried, counts = np.unique(request.exclude[:, axis], return_counts=True)
        seen = result.model.rows[axis][result.diagnostics.row_counts[axis] > 0]
        shut, rows = np.union1d(seen, tried[counts >= repeats]), request.rows[axis]
        # The last indices come first, since they may have joined the axis late.
        places = len(rows) - 1 - np.arange(min(len(rows), len(shut) + draft.missing // repeats + 1))
        new: Ints = np.setdiff1d(rows.at(places), shut, assume_unique=True)
        add_to_rows(draft, axis, new.repeat(repeats), lambda count: known_cells(draft, result, count))
