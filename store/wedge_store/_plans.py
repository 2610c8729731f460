"""Plans: the arrays of ``wedge_core.Plan`` in a blob, and a description in a row."""

from collections.abc import Mapping

from numpy.typing import ArrayLike
from sqlalchemy import Connection, delete, insert

from wedge_store._answers import Answers
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import MissingBlobError
from wedge_store._records import Arrays, Json, Once, Page, Plan, Tensor
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import jobs, plans, tensors


class Plans:
    def __init__(self, database: Database, blobs: Blobs, answers: Answers) -> None:
        self._database = database
        self._blobs = blobs
        self._answers = answers

    def create(
        self, tensor: Tensor, arrays: Mapping[str, ArrayLike], details: Json, *, once: Once | None = None
    ) -> Plan:
        blob = self._blobs.write("plan", arrays)

        def insert_plan(connection: Connection) -> Plan:
            find(connection, tensors, tensor.id, lock=True)
            plan = Plan(new_id(plans), tensor.tenant, tensor.id, details, blob, now())
            connection.execute(insert(plans), vars(plan))
            return plan

        return self._answers.create(tensor.tenant, once, Plan, insert_plan, blob)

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
