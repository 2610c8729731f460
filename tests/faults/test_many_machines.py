"""The compose file's own commands and settings, run as local processes on PostgreSQL, Redis and a shared folder."""

import json
import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml
from sqlalchemy import make_url, text, update

from tests.backends import postgres_admin, redis_settings, scratch_postgres
from tests.faults.parts import HOLDING, ends_once, large, small, under_way
from tests.stack import Command, free_port, wait_for, wedge
from wedge_client import AuthenticationError, Client
from wedge_store import Settings
from wedge_store._database import Database
from wedge_store._tables import jobs

COMPOSE = Path(__file__).parents[2] / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_is_valid_and_has_no_default_password():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    assert subprocess.run(command, check=False).returncode == 0
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE.read_text())) == {":?"}
    assert all("healthcheck" in service for service in SERVICES.values())
    assert [name for name, service in SERVICES.items() if "build" in service] == ["migrate"]


def test_the_image_is_built_from_every_package():
    build = tomllib.loads(COMPOSE.with_name("pyproject.toml").read_text())["tool"]["hatch"]["build"]
    kept = COMPOSE.with_name(".dockerignore").read_text().split()
    for package in build["targets"]["wheel"]["packages"]:
        assert f"!{package}" in kept or f"!{Path(package).parent}" in kept


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Only the addresses differ from the file's."""
    with ExitStack() as cleanup:
        addresses = {"database_url": cleanup.enter_context(scratch_postgres()), **redis_settings()}
        port, scratch = free_port(), tmp_path_factory.mktemp("unused")

        def local(word):
            word = re.sub(r"\$\{.*?\}", "secret", word).replace("/blobs/wedge", str(scratch))
            return {"0.0.0.0": "127.0.0.1", "8000": str(port)}.get(word, word)

        def setup(name):
            given = {
                key.removeprefix("WEDGE_").lower(): local(own) for key, own in SERVICES[name]["environment"].items()
            }
            return given | addresses | {"data_dir": scratch / "data", "port": port}

        def arguments(name):
            return [local(word) for word in SERVICES[name]["command"][1:]]

        def healthy(name):
            return wedge(*SERVICES[name]["healthcheck"]["test"][2:], check=False, **setup(name)).returncode == 0

        assert "wedge migrate" in wedge(*arguments("worker"), check=False, **setup("worker")).stderr
        wedge(*arguments("migrate"), **setup("migrate"))
        api, *workers = (
            cleanup.enter_context(Command(*arguments(name), **setup(name), **HOLDING))
            for name in ("api", "worker", "worker")
        )
        key = wedge("keys", "create", "lab", **setup("api")).stdout.strip()
        for worker in workers:
            worker.wait_for(lambda worker=worker: worker.events("worker ready"))
        client = cleanup.enter_context(Client(api.wait_until_ready().url, key=key))
        yield SimpleNamespace(api=api, workers=workers, client=client, healthy=healthy, **addresses)
        assert not (scratch / "data").exists()


def runner(stack, job):
    return next(worker for worker in stack.workers if worker.events("job started", job_id=job.id))


def outlast_lease(stack, job):
    with closing(Database(Settings(database_url=stack.database_url))) as database, database.read() as connection:
        connection.execute(update(jobs).filter_by(id=job.id, attempt=1).values(lease_until=0))


def test_the_stack_works_needs_keys_and_shares_the_cores(stack):
    submitted = [small(stack.client).submit() for _ in range(6)]
    assert all(job.wait(timeout=120).result.verdict == "exact" for job in submitted)
    threads = {event["threads"] for worker in stack.workers for event in worker.events("job started")}
    assert max(threads) <= max(1, psutil.cpu_count() // 2)
    assert stack.healthy("api") and stack.healthy("worker")
    with pytest.raises(AuthenticationError):
        Client(stack.api.url).create_tensor((2, 2))
    assert all(json.loads(line)["event"] for line in stack.workers[0].log().splitlines())


def test_the_database_connections_drop(stack):
    tensor = large(stack.client)
    job = under_way(tensor, *stack.workers)
    own = {"name": make_url(stack.database_url).query["application_name"]}
    with postgres_admin() as admin:
        for _ in range(3):
            drop = "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE application_name = :name"
            assert admin.scalar(text(drop), own) > 0
            assert tensor.observe([[0, 0, 0]], [1.0]).count == 1
    ends_once(job, *stack.workers, attempts=1)
    assert len(list(tensor.batches())) == 4


def test_a_frozen_worker_wakes_after_its_lease(stack):
    job = under_way(large(stack.client), *stack.workers)
    frozen = runner(stack, job)
    for process in (family := frozen.family()):
        process.suspend()
    try:
        outlast_lease(stack, job)
        first = job.wait(timeout=120).info
    finally:
        for process in family:
            process.resume()
    wait_for(lambda: "job dropped" in frozen.log() or "outcome refused" in frozen.log())
    ends_once(job, *stack.workers, attempts=2)
    assert stack.client.job(job.id).info == first


def test_another_worker_takes_over_from_a_killed_one(stack):
    job = under_way(large(stack.client), *stack.workers)
    runner(stack, job).kill()
    outlast_lease(stack, job)
    ends_once(job, *stack.workers, attempts=2)
