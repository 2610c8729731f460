"""Evaluations on executors, runs that fail, functions of a point, and the private service."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from wedge_client import Axis, Client, InvalidInputError, UnavailableError, _collector

AXES = {"a": range(1, 9), "b": range(1, 8), "c": range(1, 7)}
PRODUCT = np.einsum("i,j,k->ijk", *map(list, AXES.values()))
ROUGH = {"budget": 64, "noisy": True, "rank": 1, "method": "als", "seed": 0, "by_name": True}


def rough(a, b, c):
    """Not of rank 1, so that the whole budget is spent."""
    return a * b * c + (a * 7 + b * 3 + c) % 5 / 10


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def observations(client, name):
    cells, values = client.tensor(name).observations()
    assert len(np.unique(cells, axis=0)) == len(cells)
    return cells, values


@pytest.mark.parametrize("loop", ["complete", "optimize"])
def test_a_straggler_holds_up_neither_the_other_values_nor_the_next_rounds(client, loop):
    tensor, first, calls = client.create_tensor(AXES), threading.Lock(), []
    request = ROUGH if loop == "complete" else {"budget": 9, "batch": 4, "by_name": True, "seed": 0}

    def measure(**point):
        calls.append(tuple(point.values()))
        if first.acquire(blocking=False):
            until(lambda: tensor.observed == request["budget"] - 1)
        return rough(**point)

    with ThreadPoolExecutor(3) as executor:
        job = getattr(client, loop)(tensor, measure=measure, executor=executor, **request)
    assert len(calls) == len(set(calls)) == tensor.observed == request["budget"]
    assert len(list(tensor.plans())) > 2 and job.info.created_at >= next(tensor.batches()).created_at


def test_a_run_that_raises_stops_the_loop_and_a_resumed_one_repeats_none(client, tmp_path):
    calls, name, once = [], str(tmp_path), threading.Lock()

    def measure(**point):
        if len(calls) >= 36 and once.acquire(blocking=False):
            raise OSError("no licence")
        calls.append(tuple(point.values()))
        return rough(**point)

    with ThreadPoolExecutor(3) as executor:
        with pytest.raises(OSError, match="no licence"):
            client.complete(AXES, measure=measure, executor=executor, name=name, **ROUGH)
        assert len(observations(client, name)[1]) == len(calls) < 64
        client.complete(AXES, measure=measure, executor=executor, name=name, **ROUGH)
    assert len(calls) == len(set(calls)) == np.isfinite(observations(client, name)[1]).sum() == 64


def test_only_the_cells_that_raise_are_recorded_as_unmeasurable(client, tmp_path, caplog):
    def measure(cells):
        if (cells.sum(axis=1) % 7 == 0).any():
            raise ArithmeticError("diverged")
        return (cells + 1).prod(axis=1)

    job = client.complete(AXES, measure=measure, budget=200, rank=1, on_error="record", name=str(tmp_path), seed=0)
    cells, values = observations(client, str(tmp_path))
    assert np.isnan(values).any() and (np.isnan(values) == (cells.sum(axis=1) % 7 == 0)).all()
    assert job[0, 0, 1] == pytest.approx(2) and caplog.text.count("ArithmeticError: diverged") == 1


def test_a_broken_pool_is_not_the_cells_fault(client, tmp_path):
    with ProcessPoolExecutor(1, get_context("spawn"), os._exit, (1,)) as executor, pytest.raises(BrokenExecutor):
        client.complete(AXES, measure=np.sum, budget=20, executor=executor, on_error="record", name=str(tmp_path))
    assert len(observations(client, str(tmp_path))[1]) == 0


def test_an_error_in_another_process_arrives_with_its_traceback(client):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor, pytest.raises(ValueError, match="reshape") as caught:
        client.complete(AXES, measure=partial(np.reshape, shape=5), budget=20, executor=executor)
    assert "On the worker" in caught.value.__notes__[0]


def test_a_dask_cluster_that_loses_a_worker_loses_no_cell(client, tmp_path):
    distributed = pytest.importorskip("distributed")
    marker, name = str(tmp_path / "victim"), str(tmp_path)

    def measure(a, b, c):
        try:
            Path(marker).symlink_to(str(os.getpid()))
        except FileExistsError:
            return a * b * c
        time.sleep(120)  # until it is killed
        return 0

    def kill_the_busy_worker():
        until(Path(marker).is_symlink)
        (victim,) = [own for own in cluster.workers.values() if str(own.pid) == str(Path(marker).readlink())]
        psutil.Process(victim.pid).kill()

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=name, **loopback) as cluster,
        distributed.Client(cluster) as dask,
        ThreadPoolExecutor(1) as killer,
    ):
        killed = killer.submit(kill_the_busy_worker)
        request = {"budget": 100, "rank": 1, "by_name": True, "on_error": "record", "name": name, "seed": 0}
        with pytest.raises(InvalidInputError, match="get_executor"):
            client.complete(AXES, measure=measure, executor=dask, **request)
        job = client.complete(AXES, measure=measure, executor=dask.get_executor(), **request)
        killed.result()
    cells, values = observations(client, name)
    assert np.array_equal(values, PRODUCT[*cells.T]) and np.allclose(job[...], PRODUCT)
    assert len(cells) == sum(plan.info.entry_count for plan in client.tensor(name).plans())


def test_a_point_has_labels_as_they_were_given_and_coordinates_as_numbers(client):
    def axes():
        return {"n": iter([10, 20]), "on": [False, True], "id": ["007", "8"], "x": Axis(coordinates=[0.5, 2]), "i": 2}

    for shape in (axes(), client.create_tensor(axes())):
        points = []
        client.optimize(shape, lambda seen=points, **point: seen.append(point) or 1, budget=32, batch=32, by_name=True)
        found = {name: sorted({repr(point[name]) for point in points}) for name in points[0]}
        assert list(found.values()) == [["10", "20"], ["False", "True"], ["'007'", "'8'"], ["0.5", "2.0"], ["0", "1"]]


def test_continuous_axes_start_with_half_of_the_budget_and_give_numbers(client):
    axis = Axis(coordinates=np.linspace(0, 1, 9), continuous=True)
    tensor = client.create_tensor(
        {"x": axis, "y": Axis(labels=["0.10", "0.20", "0.50", "1"], continuous=True), "z": axis}
    )
    client.complete(
        tensor, measure=lambda x, y, z: np.exp(x + y + z), by_name=True, budget=120, target_error=0.5, seed=0
    )
    assert list(tensor.plans())[-1].info.entry_count == 60


@pytest.mark.parametrize(
    ("options", "words"),
    [({"by_name": True, "on_error": "record"}, "keywords"), ({"on_error": "skip"}, "on_error"), ({"executor": 4}, "4")],
)
def test_a_wrong_way_of_calling_is_refused_before_a_cell_is_spent(client, options, words):
    with pytest.raises(InvalidInputError, match=words):
        client.complete(AXES, measure=lambda a, b: 1 / 0, budget=10, **options)


@pytest.mark.parametrize(("overhead", "each", "sizes"), [(60, 0.1, [1, 2, 4, 8, 16]), (0, 60, [1, 2, 1, 1, 1])])
def test_slow_calls_grow_only_if_their_time_does_not(client, monkeypatch, overhead, each, sizes):
    seen = []
    clock = SimpleNamespace(monotonic=lambda: overhead * len(seen) + each * sum(seen))
    monkeypatch.setattr(_collector, "time", clock)
    client.complete(AXES, measure=lambda cells: seen.append(len(cells)) or (cells + 1).prod(axis=1), budget=40, rank=1)
    assert seen[:5] == sizes


def test_a_local_service_ends_with_its_owner_or_its_block_and_keeps_its_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WEDGE_KEY", "of-another-service")
    script = (
        "import sys, wedge_client\n"
        "with wedge_client.Client.local(sys.argv[1]) as client:\n"
        "    print(client.create_tensor((2, 2), name='kept').id, flush=True)\n"
        "    sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as owner:
        tensor_id = owner.stdout.readline().strip()
        parts = psutil.Process(owner.pid).children(recursive=True)
        with pytest.raises(UnavailableError, match="already using"), Client.local(tmp_path):
            pass
        owner.kill()
    until(lambda: not any(map(alive, parts)))

    before = set(psutil.Process().children(recursive=True))
    with Client.local(tmp_path) as client:
        assert client.tensor("kept").id == tensor_id
        (service,) = [own for own in set(psutil.Process().children()) - before if "serve" in own.cmdline()]
        parts = [service, *service.children(recursive=True)]
    until(lambda: not any(map(alive, parts)))


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_without_the_service_local_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "wedge_cli", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UnavailableError, match="pip install"), Client.local():
        pass
