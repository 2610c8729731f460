"""A tensor that changes: labels, rules, corrections and pending cells."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wedge_store import Axis, ChangedError, ConflictError, Once, Settings, Store

DOSES = Axis(2, "dose", ("low", "high"), (1.0, 10.0), ((0.5, 1.0), (0.25, 2.0)))
HIGHER = Axis(1, labels=("top",), coordinates=(100.0,), features=((0.0, 3.0),))


def plan(store, tensor, cells, **options):
    return store.plans.create(tensor, {"indices": np.array(cells, np.int32)}, {}, **options)


def until_stored(store, tensor, action):
    while True:
        with suppress(ChangedError):
            return action(store.tensors.get(tensor.tenant, tensor.id))


def superseded(store, tensor):
    tensor = store.tensors.get(tensor.tenant, tensor.id)
    parts = store.batches.read(tensor, store.batches.pieces(tensor))
    return np.concatenate([*map(store.batches.corrections(tensor).supersede, parts)]).tolist()


def test_plans_and_jobs_keep_their_axes_and_rules(open_store):
    store = open_store()
    first = store.tensors.create("a", [DOSES, Axis(3)])
    store.batches.add(first, [[0, 0], [1, 2]], [1.0, np.nan])
    ruled = store.tensors.forbid(first, [{1: [2], 0: [0]}])
    job, planned = store.jobs.submit(ruled, {}), plan(store, ruled, [[1, 1]])
    assert store.tensors.forbid(first, [{0: [0], 1: [2]}]) == ruled and not store.jobs.get("a", job.id).stale

    once = Once("key", "body")
    grown = store.tensors.extend(first, {0: HIGHER, 1: Axis(2)}, once=once)
    assert store.tensors.extend(first, {0: HIGHER, 1: Axis(2)}, once=once) == grown
    assert grown.shape == (3, 5) and grown.axes[0].labels[2] == "top" and grown.axes[0].features[2] == (0, 3)
    store.tensors.forbid(store.tensors.describe(grown, {0: Axis(3, coordinates=(1.0, 2.0, 3.0))}), [])
    store.batches.add(grown, [[2, 4]], [2.0])

    other = open_store()
    latest = other.tensors.get("a", first.id)
    assert latest.axes[0] == Axis(3, "dose", ("low", "high", "top"), (1, 2, 3)) and latest.forbidden == ()
    inputs = other.attempts.inputs(other.attempts.claim("w"))
    for then in (other.tensors.of(job), other.tensors.of(planned), inputs.tensor):
        assert then.axes == first.axes and then.forbidden == ({0: (0,), 1: (2,)},) and then.layout == ruled.layout
    assert inputs.observations.values.tolist() == [1] and inputs.unmeasurable.tolist() == [[1, 2]]
    assert [own.stale for own in other.jobs.list("a").items] == [True] and other.jobs.cancel("a", job.id).stale
    assert len(other.batches.rows(first).values) == 2 and len(other.batches.rows(latest).values) == 3


def test_labels_are_appended_while_batches_arrive(open_store):
    store = open_store()
    tensor = store.tensors.create("a", [Axis(250, labels=tuple(map(str, range(250)))), Axis(2)])

    def send(number):
        def with_label(now):
            cell, label = [[now.shape[0], 0]], Axis(1, labels=(f"new {number}",))
            return store.batches.add(now, cell, [number], extend={0: label})

        until_stored(store, tensor, with_label)
        store.batches.add(tensor, [[number, 1]], [number])
        return store.observed(store.tensors.get("a", tensor.id))

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(send, range(10))) == 20
    grown = store.tensors.get("a", tensor.id)
    cells, values = store.batches.observations(grown).arrays().values()
    assert grown.shape == (260, 2) and len(values) == 20
    assert Counter(name.split("-")[0] for name in store.blobs.names()) == {"batch": 20, "merge": 1}
    for (row, column), value in zip(cells, values, strict=True):
        assert grown.axes[0].labels[row] == f"{'' if column else 'new '}{value:.0f}"


def test_a_correction_overwrites_nothing(open_store):
    store = open_store()
    tensor = store.tensors.create("a", [Axis(3), Axis(3)], symmetric=True)
    wrong = store.batches.add(tensor, [[0, 1], [2, 2]], [99.0, 5.0])
    right = store.batches.add(tensor, [[1, 0], [1, 0]], [1.0, 2.0], replace=True)
    assert store.batches.rows(tensor).values.tolist() == [5, 1, 2] and store.jobs.submit(tensor, {}).value_count == 3
    assert store.batches.load(wrong).values.tolist() == [99, 5]
    assert superseded(store, tensor)[:2] == [True, False]
    store.batches.delete("a", right.id)
    assert store.batches.rows(tensor).values.tolist() == [99, 5]
    assert store.attempts.inputs(store.attempts.claim("w")).observations.values.tolist() == [5, 1, 2]
    store.batches.add(tensor, [[0, 1], [2, 2]], [np.nan, np.nan], replace=True)
    with pytest.raises(ConflictError, match="no observations"):
        store.jobs.submit(tensor, {})


def test_pending_cells(open_store):
    store = open_store()
    tensor = store.tensors.create("a", [Axis(4), Axis(4)])
    first = plan(store, tensor, [[0, 0], [1, 1], [2, 2]])
    answers = store.batches.add(tensor, [[0, 0], [1, 1]], [1.0, np.nan])
    with pytest.raises(ChangedError):
        plan(store, tensor, [[2, 2], [3, 3]], avoid_pending=True)
    second = plan(store, tensor, [[0, 0], [1, 1], [2, 2], [3, 3]])
    assert (first.pending_count, second.pending_count) == (0, 1) and len(store.blobs.names()) == 3
    store.plans.delete("a", second.id)
    assert np.unique(store.plans.taken(tensor, pending=True), axis=0).tolist() == [[0, 0], [1, 1], [2, 2]]

    store.batches.add(tensor, [[2, 2]], [1.0])
    assert plan(store, store.tensors.get("a", tensor.id), [[3, 3]], avoid_pending=True).pending_count == 0
    store.batches.delete("a", answers.id)
    assert plan(store, tensor, [[0, 0], [1, 1], [2, 2]]).pending_count == 2


def test_plans_that_are_made_at_once_share_no_cell(open_store):
    store = open_store()
    tensor = store.tensors.create("a", [Axis(12), Axis(2)])

    def next_two(now):
        free = np.setdiff1d(np.arange(12), store.plans.taken(now, pending=True)[:, 0])[:2]
        plan(store, now, [[row, 0] for row in free], avoid_pending=True)
        return free

    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(lambda _: until_stored(store, tensor, next_two), range(6)))
    assert sorted(np.concatenate(rows)) == list(range(12))


def test_tensors_are_found_by_name(open_store):
    store = open_store()
    made = [store.tensors.create(own, [Axis(2)] * 2, name=name) for own, name in ("aé", "a\0", "bé", "aé", ("a", None))]
    assert [own.id for own in store.tensors.list("a", name="é").items] == [made[0].id, made[3].id]
    assert store.tensors.list("a", name="%").items == []


def test_a_list_has_shapes_but_no_labels(open_store):
    store = open_store()
    tensor = store.tensors.create_with_batch("a", [DOSES, Axis(2)], [[0, 0]], [1.0], forbidden=[{0: [1]}]).tensor
    assert tensor == store.tensors.get("a", tensor.id) and tensor.forbidden == ({0: (1,)},)
    store.tensors.extend(tensor, {0: HIGHER})
    assert [own.axes for own in store.tensors.list("a").items] == [(Axis(3, "dose"), Axis(2))]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with Store(Settings(data_dir=tmp_path_factory.mktemp("data"))) as opened:
        yield opened


ROWS = st.lists(st.tuples(st.tuples(*[st.integers(0, 2)] * 3), st.none() | st.integers(0, 99)), min_size=1, max_size=6)
STEPS = st.lists(st.tuples(st.sampled_from(["add", "replace", "delete", "grow"]), ROWS), max_size=8)


@given(STEPS, st.sampled_from([3, 2**21, 2**30]), st.booleans())
def test_any_history_reads_as_a_plain_list_would(store, steps, length, symmetric):
    tensor, batches = store.tensors.create("a", [Axis(length)] * 3, symmetric=symmetric), []
    probe = np.argwhere(np.ones((3, 3, 3)))

    def key(cell):
        return tuple(sorted(cell) if symmetric else cell)

    for step, rows in steps:
        if step == "grow":
            store.tensors.extend(tensor, dict.fromkeys(range(3), Axis(len(rows))))
        elif step != "delete":
            cells, values = zip(*rows, strict=True)
            batches.append((store.batches.add(tensor, cells, np.array(values, float), replace=step == "replace"), rows))
        elif batches:
            store.batches.delete("a", batches.pop(len(rows) % len(batches))[0].id)
        tensor, standing = store.tensors.get("a", tensor.id), []
        for batch, own in batches:
            gone = {key(cell) for cell, _ in own if batch.replace}
            standing = [row for row in standing if key(row[0]) not in gone] + own
        measured = [(cell, value) for cell, value in standing if value is not None]
        latest = {key(cell): value for cell, value in measured}

        cells, values = store.batches.observations(tensor).arrays().values()
        assert list(zip(map(tuple, cells), values, strict=True)) == measured
        assert store.observed(tensor) == len(latest)
        assert store.batches.superseded_count(tensor) == tensor.value_count - len(measured)
        earlier = store.earlier(tensor, probe)
        np.testing.assert_array_equal(earlier.values, [latest.get(key(cell), np.nan) for cell in probe])
        assert sorted(earlier.sample) == sorted(latest.values())
