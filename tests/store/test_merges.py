"""Merged copies of small batches change nothing that can be read."""

import multiprocessing
import os
import signal

import numpy as np
import pytest
from sqlalchemy import select

from wedge_store import Axis, Once, Settings, Store, Tensor, _merges, back_up
from wedge_store._tables import answers


def stream(store, count):
    tensor = store.tensors.create("a", [Axis(50), Axis(2)])
    return tensor, [store.batches.add(tensor, [[number, 0]], [number]) for number in range(count)]


def merge_blobs(store):
    return [name for name in store.blobs.names() if name.startswith("merge")]


def test_corrections_and_deletions_read_as_they_would_batch_by_batch(open_store, monkeypatch):
    monkeypatch.setattr(_merges, "_MOST_BATCHES", 20)
    store, rng, sent = open_store(), np.random.default_rng(0), {}
    tensor = store.tensors.create("a", [Axis(6), Axis(6)], symmetric=True)

    def standing():
        rows = []
        for replace, own in sent.values():
            cells = {tuple(sorted(row[0])) for row in own} if replace else ()
            rows = [row for row in rows if tuple(sorted(row[0])) not in cells] + own
        return rows

    def listed(rows):
        groups = [None] * len(rows) if rows.groups is None else rows.groups
        return list(zip(rows.indices.tolist(), np.nan_to_num(rows.values, nan=-1), groups, strict=True))

    for step in range(64):
        cells, values = rng.integers(6, size=(2, 2)), np.where(rng.random(2) < 0.2, np.nan, step)
        replace, group = bool(rng.random() < 0.3), f"plate {step % 3}" if step > 12 else None
        batch = store.batches.add(tensor, cells, values, replace=replace, groups=[group] * 2)
        sent[batch.id] = replace, list(zip(cells.tolist(), np.nan_to_num(values, nan=-1), [group] * 2, strict=True))
        if step == 10:
            job, at_job = store.jobs.submit(tensor, {}), standing()
        if step in (25, 50):
            store.batches.delete("a", withdrawn := list(sent)[step - 20])
            del sent[withdrawn]
        if step % 9 == 0:
            assert listed(store.batches.rows(tensor)) == standing()
            measured = [tuple(sorted(cell)) for cell, value, _ in standing() if value >= 0]
            now = store.tensors.get("a", tensor.id)
            assert store.observed(now) == len(set(measured))
            assert store.batches.superseded_count(now) == now.value_count - len(measured)
    then = store.batches.rows(tensor, revision=job.revision)
    assert listed(then) == at_job and then.groups is None
    assert [batch.id for batch in store.batches.list(tensor).items] == list(sent)
    assert len(store.batches.pieces(tensor)) < _merges.PIECES_TO_MERGE


def test_a_lost_merge_is_made_again_and_a_backup_needs_none(open_store, tmp_path):
    store = open_store()
    tensor, _ = stream(store, 17)
    (lost,) = merge_blobs(store)
    store.blobs.discard([lost])
    assert back_up(store, tmp_path / "backup") == 17
    with Store(Settings(data_dir=tmp_path / "backup")) as saved:
        for own in (store, store, saved):
            assert own.batches.rows(tensor).values.tolist() == list(range(17))
        assert len(store.batches.pieces(tensor)) == len(saved.batches.pieces(tensor)) == 1


def test_a_batch_that_is_deleted_during_a_merge_stays_deleted(open_store, monkeypatch):
    store = open_store()
    (tensor, batches), write = stream(store, 15), store.blobs.write

    def write_then_delete(kind, arrays):
        if kind == "merge":
            store.batches.delete("a", batches[0].id)
        return write(kind, arrays)

    monkeypatch.setattr(store.blobs, "write", write_then_delete)
    store.batches.add(tensor, [[15, 0]], [15])
    assert store.batches.rows(tensor).values.tolist() == list(range(1, 16)) and not merge_blobs(store)


def add_until_killed(settings, tensor, step):
    store = Store(settings)
    original = getattr(store.blobs, step)

    def die_in_a_merge(names):
        return os.kill(os.getpid(), signal.SIGKILL) if "merge" in str(names) else original(names)

    setattr(store.blobs, step, die_in_a_merge)
    store.batches.add(tensor, [[31, 0]], [31])


@pytest.mark.parametrize("step", ["ensure_fresh", "discard"], ids=["before the commit", "after the commit"])
def test_a_kill_during_a_merge_loses_and_doubles_nothing(open_store, step):
    store = open_store()
    tensor, _ = stream(store, 31)
    child = multiprocessing.get_context("spawn").Process(target=add_until_killed, args=(store.settings, tensor, step))
    child.start()
    child.join()
    assert child.exitcode == -signal.SIGKILL
    assert store.batches.rows(tensor).values.tolist() == list(range(32))
    assert open_store(orphan_seconds=0.001).collect_garbage() == 1
    assert len(merge_blobs(store)) == len(store.batches.pieces(tensor)) == 1


def test_answers_hold_no_labels_and_go_with_their_tensor(open_store):
    store = open_store()

    def records():
        with store.database.read() as connection:
            return connection.scalars(select(answers.c.record)).all()

    kept = store.tensors.create("a", [Axis(2), Axis(2)], once=Once("kept", ""))
    tensor = store.tensors.create("a", [Axis(1, labels=("secret",)), Axis(2)], once=Once("create", ""))
    first = store.tensors.extend(tensor, {0: Axis(1, labels=("second",))}, once=Once("extend", ""))
    store.tensors.extend(first, {0: Axis(1, labels=("third",))})
    assert store.replay("a", Once("extend", ""), Tensor).axes == first.axes and "secret" not in str(records())
    for number in range(16):
        store.batches.add(tensor, [[0, 0]], [number], once=Once(str(number), ""))
    store.tensors.delete("a", tensor.id)
    assert [record["id"] for record in records()] == [kept.id] and not store.blobs.names()


def test_no_file_keeps_the_labels_of_a_deleted_tensor(tmp_path):
    with Store(Settings(data_dir=tmp_path)) as store:
        labels = tuple(f"secret {number}" for number in range(2000))
        tensor = store.tensors.create("a", [Axis(2000, labels=labels), Axis(2)], once=Once("create", ""))
        store.batches.add(tensor, [[0, 0]], [1.0], groups=["secret plate"], details={"notes": ["secret note"]})
        store.tensors.delete("a", tensor.id)
        assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"secret" in path.read_bytes()]
