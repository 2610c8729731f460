"""Plans: the arrays of ``wedge_core.Plan`` in a blob, and a description in a row.

A cell of a plan is pending until a batch holds it, with a value or without.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Connection, delete, insert, select, update

from wedge_store._answers import Answers
from wedge_store._batches import Batches
from wedge_store._blobs import Blobs
from wedge_store._cell_keys import Keying, Keys, among, inside, locate, merged
from wedge_store._database import Database
from wedge_store._errors import ChangedError, CorruptBlobError, MissingBlobError, UnavailableError
from wedge_store._pieces import Listing
from wedge_store._records import Arrays, Json, Once, Page, Plan, Tensor
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import jobs, plans, tensors

# Within every database's limit on parameters. The rest are noted with the next plan.
_IDS_AT_ONCE = 500


class Plans:
    def __init__(self, database: Database, blobs: Blobs, answers: Answers, batches: Batches) -> None:
        self._database = database
        self._blobs = blobs
        self._answers = answers
        self._batches = batches

    def taken(self, tensor: Tensor, *, pending: bool = False) -> NDArray[np.int64]:
        """The cells that a new plan leaves out: those with an answer, and with ``pending`` those of other plans."""
        if not pending:
            return self._batches.rows(tensor).indices
        keying, parts = Keying.of(tensor), []
        seen = keying.none()
        # Plans first: a plan is known as answered only once its batches are there.
        for _, cells in self._open(tensor, self.unanswered(tensor)):
            keys = keying(cells)
            parts.append(cells[~among(seen, keys)])
            seen = merged(seen, keys)
        return np.concatenate([self._batches.rows(tensor).indices, *parts], dtype=np.int64)

    def unanswered(self, tensor: Tensor) -> Sequence[Plan]:
        """The plans that may have pending cells. ``taken`` and ``create`` read no others."""
        with self._database.read() as connection:
            return _unanswered(connection, tensor)

    def create(
        self,
        tensor: Tensor,
        arrays: Mapping[str, ArrayLike],
        details: Json,
        *,
        avoid_pending: bool = False,
        once: Once | None = None,
    ) -> Plan:
        """Store a plan for the tensor as it is in ``tensor``, and count the pending cells that it repeats.

        With ``avoid_pending``, raises ``ChangedError`` if there are any: another plan was stored since ``taken``.
        """
        cells = np.asarray(arrays.get("indices", ())).reshape(-1, len(tensor.axes))
        blob = self._blobs.write("plan", arrays)

        def insert_plan(connection: Connection, counted: Sequence[Plan], repeated: int) -> Plan:
            find(connection, tensors, tensor.id, lock=True)
            if {plan.id for plan in _unanswered(connection, tensor)} - {plan.id for plan in counted}:
                raise _UncountedPlanError
            if avoid_pending and repeated:
                raise ChangedError("Another plan took some of these cells meanwhile. Ask for the plan again.")
            plan = Plan(new_id(plans), tensor.tenant, tensor.id, details, blob, now(), tensor.revision, repeated)
            connection.execute(insert(plans), vars(plan))
            return plan

        while True:
            others = self.unanswered(tensor)
            store = partial(insert_plan, counted=others, repeated=self._count_pending(tensor, others, cells))
            with suppress(_UncountedPlanError):
                return self._answers.create(tensor.tenant, once, Plan, store, blob)

    def get(self, tenant: str, plan_id: str) -> Plan:
        with self._database.read() as connection:
            return to_record(Plan, find(connection, plans, plan_id, plans.c.tenant == tenant))

    def list(
        self, tensor: Tensor, *, page_size: int = 100, page_token: str | None = None, newest_first: bool = False
    ) -> Page[Plan]:
        with self._database.read() as connection:
            own = plans.c.tensor_id == tensor.id
            rows = page(connection, plans, own, size=page_size, token=page_token, newest_first=newest_first)
        return Page([to_record(Plan, row) for row in rows.items], rows.next_page_token)

    def load(self, plan: Plan) -> Arrays:
        """The arrays for ``wedge_core.Plan.from_arrays``. They never change, so they may be cached by id."""
        try:
            return self._blobs.read(plan.blob)
        except MissingBlobError:
            self.get(plan.tenant, plan.id)
            raise

    def delete(self, tenant: str, plan_id: str) -> None:
        """Jobs that were already accepted keep the plan's arrays until they end."""
        plan = self.get(tenant, plan_id)
        with self._database.write() as connection:
            find(connection, tensors, plan.tensor_id, lock=True)
            connection.execute(delete(plans).filter_by(id=plan_id))
            held = connection.scalar(jobs.select().filter_by(tensor_id=plan.tensor_id, plan_blob=plan.blob).limit(1))
        if not held:
            self._blobs.discard([plan.blob])

    def _open(self, tensor: Tensor, others: Sequence[Plan]) -> Iterator[tuple[str, NDArray[Any]]]:
        """The ids and cells of these plans, one at a time. One that is deleted or lost holds no cell back."""
        for plan in others:
            try:
                cells = np.asarray(self._blobs.read(plan.blob).get("indices", ())).reshape(-1, len(tensor.axes))
            except CorruptBlobError:
                continue
            yield plan.id, cells

    def _count_pending(self, tensor: Tensor, others: Sequence[Plan], cells: NDArray[Any]) -> int:
        """How many of the cells are pending in other plans. Notes which of those have been answered in full."""
        if not (others and len(cells)):
            return 0
        keying = Keying.of(tensor)

        def answers(listing: Listing) -> Keys:
            return merged(keying.none(), *(keying(part.rows.indices) for part in self._batches.read(tensor, listing)))

        answered, wanted = self._batches.scan(tensor, answers), merged(keying(cells))
        repeated, done = np.zeros(len(wanted), bool), []
        for plan_id, theirs in self._open(tensor, others):
            known = inside(tensor.shape, theirs)
            keys = keying(theirs if known.all() else theirs[known])
            keys = keys[~among(answered, keys)]
            places, found = locate(wanted, keys)
            repeated[places[found]] = True
            if known.all() and not len(keys):
                done.append(plan_id)
        if done:
            self._note_answered(tensor, done)
        return int(np.count_nonzero(repeated))

    def _note_answered(self, tensor: Tensor, plan_ids: Sequence[str]) -> None:
        with suppress(UnavailableError), self._database.write() as connection:
            # At a later revision, a batch with some of the answers may have been deleted.
            if find(connection, tensors, tensor.id, lock=True)["revision"] == tensor.revision:
                connection.execute(update(plans).where(plans.c.id.in_(plan_ids[:_IDS_AT_ONCE])).values(answered=True))


class _UncountedPlanError(Exception):
    """A plan was stored while the pending cells were being counted."""


def _unanswered(connection: Connection, tensor: Tensor) -> list[Plan]:
    rows = connection.execute(select(plans).filter_by(tensor_id=tensor.id, answered=False))
    return [to_record(Plan, row) for row in rows.mappings()]
