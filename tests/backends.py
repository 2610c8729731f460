"""PostgreSQL and Redis where the environment names them."""

import os
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import create_engine, make_url


def _named(variable):
    return os.environ.get(variable) or pytest.skip(f"needs a server in {variable}")


def redis_settings():
    return {"broker_url": _named("WEDGE_TEST_REDIS_URL"), "queue_name": f"wedge-test-{uuid.uuid4().hex}"}


@contextmanager
def postgres_admin():
    url = make_url(_named("WEDGE_TEST_POSTGRES_URL")).set(drivername="postgresql+psycopg")
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    try:
        with engine.connect() as connection:
            yield connection
    finally:
        engine.dispose()


@contextmanager
def scratch_postgres():
    """The address of a new schema. Its connections carry its name as their `application_name`."""
    name = f"wedge_test_{uuid.uuid4().hex}"
    with postgres_admin() as admin:
        admin.exec_driver_sql(f"CREATE SCHEMA {name}")
        try:
            query = {"options": f"-csearch_path={name}", "application_name": name}
            yield admin.engine.url.update_query_dict(query).render_as_string(hide_password=False)
        finally:
            admin.exec_driver_sql(f"DROP SCHEMA {name} CASCADE")
