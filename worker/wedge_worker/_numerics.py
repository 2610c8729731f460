"""The numerics process: warm up, then run one job after another. It changes no record; its worker does."""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import structlog

from wedge_store import Settings, Store, configure_logging
from wedge_worker._messages import Ready, Run

# On a machine that the API shares, requests go first. Much more would starve jobs beside other work.
_NICENESS = 3
# A job often comes right after the start or another job, and should not find a kernel being compiled.
_IDLE_SECONDS = 3.0
# Between two collections. At the usual rate, a fifth of the start would go into searching the libraries for garbage.
_NEW_OBJECTS_WHILE_LOADING = 100_000


def main(descriptor: int) -> None:
    # Ctrl-C and service managers signal the whole group, but the worker decides when this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_worker, daemon=True).start()
    with suppress(OSError):  # When memory runs out, the kernel should take this process and spare the service.
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.nice(_NICENESS)

    usual_thresholds = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS_WHILE_LOADING)
    from wedge_worker._completion import Completion
    from wedge_worker._warm_up import FIRST, LATER, rehearse

    settings = Settings()
    configure_logging(settings, "numerics")
    store, worker = Store(settings), Connection(descriptor)
    rehearse(FIRST)
    gc.set_threshold(*usual_thresholds)
    worker.send(Ready())
    later = list(LATER)
    while True:
        while later and not worker.poll(_IDLE_SECONDS):
            if rehearse(later[0], interrupted=worker.poll):
                del later[0]
        # Anything else is a Stop that crossed with the end of its job.
        if isinstance(order := worker.recv(), Run):
            with structlog.contextvars.bound_contextvars(job_id=order.claim.job.id, attempt=order.claim.job.attempt):
                worker.send(Completion(store, worker, order).run())


def _exit_with_worker() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        main(int(sys.argv[1]))
