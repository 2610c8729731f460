"""The schema. A change here needs a migration in ``_migrations/versions`` and a new ``SCHEMA_VERSION``."""

import json
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    false,
)

SCHEMA_VERSION = "0003"


class JsonText(TypeDecorator[Any]):
    """JSON in ASCII text, which holds any string: PostgreSQL's own types refuse a NUL character."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


class Moment(TypeDecorator[datetime]):
    """A time in UTC, kept as seconds since 1970 so that both databases treat it alike."""

    impl = Double
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> float | None:
        return None if value is None else value.timestamp()

    def process_result_value(self, value: float | None, dialect: Dialect) -> datetime | None:
        return None if value is None else datetime.fromtimestamp(value, UTC)


metadata = MetaData()


def _part_of_tensor(name: str, *items: Column[Any] | Index) -> Table:
    return Table(
        name,
        metadata,
        Column("id", Text, primary_key=True),
        Column("tenant", Text, nullable=False),
        Column("tensor_id", Text, ForeignKey("tensors.id", ondelete="CASCADE"), nullable=False),
        Column("created_at", Moment, nullable=False),
        Index(f"{name}_by_tensor", "tensor_id", "id"),
        *items,
    )


# One row. Its id names the folder of this database's blobs, and `place` is a digest of where that was created.
installation = Table("installation", metadata, Column("id", Text, primary_key=True), Column("place", Text))

tenants = Table(
    "tenants",
    metadata,
    Column("name", Text, primary_key=True),
    Column("served_at", Double, nullable=False),
)

keys = Table(
    "keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, ForeignKey("tenants.name"), nullable=False),
    Column("digest", Text, nullable=False, unique=True),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
)

tensors = Table(
    "tensors",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, ForeignKey("tenants.name"), nullable=False),
    Column("name", JsonText),
    Column("value_name", JsonText),
    Column("symmetric", Boolean, nullable=False),
    Column("revision", BigInteger, nullable=False),
    # The revision of the last row in `changes`.
    Column("layout", BigInteger, nullable=False, server_default="0"),
    Column("batch_count", BigInteger, nullable=False),
    Column("value_count", BigInteger, nullable=False),
    # The number of distinct cells with a value, as it was at `observed_revision`.
    Column("observed", BigInteger, nullable=False),
    Column("observed_revision", BigInteger, nullable=False),
    Column("created_at", Moment, nullable=False),
    Index("tensors_by_tenant", "tenant", "id"),
)

# The axes as they were created. Apart from `tensors`, whose row every batch rewrites: labels can run to megabytes.
axes = Table(
    "axes",
    metadata,
    Column("tensor_id", Text, ForeignKey("tensors.id", ondelete="CASCADE"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("size", BigInteger, nullable=False),
    Column("name", JsonText),
    Column("labels", JsonText),
    Column("coordinates", JsonText),
    Column("features", JsonText),
    Column("continuous", Boolean, nullable=False, server_default=false()),
    Column("targets", Boolean, nullable=False, server_default=false()),
)

# What has happened to the axes and the rules since. `_layouts` reads and writes them.
changes = Table(
    "changes",
    metadata,
    Column("tensor_id", Text, ForeignKey("tensors.id", ondelete="CASCADE"), primary_key=True),
    Column("revision", BigInteger, primary_key=True),
    Column("change", JsonText, nullable=False),
)

plans = _part_of_tensor(
    "plans",
    Column("details", JsonText, nullable=False),
    Column("blob", Text, nullable=False),
    Column("revision", BigInteger, nullable=False, server_default="0"),
    Column("pending_count", BigInteger),
    # Set once every cell is known to have an answer, so that the plan need not be read again.
    Column("answered", Boolean, nullable=False, server_default=false()),
    Index("plans_by_answering", "tensor_id", "answered"),
)

# A batch belongs to the revisions from `added` up to, but not including, `removed`.
batches = _part_of_tensor(
    "batches",
    Column("count", BigInteger, nullable=False),
    Column("unmeasurable", BigInteger, nullable=False),
    Column("details", JsonText, nullable=False),
    Column("blob", Text, nullable=False),
    Column("added", BigInteger, nullable=False),
    Column("removed", BigInteger),
    Column("replace", Boolean, nullable=False, server_default=false()),
    Column("merged", Boolean, nullable=False, server_default=false()),
    Index("batches_by_merging", "tensor_id", "merged", "added"),
    Index("batches_by_revision", "tensor_id", "added"),
    Index("batches_by_removal", "removed"),
)

# Copies of the batches that were added in the revisions `first` to `last`. See `_merges`.
merges = Table(
    "merges",
    metadata,
    Column("tensor_id", Text, ForeignKey("tensors.id", ondelete="CASCADE"), primary_key=True),
    Column("first", BigInteger, primary_key=True),
    Column("last", BigInteger, nullable=False),
    Column("blob", Text, nullable=False),
    Column("length", BigInteger, nullable=False),
    Column("batch_count", BigInteger, nullable=False),
    Column("replace", Boolean, nullable=False),
)

jobs = _part_of_tensor(
    "jobs",
    Column("state", Text, nullable=False),
    Column("request", JsonText, nullable=False),
    Column("plan_id", Text),
    Column("start_job_id", Text),
    Column("revision", BigInteger, nullable=False),
    Column("batch_count", BigInteger, nullable=False),
    Column("value_count", BigInteger, nullable=False),
    Column("attempt", Integer, nullable=False),
    # Attempts that the job itself brought to an end, and those that were ended from outside.
    Column("failures", Integer, nullable=False),
    Column("interruptions", Integer, nullable=False, server_default="0"),
    Column("worker", Text),
    Column("lease_until", Double),
    Column("progress", JsonText, nullable=False),
    Column("result", JsonText),
    Column("error", JsonText),
    Column("blob", Text),
    # Held until the job ends, so that deleting the plan or the earlier job does not disturb it.
    Column("plan_blob", Text),
    Column("start_blob", Text),
    Column("checkpoint_blob", Text),
    Column("started_at", Moment),
    Column("ended_at", Moment),
    Index("jobs_by_tenant", "tenant", "id"),
    Index("jobs_by_state", "state", "tenant", "id"),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("machine", Text, nullable=False),
    Column("ready", Boolean, nullable=False),
    Column("alive_until", Double, nullable=False),
)

answers = Table(
    "answers",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("record", JsonText, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("tensor_id", Text),
    Index("answers_by_age", "created_at"),
    Index("answers_by_tensor", "tensor_id"),
)

#: Every column that names a blob. A blob that none of them names is an orphan.
BLOB_COLUMNS = (
    plans.c.blob,
    batches.c.blob,
    merges.c.blob,
    jobs.c.blob,
    jobs.c.plan_blob,
    jobs.c.start_blob,
    jobs.c.checkpoint_blob,
)
