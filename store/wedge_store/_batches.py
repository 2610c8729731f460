"""Batches of observations: one blob and one row each.

Adding or deleting a batch raises the tensor's revision. A job names a revision, and a deleted batch is kept, out of
sight, for as long as an unfinished job covers it. A correction changes no earlier batch: the rows that it supersedes
are left out on reading.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sqlalchemy import Connection, Row, delete, exists, insert, or_, select, update

from wedge_store._answers import Answers
from wedge_store._batch_format import Groups, batch_from_arrays, batch_to_arrays
from wedge_store._blobs import Blobs
from wedge_store._cell_keys import Keying, Mask, among, inside, merged
from wedge_store._database import Database
from wedge_store._errors import MissingBlobError, NotFoundError
from wedge_store._layouts import change_layout, extension
from wedge_store._records import Arrays, Axis, Batch, JobState, Json, Observations, Once, Page, Tensor, blank
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import batches, jobs, plans, tensors

_LIVE = batches.c.removed.is_(None)

T = TypeVar("T")
Listing = Sequence[Row[Any, Any, Any]]


class Written(NamedTuple):
    blob: str
    measured: int
    unmeasurable: int


def write_batch(blobs: Blobs, arrays: Arrays) -> Written:
    unmeasurable = int(np.count_nonzero(np.isnan(arrays["values"])))
    return Written(blobs.write("batch", arrays), len(arrays["values"]) - unmeasurable, unmeasurable)


def insert_batch(
    connection: Connection, tensor: Tensor, written: Written, details: Json | None, *, replace: bool = False
) -> Batch:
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
        replace,
    )
    connection.execute(insert(batches), {**vars(batch), "added": revision})
    return batch


def covered(connection: Connection, tensor_id: str, revision: int, *, after: int = 0) -> Listing:
    """The batches of a tensor at ``revision`` that were added later than revision ``after``, oldest first."""
    length = (batches.c["count"] + batches.c.unmeasurable).label("length")
    query = select(batches.c.blob, length, batches.c.replace).where(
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
        errors: ArrayLike | None = None,
        groups: Groups | None = None,
        value_name: str | None = None,
        replace: bool = False,
        extend: Mapping[int, Axis] | None = None,
        details: Json | None = None,
        once: Once | None = None,
    ) -> Batch:
        """Store cells (N, order), which the caller has checked, and values (N,). NaN is "could not be measured".

        ``errors`` (N,) are standard errors, NaN for a value that has none. ``groups`` (N,) are names or None.
        ``value_name`` becomes the tensor's, unless it has one.
        ``extend`` is as for ``Tensors.extend``. Its indices and the batch are stored both or neither.
        """
        added = extend or {}
        change = extension(tensor, added)
        shape = [length + (added[axis].size if axis in added else 0) for axis, length in enumerate(tensor.shape)]
        written = write_batch(self._blobs, batch_to_arrays(shape, indices, values, errors, groups))

        def insert_both(connection: Connection) -> Batch:
            if added:
                change_layout(connection, tensor, change)
            if value_name is not None:
                unnamed = update(tensors).where(tensors.c.id == tensor.id, tensors.c.value_name.is_(None))
                connection.execute(unnamed.values(value_name=value_name))
            return insert_batch(connection, tensor, written, details, replace=replace)

        return self._answers.create(tensor.tenant, once, Batch, insert_both, written.blob)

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
        arrays["indices"] = arrays["indices"].astype(np.int64)
        return batch_from_arrays(arrays)

    def observations(self, tensor: Tensor, *, revision: int | None = None) -> Observations:
        """The ``rows`` that have a value."""
        return self.rows(tensor, revision=revision).measured()

    def rows(self, tensor: Tensor, *, revision: int | None = None) -> Observations:
        """The rows that stand, with NaN where a cell could not be measured.

        They are today's, or those at the revision of a job, less what was deleted since that job ended.
        Rows whose labels were appended after ``tensor`` was read are left out.
        """

        def concatenate(listing: Listing) -> Observations:
            """Filled from the end, one batch at a time, so that the rows are never held twice."""
            start = total = sum(row.length for row in listing)
            arrays: Arrays = {"indices": np.empty((total, len(tensor.axes)), np.int64), "values": np.empty(total)}
            for batch in self._standing(tensor, listing):
                start, stop = start - len(batch), start
                for name, array in batch.arrays().items():
                    if name not in arrays:
                        arrays[name] = blank(name, total)
                    arrays[name][start:stop] = array
            return Observations(**arrays).select(slice(start, None))

        return self.scan(tensor, concatenate, revision=revision)

    def superseded(self, tensor: Tensor, batch: Batch) -> Mask:
        """Which rows of a batch a later one has replaced. ``tensor`` must have been read after the batch."""
        with self._database.read() as connection:
            added = find(connection, batches, batch.id)["added"]

        def mark(listing: Listing) -> Mask:
            marked, keying = np.zeros(batch.count + batch.unmeasurable, bool), Keying.of(tensor)
            if corrections := [row for row in listing if row.replace]:
                keys = keying(self.load(batch).indices)
                for correction in self.read(tensor, corrections):
                    marked |= among(merged(keying(correction.indices)), keys)
            return marked

        return self.scan(tensor, mark, after=added)

    def superseded_count(self, tensor: Tensor) -> int:
        """How many values have been replaced. Nothing is read for a tensor without corrections."""
        with self._database.read() as connection:
            if not connection.scalar(select(exists().where(batches.c.tensor_id == tensor.id, batches.c.replace))):
                return 0

        def count(listing: Listing) -> int:
            sent, standing = (
                sum(np.count_nonzero(~np.isnan(batch.values)) for batch in rows)
                for rows in (self.read(tensor, listing), self._standing(tensor, listing))
            )
            return int(sent - standing)

        return self.scan(tensor, count)

    def scan(self, tensor: Tensor, use: Callable[[Listing], T], *, revision: int | None = None, after: int = 0) -> T:
        """Call ``use`` on the batches of one moment, and again if one of them is deleted before it has been read."""

        def list_batches() -> Listing:
            with self._database.read(snapshot=True) as connection:
                latest = find(connection, tensors, tensor.id)["revision"]
                return covered(connection, tensor.id, latest if revision is None else revision, after=after)

        listing = list_batches()
        while True:
            try:
                return use(listing)
            except MissingBlobError:
                before, listing = listing, list_batches()
                if set(before) <= set(listing):  # No batch was deleted meanwhile, so the blob is really lost.
                    raise

    def read(self, tensor: Tensor, listing: Listing) -> Iterator[Observations]:
        """Each batch's rows inside the tensor's shape, in the narrow integers of storage."""
        for arrays in self._blobs.read_each(row.blob for row in listing):
            rows, cells = batch_from_arrays(arrays), arrays["indices"]
            if any(column.max(initial=0) >= length for column, length in zip(cells.T, tensor.shape, strict=True)):
                rows = rows.select(inside(tensor.shape, cells))
            yield rows

    def delete(self, tenant: str, batch_id: str) -> None:
        """Jobs that were already accepted still see the batch; nothing else does."""
        tensor_id = self.get(tenant, batch_id).tensor_id
        with self._database.write() as connection:
            find(connection, tensors, tensor_id, lock=True)
            revision = _revise(connection, tensor_id, -1, -find(connection, batches, batch_id, _LIVE)["count"])
            connection.execute(update(batches).filter_by(id=batch_id).values(removed=revision))
            connection.execute(update(plans).filter_by(tensor_id=tensor_id, answered=True).values(answered=False))
            unused = _purge(connection, batch_id)
        self._blobs.discard(unused)

    def purge(self) -> None:
        """Drop the deleted batches whose last job has ended."""
        with self._database.write() as connection:
            unused = _purge(connection)
        self._blobs.discard(unused)

    def _standing(self, tensor: Tensor, listing: Listing) -> Iterator[Observations]:
        """Each batch's rows that no later batch replaces, newest batch first."""
        keying, newest_first = Keying.of(tensor), listing[::-1]
        replaced = keying.none()
        for batch, rows in zip(newest_first, self.read(tensor, newest_first), strict=True):
            if len(replaced):
                rows = rows.select(~among(replaced, keying(rows.indices)))
            if batch.replace:
                replaced = merged(replaced, keying(rows.indices))
            yield rows


def _purge(connection: Connection, batch_id: str | None = None) -> Sequence[str]:
    needed = exists().where(
        jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]),
        jobs.c.tensor_id == batches.c.tensor_id,
        jobs.c.revision.between(batches.c.added, batches.c.removed - 1),
    )
    query = delete(batches).where(batches.c.removed > 0, ~needed).returning(batches.c.blob)
    return connection.scalars(query.filter_by(id=batch_id) if batch_id else query).all()
