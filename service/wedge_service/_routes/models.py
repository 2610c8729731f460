"""Read a finished job's model: factors, components, predictions, slices, the best cells and the effects."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Response
from numpy.typing import NDArray

import wedge_core
from wedge_core import CPModel, TrainModel, TuckerModel
from wedge_formats import Axis, Selection, point_predictions, predictions, select_cells, to_labels

from .._axes import axis_number
from .._best import best_cells, best_trade_offs
from .._context import Context
from .._factors import model_size
from .._http.access import Caller
from .._http.bodies import json_body
from .._http.parameters import At, IntervalLevel, Select, Target
from .._json import Items, array_answer, cell_fields, read_cells, read_points, written_size
from .._limits import check_cells, check_limit
from .._schemas.fields import Goal
from .._schemas.models import (
    BestCells,
    Components,
    Effects,
    FactorModel,
    Front,
    FrontRequest,
    Prediction,
    PredictRequest,
    Slice,
)
from .._targets import result_of_target, target_name

router = APIRouter(tags=["models"])


@router.get("/jobs/{job_id}/factors", response_model=FactorModel)
def get_factors(context: Caller, job_id: str, target: Target = None) -> Response:
    """Read the model of a job that succeeded."""
    job = context.job(job_id)
    model = result_of_target(context.result(job), context.axes(job), target).model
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
def get_components(context: Caller, job_id: str, target: Target = None) -> Response:
    """Read the few terms that come back when the cells are resampled. `factors` is for predicting, and has more."""
    job = context.job(job_id)
    result = result_of_target(context.result(job), context.axes(job), target)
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
    per: Annotated[
        str | None, Query(description="An axis, by name or number: give `count` cells for each of its indices in turn.")
    ] = None,
    across: Annotated[
        str | None,
        Query(description="An axis, by name or number: rank the other axes' settings by their mean over it."),
    ] = None,
    target: Annotated[
        str | None,
        Query(description="Where an axis holds targets: the one to rank by, unless `at` or `select` fixes it."),
    ] = None,
) -> Response:
    """Find the cells with the best predictions, without going through all. `at` and `select` narrow the search."""
    job = context.job(job_id)
    axes = context.axes(job)
    within = select_cells(axes, at, select or ())
    per_axis = None if per is None else axis_number(axes, per, "per")
    across_axis = None if across is None else axis_number(axes, across, "across")
    most = count if per_axis is None else count * len(within.kept.get(per_axis, range(1)))
    check_limit(context.settings, "max_slice_cells", most, "{:,} cells are asked for", "Lower count, or give at.")
    context.weigh(written_size(most, len(axes), axes))
    name = None if target is None else target_name(axes, target, "target")
    fields = best_cells(
        context, job, goal=goal, count=count, level=level, within=within, per=per_axis, across=across_axis, target=name
    )
    return array_answer(_cells_across(fields.pop("indices"), axes, across_axis) | fields)


@router.get("/jobs/{job_id}/effects", response_model=Effects)
def get_effects(context: Caller, job_id: str, target: Target = None) -> Response:
    """Find how much each axis and each pair of axes matters, and the mean prediction at each index."""
    job = context.job(job_id)
    result, axes = context.result(job), context.axes(job)
    indices = sum(result.model.shape)
    check_limit(context.settings, "max_slice_cells", indices, "The axes have {:,} indices", "Read slices instead.")
    context.weigh(indices + context.result_numbers(job))
    first = 0 if result.targets else None
    found = wedge_core.effects(result, target=first if target is None else target_name(axes, target, "target"))
    singles = [
        {"name": axes[effect.axis].name, "main": effect.main, "total": effect.total, "means": effect.means}
        for effect in found.axes
    ]
    pairs = [{"axes": [axes[number].name for number in pair.axes], "share": pair.share} for pair in found.pairs]
    return array_answer({"axes": singles, "pairs": pairs})


@router.post("/jobs/{job_id}/front", response_model=Front)
def find_front(context: Caller, job_id: str, body: Annotated[FrontRequest, json_body(FrontRequest)]) -> Response:
    """Find the best trade-offs between targets, among the experiments that are predicted to meet `require`."""
    job = context.job(job_id)
    fields = best_trade_offs(context, job, body.goals, body.require, level=body.level)
    axes = [axis for axis in context.axes(job) if not axis.targets]
    context.weigh(written_size(len(fields["indices"]), len(axes) + 3 * len(fields["targets"]), axes))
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


def _cells_across(cells: NDArray[np.int64], axes: Sequence[Axis], across: int | None) -> dict[str, Any]:
    """The fields `indices` and `labels`, with null on the axis that was averaged over."""
    if across is None:
        return cell_fields(cells, axes)

    def with_null(rows: list[Any]) -> Items:
        return Items(len(rows), lambda a, b: [[*row[:across], None, *row[across + 1 :]] for row in rows[a:b]])

    return {"indices": with_null(cells.tolist()), "labels": with_null(to_labels(axes, cells.clip(min=0)))}


def _slice_axis(mode: int, axis: Axis, rows: range) -> dict[str, Any]:
    labels = None if axis.labels is None else tuple(axis.labels_at(rows))
    return {"axis": mode, "name": axis.name, "indices": np.arange(rows.start, rows.stop, rows.step), "labels": labels}
