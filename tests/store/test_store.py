"""Records, blobs and the job queue, on SQLite with files and on PostgreSQL with S3."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from fsspec.core import url_to_fs
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import wedge_store
from tests.stack import wait_for
from wedge_store import Axis, JobState, Once, Settings, Store
from wedge_store._attempts import MAX_INTERRUPTIONS
from wedge_store._blob_format import decode, encode
from wedge_store._tables import metadata


def filled(store, tenant="a", **options):
    tensor = store.tensors.create(tenant, [Axis(5, "x\0'\"", tuple("abcde")), Axis(5)], **options)
    store.batches.add(tensor, [[0, 1], [1, 0], [0, 1], [4, 4]], [1.0, 2.0, 3.0, np.nan])
    return tensor


def test_the_migrations_give_the_declared_schema(open_store):
    with open_store().database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize(("symmetric", "distinct"), [(False, 2), (True, 1)])
def test_batches_are_counted_kept_and_withdrawn(open_store, symmetric, distinct):
    store = open_store()
    tensor = store.tensors.get("a", filled(store, symmetric=symmetric).id)
    assert store.observed(tensor) == distinct and tensor.axes[0].name == "x\0'\""
    later = store.batches.add(tensor, [[2, 3]], [4.0])
    job = store.jobs.submit(tensor, {})
    assert store.observed(tensor) == distinct + 1
    store.batches.delete("a", later.id)
    assert open_store().observed(tensor) == distinct and len(store.batches.rows(tensor).values) == 4
    claim = store.attempts.claim("w")
    assert claim.job.id == job.id and store.attempts.inputs(claim).observations.values.tolist() == [1, 2, 3, 4]
    store.attempts.fail(claim, "no")
    store.collect_garbage()
    assert later.blob not in store.blobs.names()


def test_another_tenants_ids_are_unknown(open_store):
    store = open_store()
    tensor = filled(store)
    ids = {
        store.tensors: tensor.id,
        store.batches: store.batches.list(tensor).items[0].id,
        store.plans: store.plans.create(tensor, {}, {}).id,
        store.jobs: store.jobs.submit(tensor, {}).id,
    }
    for table, own in ids.items():
        for action in (table.get, table.delete):
            with pytest.raises(wedge_store.NotFoundError):
                action("b", own)
        assert table.get("a", own).id == own
    store.tensors.delete("a", tensor.id)
    assert store.blobs.names() == [] and store.jobs.list("a").items == []


def test_concurrent_repeats_store_once(open_store):
    store = open_store()
    tensor = filled(store)
    with ThreadPoolExecutor(6) as pool:
        ids = set(
            pool.map(lambda _: store.batches.add(tensor, [[3, 3]], [1.0], once=Once("key", "body")).id, range(12))
        )
    assert len(ids) == 1 and len(store.batches.list(tensor).items) == len(store.blobs.names()) == 2
    with pytest.raises(wedge_store.KeyReusedError):
        store.batches.add(tensor, [[3, 3]], [2.0], once=Once("key", "another body"))


def test_each_job_is_claimed_once_and_tenants_take_turns(open_store):
    store = open_store()
    busy, quiet = filled(store, "busy"), filled(store, "quiet")
    submitted = [store.jobs.submit(busy, {}).id for _ in range(100)] + [store.jobs.submit(quiet, {}).id]
    first = [store.attempts.claim("w").job for _ in range(2)]
    assert {job.tenant for job in first} == {"busy", "quiet"}
    with ThreadPoolExecutor(4) as pool:
        rest = [claim.job for claim in pool.map(lambda n: store.attempts.claim(f"w{n}"), range(120)) if claim]
    assert sorted(job.id for job in first + rest) == sorted(submitted)


def test_a_machine_runs_no_more_jobs_than_it_has_cores(open_store):
    store = open_store()
    tensor = filled(store)
    for name in "xyz":
        store.jobs.submit(tensor, {})
        store.workers.beat(name, "machine", ready=True)
    assert [bool(store.attempts.claim(name, machine="machine", cores=2)) for name in "xyz"] == [True, True, False]


def test_a_lost_lease_cannot_write_and_is_not_held_against_the_job(open_store):
    store = open_store(lease_seconds=0.01)
    job = store.jobs.submit(filled(store), {})
    for attempt in range(1, 5):
        claim = store.attempts.claim("w")
        assert claim.job.attempt == attempt and (claim.checkpoint_blob is None) == (attempt == 1)
        assert store.attempts.checkpoint(claim, store.attempts.write("checkpoint", {}))
        assert wait_for(store.attempts.recover) == 1
        assert not store.attempts.renew(claim, {})
        assert not store.attempts.succeed(claim, store.attempts.write("result", {}), {}, {})
    for _ in range(3):
        assert store.attempts.retry(store.attempts.claim("w"), "it crashed.")
    ended = store.jobs.get("a", job.id)
    assert ended.state == JobState.FAILED and "3 times" in ended.error


def test_a_job_that_always_takes_its_worker_down_ends_at_last(open_store):
    store = open_store()
    job = store.jobs.submit(filled(store), {})
    while claim := store.attempts.claim("w"):
        assert store.attempts.interrupt(claim)
    ended = store.jobs.get("a", job.id)
    assert ended.attempt == MAX_INTERRUPTIONS and "was killed" in ended.error


def test_orphans_are_collected_and_damage_is_found(open_store):
    store = open_store()
    tensor = filled(store)
    orphan, [batch] = store.blobs.write("batch", {}), store.batches.list(tensor).items
    assert store.collect_garbage() == 0
    time.sleep(0.05)
    assert open_store(orphan_seconds=0.01).collect_garbage() == 1 and store.blobs.names() == [batch.blob] != [orphan]
    files, _ = url_to_fs(store.settings.blob_url or store.blobs.path, **store.settings.blob_options)
    path = f"{store.blobs.path}/{batch.blob}"
    content = bytearray(files.cat_file(path))
    content[-20] ^= 1
    files.pipe_file(path, bytes(content))
    with pytest.raises(wedge_store.CorruptBlobError, match="checksum"):
        store.batches.observations(tensor)


def test_backup_and_restore(open_store, tmp_path):
    with Store(Settings(data_dir=tmp_path / "first")) as first:
        tensor, (_, secret) = filled(first), first.keys.create("a")
        job = first.jobs.submit(tensor, {"rank": 1})
        first.attempts.claim("w")
        wedge_store.back_up(first, tmp_path / "backup")
    store = open_store()
    wedge_store.restore(tmp_path / "backup", store)
    with pytest.raises(wedge_store.SetupError, match="already holds"):
        wedge_store.restore(tmp_path / "backup", store)
    wedge_store.back_up(store, tmp_path / "again")
    with Store(Settings(data_dir=tmp_path / "again")) as again:
        assert again.keys.authenticate(secret) == "a" and again.jobs.get("a", job.id).state == JobState.QUEUED
        assert again.batches.observations(tensor).values.tolist() == [1, 2, 3]
    assert not any(secret.encode() in path.read_bytes() for path in Path(tmp_path).rglob("wedge.db*"))


@given(
    st.lists(
        arrays.arrays(st.sampled_from(["u1", "<i4", "<f8", "?"]), arrays.array_shapes(min_dims=0, min_side=0)),
        max_size=4,
    )
)
def test_blobs_give_back_what_was_written(items):
    written = {str(number): item for number, item in enumerate(items)}
    read = decode(np.frombuffer(b"".join(encode(written)), np.uint8), "blob")
    assert [(own.dtype, own.shape, own.tobytes()) for own in read.values()] == [
        (own.dtype, own.shape, own.tobytes()) for own in items
    ]
