"""Alembic migrations. Released ones never change."""
