import gc
import os
from pathlib import Path

import httpx
import pytest
from hypothesis import HealthCheck, settings

from tests.backends import scratch_postgres
from tests.servers import S3, MissingProgramError
from tests.stack import serve
from wedge_client import Client

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

SHARED = Path(__file__).resolve().parents[2] / "shared"

#: Files and folders whose tests are all slow. They start in this order, so that no long one is left for the end.
SLOW = (
    "tests/service/test_spec.py",
    "tests/sdk/test_packaging.py",
    "tests/faults/",
    "tests/test_docs.py",
    "tests/service/test_report.py",
    "tests/service/test_pages.py",
    "tests/service/test_heavy.py",
    "tests/cli/test_commands.py",
    "tests/store/test_fixtures.py",
    "tests/store/test_slow_storage.py",
    "tests/core/test_compiling_ahead.py",
    "tests/core/test_invariance.py",
    "tests/sdk/",
    "tests/service/",
    "tests/cli/",
    "tests/promises/",
    "tests/store/test_migration.py",
    *(
        f"tests/core/test_{name}.py"
        for name in (
            *("sweep", "gaps", "recovery", "trust", "faults", "continuous", "knowledge", "transform", "goals"),
            *("questions", "paper", "search", "front", "exact", "designs", "kernels"),
        )
    ),
)
#: A test that needs one of these fixtures is slow too.
SERVERS = {"service_url", "s3_server", "postgres_url"}


def pytest_collection_modifyitems(items):
    def place(item):
        return next((number for number, start in enumerate(SLOW) if item.nodeid.startswith(start)), len(SLOW))

    items.sort(key=place)
    for item in items:
        if item.nodeid.startswith(SLOW) or SERVERS & set(item.fixturenames) or "[postgresql" in item.name:
            item.add_marker("slow")
    gc.freeze()  # so that no later collection searches the imported libraries


@pytest.fixture(scope="session")
def shared():
    """The reference folder beside the checkout, with measured data and the acceptance walk."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference folder ../shared")
    return SHARED


@pytest.fixture(scope="session")
def service_url():
    """The address of a real `wedge serve`, which the tests share."""
    with serve() as service:
        yield service.url


@pytest.fixture(scope="session")
def http(service_url):
    with httpx.Client(base_url=service_url, timeout=120, trust_env=False) as client:
        yield client


@pytest.fixture(scope="session")
def client(service_url):
    with Client(service_url) as connected:
        yield connected


@pytest.fixture(autouse=True)
def private_state(tmp_path, monkeypatch):
    """Keep the SDK's spool out of the home folder."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def postgres_url():
    with scratch_postgres() as url:
        yield url


@pytest.fixture(scope="session")
def s3_server():
    with S3() as server:
        yield server


@pytest.fixture(scope="session")
def s3(s3_server):
    return s3_server.endpoint


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """A server that is not installed skips its tests, except in CI."""
    report = yield
    if call.excinfo and call.excinfo.errisinstance(MissingProgramError) and not os.environ.get("CI"):
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, str(call.excinfo.value))
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """The core's tests turn warnings into errors, and must not meet that of a socket which another test left open."""
    result = yield
    if nextitem and nextitem.path.parent.name == "core" != item.path.parent.name:
        gc.collect()
    return result
