"""The SDK against a real service."""

import asyncio
import importlib
import itertools
import pkgutil

import httpx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import tensorly

import wedge_client
from benchmarks.synthetic import Truth
from wedge_client import Client, generated
from wedge_client.generated.api.tensors import create_tensor, get_tensor
from wedge_client.generated.models import TensorRequest

TRUTH = Truth.draw((40, 30, 20), 2, 0)


class Instrument:
    def __init__(self, noise=0.0, breaks_after=None):
        self.noise, self.breaks_after, self.cells, self.rng = noise, breaks_after, [], np.random.default_rng(0)

    def __call__(self, cells):
        if self.breaks_after is not None and len(self.cells) > self.breaks_after:
            raise KeyboardInterrupt
        self.cells += map(tuple, cells.tolist())
        return TRUTH(cells) + self.noise * self.rng.standard_normal(len(cells))


def test_every_generated_module_imports_and_the_async_client_works(service_url):
    modules = [
        importlib.import_module(found.name)
        for found in pkgutil.walk_packages(generated.__path__, f"{generated.__name__}.")
    ]
    assert sum(hasattr(module, "asyncio_detailed") for module in modules) > 30
    api = generated.Client(service_url, httpx_args={"trust_env": False})
    made = asyncio.run(create_tensor.asyncio(client=api, body=TensorRequest(shape=[2, 3])))
    assert get_tensor.sync(made.id, client=api).shape == [2, 3]


@pytest.mark.parametrize(
    ("options", "most"),
    [({"budget": 5000}, 2500), ({"rank": 2}, 500), ({"rank": 2, "budget": 290}, 290), ({"target_error": 1e-6}, 2200)],
)
def test_complete_stops_when_it_is_exact(client, options, most):
    instrument = Instrument()
    job = client.complete(TRUTH.shape, measure=instrument, seed=0, **options)
    assert TRUTH.error(job) < 1e-6 and len(set(instrument.cells)) == len(instrument.cells) <= most


def test_complete_adds_rounds_until_the_target(service_url):
    instrument, seen = Instrument(noise=0.1), []
    client = Client(service_url, progress=seen.append)
    job = client.complete(TRUTH.shape, measure=instrument, target_error=0.2, budget=700, rank=2, noisy=True, seed=0)
    assert job.result.estimated_error <= 0.2 and len(instrument.cells) <= 700
    assert {own.stage for own in seen if own.fraction == 1} == {"measuring", "solving"}
    unreachable = client.complete(TRUTH.shape, measure=instrument, target_error=1e-4, rank=2, noisy=True, seed=0)
    assert unreachable.result.more_cells == 0 and client.tensor(unreachable.info.tensor_id).observed < 5000


