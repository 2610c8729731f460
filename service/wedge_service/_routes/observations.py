"""Send observations as JSON, read them back, and withdraw a batch."""

import re
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Response

import wedge_store
from wedge_core import InvalidInputError

from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import CELLS_PER_PAGE, RECORDS_PER_PAGE, PageSize, PageToken, WithLabels, bad_token
from .._json import array_answer, cell_fields, read_cells, read_values
from .._limits import check_limit
from .._schemas.observations import Batch, BatchPage, ObservationPage, ObservationsRequest

router = APIRouter(tags=["observations"])

# The batch before the one to go on in, that batch, and the row in it. Deleting either batch shifts nothing.
_TOKEN = re.compile(r"(\w*)\.(\w+)\.([0-9]{1,18})")


@router.post("/tensors/{tensor_id}/observations", status_code=201)
def add_observations(
    context: Caller,
    tensor_id: str,
    body: Annotated[ObservationsRequest, json_body(ObservationsRequest)],
    once: Idempotency,
) -> Batch:
    """Store a batch of measured cells, whole or not at all. They need not come from a plan."""
    if first := context.store.replay(context.tenant, once, wedge_store.Batch):
        return batch_answer(first)
    tensor = context.tensor(tensor_id)
    if not body.values:
        raise InvalidInputError("values is empty. Send at least one cell.")
    check_limit(context.settings, "max_batch_entries", len(body.values), "The batch has {:,} cells", "Send several.")
    cells, values = read_cells(body.cells, context.axes(tensor)), read_values(body.values)
    return batch_answer(context.store.batches.add(tensor, cells, values, once=once))


@router.get("/tensors/{tensor_id}/observations", response_model=ObservationPage)
def list_observations(
    context: Caller,
    tensor_id: str,
    labels: WithLabels = False,
    page_size: PageSize = CELLS_PER_PAGE,
    page_token: PageToken = None,
) -> Response:
    """Read back what was stored, oldest batch first, with replicates and nulls as they were sent."""
    tensor = context.tensor(tensor_id)
    rows, token = _page(context, tensor, page_size, page_token)
    fields = cell_fields(rows.indices, context.axes(tensor) if labels else None)
    return array_answer({**fields, "values": rows.values, "next_page_token": token})


@router.get("/tensors/{tensor_id}/batches")
def list_batches(
    context: Caller, tensor_id: str, page_size: PageSize = RECORDS_PER_PAGE, page_token: PageToken = None
) -> BatchPage:
    """List a tensor's batches, newest first."""
    tensor = context.tensor(tensor_id)
    page = context.store.batches.list(tensor, page_size=page_size, page_token=page_token, newest_first=True)
    return BatchPage(batches=[batch_answer(batch) for batch in page.items], next_page_token=page.next_page_token)


@router.get("/batches/{batch_id}")
def get_batch(context: Caller, batch_id: str) -> Batch:
    """Read a batch's counts."""
    return batch_answer(context.store.batches.get(context.tenant, batch_id))


@router.delete("/batches/{batch_id}", status_code=204)
def delete_batch(context: Caller, batch_id: str) -> None:
    """Withdraw a batch, which is how a wrong measurement is corrected. Jobs accepted earlier still use it."""
    context.store.batches.delete(context.tenant, batch_id)


def batch_answer(batch: wedge_store.Batch) -> Batch:
    return Batch.model_validate({**vars(batch), "unmeasurable_count": batch.unmeasurable, **batch.details})


def _page(
    context: Context, tensor: wedge_store.Tensor, room: int, token: str | None
) -> tuple[wedge_store.Observations, str | None]:
    place = _TOKEN.fullmatch(token or ".first.0")
    if place is None:
        raise bad_token()
    previous, next_token = place[1], None
    indices, values = [np.empty((0, len(tensor.axes)), np.int64)], [np.empty(0)]
    for batch in _batches_after(context, tensor, previous):
        start = int(place[3]) if batch.id == place[2] else 0
        length = batch.count + batch.unmeasurable
        stop = min(start + room, length)
        if start < stop:
            rows = context.store.batches.load(batch) if stop - start == length else context.load_batch(batch)
            indices.append(rows.indices[start:stop])
            values.append(rows.values[start:stop])
            room -= stop - start
        if stop < length:
            next_token = f"{previous}.{batch.id}.{stop}"
            break
        previous = batch.id
    return wedge_store.Observations(np.concatenate(indices), np.concatenate(values)), next_token


def _batches_after(context: Context, tensor: wedge_store.Tensor, batch_id: str) -> Iterator[wedge_store.Batch]:
    token: str | None = batch_id
    while token is not None:
        page = context.store.batches.list(tensor, page_token=token)
        yield from page.items
        token = page.next_page_token
