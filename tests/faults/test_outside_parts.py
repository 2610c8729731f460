"""PostgreSQL, PgBouncer, Redis, S3 and the disk, as they behave on a bad day."""

import fcntl
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import numpy as np
import pytest
import trustme
from fsspec.core import url_to_fs
from sqlalchemy import event, func, select

import wedge_store
from tests.faults.parts import small
from tests.servers import PgBouncer, Postgres, Redis, s3_settings
from tests.stack import free_port, serve, wait_for, wedge
from wedge_client import Client
from wedge_store import Axis, Settings, SetupError, Store, UnavailableError
from wedge_store._broker import Broker
from wedge_store._deadlines import MAX_CALLS
from wedge_store._tables import answers


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module")
def stack(postgres, s3):
    """One service for all faults: through PgBouncer, with a Valkey address, and beside another's Celery settings."""
    with ExitStack() as cleanup:
        redis, pooler = cleanup.enter_context(Redis()), cleanup.enter_context(PgBouncer(postgres, "session"))
        postgres.create("service")
        settings = s3_settings(s3) | {"database_url": pooler.url("service"), "lease_seconds": 2, "storage_seconds": 5}
        settings["broker_url"] = redis.url.replace("redis", "valkey")
        closed = f"redis://127.0.0.1:{free_port()}/0"
        foreign = [f"CELERY_{name}" for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND")]
        service = cleanup.enter_context(serve(env=dict.fromkeys(foreign, closed), **settings))
        http = cleanup.enter_context(httpx.Client(base_url=service.url, timeout=120, trust_env=False))
        client = cleanup.enter_context(Client(service.url))
        yield SimpleNamespace(service=service, redis=redis, http=http, client=client)


def solves(stack):
    return small(stack.client).submit().wait(timeout=120).result.verdict == "exact"


def listens(stack):
    """Whether a worker waits for messages."""
    return any(client["cmd"] == "brpop" for client in stack.redis.send("CLIENT LIST"))


def upload(stack, tensor):
    return stack.http.post(f"/v1/tensors/{tensor.id}/observations", json={"indices": [[0, 0]], "values": [1.0]})


def filled(store):
    tensor = store.tensors.create("a", [Axis(2), Axis(2)])
    store.batches.add(tensor, [[0, 1]], [1.0])
    return tensor


def test_jobs_run_whatever_the_broker_does(stack):
    worker = stack.service.part("worker-0")
    assert wait_for(lambda: listens(stack)) and solves(stack)

    stack.redis.send("CONFIG", "SET", "maxmemory", 1)
    assert solves(stack)
    stack.redis.send("CONFIG", "SET", "maxmemory", 0)

    with Redis() as primary:
        stack.redis.send("REPLICAOF", "127.0.0.1", primary.port)
        stack.service.wait_for(lambda: "read only replica" in stack.service.log())
        assert solves(stack)
        stack.redis.send("REPLICAOF", "NO", "ONE")
    wait_for(lambda: listens(stack))

    stack.redis.kill()
    assert solves(stack)
    stack.service.wait_until_ready()
    stack.redis.start()
    assert stack.service.part("worker-0") == worker


def test_a_read_only_database(stack, postgres):
    def turn(state):
        postgres.send(f"ALTER SYSTEM SET default_transaction_read_only = {state}")
        postgres.send("SELECT pg_reload_conf()")

    tensor, worker = small(stack.client), stack.service.part("worker-0")
    turn("on")
    try:
        refusal = wait_for(lambda: (answer := upload(stack, tensor)).status_code != 201 and [answer])[0]
        assert refusal.status_code == 503 and "read-only" in refusal.json()["detail"]
        assert stack.http.get("/readyz").status_code == 503 and tensor.observed == 36
        stack.service.wait_for(lambda: stack.service.events("database error", process="worker"))
    finally:
        turn("off")
    assert solves(stack) and stack.service.part("worker-0") == worker


def test_silent_storage_leaves_the_api_answering(stack, s3_server):
    tensors = [small(stack.client) for _ in range(2)]
    with s3_server.silent(), ThreadPoolExecutor(48) as pool:
        uploads = [pool.submit(upload, stack, tensors[number % 2]) for number in range(48)]
        wait_for(lambda: s3_server.held)
        assert stack.http.get("/v1/tensors").status_code == 200
        refusals = [own.result() for own in uploads]
    assert {(own.status_code, "retry-after" in own.headers) for own in refusals} == {(503, True)}
    assert [len(list(tensor.batches())) for tensor in tensors] == [1, 1] and solves(stack)


def test_a_job_waits_for_storage(stack, s3_server):
    tensor = small(stack.client)
    with s3_server.refusing():
        job = tensor.submit()
        stack.service.wait_for(lambda: stack.service.events("job handed back", job_id=job.id))
    assert job.wait(timeout=120).result.verdict == "exact"


def test_a_file_that_alone_cannot_be_read_counts_against_its_job(stack, s3_server):
    tensor = small(stack.client)
    with s3_server.refusing(lambda path, query: "/batch-" in path):
        job = tensor.submit()
        [failure, *_] = stack.service.wait_for(lambda: stack.service.events("attempt failed", job_id=job.id))
        job.cancel()
    assert "denies access" in failure["cause"]


def test_only_a_few_calls_wait_for_silent_storage(s3_server, tmp_path):
    with Store(
        Settings(data_dir=tmp_path, **s3_settings(s3_server.endpoint), storage_seconds=200), migrate=True
    ) as store:
        with ThreadPoolExecutor(MAX_CALLS) as pool, s3_server.silent():
            waiting = [pool.submit(store.blobs.write, "batch", {}) for _ in range(MAX_CALLS)]
            wait_for(lambda: store.blobs._calls._running == MAX_CALLS)
            with pytest.raises(UnavailableError, match="does not answer"):
                store.blobs.check()
        assert sorted(own.result() for own in waiting) == sorted(store.blobs.names())


def test_storage_faults_are_named(s3_server, tmp_path):
    settings = Settings(data_dir=tmp_path, **s3_settings(s3_server.endpoint))
    files, root = url_to_fs(settings.blob_url, **settings.blob_options)
    with Store(settings, migrate=True) as store:
        tensor, large = filled(store), {"values": np.arange(2.0**20)}
        assert np.array_equal(store.blobs.read(store.blobs.write("batch", large))["values"], large["values"])
        with s3_server.refusing(), pytest.raises(UnavailableError, match=r"denies access.*WEDGE_BLOB_OPTIONS"):
            store.blobs.check()
        store.blobs.discard(store.blobs.names())
        with pytest.raises(wedge_store.CorruptBlobError, match="Restore"):
            store.batches.rows(tensor)
        files.rmdir(root.split("/")[0])
    with Store(settings, migrate=True) as store:
        for action in (store.blobs.check, lambda: store.batches.rows(tensor)):
            with pytest.raises(UnavailableError, match="bucket that WEDGE_BLOB_URL names"):
                action()


def test_a_key_that_is_limited_to_the_prefix(s3_server, tmp_path):
    settings = Settings(data_dir=tmp_path, **s3_settings(s3_server.endpoint))
    files, root = url_to_fs(settings.blob_url, **settings.blob_options)
    files.mkdir(root.split("/")[0])
    limited = s3_server.refusing(lambda path, query: not (path.startswith(f"/{root}/") or "prefix=blobs" in query))
    with limited, Store(settings, migrate=True) as store:
        assert store.batches.rows(filled(store)).values.tolist() == [1] and len(store.blobs.names()) == 1


@pytest.mark.parametrize("holds_data", [False, True])
def test_a_start_without_the_mount(tmp_path, holds_data):
    settings = Settings(data_dir=tmp_path / "data", blob_url=str(mount := tmp_path / "mount"))
    with Store(settings, migrate=True) as store:
        tensor = filled(store) if holds_data else store.tensors.create("a", [Axis(2), Axis(2)])
    mount.rename(tmp_path / "away")
    with Store(settings, migrate=True) as store:
        with pytest.raises(UnavailableError, match="is mounted"):
            store.batches.add(tensor, [[0, 0]], [2.0])
        (tmp_path / "away").rename(mount)
        store.batches.add(tensor, [[0, 0]], [2.0])
        assert len(store.batches.rows(tensor).values) == 1 + holds_data


def test_writes_leave_the_drives_cache_where_the_system_can_be_asked(tmp_path, monkeypatch):
    asked = []
    with Store(Settings(data_dir=tmp_path)) as store, store.database.read() as connection:
        monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
        monkeypatch.setattr(fcntl, "fcntl", lambda _, command: asked.append(command))
        store.blobs.write("batch", {})
        assert asked == [51, 51] and connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1


def test_an_old_sqlite_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(SetupError, match=r"SQLite 3\.34\.1, and 3\.35"):
        Store(Settings(data_dir=tmp_path))


def test_pgbouncer_that_pools_transactions(postgres, tmp_path):
    postgres.create("pooled")
    with (
        PgBouncer(postgres, "transaction") as pooler,
        Store(Settings(data_dir=tmp_path, database_url=pooler.url("pooled")), migrate=True) as store,
        ThreadPoolExecutor(4) as pool,
    ):
        assert set(pool.map(lambda _: store.observed(store.tensors.get("a", filled(store).id)), range(24))) == {1}
        with store.database.write() as connection:
            assert connection.exec_driver_sql("SHOW idle_in_transaction_session_timeout").scalar() == "20s"
        assert wedge_store.back_up(store, tmp_path / "saved") == 24


def test_a_backup_outlasts_the_limits_on_transactions_and_streams(postgres, tmp_path):
    with Store(Settings(data_dir=tmp_path, database_url=postgres.create("large")), migrate=True) as store:
        postgres.send("INSERT INTO answers SELECT 'a', n, 'f', '{}', 0 FROM generate_series(1, 3000) n", "large")
        seen = []

        @event.listens_for(store.database._engine, "after_cursor_execute")
        def watch(connection, cursor, statement, *_):
            if "FROM answers" in statement:
                limit = cursor.connection.execute("SHOW idle_in_transaction_session_timeout").fetchone()[0]
                seen.append((limit, cursor.connection.execute("SELECT count(*) FROM pg_cursors").fetchone()[0] > 0))

        wedge_store.back_up(store, tmp_path / "saved")
    with Store(Settings(data_dir=tmp_path / "saved")) as saved, saved.database.read() as connection:
        assert seen == [("0", True)] and connection.scalar(select(func.count()).select_from(answers)) == 3000


@pytest.mark.parametrize(
    ("name", "query", "accepted"),
    [
        ("127.0.0.1", "", False),
        ("127.0.0.1", "?ssl_ca_certs={authority}", True),
        ("other.example", "?ssl_ca_certs={authority}", False),
        ("other.example", "?ssl_ca_certs={authority}&ssl_cert_reqs=required", False),
        ("other.example", "?ssl_cert_reqs=none", True),
    ],
)
def test_the_brokers_certificate_is_verified(tmp_path, name, query, accepted):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(path := tmp_path / "authority.pem")
    with Redis(authority.issue_cert(name)) as redis:
        broker = Broker(Settings(broker_url=redis.url + query.format(authority=path)))
        if accepted:
            broker.check()
        else:
            with pytest.raises(UnavailableError) as refusal:
                broker.check()
            assert "CERTIFICATE_VERIFY_FAILED" in str(refusal.value.__cause__)
        assert broker.reached == accepted


def test_an_unknown_kind_of_broker_is_refused_in_one_line(tmp_path):
    done = wedge("worker", check=False, broker_url="reddis://:secret@127.0.0.1:1/0", data_dir=tmp_path)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "WEDGE_BROKER_URL" in done.stderr and "secret" not in done.stderr
