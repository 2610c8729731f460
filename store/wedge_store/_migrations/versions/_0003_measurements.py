"""Axes may be continuous or hold targets, values may have a name, and a batch's blob may hold errors and groups.

Small batches are merged, and an idempotency answer names its tensor.
"""

import json

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("axes", sa.Column("continuous", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("axes", sa.Column("targets", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("tensors", sa.Column("value_name", sa.Text))
    op.add_column("batches", sa.Column("merged", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_index("batches_by_merging", "batches", ["tensor_id", "merged", "added"])
    op.create_index("plans_by_answering", "plans", ["tensor_id", "answered"])
    op.create_table(
        "merges",
        sa.Column("tensor_id", sa.Text, nullable=False),
        sa.Column("first", sa.BigInteger, nullable=False),
        sa.Column("last", sa.BigInteger, nullable=False),
        sa.Column("blob", sa.Text, nullable=False),
        sa.Column("length", sa.BigInteger, nullable=False),
        sa.Column("batch_count", sa.BigInteger, nullable=False),
        sa.Column("replace", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("tensor_id", "first"),
        sa.ForeignKeyConstraint(["tensor_id"], ["tensors.id"], ondelete="CASCADE"),
    )
    op.add_column("answers", sa.Column("tensor_id", sa.Text))
    op.create_index("answers_by_tensor", "answers", ["tensor_id"])
    _name_tensors_of_answers()
    # Earlier formats kept the answers of a deleted tensor, with its labels.
    op.execute("DELETE FROM answers WHERE NOT EXISTS (SELECT 1 FROM tensors WHERE tensors.id = answers.tensor_id)")


def _name_tensors_of_answers() -> None:
    """One at a time, since a record may hold megabytes of labels."""
    connection = op.get_bind()
    answers = sa.table("answers", *map(sa.column, ("tenant", "key", "record", "tensor_id")))
    for tenant, key in connection.execute(sa.select(answers.c.tenant, answers.c.key)).all():
        own = answers.c.tenant == tenant, answers.c.key == key
        record = json.loads(connection.execute(sa.select(answers.c.record).where(*own)).scalar_one())
        tensor_id = record.get("tensor_id") or record.get("tensor", record).get("id")
        connection.execute(sa.update(answers).where(*own).values(tensor_id=tensor_id))
