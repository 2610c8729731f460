"""The largest requests, with the default limits: their time, and the memory of the API and of its children."""

import gzip
import io
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial

import httpx
import numpy as np
import polars as pl
import psutil

from tests.stack import serve
from wedge_client import Client

from ..harness import met
from ..synthetic import Truth

LIMIT_MIB = 2048
TABLE = "/v1/tensors/file?axis_columns=site&axis_columns=day&axis_columns=hour&format="


def run(bench):
    rows = []
    for count in (200_000, 2_000_000) if bench.quick else (2_000_000, 20_000_000):
        rows += bench.once(f"loop {count}", loop, count)
    rows += bench.once("costly", costly, 2_000_000 if bench.quick else 20_000_000)
    header = [
        "Request",
        "Answer",
        "Seconds",
        "CPU seconds",
        "API, MiB",
        "Largest child, MiB",
        "Slowest small request, s",
        "Under 2 GiB",
    ]
    bench.table("memory", header, [[*row, met(max(row[4:6]) < LIMIT_MIB)] for row in rows])


def watch(service, title, *calls):
    """A row of the table, for calls that are made at once. Each returns what to show as its answer."""
    api, peaks, slowest, started = service.part("api"), {}, 0.0, time.perf_counter()
    before, spent = {own.pid: sum(own.cpu_times()[:2]) for own in (api, *api.children())}, {}
    with ThreadPoolExecutor(len(calls) + 1) as pool, httpx.Client(base_url=service.url, trust_env=False) as http:
        running = [pool.submit(call) for call in calls]

        def small():
            asked = time.perf_counter()
            http.get("/v1/tensors?page_size=1").raise_for_status()
            return time.perf_counter() - asked

        probe = pool.submit(small)
        while True:
            for process in (api, *api.children()):
                with suppress(psutil.NoSuchProcess):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss // 2**20)
                    spent[process.pid] = sum(process.cpu_times()[:2]) - before.get(process.pid, 0)
            if not wait(running, 0.05).not_done:
                break
            if probe.done():
                slowest, probe = max(slowest, probe.result()), pool.submit(small)
        seconds, slowest = time.perf_counter() - started, max(slowest, probe.result())
    answers = ", ".join(str(own.result()) for own in running)
    return [title, answers, seconds, sum(spent.values()), peaks.pop(api.pid), max(peaks.values(), default=0), slowest]


def loop(count):
    """A plan and a batch of order 3."""
    with serve() as service, Client(service.url, patience=0) as client:
        tensor, made = client.create_tensor((100_000,) * 3), {}

        def plan():
            made["plan"] = tensor.plan(budget=count, seed=0)
            return f"{made['plan'].info.entry_count:,} cells"

        def upload():
            return f"{tensor.observe(made['plan'].indices, np.ones(len(made['plan'].indices))).count:,} values"

        def worksheet():
            frame = pl.from_numpy(made["plan"].indices, [f"axis_{n}" for n in range(3)], orient="row")
            text = frame.with_columns(value=0.12345).write_csv().encode()
            return lambda: f"{client.create_tensor(tensor.shape).upload(text, format='csv').count:,} values"

        def download(path):
            with httpx.stream("GET", f"{service.url}{path}format=csv", trust_env=False, timeout=600) as reply:
                return f"{sum(map(len, reply.raise_for_status().iter_bytes())) / 1e6:,.0f} MB"

        def export():
            shape = (count // 40_000, 200, 200)
            job = client.complete(shape, measure=Truth.draw(shape, 2, 0), rank=2, seed=0)
            return lambda: download(f"/v1/jobs/{job.id}/slice/file?level=0.9&fill=true&")

        return [
            watch(service, f"A plan of {count:,} cells", plan),
            watch(service, "Its cells as npz", lambda: f"{len(made['plan'].indices):,} cells"),
            watch(service, "Their values as npz", upload),
            watch(service, "The tensor, with its count", lambda: f"{tensor.observed:,} cells"),
            watch(service, "The values as CSV", worksheet()),
            watch(service, "Its observations as CSV", lambda: download(f"/v1/tensors/{tensor.id}/observations/file?")),
            watch(service, "As many predictions with intervals, as CSV", export()),
        ]


def costly(rows):
    """Requests of a few bytes that ask for much, three of each at once."""
    cell = {"site": "north", "day": "Monday", "hour": "noon", "value": 1.0}
    frame = pl.LazyFrame().select(pl.repeat(own, rows).alias(name) for name, own in cell.items())
    frame.sink_parquet(parquet := io.BytesIO(), row_group_size=1_000_000)
    padded = gzip.compress(b"site,day,hour,value\na,1,1,2\nb,2,2,3\n") + gzip.compress(b",,,\n" * 2**22) * 132
    with serve() as service, httpx.Client(base_url=service.url, trust_env=False, timeout=600) as http:
        plans = f"/v1/tensors/{http.post('/v1/tensors', json={'shape': [10] * 16}).json()['id']}/plans"

        def post(path, **body):
            return http.post(path, **body).status_code

        cases = {
            f"Parquet of {rows:,} equal rows": partial(post, TABLE + "parquet", content=parquet.getvalue()),
            "A gzip of 2 MB that unpacks to 2 GiB": partial(post, TABLE + "csv", content=padded),
            "A plan of 20,000,000 cells of order 16": partial(post, plans, json={"budget": 20_000_000}),
            f"A plan of {rows // 5:,} cells of order 16": partial(post, plans, json={"budget": rows // 5}),
        }
        return [watch(service, f"{title}, three at once", *[call] * 3) for title, call in cases.items()]
