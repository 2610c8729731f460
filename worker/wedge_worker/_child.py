"""A worker's handle on its numerics process, which stays warm between jobs and can be killed at any time."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from wedge_store import Settings
from wedge_worker._messages import Failed, Ready, Report, Run, Stop


class Child:
    def __init__(self, settings: Settings) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            # A new interpreter, since Numba's threads do not survive a fork. It exits when its standard input closes.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "wedge_worker._numerics", str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | settings.to_environment(),
            )
        self._warm = False

    @property
    def pid(self) -> int:
        return self._process.pid

    def alive(self) -> bool:
        return self._process.poll() is None

    def ready(self) -> bool:
        """Between jobs: whether one could start now."""
        if not self._warm and self.alive():
            self._warm = isinstance(self.receive(0), Ready)
        return self._warm and self.alive()

    def memory(self) -> int:
        """Resident bytes."""
        try:
            return psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return 0

    def send(self, order: Run | Stop) -> None:
        with suppress(OSError):  # The next `receive` reports the death.
            self._connection.send(order)

    def receive(self, timeout: float) -> Report | None:
        """The next report, if one comes in time. The death of the process is reported as a failure."""
        try:
            report: Report | None = self._connection.recv() if self._connection.poll(timeout) else None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.kill()
            return Failed(_describe_exit(self._process.returncode), retry=True)
        return report

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()
        if self._process.stdin:
            self._process.stdin.close()


def _describe_exit(code: int) -> str:
    if code == -signal.SIGKILL:
        return "its process was killed, most likely because the machine ran out of memory. Try a lower rank."
    return f"its process crashed ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})."
