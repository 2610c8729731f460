"""Tensors that change: axes that grow, coordinates and features, rules, corrections, and pending cells."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # Only additions with constant defaults, so neither database rewrites a table.
    op.add_column("installation", sa.Column("place", sa.Text))
    op.add_column("axes", sa.Column("coordinates", sa.Text))
    op.add_column("axes", sa.Column("features", sa.Text))
    op.add_column("tensors", sa.Column("layout", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("batches", sa.Column("replace", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("plans", sa.Column("revision", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("plans", sa.Column("pending_count", sa.BigInteger))
    op.add_column("plans", sa.Column("answered", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("jobs", sa.Column("interruptions", sa.Integer, nullable=False, server_default="0"))
    op.create_table(
        "changes",
        sa.Column("tensor_id", sa.Text, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("change", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("tensor_id", "revision"),
        sa.ForeignKeyConstraint(["tensor_id"], ["tensors.id"], ondelete="CASCADE"),
    )
