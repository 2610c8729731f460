"""Plans, observations, models and predictions as files."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from wedge_core import InvalidInputError
from wedge_formats import (
    ERROR_HEADER,
    GROUP_HEADER,
    MODEL_WRITERS,
    TABLES,
    Worksheet,
    point_predictions,
    predictions,
    read_query,
    select_cells,
    write_points,
    write_result,
)

from .._exports import SliceExport, cell_file, file_weight, group_axis, rows_of
from .._factors import model_size
from .._http.access import Caller
from .._http.bodies import FileBody
from .._http.file_options import CellOptions, limited_reading
from .._http.parameters import At, IntervalLevel, Select, Target
from .._http.worksheet_options import ControlReplicates, Controls, Plate, Replicates, read_controls
from .._limits import check_cells, check_limit
from .._schemas.formats import CellFormat, ModelFormat, SliceFormat
from .._targets import result_of_target
from .models import check_slice
from .plans import Stage


class File(Response):
    media_type = "application/octet-stream"


_BINARY: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {File.media_type: {"schema": {"type": "string", "format": "binary"}}}}
}

# The random end of a plan's id, which tells its plates from those of the tensor's other plans.
_PLATE_NAME_DIGITS = 6

router = APIRouter(tags=["files"], default_response_class=File, responses=_BINARY)

ByLabel = Annotated[bool, Query(description="In a table, name cells by their labels, where an axis has them.")]
Fill = Annotated[
    bool, Query(description="Give measured cells their measured value, and add `measured`, which is 1 for those.")
]


@router.get("/plans/{plan_id}/entries/file")
def download_entries(
    context: Caller,
    plan_id: str,
    format: CellFormat,
    stage: Stage = None,
    labels: ByLabel = True,
    plate: Plate = None,
    replicates: Replicates = 1,
    controls: Controls = None,
    control_replicates: ControlReplicates = 1,
) -> Response:
    """A plan's cells. A table is a worksheet: fill in its empty column, even partly, and upload it.

    That column has the tensor's `value_name`, by default `value`. With targets, there is one for each.
    """
    plan = context.plan(plan_id)
    axes = context.axes(plan)
    if format not in TABLES:
        if (plate, replicates, controls, control_replicates) != (None, 1, None, 1):
            raise InvalidInputError("Plates, replicates and controls need a worksheet. Give a format such as csv.")
        context.weigh(file_weight(format, plan.details["entry_count"], axes, 1))
        cells = context.entries(plan, stage)
        return _send(cell_file(format, axes, len(cells), rows_of(cells, {}), labels), plan.id, format)
    worksheet = Worksheet(
        name=f"plan-{plan.id[-_PLATE_NAME_DIGITS:]}",
        value_name=context.tensor(plan.tensor_id).value_name,
        plate=plate,
        replicates=replicates,
        controls=read_controls(controls or (), axes),
        control_replicates=control_replicates,
    )
    rows = worksheet.most_rows(plan.details["entry_count"])
    if rows > plan.details["entry_count"]:
        what, remedy = "The worksheet has {:,} rows", "Give fewer replicates, or make a smaller plan."
        check_cells(context.settings, "max_export_cells", rows, len(axes), what, remedy)
    context.weigh(file_weight(format, rows, axes, 1 if plate is None else 4))
    named, cells, columns = worksheet.table(axes, context.entries(plan, stage))
    return _send(cell_file(format, named, len(cells), rows_of(cells, columns), labels), plan.id, format)


@router.get("/tensors/{tensor_id}/observations/file")
def download_observations(context: Caller, tensor_id: str, format: CellFormat, labels: ByLabel = True) -> Response:
    """The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty value.

    Each replicate has its own row. Standard errors, if there are any, are in the column `error` or the array `errors`,
    and groups in `group` or `groups`.
    """
    tensor = context.tensor(tensor_id)
    axes, remedy = context.axes(tensor), "Read them in pages."
    check_cells(
        context.settings, "max_export_cells", tensor.value_count, len(axes), "There are {:,} observations", remedy
    )
    context.weigh_observations(tensor)
    rows = context.store.batches.rows(tensor)
    given = {"value": rows.values, ERROR_HEADER: rows.errors, GROUP_HEADER: rows.groups}
    columns = {name: column for name, column in given.items() if column is not None}
    groups = [] if rows.groups is None else [group_axis(rows.groups)]
    context.weigh(file_weight(format, len(rows), [*axes, *groups], len(columns)))
    texts = [name for axis in groups for name in axis.labels or ()]
    parts = cell_file(format, axes, len(rows), rows_of(rows.indices, columns), labels, texts=texts)
    return _send(parts, tensor.id, format)


@router.get("/jobs/{job_id}/factors/file")
def download_factors(
    context: Caller,
    job_id: str,
    format: ModelFormat,
    compact: Annotated[bool, Query(description="For npz: only the rows that have observations.")] = False,
    factors_only: Annotated[
        bool, Query(description="For npz: leave out what `wedge_core.load` needs, which is most of the file.")
    ] = False,
    target: Target = None,
) -> Response:
    """A job's model, for `wedge_core.load`, NumPy, TensorLy or pyttb.

    Without `target` and `factors_only`, an npz file predicts all targets.
    """
    job = context.job(job_id)
    result = context.result(job)
    is_loadable = format == "npz" and not factors_only
    if target is not None or not is_loadable:
        result = result_of_target(result, context.axes(job), target)
    model = (result.target(0) if result.targets else result).model
    remedy = "Give format=npz and compact=true."
    check_limit(context.settings, "max_export_cells", model_size(model, compact), "The model has {:,} numbers", remedy)
    context.weigh(model_size(model, compact))
    if is_loadable:
        context.weigh(model_size(model, compact) + context.result_numbers(job))
        return _send([write_result(result, context.axes(job), compact)], job.id, format)
    return _send([MODEL_WRITERS[format](model, context.axes(job), compact)], job.id, format)


@router.post("/jobs/{job_id}/predict/file")
def predict_file(
    context: Caller,
    job_id: str,
    format: CellFormat,
    options: CellOptions,
    body: FileBody,
    output: Annotated[CellFormat | None, Query(description="The answer's format. By default that of the file.")] = None,
    level: IntervalLevel = None,
) -> Response:
    """Predict the cells that a file lists, in its order.

    A table may have any number within the range in the column of a continuous axis. An npz file has `indices` or
    `points`.
    """
    job = context.job(job_id)
    result, axes = context.result(job), context.axes(job)
    with limited_reading(context, format, options, "max_predict_entries", len(axes)) as reading:
        query = read_query(format, body, axes, reading)
    context.weigh(file_weight(output or format, len(query.rows), axes, 3))
    if query.has_points:
        fields = point_predictions(result, query.rows, level)
        columns = {"value": fields.pop("values"), **fields}
        file = write_points(output or format, axes, query.rows, columns, options.labels is not False)
        return _send([file], job.id, output or format)
    cells = query.rows
    fields = predictions(result, len(cells), lambda start, stop: cells[start:stop], level)
    columns = {"value": fields.pop("values"), **fields}
    parts = cell_file(output or format, axes, len(cells), rows_of(cells, columns), options.labels is not False)
    return _send(parts, job.id, output or format)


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
    failure_chance: Annotated[
        bool | None,
        Query(description="Add `failure_chance`, if the job has one. By default a table has it, and an npz file not."),
    ] = None,
) -> Response:
    """Predict a block of cells, by default the whole tensor: as a long table, or as dense arrays."""
    if format == "npy" and level is not None:
        raise InvalidInputError("An npy file holds one array, so it has no room for intervals. Give format=npz.")
    job = context.job(job_id)
    axes = context.axes(job)
    selection = select_cells(axes, at, select or ())
    check_slice(context, selection, "max_export_cells", len(axes) + 4)
    if format not in TABLES:
        # Released clients refuse an array that they do not know.
        export = SliceExport(context, job, selection, level, fill)
        return _send(export.arrays(format, failure_chance=bool(failure_chance)), job.id, format)
    context.weigh(file_weight(format, selection.size, axes, 4))
    export = SliceExport(context, job, selection, level, fill)
    parts = export.table(
        format, value_column, labels=labels, forbidden=forbidden, failure_chance=failure_chance is not False
    )
    return _send(parts, job.id, format)


def _send(parts: Iterable[bytes], name: str, format: str) -> Response:
    """`name` must not hold a user's text. A file of several parts is streamed, once the first two have been made."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    first = list(islice(rest := iter(parts), 2))
    if len(first) == 1:
        return File(first[0], headers=headers)
    return StreamingResponse(chain(first, rest), headers=headers, media_type=File.media_type)
