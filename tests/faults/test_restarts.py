"""Stopping `wedge serve`, kindly and not, and starting it again."""

import signal
from contextlib import ExitStack

import pytest

from tests.faults.parts import CELLS, HOLDING, ends_once, large, small, under_way
from tests.stack import free_port, is_running, serve, wait_for
from wedge_client import Client


@pytest.fixture(scope="module")
def running(directory):
    """Gives the service, started again if it has ended. So one test's second service is the next one's first."""
    settings, started = HOLDING | {"port": free_port(), "drain_seconds": 0, "lease_seconds": 600}, []
    with ExitStack() as cleanup:

        def service():
            if not started or started[-1].process.poll() is not None:
                started.append(cleanup.enter_context(serve(directory, **settings)))
            return started[-1]

        yield service


@pytest.mark.parametrize("how", ["SIGKILL of everything", "SIGKILL of the supervisor", "SIGTERM", "SIGINT"])
def test_everything_is_there_after_a_restart(running, how):
    first = running()
    with Client(first.url) as client:
        done, tensor = small(client).solve(), large(client)
        job, family = under_way(tensor, first), first.family()
        if how == "SIGKILL of everything":
            first.kill()
        else:
            first.process.send_signal(getattr(signal, how.split()[0]))
        assert first.process.wait(60) == (-9 if "KILL" in how else 0)
        wait_for(lambda: not any(map(is_running, family)), what="all parts to end")
        assert bool(first.events("job handed back")) == ("KILL" not in how)
        second = running()
        assert tensor.observed == CELLS and done[5, 5] == pytest.approx(36)
        ends_once(job, first, second, attempts=2)
