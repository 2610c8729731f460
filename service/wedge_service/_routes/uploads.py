"""Send observations as a file, or create a tensor from a table."""

from typing import Annotated

from fastapi import APIRouter, Query

import wedge_store
from wedge_formats import check_axes, read_observations, read_tensor

from .._http.access import Caller
from .._http.bodies import FileBody, Idempotency
from .._http.file_options import FileReading
from .._limits import check_limit, check_tensor_limits
from .._schemas.formats import ObservationFormat, TableFormat
from .._schemas.observations import Batch, ImportedTable
from .observations import batch_answer
from .tensors import tensor_answer

router = APIRouter(tags=["files"])


@router.post("/tensors/{tensor_id}/observations/file", status_code=201)
def upload_observations(
    context: Caller, tensor_id: str, format: ObservationFormat, reading: FileReading, body: FileBody, once: Idempotency
) -> Batch:
    """Store a file's values as one batch, whole or not at all. The answer says what was inferred."""
    if first := context.store.replay(context.tenant, once, wedge_store.Batch):
        return batch_answer(first)
    tensor = context.tensor(tensor_id)
    measured = read_observations(format, body, context.axes(tensor), reading)
    batches = context.store.batches
    return batch_answer(
        batches.add(tensor, measured.indices, measured.values, details=vars(reading.account), once=once)
    )


@router.post("/tensors/file", status_code=201)
def import_table(
    context: Caller,
    format: TableFormat,
    reading: FileReading,
    body: FileBody,
    once: Idempotency,
    symmetric: Annotated[bool, Query(description="Whether the permutations of an index are one cell.")] = False,
    name: Annotated[str | None, Query(max_length=1000, description="For people to know the tensor by.")] = None,
) -> ImportedTable:
    """Create a tensor from a long table. Name its `axis_columns` and `value_column`, and the labels are found."""
    imported = context.store.replay(context.tenant, once, wedge_store.Imported)
    if imported is None:
        check_limit(context.settings, "max_order", len(reading.options.axis_columns or ()), "There are {:,} axes")
        axes, measured = read_tensor(format, body, symmetric, reading)
        check_tensor_limits(context.settings, [axis.size for axis in axes], sum(axis.size for axis in axes))
        check_axes(axes, symmetric)
        imported = context.store.tensors.create_with_batch(
            context.tenant,
            [wedge_store.Axis(axis.size, axis.name, axis.labels) for axis in axes],
            measured.indices,
            measured.values,
            symmetric=symmetric,
            name=name,
            details=vars(reading.account),
            once=once,
        )
    return ImportedTable(tensor=tensor_answer(context, imported.tensor), batch=batch_answer(imported.batch))
