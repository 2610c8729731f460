"""The first schema."""

import secrets
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]


def _create_part_of_tensor(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        *_required(id=sa.Text, tenant=sa.Text, tensor_id=sa.Text, created_at=sa.Double),
        *columns,
        sa.PrimaryKeyConstraint("id"),
        sa.ForeignKeyConstraint(["tensor_id"], ["tensors.id"], ondelete="CASCADE"),
    )
    op.create_index(f"{name}_by_tensor", name, ["tensor_id", "id"])


def upgrade() -> None:
    installation = op.create_table("installation", *_required(id=sa.Text), sa.PrimaryKeyConstraint("id"))
    op.bulk_insert(installation, [{"id": secrets.token_hex(8)}])
    op.create_table("tenants", *_required(name=sa.Text, served_at=sa.Double), sa.PrimaryKeyConstraint("name"))
    op.create_table(
        "keys",
        *_required(id=sa.Text, tenant=sa.Text, digest=sa.Text, created_at=sa.Double),
        *_optional(revoked_at=sa.Double),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest"),
        sa.ForeignKeyConstraint(["tenant"], ["tenants.name"]),
    )
    op.create_table(
        "tensors",
        *_required(id=sa.Text, tenant=sa.Text, symmetric=sa.Boolean, created_at=sa.Double),
        *_required(revision=sa.BigInteger, batch_count=sa.BigInteger, value_count=sa.BigInteger),
        *_required(observed=sa.BigInteger, observed_revision=sa.BigInteger),
        *_optional(name=sa.Text),
        sa.PrimaryKeyConstraint("id"),
        sa.ForeignKeyConstraint(["tenant"], ["tenants.name"]),
    )
    op.create_table(
        "axes",
        *_required(tensor_id=sa.Text, position=sa.Integer, size=sa.BigInteger),
        *_optional(name=sa.Text, labels=sa.Text),
        sa.PrimaryKeyConstraint("tensor_id", "position"),
        sa.ForeignKeyConstraint(["tensor_id"], ["tensors.id"], ondelete="CASCADE"),
    )
    _create_part_of_tensor("plans", *_required(details=sa.Text, blob=sa.Text))
    _create_part_of_tensor(
        "batches",
        *_required(count=sa.BigInteger, unmeasurable=sa.BigInteger, details=sa.Text, blob=sa.Text, added=sa.BigInteger),
        *_optional(removed=sa.BigInteger),
    )
    _create_part_of_tensor(
        "jobs",
        *_required(state=sa.Text, request=sa.Text, attempt=sa.Integer, failures=sa.Integer, progress=sa.Text),
        *_required(revision=sa.BigInteger, batch_count=sa.BigInteger, value_count=sa.BigInteger),
        *_optional(plan_id=sa.Text, start_job_id=sa.Text, worker=sa.Text, result=sa.Text, error=sa.Text),
        *_optional(blob=sa.Text, plan_blob=sa.Text, start_blob=sa.Text, checkpoint_blob=sa.Text),
        *_optional(lease_until=sa.Double, started_at=sa.Double, ended_at=sa.Double),
    )
    op.create_table(
        "workers",
        *_required(name=sa.Text, machine=sa.Text, ready=sa.Boolean, alive_until=sa.Double),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "answers",
        *_required(tenant=sa.Text, key=sa.Text, fingerprint=sa.Text, record=sa.Text, created_at=sa.Double),
        sa.PrimaryKeyConstraint("tenant", "key"),
    )
    op.create_index("tensors_by_tenant", "tensors", ["tenant", "id"])
    op.create_index("batches_by_revision", "batches", ["tensor_id", "added"])
    op.create_index("batches_by_removal", "batches", ["removed"])
    op.create_index("jobs_by_tenant", "jobs", ["tenant", "id"])
    op.create_index("jobs_by_state", "jobs", ["state", "tenant", "id"])
    op.create_index("answers_by_age", "answers", ["created_at"])
