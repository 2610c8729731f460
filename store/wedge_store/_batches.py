"""Batches of observations: one blob and one row each.

Adding or deleting a batch raises the tensor's revision. A job names a revision, and a deleted batch is kept, out of
sight, for as long as an unfinished job covers it. A correction changes no earlier batch: the rows that it supersedes
are left out on reading. Small batches are read from merged copies.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import ColumnElement, Connection, delete, exists, func, insert, or_, select, update

from wedge_store._answers import Answers
from wedge_store._batch_format import Groups, batch_from_arrays, batch_to_arrays
from wedge_store._blobs import Blobs
from wedge_store._cell_keys import Keying, among, inside, merged
from wedge_store._database import Database
from wedge_store._errors import CorruptBlobError, MissingBlobError, NotFoundError
from wedge_store._layouts import change_layout, extension
from wedge_store._merges import PIECES_TO_MERGE, UNMERGED, Merges, drop_merges, runs_to_merge
from wedge_store._pieces import Corrections, Listing, Part, batch_pieces, merged_pieces
from wedge_store._records import Arrays, Axis, Batch, JobState, Json, Observations, Once, Page, Tensor, blank
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import batches, jobs, merges, plans, tensors

_LIVE = batches.c.removed.is_(None)

T = TypeVar("T")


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


def _covered(revision: int, after: int) -> tuple[ColumnElement[bool], ...]:
    """The batches at ``revision`` that were added later than revision ``after``."""
    return batches.c.added.between(after + 1, revision), or_(_LIVE, batches.c.removed > revision)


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
        self._merges = Merges(database, blobs)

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

        merge_due = False

        def insert_both(connection: Connection) -> Batch:
            nonlocal merge_due
            if added:
                change_layout(connection, tensor, change)
            if value_name is not None:
                unnamed = update(tensors).where(tensors.c.id == tensor.id, tensors.c.value_name.is_(None))
                connection.execute(unnamed.values(value_name=value_name))
            batch = insert_batch(connection, tensor, written, details, replace=replace)
            count = connection.execute(select(tensors.c.batch_count).filter_by(id=tensor.id)).scalar_one()
            merge_due = count % PIECES_TO_MERGE == 0
            return batch

        batch = self._answers.create(tensor.tenant, once, Batch, insert_both, written.blob)
        if merge_due:
            self._merges.catch_up(tensor.id)
        return batch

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
            """Filled from the end, one piece at a time, so that the rows are never held twice."""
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

    def corrections(self, tensor: Tensor) -> Corrections:
        """Tells which rows have been replaced at the tensor's revision."""

        def collect(listing: Listing) -> Corrections:
            parts = self.read(tensor, [piece for piece in listing if piece.replace])
            return Corrections.of(Keying.of(tensor), [*parts])

        return self.scan(tensor, collect, revision=tensor.revision)

    def superseded_count(self, tensor: Tensor) -> int:
        """How many values have been replaced. Nothing is read for a tensor without corrections."""

        def count(listing: Listing) -> int:
            if not any(piece.replace for piece in listing):
                return 0
            sent, standing = (
                sum(np.count_nonzero(~np.isnan(rows.values)) for rows in pieces)
                for pieces in ((part.rows for part in self.read(tensor, listing)), self._standing(tensor, listing))
            )
            return int(sent - standing)

        return self.scan(tensor, count)

    def count(self, tensor: Tensor, *, after: int = 0) -> int:
        """How many batches of the tensor's revision were added later than revision ``after``."""
        query = select(func.count()).where(batches.c.tensor_id == tensor.id, *_covered(tensor.revision, after))
        with self._database.read() as connection:
            return connection.execute(query).scalar_one()

    def unmeasurable(self, tensor: Tensor) -> NDArray[np.int64]:
        """The cells that were tried, and never gave a value."""
        rows, keying = self.rows(tensor), Keying.of(tensor)
        failed = rows.indices[np.isnan(rows.values)]
        return failed[~among(merged(keying(rows.measured().indices)), keying(failed))] if len(failed) else failed

    def pieces(self, tensor: Tensor, *, revision: int | None = None, after: int = 0, merged: bool = True) -> Listing:
        """What holds the batches at ``revision``, or today's, that were added later than ``after``. Oldest first."""
        with self._database.read(snapshot=True) as connection:
            latest = find(connection, tensors, tensor.id)["revision"]
            last = latest if revision is None else revision
            if not merged:
                return sorted(batch_pieces(connection, tensor.id, *_covered(last, after)))
            single = batch_pieces(connection, tensor.id, UNMERGED, *_covered(last, after))
            return sorted(single + merged_pieces(connection, tensor.id, after + 1, last))

    def scan(self, tensor: Tensor, use: Callable[[Listing], T], *, revision: int | None = None, after: int = 0) -> T:
        """Call ``use`` on the pieces of one moment, and again if one of them goes before it has been read."""
        list_pieces = partial(self.pieces, tensor, revision=revision, after=after)
        listing, merged = list_pieces(), True
        if any(runs_to_merge(listing)):  # As after a deletion, a restore or an upgrade.
            self._merges.catch_up(tensor.id)
            listing = list_pieces()
        while True:
            try:
                return use(listing)
            except CorruptBlobError:
                before, listing = listing, list_pieces(merged=merged)
                if set(before) <= set(listing):  # Nothing went meanwhile, so the blob is really lost or damaged.
                    if all(piece.batch_count == 1 for piece in before):
                        raise
                    listing, merged = list_pieces(merged=False), False
                    if not self._readable([piece for piece in before if piece.batch_count > 1]):
                        self._merges.drop(tensor.id)

    def read(self, tensor: Tensor, listing: Listing) -> Iterator[Part]:
        """Each piece's rows inside the tensor's shape, in the narrow integers of storage."""
        for part in map(Part.of, listing, self._blobs.read_each(piece.blob for piece in listing)):
            cells = part.rows.indices
            if any(column.max(initial=0) >= length for column, length in zip(cells.T, tensor.shape, strict=True)):
                part = part.select(inside(tensor.shape, cells))
            yield part

    def delete(self, tenant: str, batch_id: str) -> None:
        """Jobs that were already accepted still see the batch; nothing else does."""
        tensor_id = self.get(tenant, batch_id).tensor_id
        with self._database.write() as connection:
            find(connection, tensors, tensor_id, lock=True)
            row = find(connection, batches, batch_id, _LIVE)
            revision = _revise(connection, tensor_id, -1, -row["count"])
            copies = drop_merges(
                connection, tensor_id, merges.c["first"] <= row["added"], merges.c["last"] >= row["added"]
            )
            connection.execute(update(batches).filter_by(id=batch_id).values(removed=revision))
            connection.execute(update(plans).filter_by(tensor_id=tensor_id, answered=True).values(answered=False))
            unused = [*copies, *_purge(connection, batch_id)]
        self._blobs.discard(unused)

    def purge(self) -> None:
        """Drop the deleted batches whose last job has ended."""
        with self._database.write() as connection:
            unused = _purge(connection)
        self._blobs.discard(unused)

    def _readable(self, listing: Listing) -> bool:
        try:
            for piece in listing:
                self._blobs.read(piece.blob)
        except CorruptBlobError:
            return False
        return True

    def _standing(self, tensor: Tensor, listing: Listing) -> Iterator[Observations]:
        """Each piece's rows that no later batch replaces, newest piece first."""
        keying, newest_first = Keying.of(tensor), listing[::-1]
        replaced = keying.none()
        for piece, whole in zip(newest_first, self.read(tensor, newest_first), strict=True):
            part = whole.standing(keying)
            rows = part.rows.select(~among(replaced, keying(part.rows.indices))) if len(replaced) else part.rows
            if piece.replace:
                replaced = merged(replaced, keying(part.rows.indices)[part.replace])
            yield rows


def _purge(connection: Connection, batch_id: str | None = None) -> Sequence[str]:
    needed = exists().where(
        jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]),
        jobs.c.tensor_id == batches.c.tensor_id,
        jobs.c.revision.between(batches.c.added, batches.c.removed - 1),
    )
    query = delete(batches).where(batches.c.removed > 0, ~needed).returning(batches.c.blob)
    return connection.scalars(query.filter_by(id=batch_id) if batch_id else query).all()
