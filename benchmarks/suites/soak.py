"""Campaigns on a service whose processes are killed and whose storage fails. Nothing may be lost or doubled."""

import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import numpy as np
import psutil

from tests.servers import S3, MissingProgramError, Postgres, Redis, program, s3_settings
from tests.stack import is_running, serve
from wedge_client import Axis, Client, JobFailedError

from ..harness import met

CAMPAIGNS, RUNS, KILLS_A_RUN, KILLS_A_STORM = 4, 20, 100, 10
# Corrections of each plate, sent one by one, so that every step merges batches.
SINGLE_ROWS = 8
ONE, MANY = "SQLite, files, own broker", "PostgreSQL, S3, Redis"
# What a part's command line holds.
PARTS = {"api": "_operate api", "worker": "_operate worker", "numerics": "._numerics", "broker": "broker.sock"}
COLUMNS = {
    "kills": "Kills",
    "outages": "Storage outages",
    "writes": "Writes acknowledged",
    "wrong": "Lost or doubled",
    "jobs": "Jobs",
    "interrupted": "Interrupted",
    "once": "Succeeded once",
}


def run(bench):
    stacks = [MANY, ONE]
    try:
        program("initdb"), program("redis-server")
    except MissingProgramError as error:
        bench.note(f"skipped {stacks.pop(0)}, which {error}")
    found = {stack: Counter() for stack in stacks}
    for seed in range(len(stacks) if bench.quick else RUNS):
        stack = stacks[seed % len(stacks)]
        own = bench.once(f"soak {seed}", soak, stack, KILLS_A_STORM if bench.quick else KILLS_A_RUN, seed)
        bench.note(f"{stack}: {own}")
        found[stack].update(own)
    whole = {stack: not own["wrong"] and own["once"] == own["jobs"] for stack, own in found.items()}
    rows = [[stack, *(own[name] for name in COLUMNS), met(whole[stack])] for stack, own in found.items()]
    bench.table("soak", ["On", *COLUMNS.values(), "Met"], rows)
    if not all(whole.values()):
        raise SystemExit("The soak test lost or doubled something, or a job failed.")


def soak(stack, kills, seed):
    """Storms of faults. Between two, the service gets time to finish a job, so each storm meets work under way."""
    rng, stop, found = random.Random(seed), threading.Event(), Counter()
    with ExitStack() as cleanup:
        faults = Faults(cleanup, stack)
        clients = [cleanup.enter_context(Client(faults.service.url, patience=900)) for _ in range(CAMPAIGNS)]
        campaigns, pool = (
            [Campaign(client, targets=number % 2) for number, client in enumerate(clients)],
            cleanup.enter_context(ThreadPoolExecutor()),
        )
        running = [pool.submit(campaign.run, stop) for campaign in campaigns]
        try:
            while found["kills"] < kills and not any(own.done() for own in running):
                ended = sum(campaign.ended for campaign in campaigns)
                while sum(campaign.ended for campaign in campaigns) == ended and not any(own.done() for own in running):
                    time.sleep(0.2)
                found += faults.storm(rng, min(KILLS_A_STORM, kills - found["kills"]))
        finally:
            stop.set()
        for campaign, own in zip(campaigns, running, strict=True):
            own.result()
            found.update(campaign.audit(Counter(event["job_id"] for event in faults.service.events("job succeeded"))))
    return dict(found)


class Faults:
    def __init__(self, cleanup, stack):
        self._directory = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="wedge-soak-")))
        self._servers, self._s3, settings = {}, None, {"lease_seconds": 5, "storage_seconds": 5}
        if stack == MANY:
            postgres, redis, self._s3 = map(cleanup.enter_context, (Postgres(), Redis(), S3()))
            self._servers = {"database": postgres, "broker": redis}
            settings |= {"database_url": postgres.create("soak"), "broker_url": redis.url}
            settings |= s3_settings(self._s3.endpoint)
        self.service = cleanup.enter_context(serve(self._directory, flags=["--workers", "2"], **settings))

    def storm(self, rng, kills):
        """Kills at random moments. Storage is away during some, and a killed server stays away until the next."""
        found, names = Counter(), sorted({*PARTS, *self._servers})
        with ExitStack() as outage:
            while found["kills"] < kills:
                time.sleep(rng.uniform(0, 1))
                if rng.random() < 0.3:
                    outage.close()
                    if rng.random() < 0.5:
                        outage.enter_context(self._without_storage(rng))
                        found["outages"] += 1
                self._start_servers()
                if self._kill(name := rng.choice(names), rng):
                    found.update(["kills", f"kills of {name}"])
        self._start_servers()
        return found

    def _kill(self, name, rng):
        if name in self._servers:
            self._servers[name].kill()
            return True
        with suppress(psutil.NoSuchProcess):
            alive = filter(is_running, self.service.family())
            if victims := [own for own in alive if PARTS[name] in " ".join(own.cmdline())]:
                rng.choice(victims).kill()
                return True
        return False

    def _start_servers(self):
        for server in self._servers.values():
            if server.process.poll() is not None:
                server.start()

    @contextmanager
    def _without_storage(self, rng):
        if self._s3:
            with rng.choice([self._s3.silent, self._s3.refusing])():
                yield
            return
        away = (self._directory / "blobs").rename(self._directory / "away")
        try:
            yield
        finally:
            away.rename(self._directory / "blobs")


