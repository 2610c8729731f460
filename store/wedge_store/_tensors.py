"""Tensors: a shape, with names and labels, that owns plans, batches and jobs."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

from cachetools import LRUCache, cached
from numpy.typing import ArrayLike
from sqlalchemy import Connection, delete, insert, select, union, update

from wedge_store import _tables as tables
from wedge_store._answers import Answers
from wedge_store._batch_format import Groups, batch_to_arrays
from wedge_store._batches import insert_batch, write_batch
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import NotFoundError
from wedge_store._keys import ensure_tenant
from wedge_store._layouts import Layout, change_layout, description, extension, layout_at, prohibition, read_layout
from wedge_store._records import Axis, Imported, Job, Json, Once, Page, Plan, Tensor
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import BLOB_COLUMNS, tensors

# Labels would otherwise be parsed again for every request.
_CACHE_BYTES = 192 * 2**20


class Tensors:
    def __init__(self, database: Database, blobs: Blobs, answers: Answers) -> None:
        self._database = database
        self._blobs = blobs
        self._answers = answers
        self._layout = cached(LRUCache[Any, Layout](_CACHE_BYTES, Layout.weight), lock=threading.Lock())(
            self._read_layout
        )

    def create(
        self,
        tenant: str,
        axes: Sequence[Axis],
        *,
        symmetric: bool = False,
        name: str | None = None,
        value_name: str | None = None,
        once: Once | None = None,
    ) -> Tensor:
        return self._answers.create(
            tenant, once, Tensor, lambda connection: self._insert(connection, tenant, axes, symmetric, name, value_name)
        )

    def create_with_batch(
        self,
        tenant: str,
        axes: Sequence[Axis],
        indices: ArrayLike,
        values: ArrayLike,
        *,
        errors: ArrayLike | None = None,
        groups: Groups | None = None,
        value_name: str | None = None,
        symmetric: bool = False,
        name: str | None = None,
        forbidden: Sequence[Mapping[int, Sequence[int]]] = (),
        details: Json | None = None,
        once: Once | None = None,
    ) -> Imported:
        """Create a tensor and its first batch, both or neither. See ``Batches.add`` for the arrays."""
        written = write_batch(
            self._blobs, batch_to_arrays([axis.size for axis in axes], indices, values, errors, groups)
        )

        def insert_both(connection: Connection) -> Imported:
            tensor = self._insert(connection, tenant, axes, symmetric, name, value_name)
            if forbidden:
                tensor = change_layout(connection, tensor, prohibition(forbidden))
            batch = insert_batch(connection, tensor, written, details)
            return Imported(
                to_record(Tensor, find(connection, tensors, tensor.id), axes=tensor.axes, forbidden=tensor.forbidden),
                batch,
            )

        return self._answers.create(tenant, once, Imported, insert_both, written.blob)

    def get(self, tenant: str, tensor_id: str) -> Tensor:
        with self._database.read() as connection:
            row = find(connection, tensors, tensor_id, tensors.c.tenant == tenant)
        return self._record(row)

    def of(self, made: Plan | Job) -> Tensor:
        """The tensor with the axes and rules that a plan or a job was made with. Its counts are today's."""
        with self._database.read() as connection:
            row = dict(find(connection, tensors, made.tensor_id))
            if row["layout"] > made.revision:
                row["layout"] = layout_at(connection, made.tensor_id, made.revision)
        return self._record(row)

    def extend(self, tensor: Tensor, added: Mapping[int, Axis], *, once: Once | None = None) -> Tensor:
        """Append indices to the axes of these numbers. Raises ``ChangedError`` if one is no longer as in ``tensor``."""
        return self._change(tensor, extension(tensor, added), once)

    def describe(self, tensor: Tensor, described: Mapping[int, Axis]) -> Tensor:
        """Set the coordinates, features and continuity of the axes of these numbers. Raises ``ChangedError`` alike."""
        return self._change(tensor, description(described))

    def forbid(self, tensor: Tensor, rules: Sequence[Mapping[int, Sequence[int]]]) -> Tensor:
        """Replace all rules."""
        return self._change(tensor, prohibition(rules))

    def name_values(self, tensor: Tensor, value_name: str | None) -> Tensor:
        with self._database.write() as connection:
            connection.execute(update(tensors).filter_by(id=tensor.id).values(value_name=value_name))
        return self.get(tensor.tenant, tensor.id)

    def list(
        self,
        tenant: str,
        *,
        name: str | None = None,
        page_size: int = 100,
        page_token: str | None = None,
        newest_first: bool = False,
    ) -> Page[Tensor]:
        """These records have the names and sizes of their axes, and no labels, features or rules: ``get`` has those."""
        where = [tensors.c.tenant == tenant]
        if name is not None:
            where.append(tensors.c.name == name)
        with self._database.read() as connection:
            rows = page(connection, tensors, *where, size=page_size, token=page_token, newest_first=newest_first)
        found = []
        for row in rows.items:
            try:
                found.append(self._record(row, bare=True))
            except NotFoundError:  # Deleted just now.
                continue
        return Page(found, rows.next_page_token)

    def delete(self, tenant: str, tensor_id: str) -> None:
        """Delete a tensor with its plans, batches, jobs and idempotency answers. Its running jobs stop."""
        with self._database.write() as connection:
            find(connection, tensors, tensor_id, tensors.c.tenant == tenant, lock=True)
            owned = union(*(select(column).where(column.table.c.tensor_id == tensor_id) for column in BLOB_COLUMNS))
            blobs = connection.scalars(owned).all()
            connection.execute(delete(tables.answers).filter_by(tensor_id=tensor_id))
            connection.execute(delete(tensors).filter_by(id=tensor_id))
        self._blobs.discard(blobs)
        self._database.empty_log()

    def _insert(
        self,
        connection: Connection,
        tenant: str,
        axes: Sequence[Axis],
        symmetric: bool,
        name: str | None,
        value_name: str | None,
    ) -> Tensor:
        row: Json = {"id": new_id(tensors), "tenant": tenant, "name": name, "symmetric": symmetric, "created_at": now()}
        row["value_name"] = value_name
        row |= dict.fromkeys(("revision", "layout", "batch_count", "value_count", "observed", "observed_revision"), 0)
        ensure_tenant(self._database, connection, tenant)
        connection.execute(insert(tensors), row)
        connection.execute(
            insert(tables.axes),
            [{"tensor_id": row["id"], "position": position, **vars(axis)} for position, axis in enumerate(axes)],
        )
        return to_record(Tensor, row, axes=tuple(axes), forbidden=())

    def _change(self, tensor: Tensor, change: Json, once: Once | None = None) -> Tensor:
        return self._answers.create(tensor.tenant, once, Tensor, lambda c: change_layout(c, tensor, change))

    def _record(self, row: Mapping[Any, Any], *, bare: bool = False) -> Tensor:
        return to_record(Tensor, row, **self._layout(row["id"], row["layout"], bare)._asdict())

    def _read_layout(self, tensor_id: str, layout: int, bare: bool) -> Layout:
        with self._database.read() as connection:
            return read_layout(connection, tensor_id, layout, bare=bare)
