"""Send observations as a file, create a tensor from one, or see how it would be read."""

from typing import Annotated

from fastapi import APIRouter, Query

import wedge_core
import wedge_store
from wedge_formats import inspect_tensor, read_observations, read_tensor

from .._axes import check_stored_axes, stored_axis
from .._batches import add_batch, own_value_name
from .._http.access import Caller
from .._http.bodies import FileBody, Idempotency
from .._http.file_options import BatchOptions, TensorOptions, limited_reading
from .._limits import check_cells, check_limit
from .._retrying import on_latest
from .._schemas.formats import ObservationFormat, TableFormat
from .._schemas.inspections import CornerCell, Inspection
from .._schemas.observations import Batch, ImportedTable
from .observations import batch_answer
from .tensors import tensor_answer

router = APIRouter(tags=["files"])


Symmetric = Annotated[bool, Query(description="Whether the permutations of an index are one cell.")]
Replace = Annotated[
    bool,
    Query(description="These values supersede earlier ones for their cells. Deleting the batch undoes that."),
]


@router.post("/tensors/{tensor_id}/observations/file", status_code=201)
def upload_observations(
    context: Caller,
    tensor_id: str,
    format: ObservationFormat,
    options: BatchOptions,
    body: FileBody,
    once: Idempotency,
    replace: Replace = False,
) -> Batch:
    """Store a file's values as one batch, whole or not at all. The answer says what was inferred."""

    def store(tensor: wedge_store.Tensor) -> wedge_store.Batch:
        with limited_reading(context, format, options, "max_batch_entries", len(tensor.axes)) as reading:
            measured = read_observations(
                format, body, context.axes(tensor), reading, symmetric=tensor.symmetric, value_name=tensor.value_name
            )
        return add_batch(context, tensor, measured, reading.account, replace=replace, once=once)

    first = context.store.replay(context.tenant, once, wedge_store.Batch)
    return batch_answer(first or on_latest(context, tensor_id, store))


@router.post("/tensors/file", status_code=201)
def import_table(
    context: Caller,
    format: TableFormat,
    options: TensorOptions,
    body: FileBody,
    once: Idempotency,
    symmetric: Symmetric = False,
    name: Annotated[str | None, Query(max_length=1000, description="For people to know the tensor by.")] = None,
) -> ImportedTable:
    """Create a tensor from a table or an array. Name a table's `axis_columns` and `value_column`; labels are found."""

    def create() -> wedge_store.Imported:
        settings, order = context.settings, len(options.axis_columns or ())
        check_limit(settings, "max_order", order, "There are {:,} axes")
        with limited_reading(context, format, options, "max_batch_entries", max(order, 2)) as reading:
            axes, measured = read_tensor(format, body, symmetric, reading)
        stored = list(map(stored_axis, axes))
        check_stored_axes(settings, stored, symmetric)
        check_cells(
            settings, "max_batch_entries", len(measured.values), len(axes), "The file has {:,} cells", "Split it."
        )
        wedge_core.Forbidden.check(tuple(axis.size for axis in axes), measured.forbidden, symmetric)
        return context.store.tensors.create_with_batch(
            context.tenant,
            stored,
            measured.indices,
            measured.values,
            errors=measured.errors,
            groups=measured.groups,
            value_name=own_value_name(measured),
            symmetric=symmetric,
            name=name,
            forbidden=measured.forbidden,
            details=vars(reading.account),
            once=once,
        )

    imported = context.store.replay(context.tenant, once, wedge_store.Imported) or create()
    return ImportedTable(tensor=tensor_answer(context, imported.tensor), batch=batch_answer(imported.batch))


@router.post("/inspections")
def inspect_file(
    context: Caller, format: TableFormat, options: TensorOptions, body: FileBody, symmetric: Symmetric = False
) -> Inspection:
    """Show how a file would be read as a new tensor, and store nothing. Without `axis_columns`, some are proposed."""
    order = len(options.axis_columns or ())
    check_limit(context.settings, "max_order", order, "There are {:,} axes")
    with limited_reading(context, format, options, "max_batch_entries", max(order, 2)) as reading:
        found = inspect_tensor(format, body, symmetric, reading)
    return Inspection(
        **found.summary(),
        corner=[[CornerCell(**cell) for cell in row] for row in found.corner],
        axis_candidates=found.axis_candidates,
        axis_columns=found.options.axis_columns,
        value_column=found.options.value_column,
        layout=found.options.layout,
    )
