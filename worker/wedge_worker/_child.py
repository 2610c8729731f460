"""A worker's handle on its numerics process, which stays warm between jobs and can be killed at any time."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from wedge_store import Settings
from wedge_worker._machine import memory_kills
from wedge_worker._messages import Failed, Killed, Ready, Report, Run, Stop

# What a process brings on itself. Any other signal was sent by someone.
_CRASHES = (signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGSEGV, signal.SIGSYS, signal.SIGTRAP)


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
        self._memory_kills = memory_kills()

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
        if isinstance(order, Run):
            self._memory_kills = memory_kills()
        with suppress(OSError):  # The next `receive` reports the death.
            self._connection.send(order)

    def receive(self, timeout: float) -> Report | None:
        """The next report, if one comes in time. The death of the process is reported too."""
        try:
            report: Report | None = self._connection.recv() if self._connection.poll(timeout) else None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.kill()
            return self._describe_exit(self._process.returncode)
        return report

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()
        if self._process.stdin:
            self._process.stdin.close()

    def _describe_exit(self, code: int) -> Failed | Killed:
        if code == -signal.SIGKILL and memory_kills() != self._memory_kills:
            return Failed("its process was killed because the machine ran out of memory. Try a lower rank.", retry=True)
        if code < 0 and -code not in _CRASHES:
            return Killed()
        how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return Failed(f"its process crashed ({how}).", retry=True)