def test_an_interrupted_run_measures_nothing_twice(client, monkeypatch, tmp_path):
    instrument = Instrument(noise=0.1, breaks_after=100)
    request = {"measure": instrument, "budget": 1200, "name": str(tmp_path), "batch_size": 60, "rank": 2, "noisy": True}
    with pytest.raises(KeyboardInterrupt) as stop:
        client.complete(TRUTH.shape, **request)
    assert "client.tensor(" in stop.value.__notes__[0]

    instrument.breaks_after = None
    with monkeypatch.context() as patch:  # now a measured batch cannot be sent
        patch.setattr(wedge_client.Tensor, "observe", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            client.complete(TRUTH.shape, **request)
    tensor = client.tensor(client.complete(TRUTH.shape, **request).info.tensor_id)
    assert (
        len(instrument.cells) == len(set(instrument.cells)) == tensor.observed == len(tensor.observations()[1]) == 1200
    )
    with pytest.raises(wedge_client.InvalidInputError, match="other axes"):
        client.complete((5, 5), **request)


def test_a_lost_answer_is_asked_for_again_and_stores_once(service_url):
    client, real, calls = Client(service_url), httpx.HTTPTransport(), itertools.count()
    tensor = client.create_tensor((3, 3))

    def lossy(request):
        response = real.handle_request(request)
        response.read()
        if (call := next(calls)) == 0:
            raise httpx.ReadError("lost")
        return httpx.Response(503) if call == 1 else response

    client._connection.http._transport = httpx.MockTransport(lossy)
    batch = tensor.observe([[0, 0]], [1.0])
    assert [own.id for own in tensor.batches()] == [batch.id]


def test_errors_have_types(client):
    tensor = client.create_tensor((3, 3))
    for kind, words, call in (
        (wedge_client.NotFoundError, "no job", lambda: client.job("a?c")),
        (wedge_client.ConflictError, "no observations", tensor.submit),
        (wedge_client.InvalidInputError, "Did you mean 'budget'", lambda: tensor.plan(bugdet=3)),
        (wedge_client.InvalidInputError, r"indices\[0\]\[1\] is -1", lambda: tensor.observe([[0, -1]], [1])),
        (wedge_client.InvalidInputError, "real numbers", lambda: tensor.observe([["a", "b"]], [1])),
        (wedge_client.LimitError, "limit", lambda: client.create_tensor([2] * 99)),
    ):
        with pytest.raises(kind, match=words):
            call()


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_tensorly_and_xarray(client, library):
    rows = [
        {"site": site, "dose": dose, "y": (len(site) + 1.0) * dose}
        for site in ("a", "bb", "NA ", "dddd")
        for dose in range(1, 7)
    ]
    frame = library.DataFrame(rows[:-1])
    tensor = client.import_table(frame, axes=["site", "dose"], value="y")
    job = tensor.solve(rank=1, seed=0)
    assert list(job.predict_frame(library.DataFrame(rows[-2:]), level=0.9)["prediction"]) == pytest.approx([25, 30])
    assert np.allclose(tensorly.cp_to_tensor(job.to_tensorly()), job[...]) and job[3, -1] == pytest.approx(30)
    assert job.slice(np.s_[:, 1::2], level=0.5).to_xarray().sel(site="bb", dose="4").item() == pytest.approx(12)
    assert list(job.slice(select={"site": "a"}).coords) == ["dose"]
    worksheet = tensor.plan(budget=5).to_frame().assign(value=30.0)
    assert tensor.upload(worksheet).count == 1 and tensor.to_frame().iloc[-1].tolist() == ["dddd", "6", 30]


def test_optimize_finds_the_best_cell_and_resumes(client, tmp_path):
    axes, seen = {"dose": range(10, 130, 10), "hour": wedge_client.Axis(coordinates=np.linspace(0, 1, 9))}, []

    def measure(cells):
        if len(seen) == 12:
            seen.append(None)
            raise KeyboardInterrupt
        seen.extend(map(tuple, cells.tolist()))
        return 5 + ((cells - [7, 3]) ** 2).sum(axis=1)

    request = {"goal": "min", "budget": 30, "batch": 6, "name": str(tmp_path), "seed": 0}
    with pytest.raises(KeyboardInterrupt):
        client.optimize(axes, measure, **request)
    job = client.optimize(axes, measure, **request)
    assert len(seen) == len(set(seen)) == 31 and (7, 3) in seen
    assert client.tensor(str(tmp_path)).id == job.info.tensor_id and job.best("min", 1).indices.tolist() == [[7, 3]]
    with pytest.raises(wedge_client.NotFoundError, match="Did you mean"):
        client.tensor(f"{tmp_path}x")


@pytest.mark.parametrize(
    "options", [{"goal": "top"}, {"batch": 0}, {"scale": "ln"}, {"bound": [0, 1]}, {"units_axis": "z"}]
)
def test_optimize_refuses_a_bad_option_before_it_measures(client, options):
    with pytest.raises(wedge_client.InvalidInputError, match=next(iter(options))):
        client.optimize((4, 4), lambda _: 1 / 0, budget=8, **options)


def test_a_socks_proxy_in_the_environment_is_accepted(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks5://127.0.0.1:1080")
    with Client("https://wedge.invalid") as client:  # which connects to nothing yet
        assert any("SOCKS" in repr(own._pool) for own in client._connection.http._mounts.values() if own)


def test_complete_gives_up_on_a_row_that_cannot_be_measured(client):
    job = client.complete(
        TRUTH.shape, measure=lambda cells: np.where(cells[:, 0] == 0, np.nan, TRUTH(cells)), budget=5000, seed=0
    )
    assert job.result.verdict == "exact" and len(list(client.tensor(job.info.tensor_id).jobs())) <= 5
