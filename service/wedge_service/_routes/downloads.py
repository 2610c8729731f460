"""Plans, observations, models and predictions as files."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Response

from wedge_core import InvalidInputError
from wedge_formats import MODEL_WRITERS, TABLES, read_cells, select_cells, write_cells, write_slice

from .._http.access import Caller
from .._http.bodies import FileBody
from .._http.file_options import FileReading
from .._http.parameters import At, IntervalLevel, Select
from .._limits import check_limit
from .._predictions import measured_means, model_size, predictions
from .._schemas.formats import CellFormat, ModelFormat, SliceFormat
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
    cells = context.entries(plan, stage)
    columns = {"value": np.full(len(cells), np.nan)} if format in TABLES else {}
    return File.of(write_cells(format, context.axes(plan), cells, columns, labels), plan.id, format)


@router.get("/tensors/{tensor_id}/observations/file")
def download_observations(context: Caller, tensor_id: str, format: CellFormat, labels: ByLabel = True) -> File:
    """All observations, oldest first. A cell that could not be measured has NaN, or in a table an empty value."""
    tensor = context.tensor(tensor_id)
    remedy = "Read them in pages."
    check_limit(context.settings, "max_export_cells", tensor.value_count, "There are {:,} observations", remedy)
    rows = context.store.batches.rows(tensor)
    return File.of(
        write_cells(format, context.axes(tensor), rows.indices, {"value": rows.values}, labels), tensor.id, format
    )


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
    return File.of(MODEL_WRITERS[format](model, context.axes(job), compact), job.id, format)


@router.post("/jobs/{job_id}/predict/file")
def predict_file(
    context: Caller,
    job_id: str,
    format: CellFormat,
    reading: FileReading,
    body: FileBody,
    output: Annotated[CellFormat | None, Query(description="The answer's format. By default that of the file.")] = None,
    level: IntervalLevel = None,
) -> File:
    """Predict the cells that a file lists, in its order."""
    job = context.job(job_id)
    result, axes = context.result(job), context.axes(job)
    cells = read_cells(format, body, axes, replace(reading, max_rows=context.settings.max_predict_entries))
    fields = predictions(result, len(cells), lambda start, stop: cells[start:stop], level)
    columns = {"value": fields.pop("values"), **fields}
    content = write_cells(output or format, axes, cells, columns, reading.options.labels is not False)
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
) -> File:
    """Predict a block of cells, by default the whole tensor: as a long table, or as dense arrays."""
    if format == "npy" and level is not None:
        raise InvalidInputError("An npy file holds one array, so it has no room for intervals. Give format=npz.")
    job = context.job(job_id)
    axes = context.axes(job)
    selection = select_cells(axes, at, select or ())
    size = math.prod(max(length, 1) for length in selection.shape)
    check_limit(context.settings, "max_export_cells", size, "The slice has {:,} cells", "Fix an axis, or give ranges.")
    fields: dict[str, Any] = predictions(context.result(job), selection.size, selection.cells, level)
    if fill:
        tensor = context.tensor(job.tensor_id)
        observations = context.store.batches.observations(tensor, revision=job.revision)
        means = measured_means(selection.cells(), observations, tensor.symmetric)
        fields["measured"] = np.isfinite(means).astype(np.int8)
        np.copyto(fields["values"], means, where=np.isfinite(means))
    if format not in TABLES:
        content = write_slice(format, {name: values.reshape(selection.shape) for name, values in fields.items()})
    else:
        values = fields.pop("values")
        columns = {value_column: values} | {name + "_2" * (name == value_column): own for name, own in fields.items()}
        content = write_cells(format, axes, selection.cells(), columns, labels)
    return File.of(content, job.id, format)