class Campaign:
    """Makes every kind of write, and remembers what the service must therefore hold."""

    def __init__(self, client, targets):
        self._labels, self._rules, self._rows, self._plans, self._batches, self._jobs = ["0", "1"], [], [], [], [], []
        column = Axis(labels=["0", "1"], targets=True) if targets else 16
        self._tensor = client.create_tensor({"lot": self._labels, "row": 128 if targets else 16, "column": column})
        self._budget, self._groups = 30 if targets else 60, []
        self._writes, self._repeated, self.ended = 1, 0, 0

    def run(self, stop):
        for step in count():
            self._grow(by_file=step % 2)
            plates = [
                self._tensor.plan(design="uniform", budget=self._budget, avoid_pending=True, seed=0) for _ in range(2)
            ]
            self._plans += [plan.id for plan in plates]
            self._repeated += 120 - len(np.unique(np.concatenate([plan.indices for plan in plates]), axis=0))
            for plan in plates:
                cells, values = plan.indices, _truth(plan.indices)
                self._stored(self._tensor.observe(cells, values + np.eye(1, 60)[0], groups=plan.id), cells, plan.id)
                for row in range(SINGLE_ROWS):
                    self._stored(self._tensor.observe(cells[[row]], values[[row]], groups=plan.id, replace=True))
            self._tensor.delete_batch(self._tensor.observe(plan.indices[:5], np.zeros(5), replace=True).id)
            self._jobs.append(self._tensor.submit(method="als", rank=2, seed=0))
            self._writes += 9 + 2 * SINGLE_ROWS
            with suppress(JobFailedError):
                self._jobs[-1].wait(timeout=1800)
            self.ended += 1
            if stop.wait(1):
                return

    def audit(self, successes):
        tensor, jobs = self._tensor, [job.info for job in self._tensor.jobs()]
        indices, values = tensor.observations()
        cells = np.array(self._rows)
        pairs = [
            (zip(map(tuple, indices), values, strict=True), zip(map(tuple, cells), _truth(cells), strict=True)),
            (tensor.to_frame()["group"].dropna(), self._groups),
            (map(str, tensor.forbidden), map(str, self._rules)),
            (enumerate(tensor.info.axes[0].labels), enumerate(self._labels)),
            ((batch.id for batch in tensor.batches()), self._batches),
            ((plan.id for plan in tensor.plans()), self._plans),
            ((job.id for job in jobs), (job.id for job in self._jobs)),
        ]
        counted = [(Counter(held), Counter(sent)) for held, sent in pairs]
        return {
            "writes": self._writes,
            "wrong": self._repeated + sum(((held - sent) + (sent - held)).total() for held, sent in counted),
            "jobs": len(self._jobs),
            "interrupted": sum(job.attempt > 1 for job in jobs),
            # A worker may be killed between recording a success and logging it.
            "once": sum(job.state == "succeeded" and successes[job.id] <= 1 for job in jobs),
        }

    def _grow(self, by_file):
        cell = np.array([[len(self._labels), 1, 1]])
        self._labels.append(label := str(len(self._labels)))
        if by_file:
            table = f"lot,row,column,value\n{label},1,1,{_truth(cell)[0]}\n".encode()
            self._stored(self._tensor.upload(table, format="csv", add_labels=True), cell)
        else:
            self._tensor.add_labels("lot", [label])
        self._rules.append({"lot": [label], "row": [0]})
        self._tensor.forbid(self._rules)

    def _stored(self, batch, cells=(), group=None):
        self._batches.append(batch.id)
        self._rows += list(cells)
        self._groups += [group] * len(cells) if group else []


def _truth(cells):
    return 1.0 + (cells + 1).prod(axis=1)
