"""Read a finished job's model: factors, predictions and slices."""

import math
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Response

from wedge_core import CPModel, TuckerModel
from wedge_formats import Axis, select_cells

from .._http.access import Caller
from .._http.bodies import json_body
from .._http.parameters import At, IntervalLevel, Select
from .._json import array_answer, read_cells
from .._limits import check_limit
from .._predictions import model_size, predictions
from .._schemas.models import FactorModel, Prediction, PredictRequest, Slice

router = APIRouter(tags=["models"])


@router.get("/jobs/{job_id}/factors", response_model=FactorModel)
def get_factors(context: Caller, job_id: str) -> Response:
    """Read the model of a job that succeeded."""
    model = context.result(context.job(job_id)).model
    fields: dict[str, Any] = {"kind": model.kind}
    if isinstance(model, CPModel):
        fields["weights"] = model.weights
    elif isinstance(model, TuckerModel):
        fields["core"] = model.core
    remedy = "Download the model as a file, or ask for predictions."
    check_limit(context.settings, "max_slice_cells", model_size(model), "The model has {:,} numbers", remedy)
    return array_answer(fields | {"factors": model.factors})


@router.post("/jobs/{job_id}/predict", response_model=Prediction)
def predict(context: Caller, job_id: str, body: Annotated[PredictRequest, json_body(PredictRequest)]) -> Response:
    """Predict any cells. A cell with an index that no observation has is null, never 0."""
    job = context.job(job_id)
    check_limit(context.settings, "max_predict_entries", len(body.cells), "{:,} cells are asked for", "Ask in parts.")
    result = context.result(job)
    cells = read_cells(body.cells, context.axes(job))
    return array_answer(predictions(result, len(cells), lambda start, stop: cells[start:stop], body.level))


@router.get("/jobs/{job_id}/slice", response_model=Slice)
def get_slice(
    context: Caller, job_id: str, at: At = None, select: Select = None, level: IntervalLevel = None
) -> Response:
    """Predict a block of cells, chosen by indices in `at`, by labels in `select`, or by both."""
    job = context.job(job_id)
    axes = context.axes(job)
    selection = select_cells(axes, at, select or ())
    size = math.prod(max(length, 1) for length in selection.shape)  # An empty slice still lists its other axes.
    check_limit(context.settings, "max_slice_cells", size, "The slice has {:,} cells", "Fix an axis, or give ranges.")
    fields = predictions(context.result(job), selection.size, selection.cells, level)
    return array_answer(
        {
            "shape": selection.shape,
            "axes": [_slice_axis(mode, axes[mode], rows) for mode, rows in selection.kept.items()],
            **{name: values.reshape(selection.shape)[()] for name, values in fields.items()},
        }
    )


def _slice_axis(mode: int, axis: Axis, rows: range) -> dict[str, Any]:
    labels = None if axis.labels is None else tuple(axis.labels_at(rows))
    return {"axis": mode, "name": axis.name, "indices": np.arange(rows.start, rows.stop, rows.step), "labels": labels}
