"""Plans, observations, models and predictions as files."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Response

from wedge_core import Forbidden, InvalidInputError
from wedge_formats import (
    MODEL_WRITERS,
    TABLES,
    Axis,
    free_name,
    measured_means,
    read_cells,
    select_cells,
    write_cells,
    write_slice,
)

from .._http.access import Caller
from .._http.bodies import FileBody
from .._http.file_options import CellOptions, limited_reading
from .._http.parameters import At, IntervalLevel, Select
from .._json import written_size
from .._limits import check_cells, check_limit
from .._predictions import model_size, predictions
from .._schemas.formats import CellFormat, ModelFormat, SliceFormat
from .models import check_slice
from .plans import Stage


class File(Response):
    """`name` must not hold a user's text."""

    media_type = "application/octet-stream"

    @classmethod
    def of(cls, content: bytes, name: str, format: str) -> "File":
        return cls(content, headers={"Content-Disposition": f'attachment; filename="{name}.{format}"'})


_BINARY: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {File.media_type: {"schema": {"type": "string", "format": "binary"}}}}
}

_WORKBOOK_WEIGHT = 4

router = APIRouter(tags=["files"], default_response_class=File, responses=_BINARY)

ByLabel = Annotated[bool, Query(description="In a table, name cells by their labels, where an axis has them.")]
Fill = Annotated[
    bool, Query(description="Give measured cells their measured value, and add `measured`, which is 1 for those.")
]


@router.get("/plans/{plan_id}/entries/file")
def download_entries(
    context: Caller, plan_id: str, format: CellFormat, stage: Stage = None, labels: ByLabel = True
) -> File:
    """A plan's cells. A table is a worksheet: fill in its empty column `value`, even partly, and upload it."""
    plan = context.plan(plan_id)
    axes = context.axes(plan)
    context.weigh(_file_size(format, plan.details["entry_count"], axes, 1))
    cells = context.entries(plan, stage)
    columns = {"value": np.full(len(cells), np.nan)} if format in TABLES else {}
    return File.of(write_cells(format, axes, cells, columns, labels), plan.id, format)


@router.get("/tensors/{tensor_id}/observations/file")
def download_observations(context: Caller, tensor_id: str, format: CellFormat, labels: ByLabel = True) -> File:
    """The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty value."""
    tensor = context.tensor(tensor_id)
    axes, remedy = context.axes(tensor), "Read them in pages."
    check_cells(
        context.settings, "max_export_cells", tensor.value_count, len(axes), "There are {:,} observations", remedy
    )
    context.weigh_observations(tensor)
    rows = context.store.batches.rows(tensor)
    context.weigh(_file_size(format, len(rows.values), axes, 1))
    return File.of(write_cells(format, axes, rows.indices, {"value": rows.values}, labels), tensor.id, format)


@router.get("/jobs/{job_id}/factors/file")
def download_factors(
    context: Caller,
    job_id: str,
    format: ModelFormat,
    compact: Annotated[bool, Query(description="For npz: only the rows that have observations.")] = False,
) -> File:
    """A job's model, for NumPy, TensorLy or pyttb."""
    job = context.job(job_id)
    model = context.result(job).model
    remedy = "Give format=npz and compact=true."
    check_limit(context.settings, "max_export_cells", model_size(model, compact), "The model has {:,} numbers", remedy)
    context.weigh(model_size(model, compact))
    return File.of(MODEL_WRITERS[format](model, context.axes(job), compact), job.id, format)


@router.post("/jobs/{job_id}/predict/file")
def predict_file(
    context: Caller,
    job_id: str,
    format: CellFormat,
    options: CellOptions,
    body: FileBody,
    output: Annotated[CellFormat | None, Query(description="The answer's format. By default that of the file.")] = None,
    level: IntervalLevel = None,
) -> File:
    """Predict the cells that a file lists, in its order."""
    job = context.job(job_id)
    result, axes = context.result(job), context.axes(job)
    with limited_reading(context, format, options, "max_predict_entries", len(axes)) as reading:
        cells = read_cells(format, body, axes, reading)
    context.weigh(_file_size(output or format, len(cells), axes, 3))
    fields = predictions(result, len(cells), lambda start, stop: cells[start:stop], level)
    columns = {"value": fields.pop("values"), **fields}
    content = write_cells(output or format, axes, cells, columns, options.labels is not False)
    return File.of(content, job.id, output or format)


@router.get("/jobs/{job_id}/slice/file")
def download_slice(
    context: Caller,
    job_id: str,
    format: SliceFormat,
    at: At = None,
    select: Select = None,
    level: IntervalLevel = None,
    labels: ByLabel = True,
    fill: Fill = False,
    value_column: Annotated[str, Query(min_length=1, max_length=1000, description="Heads a table's values.")] = "value",
    forbidden: Annotated[bool, Query(description="In a table, also list the cells that cannot exist.")] = False,
) -> File:
    """Predict a block of cells, by default the whole tensor: as a long table, or as dense arrays."""
    if format == "npy" and level is not None:
        raise InvalidInputError("An npy file holds one array, so it has no room for intervals. Give format=npz.")
    job = context.job(job_id)
    axes = context.axes(job)
    selection = select_cells(axes, at, select or ())
    check_slice(context, selection, "max_export_cells", 4)
    if format in TABLES or fill:
        check_cells(
            context.settings, "max_export_cells", selection.size, len(axes), "The slice has {:,} cells", "Fix an axis."
        )
        context.weigh(_file_size(format, selection.size, axes, 4))
    result, tensor = context.result(job), context.store.tensors.of(job)
    if fill:
        context.weigh_observations(tensor)
    fields: dict[str, Any] = predictions(result, selection.size, selection.cells, level)
    cells = selection.cells() if format in TABLES or fill else selection.cells(0, 0)
    if fill:
        observations = context.store.batches.observations(tensor, revision=job.revision)
        means = measured_means(cells, *observations, tensor.symmetric)
        fields["measured"] = np.isfinite(means).astype(np.int8)
        np.copyto(fields["values"], means, where=np.isfinite(means))
    if format not in TABLES:
        dense = {name: values.reshape(selection.shape) for name, values in fields.items()}
        return File.of(write_slice(format, dense), job.id, format)
    if tensor.forbidden and not forbidden:
        rules = Forbidden.check(tensor.shape, tensor.forbidden, tensor.symmetric)
        kept = ~rules.holds(cells) | ~np.isnan(fields["values"])  # A measured value stays, whatever the rules say.
        cells, fields = cells[kept], {name: values[kept] for name, values in fields.items()}
    columns = {value_column: fields.pop("values")}
    for name, values in fields.items():
        columns[free_name(name, [Axis(value_column, 1)])] = values
    return File.of(write_cells(format, axes, cells, columns, labels), job.id, format)


def _file_size(format: str, count: int, axes: Sequence[Axis], columns: int) -> float:
    """The weight, in numbers, of a file of cells. A workbook is built from an object for each of its fields."""
    width = len(axes) + columns
    return count * width * (_WORKBOOK_WEIGHT if format == "xlsx" else 1) + written_size(count, 0, axes)
