"""A tensor's rows as they are read: in pieces, each one batch or a merged copy of consecutive ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, select

from wedge_store._batch_format import batch_from_arrays
from wedge_store._cell_keys import Keying, Keys, Mask, locate
from wedge_store._records import Arrays, Observations
from wedge_store._tables import batches, merges


class Piece(NamedTuple):
    """The batches in ``blob`` that were added in the revisions ``first`` to ``last``.

    ``length``, ``batch_count`` and ``replace`` (some batch is a correction) describe the whole blob.
    """

    first: int
    last: int
    blob: str
    length: int
    batch_count: int
    replace: bool


Listing: TypeAlias = Sequence[Piece]


def batch_pieces(connection: Connection, tensor_id: str, *where: ColumnElement[bool]) -> list[Piece]:
    length = batches.c["count"] + batches.c.unmeasurable
    query = select(batches.c.added, batches.c.blob, length, batches.c.replace)
    rows = connection.execute(query.where(batches.c.tensor_id == tensor_id, *where))
    return [Piece(added, added, blob, length, 1, replace) for added, blob, length, replace in rows]


def merged_pieces(connection: Connection, tensor_id: str, first: int, last: int) -> list[Piece]:
    """The merges that overlap these revisions, cut to them."""
    query = select(*(merges.c[name] for name in Piece._fields))
    query = query.where(merges.c.tensor_id == tensor_id, merges.c["last"] >= first, merges.c["first"] <= last)
    return [Piece(max(start, first), min(end, last), *rest) for start, end, *rest in connection.execute(query)]


@dataclass(frozen=True, eq=False)
class Part:
    """Rows, each with the revision that added it and whether it came in a correction."""

    rows: Observations
    added: NDArray[np.int64]
    replace: Mask

    @classmethod
    def of(cls, piece: Piece, arrays: Arrays) -> Self:
        """From the arrays of the piece's blob. The indices stay in the narrow integers of storage."""
        rows = batch_from_arrays(arrays)
        if piece.batch_count == 1:
            return cls(rows, np.broadcast_to(piece.first, len(rows)), np.broadcast_to(piece.replace, len(rows)))
        whole = cls(rows, arrays["added"], arrays["replace"])
        wanted = slice(*np.searchsorted(whole.added, [piece.first, piece.last + 1]))
        if wanted.stop - wanted.start == len(rows):
            return whole
        return cls(rows.select(wanted).without_blank_fields(), whole.added[wanted], whole.replace[wanted])

    def select(self, rows: slice | Mask) -> Self:
        return type(self)(self.rows.select(rows), self.added[rows], self.replace[rows])

    def standing(self, keying: Keying) -> Self:
        """Without the rows that a later batch of this part replaces."""
        if not len(self.rows) or self.added[0] == self.added[-1] or not self.replace.any():
            return self
        return self.select(~Corrections.of(keying, [self]).supersede(self))


@dataclass(frozen=True, eq=False)
class Corrections:
    """The sorted keys of the corrected cells, and the revision of each one's last correction."""

    keying: Keying
    keys: Keys
    revisions: NDArray[np.int64]

    @classmethod
    def of(cls, keying: Keying, parts: Sequence[Part]) -> Self:
        """``parts`` are oldest first."""
        keys = np.concatenate([keying.none(), *(keying(part.rows.indices)[part.replace] for part in parts)])
        revisions = np.concatenate([np.empty(0, np.int64), *(part.added[part.replace] for part in parts)])
        distinct, last = np.unique(keys[::-1], return_index=True)
        return cls(keying, distinct, revisions[::-1][last])

    def supersede(self, part: Part) -> Mask:
        """Which of the rows a later batch has replaced."""
        places, found = locate(self.keys, self.keying(part.rows.indices))
        found[found] = self.revisions[places[found]] > part.added[found]
        return found
