"""Axes may be continuous or hold targets, values may have a name, and a batch's blob may hold errors and groups."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("axes", sa.Column("continuous", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("axes", sa.Column("targets", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("tensors", sa.Column("value_name", sa.Text))
