"""Real `wedge` processes for tests and benchmarks, on loopback, with their output in a file.

with serve(data_dir, max_rank=8) as service:    # keywords are settings; flags=["--require-keys"] are flags
    httpx.get(f"{service.url}/readyz")
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

WEDGE = [sys.executable, "-c", "import wedge_cli; wedge_cli.main()"]
# The first start of an installation compiles the solvers, perhaps on a busy machine.
START_SECONDS = 280


def environment(**settings):
    """This process's variables, with the given settings in place of any WEDGE_* of its own."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("WEDGE_")}
    given = {name: json.dumps(own) if isinstance(own, dict) else own for name, own in settings.items()}
    return inherited | {f"WEDGE_{name.upper()}": str(value) for name, value in given.items() if value is not None}


def wedge(*arguments, check=True, **settings):
    """Run a command to its end."""
    done = subprocess.run(
        [*WEDGE, *map(str, arguments)], env=environment(**settings), capture_output=True, text=True, timeout=120
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def wait_for(condition, seconds=120, what=None):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what or condition}")
        time.sleep(0.02)
    return value


def free_port():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        return bound.getsockname()[1]


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Command:
    """A `wedge` command that runs until it is stopped. As a context manager, it leaves no process behind."""

    def __init__(self, *arguments, env=None, **settings):
        self._folder = tempfile.TemporaryDirectory(prefix="wedge-log-")
        self._log = Path(self._folder.name, "log")
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [*WEDGE, *map(str, arguments)],
                env=environment(**settings) | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.pid = self.process.pid

    def log(self):
        """Standard output and error so far, of the command and its children."""
        return self._log.read_text(errors="replace")

    def events(self, event, **fields):
        """The log's records of this event that have these fields."""
        records = []
        for line in self.log().splitlines():
            with suppress(ValueError):
                records += [json.loads(line)] if line.startswith("{") else []
        return [record for record in records if ({"event": event} | fields).items() <= record.items()]

    def wait_for(self, condition, seconds=START_SECONDS):
        """Like `wait_for`, but give up when the command exits, and show its log."""

        def check():
            value = condition()
            assert value or self.process.poll() is None, f"exit code {self.process.returncode}:\n{self.log()[-6000:]}"
            return value

        try:
            return wait_for(check, seconds)
        except TimeoutError as error:
            raise TimeoutError(f"{error}:\n{self.log()[-6000:]}") from None

    @property
    def url(self):
        return self.wait_for(lambda: re.search(r"Listening on (\S+)\n", self.log()))[1]

    def wait_until_ready(self, path="/readyz"):
        with httpx.Client(base_url=self.url, trust_env=False) as client:

            def ready():
                with suppress(httpx.TransportError):
                    if client.get(path).status_code == 200:
                        return True
                return time.sleep(0.1)

            self.wait_for(ready)
        return self

    def family(self):
        """The command's process and all below it."""
        with suppress(psutil.NoSuchProcess):
            if self.process.poll() is None:
                return [top := psutil.Process(self.pid), *top.children(recursive=True)]
        return []

    def part(self, name):
        """The latest "api", "worker-0" or "broker" of `wedge serve`, or the latest warm "numerics" of a worker."""
        if name == "numerics":
            return psutil.Process(self.events("worker ready")[-1]["numerics_pid"])
        return psutil.Process(self.events("part started", part=name)[-1]["pid"])

    def kill(self):
        """SIGKILL the command and all below it at once."""
        family = self.family()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        wait_for(lambda: not any(map(is_running, family)), what="killed processes to end")

    def stop(self):
        """SIGTERM, and the exit code."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            self.stop()
        finally:
            if failure:
                print(self.log()[-6000:], file=sys.stderr)
            self._folder.cleanup()


@contextmanager
def serve(data_dir=None, *, flags=(), env=None, **settings):
    """A `wedge serve` on a free port that is ready for jobs. Without `data_dir`, its data goes when it stops."""
    with tempfile.TemporaryDirectory(prefix="wedge-data-") as scratch:
        settings = {"port": 0, "drain_seconds": 1} | settings
        with Command("serve", "--data-dir", data_dir or scratch, *flags, env=env, **settings) as service:
            yield service.wait_until_ready()
