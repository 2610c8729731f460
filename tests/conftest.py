from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.stack import serve

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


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
