"""Collectors and jobs on a service whose processes are killed at random. Nothing may be lost or doubled."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil

from tests.stack import serve
from wedge_client import Client, JobFailedError

from ..harness import met
from ..synthetic import Truth

COLLECTORS, TRUTH = 20, Truth.draw((60,) * 3, 2, 0)
PARTS = ("api", "broker", "worker-0", "worker-1", "numerics")


def run(bench):
    found = bench.once("soak", soak, 5 if bench.quick else 100)
    whole = found["acknowledged"] == found["once"] == found["stored"] and found["jobs"] == sum(found["states"].values())
    states = ", ".join(f"{count} {state}" for state, count in sorted(found["states"].items()))
    row = [found["kills"], found["acknowledged"], found["once"], found["jobs"], states, met(whole)]
    bench.table(
        "soak", ["Kills", "Observations acknowledged", "Present exactly once", "Jobs accepted", "Ended", "Met"], [row]
    )
    if not whole:
        raise SystemExit("The soak test lost or doubled something.")


def soak(kills):
    rng, stop = random.Random(0), threading.Event()
    with serve(flags=["--workers", "2"], lease_seconds=5) as service, ThreadPoolExecutor(COLLECTORS) as pool:
        collectors = [pool.submit(collect, service.url, number, stop) for number in range(COLLECTORS)]
        try:
            done = 0
            while done < kills:
                time.sleep(rng.uniform(0.5, 2.5))
                with suppress(psutil.NoSuchProcess):
                    if (
                        victim := service.part(rng.choice(PARTS))
                    ) in service.family() and victim.status() != psutil.STATUS_ZOMBIE:
                        victim.kill()
                        done += 1
        finally:
            stop.set()
        found = Counter()
        for own in collectors:
            found += own.result()
    states = {state: found.pop(state, 0) for state in ("succeeded", "failed")}
    return {
        "kills": kills,
        "states": states,
        **{name: found[name] for name in ("acknowledged", "once", "stored", "jobs")},
    }


def collect(url, number, stop):
    with Client(url, patience=300) as client:
        tensor, sent, jobs = client.create_tensor(TRUTH.shape), 0, []
        cells = tensor.plan(design="uniform", budget=100_000, seed=number).indices
        while not stop.wait(0.5 * (sent > 0)) and sent < len(cells):
            part = cells[sent : sent + 200]
            sent += tensor.observe(part, TRUTH(part)).count
            if sent % 2000 == 0 or not jobs:
                jobs.append(tensor.submit(method="als", rank=2))
        for job in jobs:
            with suppress(JobFailedError):
                job.wait(timeout=300)
        indices, values = tensor.observations()
        stored = Counter(zip(map(tuple, indices.tolist()), values.tolist(), strict=True))
        expected = zip(map(tuple, cells[:sent].tolist()), TRUTH(cells[:sent]).tolist(), strict=True)
        counts = {
            "acknowledged": sent,
            "once": int(np.sum([stored[own] == 1 for own in expected])),
            "stored": len(values),
        }
        return Counter(job.info.state for job in tensor.jobs()) + Counter(counts | {"jobs": len(jobs)})
