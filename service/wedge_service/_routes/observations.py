"""Send observations as JSON, read them back, and withdraw a batch."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import chain
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Response
from numpy.typing import NDArray

import wedge_store
from wedge_core import InvalidInputError
from wedge_formats import Account, Measured

from .._batches import add_batch
from .._context import Context
from .._exports import group_axis
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import CELLS_PER_PAGE, RECORDS_PER_PAGE, PageSize, PageToken, WithLabels, bad_token
from .._json import Items, array_answer, cell_fields, read_cells, read_errors, read_groups, read_values, written_size
from .._limits import check_cells
from .._schemas.observations import Batch, BatchPage, ObservationPage, ObservationsRequest

router = APIRouter(tags=["observations"])

# The revision that added the batch to go on in, and the row in it. Deleting or merging batches shifts nothing.
_TOKEN = re.compile(r"([1-9][0-9]{0,17})\.([0-9]{1,18})")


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
    count, order = len(body.values), len(tensor.axes)
    check_cells(context.settings, "max_batch_entries", count, order, "The batch has {:,} cells", "Send several.")
    remedy = f" To add it, POST it to /v1/tensors/{tensor.id}/axes/AXIS/labels."
    cells, values = read_cells(body.cells, context.axes(tensor), remedy), read_values(body.values)
    errors = None if body.errors is None else read_errors(body.errors, values)
    measured = Measured(cells, values, errors=errors, groups=None if body.groups is None else read_groups(body.groups))
    return batch_answer(add_batch(context, tensor, measured, Account(), replace=body.replace, once=once))


@router.get("/tensors/{tensor_id}/observations", response_model=ObservationPage)
def list_observations(
    context: Caller,
    tensor_id: str,
    labels: WithLabels = False,
    page_size: PageSize = CELLS_PER_PAGE,
    page_token: PageToken = None,
) -> Response:
    """Read back what was stored, oldest batch first, with replicates, nulls and superseded values as they were sent."""
    tensor = context.tensor(tensor_id)
    rows, superseded, token = _page(context, tensor, page_size, page_token)
    axes = context.axes(tensor) if labels else None
    context.weigh(written_size(len(rows), len(tensor.axes) + (1 if rows.errors is None else 2), axes))
    fields = cell_fields(rows.indices, axes) | ({"superseded": superseded} if superseded.any() else {})
    if (groups := rows.groups) is not None:
        context.weigh(written_size(len(rows), 0, [group_axis(groups)]))
        fields["groups"] = Items(len(rows), lambda start, stop: groups[start:stop].tolist())
    errors = {} if rows.errors is None else {"errors": rows.errors}
    return array_answer({**fields, "values": rows.values, **errors, "next_page_token": token})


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
    """Withdraw a batch. Values that it replaced count again. Jobs accepted earlier still use it."""
    context.store.batches.delete(context.tenant, batch_id)


def batch_answer(batch: wedge_store.Batch) -> Batch:
    return Batch.model_validate({**vars(batch), "unmeasurable_count": batch.unmeasurable, **batch.details})


def _page(
    context: Context, tensor: wedge_store.Tensor, room: int, token: str | None
) -> tuple[wedge_store.Observations, NDArray[np.bool_], str | None]:
    place = _TOKEN.fullmatch(token or "1.0")
    if place is None:
        raise bad_token()
    revision, row = int(place[1]), int(place[2])

    def read(listing: Sequence[wedge_store.Piece]) -> tuple[list[wedge_store.Part], str | None, bool]:
        corrected = any(piece.replace for piece in listing)
        # Pieces that fit are read together. Others are cached for the next page.
        ends = np.cumsum([piece.length for piece in listing])
        whole = 0 if row else int(np.searchsorted(ends, room, "right"))
        loaded = chain(
            context.store.batches.read(tensor, listing[:whole]),
            (context.load_piece(tensor, piece) for piece in listing[whole:]),
        )
        parts: list[wedge_store.Part] = []
        left = room
        for piece in listing:
            if not left:
                return parts, f"{piece.first}.0", corrected
            part = next(loaded)
            start = min(row, bisect_right(part.added, revision))
            stop = min(start + left, len(part.rows))
            parts.append(part.select(slice(start, stop)))
            left -= stop - start
            if stop < len(part.rows):
                return parts, f"{part.added[stop]}.{stop - bisect_left(part.added, part.added[stop])}", corrected
        return parts, None, corrected

    parts, next_token, corrected = context.store.batches.scan(
        tensor, read, revision=tensor.revision, after=revision - 1
    )
    none = wedge_store.Observations(np.empty((0, len(tensor.axes)), np.int64), np.empty(0))
    rows = wedge_store.Observations.concatenate([none, *(part.rows for part in parts)])
    if not corrected:
        return rows, np.zeros(len(rows), bool), next_token
    return rows, np.concatenate([*map(context.corrections(tensor).supersede, parts)]), next_token
