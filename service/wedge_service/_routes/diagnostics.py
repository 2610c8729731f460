"""The evidence behind a verdict, in a size that does not grow with the tensor."""

from typing import Any

import numpy as np
from fastapi import APIRouter, Response

from wedge_core import Result
from wedge_formats import Axis

from .._factors import factor_modes
from .._http.access import Caller
from .._http.parameters import Target
from .._json import array_answer
from .._schemas.models import Diagnostics
from .._targets import result_of_target

router = APIRouter(tags=["models"])

# About what a plot can show.
_POINTS, _STRETCHES, _TERMS = 1500, 300, 6


@router.get("/jobs/{job_id}/diagnostics", response_model=Diagnostics)
def get_diagnostics(context: Caller, job_id: str, target: Target = None) -> Response:
    """Read held-out predictions, convergence, coverage and the strongest terms of a job that succeeded."""
    job = context.job(job_id)
    axes = context.axes(job)
    result = result_of_target(context.result(job), axes, target)
    curves = {
        name: getattr(result.diagnostics, name) for name in ("held_out_values", "held_out_predictions", "convergence")
    }
    thinned = {name: curve[:: 1 + len(curve) // _POINTS] for name, curve in curves.items()}
    described = [_describe(result, number, mode, axes[mode]) for number, mode in enumerate(factor_modes(result.model))]
    return array_answer(thinned | {"axes": described})


def _describe(result: Result, number: int, mode: int, axis: Axis) -> dict[str, Any]:
    rows, loading = result.model.rows[number], result.model.loadings[number]
    edges = np.append(np.arange(0, axis.size, -(-axis.size // _STRETCHES)), axis.size)
    places = np.searchsorted(rows, edges)
    summed = np.concatenate([[0], np.cumsum(result.diagnostics.row_counts[mode])])
    terms = np.where(np.diff(places) > 0, loading[places[:-1].clip(max=len(rows) - 1), :_TERMS].T, np.nan)
    return {
        "axis": mode,
        "name": axis.name,
        "size": axis.size,
        "starts": edges[:-1],
        "labels": None if axis.labels is None else tuple(axis.labels_at(edges[:-1])),
        "coverage": np.diff(summed[places]) / np.diff(edges),
        "terms": terms,
    }
