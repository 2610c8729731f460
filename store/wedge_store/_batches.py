"""Batches of observations: one blob and one row each.

Adding or deleting a batch raises the tensor's revision. A job names a revision, and a deleted batch is kept, out of
sight, for as long as an unfinished job covers it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection, Row, delete, exists, insert, or_, select, update

from wedge_store._answers import Answers
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import MissingBlobError, NotFoundError
from wedge_store._records import Batch, JobState, Json, Observations, Once, Page, Tensor
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import batches, jobs, tensors

_LIVE = batches.c.removed.is_(None)


class Written(NamedTuple):
    blob: str
    measured: int
    unmeasurable: int


def write_batch(blobs: Blobs, shape: Sequence[int], indices: ArrayLike, values: ArrayLike) -> Written:
    values = np.asarray(values, np.float64)
    narrow = np.asarray(indices).astype(np.min_scalar_type(max(shape) - 1)).reshape(len(values), len(shape))
    unmeasurable = int(np.count_nonzero(np.isnan(values)))
    return Written(
        blobs.write("batch", {"indices": narrow, "values": values}), len(values) - unmeasurable, unmeasurable
    )


def insert_batch(connection: Connection, tensor: Tensor, written: Written, details: Json | None) -> Batch:
    revision = _revise(connection, tensor.id, +1, written.measured)
    batch = Batch(
        new_id(batches),
        tensor.tenant,
        tensor.id,
        written.measured,
        written.unmeasurable,
        details or {},
        written.blob,
        now(),
    )
    connection.execute(insert(batches), {**vars(batch), "added": revision})
    return batch


def covered(connection: Connection, tensor_id: str, revision: int, *, after: int = 0) -> Sequence[Row[Any, Any]]:
    """The batches of a tensor at ``revision`` that were added later than revision ``after``, oldest first."""
    query = select(batches.c.blob, (batches.c["count"] + batches.c.unmeasurable).label("length")).where(
        batches.c.tensor_id == tensor_id,
        batches.c.added.between(after + 1, revision),
        or_(_LIVE, batches.c.removed > revision),
    )
    return connection.execute(query.order_by(batches.c.added)).all()


def _revise(connection: Connection, tensor_id: str, batch_change: int, value_change: int) -> int:
    """Start the tensor's next revision. This locks its row, so revisions commit in order."""
    change = update(tensors).filter_by(id=tensor_id).returning(tensors.c.revision)
    revision: int | None = connection.scalar(
        change.values(
            revision=tensors.c.revision + 1,
            batch_count=tensors.c.batch_count + batch_change,
            value_count=tensors.c.value_count + value_change,
        )
    )
    if revision is None:
        raise NotFoundError("tensor", tensor_id)
    return revision


class Batches:
    def __init__(self, database: Database, blobs: Blobs, answers: Answers) -> None:
        self._database = database
        self._blobs = blobs
        self._answers = answers

    def add(
        self,
        tensor: Tensor,
        indices: ArrayLike,
        values: ArrayLike,
        *,
        details: Json | None = None,
        once: Once | None = None,
    ) -> Batch:
        """Store cells (N, order), which the caller has checked, and values (N,). NaN is "could not be measured"."""
        written = write_batch(self._blobs, tensor.shape, indices, values)
        return self._answers.create(
            tensor.tenant, once, Batch, lambda c: insert_batch(c, tensor, written, details), written.blob
        )

    def get(self, tenant: str, batch_id: str) -> Batch:
        with self._database.read() as connection:
            return to_record(Batch, find(connection, batches, batch_id, batches.c.tenant == tenant, _LIVE))

    def list(
        self, tensor: Tensor, *, page_size: int = 100, page_token: str | None = None, newest_first: bool = False
    ) -> Page[Batch]:
        with self._database.read() as connection:
            own = batches.c.tensor_id == tensor.id
            rows = page(connection, batches, own, _LIVE, size=page_size, token=page_token, newest_first=newest_first)
        return Page([to_record(Batch, row) for row in rows.items], rows.next_page_token)

    def load(self, batch: Batch) -> Observations:
        """One batch as it was sent, with NaN where a cell could not be measured."""
        try:
            arrays = self._blobs.read(batch.blob)
        except MissingBlobError:
            self.get(batch.tenant, batch.id)
            raise
        return Observations(arrays["indices"].astype(np.int64), arrays["values"])

    def observations(self, tensor: Tensor, *, revision: int | None = None) -> Observations:
        """Every row with a value: now, or at the revision of a job (less what was deleted since that job ended)."""
        indices, values = self._rows(tensor, revision)
        measured = ~np.isnan(values)
        return Observations(indices, values) if measured.all() else Observations(indices[measured], values[measured])

    def rows(self, tensor: Tensor) -> Observations:
        """Every row as it was sent, with NaN where a cell could not be measured. A new plan leaves these cells out."""
        return self._rows(tensor, None)

    def delete(self, tenant: str, batch_id: str) -> None:
        """Jobs that were already accepted still see the batch; nothing else does."""
        tensor_id = self.get(tenant, batch_id).tensor_id
        with self._database.write() as connection:
            find(connection, tensors, tensor_id, lock=True)
            revision = _revise(connection, tensor_id, -1, -find(connection, batches, batch_id, _LIVE)["count"])
            connection.execute(update(batches).filter_by(id=batch_id).values(removed=revision))
            unused = _purge(connection, batch_id)
        self._blobs.discard(unused)

    def purge(self) -> None:
        """Drop the deleted batches whose last job has ended."""
        with self._database.write() as connection:
            unused = _purge(connection)
        self._blobs.discard(unused)

    def _rows(self, tensor: Tensor, revision: int | None) -> Observations:
        def listing() -> Sequence[Row[Any, Any]]:
            with self._database.read(snapshot=True) as connection:
                latest = find(connection, tensors, tensor.id)["revision"]
                return covered(connection, tensor.id, latest if revision is None else revision)

        rows = listing()
        while True:
            try:
                return self._concatenate(rows, len(tensor.axes))
            except MissingBlobError:
                before, rows = rows, listing()
                if set(before) <= set(rows):  # No batch was deleted meanwhile, so the blob is really lost.
                    raise

    def _concatenate(self, rows: Sequence[Row[Any, Any]], order: int) -> Observations:
        total = sum(row.length for row in rows)
        indices, values = np.empty((total, order), np.int64), np.empty(total)
        stop = 0
        for arrays in self._blobs.read_each(row.blob for row in rows):
            start, stop = stop, stop + len(arrays["values"])
            indices[start:stop], values[start:stop] = arrays["indices"], arrays["values"]
        return Observations(indices, values)


def _purge(connection: Connection, batch_id: str | None = None) -> Sequence[str]:
    needed = exists().where(
        jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]),
        jobs.c.tensor_id == batches.c.tensor_id,
        jobs.c.revision.between(batches.c.added, batches.c.removed - 1),
    )
    query = delete(batches).where(batches.c.removed > 0, ~needed).returning(batches.c.blob)
    return connection.scalars(query.filter_by(id=batch_id) if batch_id else query).all()
