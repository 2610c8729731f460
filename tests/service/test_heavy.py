"""Heavy requests run in capped children: with the same answers, and at no cost to the service when they fail."""

import io
import signal
from concurrent.futures import ThreadPoolExecutor, as_completed

import httpx
import numpy as np
import pytest

from tests.stack import Command, is_running, wait_for
from wedge_client import Client, InvalidInputError, LimitError
from wedge_formats import Axis, write_cells
from wedge_service import _exports

SHAPE, MIB = (1000, 1000, 1000), 2**20
CELLS = np.random.default_rng(0).integers(1000, size=(300_000, 3))


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """With one child, which has too little memory for the largest plan."""
    spool = tmp_path_factory.mktemp("spool")
    settings = {"max_heavy_requests": 1, "max_request_memory_bytes": 700 * MIB, "max_export_cells": 250_000}
    with Command(
        "api",
        port=0,
        data_dir=tmp_path_factory.mktemp("data"),
        broker_url="memory://",
        env={"TMPDIR": str(spool)},
        **settings,
    ) as command:
        yield command.wait_until_ready("/healthz")
        wait_for(lambda: not list(spool.glob("wedge-spool-*")), what="the temporary files to go")
        children = command.family()[1:]
        command.process.kill()
        wait_for(lambda: not any(map(is_running, children)), what="the children to end with the API")


@pytest.fixture
def tensor(api):
    with Client(api.url, patience=0) as client:
        yield client.create_tensor(SHAPE)


def test_a_child_answers_as_the_api_would(api, tensor):
    assert len(tensor.plan(budget=100, seed=0).indices) == 100 and api.family()[1:] == []
    plan = tensor.plan(design="uniform", budget=200_000, seed=0)
    assert len(np.unique(plan.indices, axis=0)) == 200_000 and len(api.family()[1:]) == 1
    values = np.arange(len(CELLS), dtype=float)
    assert len({tensor.observe(CELLS, values, idempotency_key="again").id for _ in range(2)}) == 1
    with pytest.raises(InvalidInputError, match="different request"):
        tensor.observe(CELLS, values + 1, idempotency_key="again")
    with pytest.raises(InvalidInputError, match=r"indices\[300000\]") as refusal:
        tensor.observe(np.vstack([CELLS, [[0, 0, 1000]]]), np.append(values, 0))
    assert wait_for(lambda: api.events("request", request_id=refusal.value.request_id, status=422))

    tensor.observe(CELLS[:1], [-1.0], errors=[0.5], replace=True)
    indices, stored = tensor.observations()  # past the export limit, so in pages
    assert np.array_equal(indices, np.roll(CELLS, -1, axis=0)) and np.array_equal(stored, [*values[1:], -1])
    assert tensor.to_frame()["error"].dropna().to_dict() == {len(CELLS) - 1: 0.5}


def test_a_small_file_that_unpacks_to_much_is_stored(tensor):
    np.savez_compressed(file := io.BytesIO(), indices=np.zeros((10**6, 3), int), values=np.ones(10**6))
    assert file.tell() < MIB and tensor.upload(file.getvalue(), format="npz").count == 10**6


def test_too_much_memory_costs_only_the_child(api, tensor):
    with pytest.raises(LimitError, match="WEDGE_MAX_REQUEST_MEMORY_BYTES"):
        tensor.plan(budget=20_000_000)
    assert list(tensor.plans()) == [] and api.family()[1:] == []
    with pytest.raises(LimitError, match="WEDGE_MAX_INDICES"):
        Client(api.url).create_tensor([10] * 16).plan(budget=20_000_000)
    assert api.family()[1:] == []


def test_a_full_pool_turns_heavy_requests_away_and_answers_small_ones(api, tensor):
    tensor.observe(CELLS, CELLS[:, 0])
    (child,), path = api.family()[1:], f"/v1/tensors/{tensor.id}/plans"
    child.send_signal(signal.SIGSTOP)
    with httpx.Client(base_url=api.url, trust_env=False, timeout=120) as http, ThreadPoolExecutor(34) as pool:
        try:
            # One works, 32 wait and one is refused. A missing job lets them end at once, when their turn comes.
            body = {"design": "adaptive", "job_id": "none", "budget": 5}
            replies = [pool.submit(http.post, path, json=body) for _ in range(34)]
            refused = next(as_completed(replies)).result()
            assert refused.status_code == 503 and int(refused.headers["retry-after"]) > 0
            assert tensor.observe([[1, 2, 3]], [4.0]).count == 1 and tensor.observed > 0
        finally:
            child.kill()
    assert sorted(reply.result().status_code for reply in replies) == [404] * 32 + [503] * 2


@pytest.mark.parametrize("format", ["csv", "tsv"])
@pytest.mark.parametrize("last", ["z", "Zürich"])
def test_a_file_written_in_pieces_is_the_same_file(monkeypatch, format, last):
    monkeypatch.setattr(_exports, "_PIECE_INDICES", 6)
    axes = [Axis('two\nlines, "quoted"', 4, ("=1", "a,b", "c", last)), Axis("hour", 2)]
    cells, columns = np.argwhere(np.ones((4, 2))), {"value": np.array([np.nan, *range(7)])}
    parts = list(_exports.cell_file(format, axes, 8, _exports.rows_of(cells, columns), True))
    assert len(parts) == 4 and b"".join(parts) == write_cells(format, axes, cells, columns, True)
