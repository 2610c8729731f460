"""From each earlier format to today's, on both databases, whole or not at all."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData, select

from tests.stack import environment
from tests.store.make_fixture import FIXTURES
from wedge_store import Axis, Batch, Job, Plan, Settings, Store, Tensor
from wedge_store._answers import _adapter
from wedge_store._database import Database
from wedge_store._tables import SCHEMA_VERSION

KILLED_MIGRATION = """
import os, sys
from sqlalchemy import Engine, event
from wedge_store import Settings, Store

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if sys.argv[1] in statement:
        os.kill(os.getpid(), 9)

Store(Settings(), migrate=True)
"""


@pytest.fixture(params=[1, 2])
def version(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def old(request, version, tmp_path):
    """The settings of an earlier format's fixture, as it is or with its rows in PostgreSQL."""
    places = {"data_dir": shutil.copytree(FIXTURES / f"format-{version}", tmp_path / "data")}
    if request.param == "sqlite":
        return places
    rows = contents(places)
    places["database_url"] = request.getfixturevalue("postgres_url")
    with closing(Database(Settings(**places))) as database, database.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "wedge_store:_migrations")
        command.upgrade(config, f"{version:04}")
        (schema := MetaData()).reflect(connection)
        for table in schema.sorted_tables:
            connection.execute(table.delete())
            if rows[table.name]:
                connection.execute(table.insert(), rows[table.name])
    return places


def contents(places):
    with closing(Database(Settings(**places))) as database, database.read() as connection:
        (schema := MetaData()).reflect(connection)
        return {
            table.name: [dict(row) for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()]
            for table in schema.sorted_tables
        }


def test_a_killed_migration_changes_nothing_and_the_next_loses_nothing(old, version):
    before = contents(old)
    last_statement = f"SET version_num='{SCHEMA_VERSION}'"
    for last in ["CREATE TABLE changes", last_statement] if version == 1 else [last_statement]:
        done = subprocess.run([sys.executable, "-c", KILLED_MIGRATION, last], env=environment(**old), check=False)
        assert done.returncode == -signal.SIGKILL and contents(old) == before

    with Store(Settings(**old), migrate=True) as store:
        after = contents(old)
        for table in before.keys() - {"alembic_version"}:
            assert all(was.items() <= now.items() for was, now in zip(before[table], after[table], strict=True))
        tensor = store.tensors.get("lab", before["tensors"][0]["id"])
        jobs = [job for job in store.jobs.list("lab").items if job.tensor_id == tensor.id]
        made = jobs + store.plans.list(tensor).items
        assert store.observed(tensor) == 89 and not any(job.stale for job in jobs)
        assert store.database.version() == SCHEMA_VERSION and store.batches.rows(tensor).errors is None

        grown = store.tensors.extend(tensor, {0: Axis(1, labels=("late",))})
        store.batches.add(grown, [[3, 0, 0]], [1.0], errors=[0.5], replace=True)
        assert store.observed(grown) == 90 and [store.tensors.of(own).shape for own in made] == [(3, 7, 6)] * 6
        errors = store.batches.observations(grown).errors
        assert np.isnan(errors[:89]).all() and errors[89:].tolist() == [0.5]
        pending = store.plans.taken(grown, pending=True)
        assert store.plans.create(grown, {"indices": pending}, {}).pending_count > 0


def test_the_answers_of_a_tensor_that_was_deleted_before_the_upgrade_go(old):
    with closing(Database(Settings(**old))) as database, database.write() as connection:
        connection.exec_driver_sql("DELETE FROM tensors")
    assert contents(old)["answers"]
    with Store(Settings(**old), migrate=True):
        assert not contents(old)["answers"]


def test_the_answers_to_old_idempotency_keys_can_be_given_again(version, tmp_path):
    with closing(sqlite3.connect(shutil.copy(FIXTURES / f"format-{version}" / "wedge.db", tmp_path))) as database:
        records = database.execute("SELECT json_extract(record, '$.id'), record FROM answers").fetchall()
    kinds = {"tensor": Tensor, "plan": Plan, "batch": Batch, "job": Job}
    found = {type(_adapter(kinds[own.partition("_")[0]]).validate_json(record)) for own, record in records}
    assert found == set(kinds.values())
