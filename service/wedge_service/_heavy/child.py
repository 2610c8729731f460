"""The API's handle on one child, whose memory it watches."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from wedge_core import LimitError
from wedge_store import Settings, UnavailableError

from .messages import Head, Order

# Resident memory is watched, as libraries reserve far more address space than they use, and abort if it is refused.
# A child grows by less between two looks than the share of the limit that is kept back.
_WATCH_SECONDS, _KEPT_BACK = 0.01, 1 / 16
# Longer than clients and proxies wait for an answer.
_LONGEST_SECONDS = 900


class Child:
    def __init__(self, settings: Settings) -> None:
        self._limit = settings.max_request_memory_bytes
        self._connection, theirs = Pipe()
        with theirs:
            # A new interpreter, since threads do not survive a fork. It exits when its standard input closes.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __package__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | settings.to_environment(),
            )

    def alive(self) -> bool:
        return self._process.poll() is None

    def memory(self) -> int:
        """Resident bytes."""
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def answer(self, order: Order) -> Head:
        """Blocks. After an error, the child is dead."""
        try:
            self._connection.send(order)
            self._watch()
            head: Head = self._connection.recv()
        except (EOFError, OSError):
            self.kill()
            raise UnavailableError(
                "The process that worked on this request was lost. Try again; if it is lost again, send smaller parts."
            ) from None
        return head

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._connection, self._process.stdin):
            with suppress(OSError):
                if pipe is not None:
                    pipe.close()

    def _watch(self) -> None:
        deadline = time.monotonic() + _LONGEST_SECONDS
        while not self._connection.poll(_WATCH_SECONDS):
            if self.memory() > (1 - _KEPT_BACK) * self._limit:
                need = f"more memory than the limit of {self._limit / 2**20:,.0f} MiB (WEDGE_MAX_REQUEST_MEMORY_BYTES)"
            elif time.monotonic() > deadline:
                need = f"more than the limit of {_LONGEST_SECONDS} seconds"
            else:
                continue
            self.kill()
            raise LimitError(f"This request needs {need}. Split it into parts.")
