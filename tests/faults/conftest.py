import pytest

from tests.faults.parts import HOLDING
from tests.stack import serve
from wedge_client import Client


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    return tmp_path_factory.mktemp("data dir")


@pytest.fixture(scope="module")
def service(directory):
    """One service for all of a file's faults, so each test also shows that it has recovered from the one before."""
    with serve(directory, lease_seconds=600, **HOLDING) as running:
        yield running


@pytest.fixture
def client(service):
    with Client(service.wait_until_ready().url) as connected:
        yield connected
