"""Read a finished job's model: factors, components, predictions, slices and the best cells."""

from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Response

from wedge_core import CPModel, TrainModel, TuckerModel
from wedge_formats import Axis, Selection, point_predictions, predictions, select_cells

from .._best import best_cells
from .._context import Context
from .._factors import model_size
from .._http.access import Caller
from .._http.bodies import json_body
from .._http.parameters import At, IntervalLevel, Select
from .._json import array_answer, cell_fields, read_cells, read_points, written_size
from .._limits import check_cells, check_limit
from .._schemas.fields import Goal
from .._schemas.models import BestCells, Components, FactorModel, Prediction, PredictRequest, Slice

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
    context.weigh(model_size(model))
    if isinstance(model, TrainModel):
        fields["cores"] = list(model.cores)
    return array_answer(fields | {"factors": model.factors})


@router.get("/jobs/{job_id}/components", response_model=Components)
def get_components(context: Caller, job_id: str) -> Response:
    """Read the few terms that come back when the cells are resampled. `factors` is for predicting, and has more."""
    result = context.result(context.job(job_id))
    what, remedy = "The components have {:,} numbers or more", "Download the factors as a file, with compact=true."
    check_limit(context.settings, "max_slice_cells", sum(result.model.shape), what, remedy)
    context.weigh(sum(result.model.shape) * result.terms)
    found = result.components()
    check_limit(context.settings, "max_slice_cells", sum(factor.size for factor in found.factors), what, remedy)
    return array_answer({"weights": found.weights, "factors": list(found.factors), "stability": found.stability})


@router.get("/jobs/{job_id}/best", response_model=BestCells)
def get_best(
    context: Caller,
    job_id: str,
    goal: Annotated[Goal, Query(description="Whether the highest values are the best, or the lowest.")] = "max",
    count: Annotated[int, Query(ge=1, le=10_000, description="The most cells to return.")] = 10,
    at: At = None,
    select: Select = None,
    level: Annotated[float, Query(gt=0, lt=1, description="The probability that an interval holds a new value.")] = 0.9,
) -> Response:
    """Find the cells with the best predictions, without going through all. `at` and `select` narrow the search."""
    job = context.job(job_id)
    axes = context.axes(job)
    fields = best_cells(context, job, goal=goal, count=count, level=level, within=select_cells(axes, at, select or ()))
    context.weigh(written_size(count, len(axes), axes))
    return array_answer(cell_fields(fields.pop("indices"), axes) | fields)


@router.post("/jobs/{job_id}/predict", response_model=Prediction)
def predict(context: Caller, job_id: str, body: Annotated[PredictRequest, json_body(PredictRequest)]) -> Response:
    """Predict cells or points. One that is forbidden, or that the observations do not tie down, is null, never 0."""
    job = context.job(job_id)
    axes = context.axes(job)
    count = len(body.cells if body.points is None else body.points)
    check_cells(context.settings, "max_predict_entries", count, len(axes), "{:,} cells are asked for", "Ask in parts.")
    result = context.result(job)
    if body.points is not None:
        return array_answer(point_predictions(result, read_points(body.points, axes), body.level))
    cells = read_cells(body.cells, axes)
    return array_answer(predictions(result, len(cells), lambda start, stop: cells[start:stop], body.level))


@router.get("/jobs/{job_id}/slice", response_model=Slice)
def get_slice(
    context: Caller, job_id: str, at: At = None, select: Select = None, level: IntervalLevel = None
) -> Response:
    """Predict a block of cells, chosen by indices in `at`, by labels in `select`, or by both."""
    job = context.job(job_id)
    axes = context.axes(job)
    selection = select_cells(axes, at, select or ())
    check_slice(context, selection, "max_slice_cells", 1 if level is None else 3)
    fields = predictions(context.result(job), selection.size, selection.cells, level)
    return array_answer(
        {
            "shape": selection.shape,
            "axes": [_slice_axis(mode, axes[mode], rows) for mode, rows in selection.kept.items()],
            **{name: values.reshape(selection.shape)[()] for name, values in fields.items()},
        }
    )


def check_slice(context: Context, selection: Selection, limit: str, width: float) -> None:
    """`width` is the numbers that are held for each cell."""
    check_limit(context.settings, limit, selection.extent, "The slice has {:,} cells", "Fix an axis, or give ranges.")
    context.weigh(selection.extent * width)


def _slice_axis(mode: int, axis: Axis, rows: range) -> dict[str, Any]:
    labels = None if axis.labels is None else tuple(axis.labels_at(rows))
    return {"axis": mode, "name": axis.name, "indices": np.arange(rows.start, rows.stop, rows.step), "labels": labels}
