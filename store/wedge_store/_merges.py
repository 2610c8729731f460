"""Copies of consecutive small batches in one blob, so that reading costs by the rows and not by the batches.

A merge is only a cache: its batches keep their rows and blobs, and it may be dropped at any time. It holds every batch
of its range of revisions, and none of them is deleted. Those batches, and no others, are marked ``merged``.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np
from sqlalchemy import ColumnElement, Connection, delete, false, insert, select, update

from wedge_store._batch_format import batch_to_arrays
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import CorruptBlobError, NotFoundError, UnavailableError
from wedge_store._pieces import Listing, Part, Piece, batch_pieces, merged_pieces
from wedge_store._records import Arrays, Observations
from wedge_store._rows import find
from wedge_store._tables import batches, merges, tensors

#: The newest batches are merged when they make this many pieces. Each piece adds a file to every read.
PIECES_TO_MERGE = 8
# These bound what an upload may have to rewrite, and what is read again after a batch is deleted.
_MOST_ROWS, _MOST_BATCHES = 32_768, 2048

UNMERGED = batches.c.merged == false()


def runs_to_merge(listing: Listing, deleted: Collection[Piece] = ()) -> Iterator[Listing]:
    """Consecutive pieces that fit into one merge, which never spans a deleted batch that a job still reads."""
    if len(listing) < PIECES_TO_MERGE:
        return
    run: list[Piece] = []
    rows = count = 0
    for piece in listing:
        if piece in deleted or rows + piece.length > _MOST_ROWS or count + piece.batch_count > _MOST_BATCHES:
            if len(run) > 1:
                yield run
            run, rows, count = [], 0, 0
        if piece not in deleted:
            run.append(piece)
            rows, count = rows + piece.length, count + piece.batch_count
    if len(run) >= PIECES_TO_MERGE:
        yield run


def drop_merges(connection: Connection, tensor_id: str, *where: ColumnElement[bool]) -> Sequence[str]:
    """The caller holds the tensor's lock, and discards the returned blobs after the commit."""
    query = delete(merges).where(merges.c.tensor_id == tensor_id, *where)
    dropped = connection.execute(query.returning(merges.c["first"], merges.c["last"], merges.c.blob)).all()
    for first, last, _ in dropped:
        connection.execute(update(batches).where(*_between(tensor_id, first, last)).values(merged=False))
    return [blob for _, _, blob in dropped]


class Merges:
    """Nothing here raises for storage that is full, away or damaged: the batches can be read without it."""

    def __init__(self, database: Database, blobs: Blobs) -> None:
        self._database = database
        self._blobs = blobs

    def catch_up(self, tensor_id: str) -> None:
        """Make the merges that are due."""
        with suppress(UnavailableError, NotFoundError):
            with self._database.read(snapshot=True) as connection:
                listing, deleted = _stored(connection, tensor_id, 1, find(connection, tensors, tensor_id)["revision"])
            for run in runs_to_merge(listing, deleted):
                with suppress(CorruptBlobError):
                    self._merge(tensor_id, run)

    def drop(self, tensor_id: str) -> None:
        with suppress(UnavailableError):
            with self._database.write() as connection:
                find(connection, tensors, tensor_id, lock=True)
                unused = drop_merges(connection, tensor_id)
            self._blobs.discard(unused)

    def _merge(self, tensor_id: str, run: Listing) -> None:
        parts = list(map(Part.of, run, self._blobs.read_each(piece.blob for piece in run)))
        blob = self._blobs.write("merge", _joined(parts))
        first, last = run[0].first, run[-1].last
        length, count = sum(piece.length for piece in run), sum(piece.batch_count for piece in run)
        merge = Piece(first, last, blob, length, count, any(piece.replace for piece in run))
        with self._database.write() as connection:
            connection.execute(select(tensors.c.id).filter_by(id=tensor_id).with_for_update())
            if _stored(connection, tensor_id, first, last) == (run, set()):
                unused = [piece.blob for piece in run if piece.batch_count > 1]
                connection.execute(delete(merges).where(merges.c.tensor_id == tensor_id, merges.c.blob.in_(unused)))
                connection.execute(insert(merges), {"tensor_id": tensor_id, **merge._asdict()})
                new = update(batches).where(*_between(tensor_id, first, last), UNMERGED)
                connection.execute(new.values(merged=True))
                self._blobs.ensure_fresh(blob)
            else:  # Some of it was deleted or merged meanwhile.
                unused = [blob]
        self._blobs.discard(unused)


def _between(tensor_id: str, first: int, last: int) -> tuple[ColumnElement[bool], ...]:
    return batches.c.tensor_id == tensor_id, batches.c.added.between(first, last)


def _stored(connection: Connection, tensor_id: str, first: int, last: int) -> tuple[Listing, set[Piece]]:
    """All pieces of these revisions in order, and the deleted batches among them."""
    where = UNMERGED, batches.c.added.between(first, last)
    pieces = merged_pieces(connection, tensor_id, first, last) + batch_pieces(connection, tensor_id, *where)
    return sorted(pieces), set(batch_pieces(connection, tensor_id, *where, batches.c.removed.is_not(None)))


def _joined(parts: Sequence[Part]) -> Arrays:
    """The arrays of a batch, with ``added`` and ``replace`` for each row."""
    rows = Observations.concatenate([part.rows for part in parts])
    shape = [int(column.max(initial=0)) + 1 for column in rows.indices.T]
    return batch_to_arrays(shape, rows.indices, rows.values, rows.errors, rows.groups) | {
        "added": np.concatenate([part.added for part in parts]),
        "replace": np.concatenate([part.replace for part in parts]),
    }
