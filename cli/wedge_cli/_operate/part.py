"""A process that cannot outlive the one that started it."""

import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

# Waits for the end of its input, which comes when its parent dies by any means, and then kills its process group.
_GUARD = 'read -r _; [ -z "$1" ] || rm -rf -- "$1"; kill -s KILL 0'


class Part:
    """A command in a process group of its own, so Ctrl-C reaches only the supervisor, which stops things in order.

    A shell leads the group and guards it. ``scratch`` is a directory that it removes if the supervisor is killed.
    """

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        *,
        descriptors: Sequence[int] = (),
        scratch: Path | None = None,
    ) -> None:
        guard = ["/bin/sh", "-c", _GUARD, "wedge-guard", str(scratch or "")]
        self._guard = subprocess.Popen(guard, stdin=subprocess.PIPE, process_group=0)
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, env=environment, pass_fds=descriptors, process_group=self._guard.pid
        )
        self.pid = self._process.pid
        self.started_at = time.monotonic()

    def alive(self) -> bool:
        return self._process.poll() is None and self._guard.poll() is None

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def end(self, deadline: float = 0.0) -> int:
        """Wait until the monotonic ``deadline`` for the process, kill what is left of its group, return its status."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0.0, deadline - time.monotonic()))
        # Once both have been reaped, the group's number may be another's.
        if self._process.returncode is None or self._guard.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        self._guard.communicate()
        return self._process.wait()
