"""The API: how fast it takes data in, how it answers under load, and how it grows."""

import io
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import httpx
import numpy as np
import polars as pl

from tests.stack import free_port, serve, wait_for
from wedge_client import Client

from ..harness import ROOT, peak_mib, seconds
from ..ratios import Ratios
from ..synthetic import Truth

TRUTH = Truth.draw((1000,) * 3, 3, 0)


def run(bench):
    count, ratios = 200_000 if bench.quick else 1_000_000, Ratios()
    with serve(max_requests_per_second=1e6) as service, Client(service.url) as client:
        times = bench.once("ingest", ingest, client, count)
        title = f"{count:,} observations from NumPy: to the service, to a route that only syncs them"
        ratios.add(title, (times["npz"], times["npz floor"]), 4)
        title = "As many CSV rows: to the service, Polars' parse plus that route"
        ratios.add(title, (times["csv"], times["csv floor"]), 3)
        idle, busy = bench.once("load", load, service.url, client, 2 * count, 2 if bench.quick else 10)
        for call in idle:
            title = f"99th percentile of a {call} call: during uploads and a job, idle"
            ratios.add(title, (busy[call], idle[call]), 5, unit="ms")
    for what, sizes in (
        ("observations", [(1, count // 5), (1, 2 * count)]),
        ("batches", [(count // 5000, 200), (count // 500, 200)]),
    ):
        small, large = bench.once(what, lambda sizes=sizes: [whole_loop(*size) for size in sizes])
        ratios.add(f"Time to upload, count and solve: ten times the {what}, once", (large[0], small[0]), 12)
        if small[1]:
            ratios.add("Memory that this adds to the API and the worker", (large[1], small[1]), 12, unit="MiB")
    ratios.publish(bench, "service")


async def sink(scope, receive, send):
    """The least that a durable upload can cost."""
    with tempfile.TemporaryFile() as file:
        while True:
            message = await receive()
            file.write(message.get("body", b""))
            if not message.get("more_body"):
                break
        file.flush()
        os.fsync(file.fileno())
    await send({"type": "http.response.start", "status": 204, "headers": []})
    await send({"type": "http.response.body"})


def ingest(client, count):
    cells, port = TRUTH.random_cells(count), free_port()
    values, tensor = TRUTH(cells), client.create_tensor(TRUTH.shape)
    np.savez(packed := io.BytesIO(), indices=cells.astype(np.uint16), values=values)  # what the SDK sends
    text = pl.DataFrame({f"axis_{n}": cells[:, n] for n in range(3)} | {"value": values}).write_csv().encode()
    command = [
        sys.executable,
        "-m",
        "uvicorn",
        f"{__name__}:sink",
        f"--port={port}",
        "--lifespan=off",
        "--log-level=info",
        "--no-access-log",
    ]
    with (
        subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as floor,
        httpx.Client(trust_env=False) as http,
    ):
        try:
            wait_for(lambda: "running on" in floor.stderr.readline(), 60)
            post, content = (
                lambda body: http.post(f"http://127.0.0.1:{port}/", content=body).raise_for_status(),
                packed.getvalue(),
            )
            return {
                "npz": seconds(lambda: tensor.observe(cells, values), 7),
                "npz floor": seconds(lambda: post(content), 7),
                "csv": seconds(lambda: tensor.upload(text, format="csv"), 5),
                "csv floor": seconds(lambda: pl.read_csv(text), 5) + seconds(lambda: post(text), 5),
            }
        finally:
            floor.terminate()


def keep_uploading(url, count, duration):
    """As from another machine, so at the lowest priority here."""
    os.nice(19)
    with Client(url) as client:
        tensor, cells, end = client.create_tensor(TRUTH.shape), TRUTH.random_cells(count), time.monotonic() + duration
        while time.monotonic() < end:
            tensor.delete_batch(tensor.observe(cells, cells[:, 0] * 1.0).id)


def load(url, client, count, duration):
    """Milliseconds for each kind of call, idle and busy."""
    done = client.complete(TRUTH.shape, measure=TRUTH, rank=3, seed=0)
    calls = {
        "status": ("GET", f"/v1/jobs/{done.id}", None),
        "predict": ("POST", f"/v1/jobs/{done.id}/predict", {"indices": [[1, 2, 3]] * 10}),
    }

    def probe():
        times, end = {name: [] for name in calls}, time.monotonic() + duration
        while time.monotonic() < end:
            for name, (method, path, body) in calls.items():
                started = time.perf_counter()
                http.request(method, path, json=body).raise_for_status()
                times[name].append(time.perf_counter() - started)
                time.sleep(0.005)
        return {name: 1e3 * np.quantile(own, 0.99) for name, own in times.items()}

    tensor, rng = client.create_tensor((300,) * 3), np.random.default_rng(0)
    tensor.observe(rng.integers(300, size=(500_000, 3)), rng.random(500_000))
    with httpx.Client(base_url=url, trust_env=False) as http, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(keep_uploading, url, 10, 0).result()
        idle = probe()
        job, uploads = tensor.submit(method="bayes", rank=40), pool.submit(keep_uploading, url, count, duration + 1)
        time.sleep(0.5)
        busy = probe()
        uploads.result()
    if client.job(job.id).info.state != "running":
        raise RuntimeError("the job ended before the measurement did")
    job.cancel()
    return idle, busy


def whole_loop(batches, size):
    """Seconds and added peak MiB, on a new service."""
    with serve(max_requests_per_second=1e6) as service, Client(service.url) as client:
        client.complete((50,) * 3, measure=TRUTH, budget=3000, rank=3)

        def memory():
            api = service.part("api")
            return sum(peak_mib(own.pid) or 0 for own in (api, *api.children(), service.part("numerics")))

        shape = (min(batches * size // 200, 10_000),) * 3
        truth, tensor = Truth.draw(shape, 3, 0), client.create_tensor(shape)
        before, cells = (
            memory(),
            client.create_tensor(shape).plan(design="wedge", budget=batches * size, seed=0).indices,
        )
        started = time.perf_counter()
        for part in np.split(cells, batches):
            tensor.observe(part, truth(part))
            assert tensor.observed
        tensor.solve(rank=3, seed=0)
        return time.perf_counter() - started, memory() - before
