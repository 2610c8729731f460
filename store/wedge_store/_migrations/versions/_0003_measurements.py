"""Axes may be continuous, and a batch's blob may hold further arrays with an item for each row, such as `errors`."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("axes", sa.Column("continuous", sa.Boolean, nullable=False, server_default=sa.false()))
